"""Typing into the form, and reading the answer.

The ARLs are those of Lucas and Crosier (1982, table 1), as the help pages of R's spc quote them.
"""

import threading
import time

import pytest
from PySide6.QtCore import QLocale, QPoint, Qt
from PySide6.QtWidgets import QApplication, QLineEdit

from cusumgui.models import MODELS
from cusumgui.progress import checkpoint
from cusumgui.results.register import procedures_for
from cusumgui.study.study import Study


def column(table_view, start):
    cells = table_view.grid.model()
    titles = [each.title for each in table_view.table.columns]
    index = next(i for i, title in enumerate(titles) if title.startswith(start))
    return [float(cells.index(row, index).data()) for row in range(cells.rowCount())]


def three_digits(values):
    return [float(f"{float(value):.3g}") for value in values]


@pytest.fixture
def stall(monkeypatch):
    """While this event is set, a solve goes on for ever."""
    stalled, solve = threading.Event(), Study.headline

    def headline(study, **how):
        while stalled.is_set():
            checkpoint(0.5)
            time.sleep(0.001)
        return solve(study, **how)

    monkeypatch.setattr(Study, "headline", headline)
    return stalled


def test_it_opens_on_a_solved_example(user):
    assert float(user.figures()[0]) == pytest.approx(370)
    assert "false alarm" in user.window.headline.sentence.text()
    assert user.window.tabs.current.view.figures[0].plot.figure.y.log
    assert not user.window.isWindowModified()


def test_the_headline_and_the_table_show_the_published_arls(user):
    user.standard_chart()
    user.type("shifts", "0 0.25 0.5 1 2 3")
    table = user.window.tabs.current.view.tables[0]
    assert three_digits(user.figures()) == [168, 8.38]
    assert column(table, "ARL") == pytest.approx([168, 74.2, 26.6, 8.38, 3.34, 2.19], rel=3e-3)
    user.unfold("More settings")
    user.type("headstart", "2")
    assert column(table, "ARL") == pytest.approx([149, 62.7, 20.1, 5.29, 2.01, 1.32], rel=4e-3)


@pytest.mark.parametrize("text", ["1,5", "1.5", "15e-1"])
def test_numbers_are_read_as_people_type_them(user, text):
    user.type("h", text)
    assert user.window.editor.design.spec.h == 1.5
    assert user.field("h").text() == text


def test_the_limit_can_be_typed_in_either_unit(user):
    user.type("model.sigma", "6")
    user.type("model.n", "4")
    user.type("h", "4")
    assert user.field("h.process").placeholderText() == "12"
    user.type("h.process", "15")
    assert (user.field("h").text(), user.field("h").placeholderText()) == ("", "5")
    assert user.window.editor.design.spec.h == 5


@pytest.mark.parametrize(("key", "text"), [("model.sigma", "0"), ("h", "4x"), ("arl0", "0.5")])
def test_a_bad_entry_is_marked_with_its_reason_and_the_results_as_out_of_date(user, key, text):
    field, view = user.field(key), user.window.tabs.current.view
    good = field.text() or "4"
    user.type(key, text)
    assert field.property("invalid")
    assert field.parent().error.isVisible()
    assert field.parent().error.text() in user.window.headline.problem.text()
    assert view.stale
    user.wait(user.window.headline.veil.isVisible)
    user.type(key, good)
    assert not field.property("invalid")
    assert not view.stale
    assert not user.window.headline.problem.isVisible()


def test_a_tab_that_was_out_of_sight_is_not_shown_as_current(user):
    hidden = user.tab("run-length").view
    before = hidden.section
    user.tab("performance")
    user.type("h", "3")
    assert hidden.stale
    assert hidden.section is before
    user.tab("run-length")
    assert not hidden.stale
    assert hidden.section is not before


def test_long_work_shows_progress_and_can_be_cancelled_and_taken_up_again(user, stall):
    activity, headline = user.window.activity, user.window.headline
    stall.set()
    user.type("arl0", "500", wait=False)
    user.wait(activity.isVisible)
    assert activity.bar.value() == 50
    user.qtbot.mouseClick(activity.button, Qt.MouseButton.LeftButton)
    assert not activity.isVisible()
    assert "cancelled" in headline.problem.text()
    assert headline.veil.stale
    stall.clear()
    user.qtbot.mouseClick(headline.resume, Qt.MouseButton.LeftButton)
    user.wait()
    assert float(user.figures()[0]) == pytest.approx(500)


def test_the_window_closes_during_a_solve(user, stall):
    stall.set()
    user.type("arl0", "500", wait=False)
    user.wait(lambda: user.window.results.worker.progress[1] == 0.5)
    user.monkeypatch.setattr(user.window.document, "may_discard", lambda: True)
    assert user.window.close()
    assert "worker" not in [thread.name for thread in threading.enumerate()]


def test_a_slider_moves_the_results_while_it_is_dragged_and_is_one_step(user):
    slider, before = user.field("h slider"), user.window.editor.design
    left = Qt.MouseButton.LeftButton
    at = QPoint(
        8 + (slider.width() - 16) * slider.value() // slider.maximum(), slider.height() // 2
    )
    user.qtbot.mousePress(slider, left, pos=at)
    arls, top = [], slider.mapTo(user.window, at).y()
    for step in (15, 30, 45):
        user.qtbot.mouseMove(slider, at + QPoint(step, 0))
        user.wait()
        arls.append(float(user.figures()[0]))
        assert slider.mapTo(user.window, at).y() == top
    user.qtbot.mouseRelease(slider, left, pos=at + QPoint(45, 0))
    assert 370 < arls[0] < arls[1] < arls[2]
    assert user.window.editor.history.count() == 1
    user.press("Ctrl+Z")
    assert user.window.editor.design == before


def test_a_drag_that_outruns_the_solver_still_moves_the_plots_marked_as_behind(user, stall):
    editor, view, shown = user.window.editor, user.window.tabs.current.view, []
    view.shown.connect(lambda: shown.append((three_digits(user.figures())[0], view.stale)))
    user.standard_chart(h="5")
    shown.clear()
    user.monkeypatch.setattr("cusumgui.gui.state.live_results._DRAG_GRACE_SECONDS", 60)
    stall.set()
    editor.begin_drag()
    for h in (4.0, 4.5, 5.0):
        editor.edit("h", h, "drag")
    stall.clear()
    user.wait()
    assert (shown[0], shown[-1]) == ((168, True), (465, False))


def test_undo_and_redo_work_from_within_a_field(user):
    user.type("arl0", "500")
    user.type("arl0", "1000")
    user.type("model.sigma", "x")
    for expected in (1000, 500):
        user.press("Ctrl+Z")
        assert float(user.figures()[0]) == pytest.approx(expected)
        assert user.field("arl0").text() == str(expected)
    user.press("Ctrl+Y")
    assert float(user.figures()[0]) == pytest.approx(1000)


@pytest.mark.parametrize("measure", MODELS)
def test_every_model_has_a_form_with_tooltips_and_an_answer_as_chart_and_test(user, measure):
    user.choose("measure", measure)
    model_class = MODELS[measure]
    if model_class.charted:
        assert float(user.figures()[0]) >= 369.9
    fields = [f for f in user.window.form.findChildren(QLineEdit) if f.isVisible()]
    assert all(field.toolTip() and field.accessibleName() for field in fields)
    has_preview = user.window.form.preview is not None and user.window.form.preview.isVisible()
    assert has_preview == (user.window.editor.design.model.densities() is not None)
    test = next(entry.spec for entry in procedures_for(model_class) if entry.spec.decides)
    user.choose("kind", test.kind)
    assert user.figures()[0].endswith("%")
    assert float(user.figures()[0].rstrip("%")) <= 100 * float(test.keys["alpha"].start)
    assert not user.window.tabs.current.view.stale


def test_a_folded_entry_keeps_the_focus_while_it_is_typed_in(user):
    user.unfold("Lower side")
    user.field("other.k").setFocus()
    for key in "0.75":
        user.qtbot.keyClicks(QApplication.focusWidget(), key)
    user.wait()
    assert user.window.editor.design.spec.other.k == 0.75


def test_every_tab_shows_its_section(user):
    for key in set(user.window.tabs.keys) - {"data"}:
        view = user.tab(key).view
        assert view.section.key == key
        assert not view.stale


def test_the_tab_key_goes_down_the_form_after_it_has_changed(user):
    user.choose("mode", "false-alarm")
    user.field("mode").setFocus()
    visited = []
    for _ in range(5):
        user.qtbot.keyClick(QApplication.focusWidget(), Qt.Key.Key_Tab)
        visited.append(QApplication.focusWidget().objectName())
    assert visited == ["false_alarm", "within", "h", "h.process", "h slider"]


@pytest.mark.parametrize(("locale", "shift"), [("en_US", "0.25"), ("de_DE", "0,25")])
def test_a_table_copies_with_the_computers_decimal_mark(user, locale, shift):
    user.standard_chart()
    user.type("shifts", "0.25")
    before = QLocale()
    QLocale.setDefault(QLocale(locale))
    try:
        user.qtbot.keySequence(user.window.tabs.current.view.tables[0].grid, "Ctrl+C")
    finally:
        QLocale.setDefault(before)
    heading, row = (line.split("\t") for line in QApplication.clipboard().text().splitlines())
    assert row[0] == shift
    arl = row[next(i for i, title in enumerate(heading) if title.startswith("ARL"))]
    assert float(arl.replace(",", ".")) == pytest.approx(74.2, abs=0.05)


def test_the_key_figures_are_whole_in_a_narrow_window(user):
    user.window.resize(1100, 600)
    user.choose("kind", "sprt")
    user.window.editor.edit("interval", "0.5", "interval")
    user.wait()
    assert user.window.width() == 1100
    tiles = user.window.headline.figures.tiles
    user.wait(lambda: all(tile.width() >= tile.sizeHint().width() for tile in tiles))
    assert len(user.figures()) == 4
