from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pyqtgraph as pg
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QImage, QPalette

from cusumgui.content.blocks import Axis, Band, Figure, Label, ReferenceLine, Region, Series
from cusumgui.errors import InputError
from cusumgui.render.plots.pictures import copy_picture, save_picture
from cusumgui.render.plots.plot import FigurePlot
from cusumgui.render.plots.scales import Trace
from cusumgui.render.theme import DARK, LIGHT


@pytest.fixture
def plot(qtbot, figure):
    plot = FigurePlot()
    qtbot.addWidget(plot)
    plot.resize(600, 400)
    plot.show_figure(figure)
    with qtbot.waitExposed(plot):
        plot.show()
    return plot


def pixel(plot, x, y):
    """Where pyqtgraph, which places the overlays, puts a pair of values."""
    return plot.mapFromScene(plot.view_box.mapViewToScene(QPointF(*plot.to_view(x, y))))


def colour_at(plot, x, y):
    return plot.grab().toImage().pixelColor(pixel(plot, x, y)).name()


def click_on(plot, item, qtbot):
    middle = plot.mapFromScene(item.sceneBoundingRect().center())
    qtbot.mouseClick(plot.viewport(), Qt.MouseButton.LeftButton, pos=middle)


def dot(x, y, **axes):
    series = Series("", np.array([x, 2 * x]), np.array([y, 2 * y]), 0, "points")
    return Figure("", axes.get("across", Axis("x")), axes.get("up", Axis("y")), (series,))


@pytest.mark.parametrize(("y", "log"), [(3.0, False), (1e-27, False), (1e200, True)])
def test_point_is_painted_where_an_overlay_would_stand(plot, y, log):
    plot.show_figure(dot(5.0, y, up=Axis("y", log)))
    assert colour_at(plot, 5.0, y) == colour_at(plot, 10.0, 2 * y) == LIGHT.curves[0]
    assert plot.from_view(*plot.to_view(5.0, y)) == pytest.approx((5.0, y), abs=0)


def test_grid_spans_a_plot_that_is_widened(plot):
    plot.show_figure(dot(5.0, 10.0))
    narrow = colour_at(plot, 9.7, 14.0)
    plot.resize(1000, 400)
    plot.grab()
    assert colour_at(plot, 9.7, 14.0) == narrow != LIGHT.background


def test_plot_follows_a_dark_palette(plot, qtbot):
    plot.show_figure(dot(5.0, 3.0))
    with qtbot.waitSignal(plot.theme_changed):
        plot.setPalette(QPalette(QColor("#202020")))
    assert colour_at(plot, 5.0, 3.0) == DARK.curves[0]


def test_hovering_reads_every_curve(plot, qtbot):
    qtbot.mouseMove(plot.viewport(), pixel(plot, 2, 100))
    qtbot.waitUntil(lambda: plot.readout.isVisible())
    lines = [text for text, _ in plot.readout.lines]
    assert lines == ["Shift <i>(mm)</i>: 2", "<b>First</b>: 100", "Second: 200"]
    assert plot.readout.toPlainText().splitlines() == lines


def test_hovering_shows_no_more_digits_than_a_series_has(plot, qtbot):
    series = Series("Rough", np.array([1.0, 2.0]), np.array([1.0, 1.23456]), digits=2)
    plot.show_figure(Figure("", Axis("x"), Axis("y"), (series,)))
    qtbot.mouseMove(plot.viewport(), pixel(plot, 2, 1.23456))
    qtbot.waitUntil(lambda: plot.readout.isVisible())
    assert plot.readout.lines[1][0] == "Rough: 1.2"


def test_zoom_outlasts_a_redraw_until_the_axes_change(plot, qtbot, figure):
    whole = plot.view_box.viewRange()
    qtbot.keyClick(plot, Qt.Key.Key_Plus)
    plot.show_figure(replace(figure, title="Again"))
    low, high = plot.item.visible_figure().x.limits
    assert 0 < low < 2 < high < 4
    plot.show_figure(replace(figure, x=Axis("Other")))
    assert plot.view_box.viewRange() == whole


def test_double_click_shows_all_and_keeps_overlays(plot, qtbot, figure):
    handle = pg.TargetItem((1, 1))
    plot.add_overlay(handle)
    qtbot.keyClick(plot, Qt.Key.Key_Plus)
    qtbot.mouseDClick(plot.viewport(), Qt.MouseButton.LeftButton, pos=pixel(plot, 3, 10))
    assert plot.item.visible_figure() is figure
    assert handle.scene() is plot.scene()


def test_items_and_axes_stay_while_a_curve_moves_a_little(plot, figure):
    items, ranges = plot.item.listDataItems(), plot.view_box.viewRange()

    def scaled(factor):
        return replace(figure, series=tuple(replace(s, y=s.y * factor) for s in figure.series))

    plot.show_figure(scaled(1.1))
    assert plot.item.listDataItems() == items
    assert items[0].yData[0] == pytest.approx(np.log10(1.1))
    assert plot.view_box.viewRange() == ranges
    plot.show_figure(scaled(100))
    assert plot.view_box.viewRange()[1][1] > np.log10(2e6)


def test_drag_pans_and_the_button_shows_all_again(plot, qtbot):
    whole, start, end = plot.view_box.viewRange(), pixel(plot, 2, 1000), pixel(plot, 1, 1000)
    qtbot.mousePress(plot.viewport(), Qt.MouseButton.LeftButton, pos=start)
    qtbot.wait(20)  # pyqtgraph drops moves that come faster.
    qtbot.mouseMove(plot.viewport(), end)
    qtbot.mouseRelease(plot.viewport(), Qt.MouseButton.LeftButton, pos=end)
    assert plot.view_box.viewRange()[0][0] == pytest.approx(whole[0][0] + 1, abs=0.02)
    click_on(plot, plot.item.autoBtn, qtbot)
    assert plot.view_box.viewRange() == whole


def test_clicks_give_their_values_and_ask_for_the_menu(plot, qtbot):
    with qtbot.waitSignal(plot.clicked) as click:
        qtbot.mouseClick(plot.viewport(), Qt.MouseButton.LeftButton, pos=pixel(plot, 3, 10))
    assert click.args[:2] == pytest.approx([3, 10], rel=0.05)
    with qtbot.waitSignal(plot.menu_requested), qtbot.assertNotEmitted(plot.clicked):
        qtbot.mouseClick(plot.viewport(), Qt.MouseButton.RightButton, pos=pixel(plot, 3, 10))


def test_click_in_the_legend_hides_a_curve_through_redraws(plot, qtbot, figure):
    click_on(plot, plot.item.legend.items[0][0], qtbot)
    plot.show_figure(figure)
    assert [curve.isVisible() for curve in plot.item.listDataItems()] == [False, True]
    assert plot.item.visible_figure().series == figure.series[1:]


def test_aligned_plots_share_their_margin_and_their_zoom(plot, qtbot, figure):
    other = FigurePlot()
    qtbot.addWidget(other)
    other.resize(plot.size())
    other.show()
    other.show_figure(replace(figure, y=Axis("Wide", limits=(74.00001, 74.00002))))
    for each in (plot, other):
        each.align_with([plot, other])
    heights = other.view_box.viewRange()[1]
    qtbot.keyClick(plot, Qt.Key.Key_Plus)
    assert pixel(plot, 1.5, 100).x() == pixel(other, 1.5, 74.000015).x()
    assert other.view_box.viewRange() == [plot.view_box.viewRange()[0], heights]


def test_regions_bars_and_hollow_points_are_painted(plot):
    one, corners = np.ones(1), np.array([[2.2, 3.9, 3.9], [0.2, 0.2, 3.9]])
    point = Series("", 1.1 * one, 1.1 * one, 1, "points", y_bounds=(0.3 * one, 2.7 * one))
    axis, ring = Axis("", limits=(0, 4)), Series("", 3.6 * one, 1.3 * one, 0, "hollow")
    plot.show_figure(Figure("", axis, axis, (point, ring), regions=(Region("Go", *corners, 2),)))
    assert colour_at(plot, 1.1, 2.4) == LIGHT.curves[1]
    assert colour_at(plot, 1.1, 2.9) == colour_at(plot, 3.6, 1.3) == LIGHT.background
    tint = QColor(colour_at(plot, 3.7, 0.7))
    assert tint.green() > tint.red()


def test_infinite_values_do_not_stretch_the_axis(plot):
    series = Series("", np.arange(3.0), np.array([1, 1e300, np.inf]))
    plot.show_figure(Figure("", Axis("x"), Axis("y", log=True), (series,)))
    low, high = plot.view_box.viewRange()[1]
    assert -30 < low < 0
    assert 300 < high < 330


def test_million_points_are_thinned_with_their_peaks(figure):
    x, y = np.arange(1e6), np.zeros(10**6)
    y[[123_456, 123_457, 999_999]] = 9, np.nan, -4
    figure = replace(figure, y=Axis(""))
    thin_x, thin_y = Trace(Series("", x, y), figure).thinned(0, 1e6, 500)
    assert thin_x.size < 1100
    assert (thin_y.max(), thin_y.min()) == (9, -4)
    assert abs(thin_x[thin_y.argmax()] - 123_456) <= 1e6 / 500


any_value = st.floats(allow_nan=False)


@given(
    st.lists(st.tuples(any_value, any_value), max_size=6),
    st.sampled_from(["line", "dashed", "steps", "points", "line-points", "hollow", "flags"]),
    st.booleans(),
    st.booleans(),
    any_value,
)
def test_any_values_can_be_drawn(plot, points, style, log_x, log_y, value):
    x, y = np.array(points).reshape(-1, 2).T
    plot.show_figure(
        Figure(
            "",
            Axis("x", log_x),
            Axis("y", log_y),
            (Series("s", x, y, 0, style, y_bounds=(x, y)),),
            (ReferenceLine("y", value, "rule"),),
            (Label("label", value, value),),
            (Band(0.0, value, "band"),),
            regions=(Region("region", x, y),),
        )
    )
    plot.grab()
    assert all(-np.inf < low < high < np.inf for low, high in plot.view_box.viewRange())


def test_svg_keeps_text_as_text(qapp, figure, tmp_path):
    save_picture(replace(figure, title="a & <b>\x01"), tmp_path / "plot.svg")
    root = ElementTree.parse(tmp_path / "plot.svg").getroot()
    texts = {element.text for element in root.iterfind(".//{*}text")}
    assert {"a & <b>", "<b>First</b>", "Shift <i>(mm)</i>", "Target", "10000"} <= texts


def test_png_and_clipboard_hold_the_same_picture(qapp, figure, tmp_path):
    save_picture(figure, tmp_path / "plot.PNG")
    copy_picture(figure)
    image = QImage(str(tmp_path / "plot.PNG"))
    assert image == qapp.clipboard().image()
    assert QColor(LIGHT.curves[0]).rgb() in np.frombuffer(image.constBits(), np.uint32)
    qapp.clipboard().clear()


def test_other_picture_formats_are_refused(figure, tmp_path):
    with pytest.raises(InputError, match=r"\.png or \.svg"):
        save_picture(figure, tmp_path / "plot.gif")
