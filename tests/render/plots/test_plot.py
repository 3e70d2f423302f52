from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pyqtgraph as pg
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QImage, QPalette

from cusumgui.errors import InputError
from cusumgui.render.plots.pictures import copy_picture, save_picture
from cusumgui.render.plots.plot import FigurePlot
from cusumgui.render.plots.traces import Trace
from cusumgui.render.theme import DARK, LIGHT
from cusumgui.study.content import Axis, Band, Figure, Label, Rule, Series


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


def dot(x, y, **axes):
    series = Series("", np.array([x, 2 * x]), np.array([y, 2 * y]), 0, "points")
    return Figure("", axes.get("across", Axis("x")), axes.get("up", Axis("y")), (series,))


@pytest.mark.parametrize(("y", "log"), [(3.0, False), (1e-27, False), (1e200, True)])
def test_point_is_painted_where_an_overlay_would_stand(plot, y, log):
    plot.show_figure(dot(5.0, y, up=Axis("y", log)))
    assert colour_at(plot, 5.0, y) == colour_at(plot, 10.0, 2 * y) == LIGHT.curves[0]
    assert plot.from_view(*plot.to_view(5.0, y)) == pytest.approx((5.0, y), abs=0)


def test_plot_follows_a_dark_palette(plot, qtbot):
    plot.show_figure(dot(5.0, 3.0))
    with qtbot.waitSignal(plot.theme_changed):
        plot.setPalette(QPalette(QColor("#202020")))
    assert colour_at(plot, 5.0, 3.0) == DARK.curves[0]


def test_hovering_reads_every_curve(plot, qtbot):
    qtbot.mouseMove(plot.viewport(), pixel(plot, 2, 100))
    qtbot.waitUntil(lambda: plot.readout is not None)
    lines = [text for text, _ in plot.readout.lines]
    assert lines == ["Shift <i>(mm)</i>: 2", "<b>First</b>: 100", "Second: 200"]


def test_hovering_shows_no_more_digits_than_a_series_has(plot, qtbot):
    series = Series("Rough", np.array([1.0, 2.0]), np.array([1.0, 1.23456]), digits=2)
    plot.show_figure(Figure("", Axis("x"), Axis("y"), (series,)))
    qtbot.mouseMove(plot.viewport(), pixel(plot, 2, 1.23456))
    qtbot.waitUntil(lambda: plot.readout is not None)
    assert plot.readout.lines[1][0] == "Rough: 1.2"


def test_zoom_outlasts_a_redraw_until_the_axes_change(plot, qtbot, figure):
    whole = plot.view_box.viewRange()
    qtbot.keyClick(plot, Qt.Key.Key_Plus)
    plot.show_figure(replace(figure, title="Again"))
    low, high = plot.visible_figure().x.limits
    assert 0 < low < 2 < high < 4
    plot.show_figure(replace(figure, x=Axis("Other")))
    assert plot.view_box.viewRange() == whole


def test_double_click_shows_all_and_keeps_overlays(plot, qtbot, figure):
    handle = pg.TargetItem((1, 1))
    plot.add_overlay(handle)
    qtbot.keyClick(plot, Qt.Key.Key_Plus)
    qtbot.mouseDClick(plot.viewport(), Qt.MouseButton.LeftButton, pos=pixel(plot, 3, 10))
    assert plot.visible_figure() is figure
    assert handle.scene() is plot.scene()


def test_infinite_values_do_not_stretch_the_axis(plot):
    series = Series("", np.arange(3.0), np.array([1, 1e300, np.inf]))
    plot.show_figure(Figure("", Axis("x"), Axis("y", log=True), (series,)))
    low, high = plot.view_box.viewRange()[1]
    assert -30 < low < 0
    assert 300 < high < 330


def test_million_points_are_thinned_with_their_peaks():
    x, y = np.arange(1e6), np.zeros(10**6)
    y[[123_456, 700_001]] = 9, -4
    thin_x, thin_y = Trace(Series("", x, y), Axis(""), Axis("")).thinned(0, 1e6, 500)
    assert thin_x.size < 1100
    assert (thin_y.max(), thin_y.min()) == (9, -4)
    assert abs(thin_x[thin_y.argmax()] - 123_456) <= 1e6 / 500


any_value = st.floats(allow_nan=False)


@given(
    st.lists(st.tuples(any_value, any_value), max_size=6),
    st.sampled_from(["line", "dashed", "steps", "points", "line-points"]),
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
            (Series("s", x, y, 0, style),),
            (Rule("y", value, "rule"),),
            (Label("label", value, value),),
            (Band(0.0, value, "band"),),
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
