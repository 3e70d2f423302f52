"""The design map, pinned designs, rival charts and the cross-check."""

import pytest
from PySide6.QtCore import QPointF, Qt

LEFT = Qt.MouseButton.LeftButton


def drag_point(user, page, k, h):
    plot = page.view.figures[0].plot
    start, end = (
        plot.mapFromScene(plot.view_box.mapViewToScene(QPointF(*point)))
        for point in (page.handle.point, (k, h))
    )
    user.qtbot.mousePress(plot.viewport(), LEFT, pos=start)
    for share in (0.3, 0.6, 1.0):
        user.qtbot.mouseMove(plot.viewport(), start + (end - start) * share)
    user.qtbot.mouseRelease(plot.viewport(), LEFT, pos=end)
    user.wait()


def pin_names(user):
    return [pin.name for pin in user.window.editor.design.pins]


def test_dragging_the_point_sets_k_and_h_as_one_step(user):
    page, before = user.tab("map"), user.window.editor.design
    axis = page.view.figures[0].plot.figure.y
    drag_point(user, page, 0.75, 3.0)
    assert float(user.field("k").text()) == pytest.approx(0.75, abs=0.01)
    assert float(user.field("h").text()) == pytest.approx(3.0, abs=0.06)
    assert page.view.figures[0].plot.figure.y == axis
    user.press("Ctrl+Z")
    assert user.window.editor.design == before
    assert page.handle.point == pytest.approx((0.5, 4.77), abs=0.01)


def test_dragging_along_the_contour_keeps_the_in_control_arl(user):
    page = user.tab("map")
    page.keep_arl0.click()
    drag_point(user, page, 0.75, 6.0)
    assert float(user.figures()[0]) == pytest.approx(370)
    k, h = page.handle.point
    assert k == pytest.approx(0.75, abs=0.01)
    assert h == pytest.approx(float(user.field("h").placeholderText()), abs=1e-3)
    assert h < 4


def test_the_arrow_keys_move_the_point(user):
    plot = user.tab("map").view.figures[0].plot
    user.qtbot.keyClick(plot, Qt.Key.Key_Up)
    user.wait()
    assert float(user.figures()[0]) > 400


def test_a_pinned_design_is_overlaid_renamed_removed_and_brought_back(user):
    user.menu("Pin Design")
    user.type("h", "3")
    (name,) = pin_names(user)
    figure = user.window.tabs.current.view.figures[0].plot.figure
    assert name in [series.label for series in figure.series]
    page = user.tab("compare")
    user.will_paste("<b>Old</b>")
    user.qtbot.mouseClick(page.rename, LEFT)
    user.wait()
    assert "<b>Old</b>" in repr(page.view.tables[0].table)
    user.qtbot.mouseClick(page.remove, LEFT)
    assert pin_names(user) == []
    user.press("Ctrl+Z")
    assert pin_names(user) == ["<b>Old</b>"]


def test_one_action_adds_the_rivals_and_shows_the_comparison(user):
    user.menu("Add Rival Charts")
    kinds = {pin.spec.kind for pin in user.window.editor.design.pins}
    assert kinds == {"shiryaev-roberts", "ewma", "shewhart"}
    assert user.window.tabs.current.key == "compare"
    assert not user.window.tabs.current.view.stale


def test_the_cross_check_runs_when_asked_and_goes_out_of_date(user):
    user.choose("direction", "up")
    user.menu("Cross-check")
    view = user.window.tabs.current.view
    assert view.section.key == "cross-check"
    assert "agrees" in view.texts[0].text()
    user.menu("Pin Design")
    assert not view.stale
    user.type("h", "3")
    assert view.stale


def test_tuning_moves_the_limit_and_so_outdates_the_cross_check(user):
    user.choose("direction", "up")
    user.menu("Cross-check")
    view, editor = user.window.tabs.current.view, user.window.editor
    assert not view.stale
    editor.edit("autocorrelation", "0.3", "tuning")
    assert view.stale


def test_a_huge_paste_leaves_a_pin_its_name(user):
    user.menu("Pin Design")
    before = pin_names(user)
    user.will_paste("x" * 1_000_000)
    user.qtbot.mouseClick(user.tab("compare").rename, LEFT)
    assert "too much text" in user.message()
    assert pin_names(user) == before
