"""Several series in the real window: the overview, and the chart of one."""

import re
import threading

import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent

from cusumgui.gui.report_dialog import ReportDialog
from cusumgui.gui.state import following
from cusumgui.progress import checkpoint
from cusumgui.results.data import overview
from cusumgui.study.design_file import read_design

LEFT = Qt.MouseButton.LeftButton
LEVELS = {"M1": 10.0, "M2": 10.3, "M3": 9.8, "M4": 10.1}
DAYS = np.arange("2026-03-01", "2026-06-01", dtype="datetime64[D]")
NOISE = np.array([3, -1, 0, 2, -3, 1, -2, 0, 2, -2, 1, -1]) / 20
"""It adds up to 0 every few days, so that no chart drifts by itself."""


def fill(day, machine, shifted):
    noise = NOISE[(day + 5 * int(machine[1])) % len(NOISE)]
    return f"{LEVELS[machine] + noise + 0.4 * (machine in shifted):.2f}"


def rows(days, shifted=()):
    return "".join(f"{DAYS[d]},{m},{fill(d, m, shifted)}\n" for d in days for m in LEVELS)


@pytest.fixture
def machines(tmp_path):
    path = tmp_path / "fills.csv"
    path.write_text("Date,Machine,Fill\n" + rows(range(40)) + rows(range(40, 46), ["M3"]))
    return path


def drop(user, path):
    content = QMimeData()
    content.setUrls([QUrl.fromLocalFile(str(path))])
    keys = Qt.KeyboardModifier.NoModifier
    user.window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, content, LEFT, keys))
    user.wait(user.questions)
    user.wait()


@pytest.fixture
def tab(user, machines, monkeypatch):
    monkeypatch.setattr(following, "_SETTLE_MS", 20)
    drop(user, machines)
    user.confirm()
    return user.window.tabs.current.tab


def cells(tab, title):
    assert tab.overview.isVisible()
    assert not tab.overview.stale
    model = tab.overview.table.model()
    column = [each.title for each in model.columns].index(title)
    return [model.index(row, column).data() for row in range(model.rowCount())]


def click(user, button):
    user.qtbot.mouseClick(button, LEFT)
    user.wait()


def click_row(user, tab, row):
    table = tab.overview.table
    place = table.visualRect(table.model().index(row, 1)).center()
    user.qtbot.mouseClick(table.viewport(), LEFT, pos=place)
    user.wait()


def enter(user, field, text):
    field.setFocus()
    field.selectAll()
    user.qtbot.keyClick(field, Qt.Key.Key_Delete)
    user.qtbot.keyClicks(field, text)
    user.qtbot.keyClick(field, Qt.Key.Key_Return)
    user.wait()


def verdict(tab):
    assert tab.charts.isVisible()
    assert not tab.charts.view.stale
    return tab.charts.view.texts[0].text()


def test_three_actions_lead_to_the_right_chart_and_a_new_alarm_arrives(user, tab, machines):
    assert tab.overview.verdict.text() == "1 of 4 series is in alarm: M3."
    click_row(user, tab, 0)
    assert (tab.series_bar.title.text(), tab.name.text()) == ("M3", "46 samples")
    assert verdict(tab).startswith("In alarm now, since sample 4")
    with machines.open("a") as file:
        file.write(rows(range(46, 50), ["M1", "M3"]))
    user.wait(lambda: tab.name.text() == "50 samples")
    assert "M1 has an alarm" in tab.news.text()
    assert tab.news.isVisible()
    click(user, tab.series_bar.back)
    assert cells(tab, "Series")[:2] == ["M3", "M1"]
    assert cells(tab, "State") == ["Alarm: rise"] * 2 + ["No alarm"] * 2


def test_an_edit_of_one_series_is_its_own_and_is_undone_and_saved(user, tab, tmp_path):
    def record(name):
        return user.window.editor.design.data.marks_of(name)

    shared = user.window.editor.design.model
    click_row(user, tab, 0)
    enter(user, tab.charts.bar.exclude, "41-46")
    assert verdict(tab).startswith("No alarm")
    enter(user, tab.series_bar.change, "10.2")
    assert tab.series_bar.running.model.at1 == pytest.approx(10.2, abs=1e-3)
    assert tab.series_bar.change.text() == "10.2"
    assert (record("M1").exclude, record("M1").change) == ("", None)
    assert user.window.editor.design.model == shared
    user.will_pick(path := tmp_path / "fills.toml")
    user.menu("Save")
    assert read_design(path).data.marks_of("M3") == record("M3")
    click(user, tab.series_bar.back)
    assert set(cells(tab, "State")) == {"No alarm"}
    assert not user.window.document.modified
    user.press("Ctrl+Z")
    assert (record("M3").exclude, record("M3").change) == ("41-46", None)
    user.press("Ctrl+Z")
    assert cells(tab, "State")[0] == "Alarm: rise"


def test_a_series_keeps_its_own_values_when_its_baseline_goes(user, tab):
    for name in ("M2", "M3"):
        click_row(user, tab, cells(tab, "Series").index(name))
        user.qtbot.keyClick(tab.charts.bar.baseline, Qt.Key.Key_Space)
        user.wait()
        assert tab.series_bar.running.data.baseline is None
        assert tab.series_bar.running.model.at0 == pytest.approx(LEVELS[name], abs=0.02)
        click(user, tab.series_bar.back)
    enter(user, tab.overview.last, "30")
    assert {x.baseline for x in user.window.editor.design.data.series} == {(1, 30)}


def test_the_overview_is_worked_from_the_keyboard(user, tab):
    second = cells(tab, "Series")[1]
    user.press("Down")
    user.press("Return")
    assert tab.series_bar.title.text() == second
    assert verdict(tab).startswith("No alarm")
    user.press("Alt+Left")
    user.wait(tab.overview.table.hasFocus)
    assert tab.overview.table.currentIndex().data() == second


def test_the_target_is_shared_at_a_click_or_in_the_form(user, tab):
    together = tab.overview.together
    assert re.search("about every 9[23] samples", together.label.text())  # 370 / 4
    click(user, together.button)
    assert "about every 370 samples" in together.label.text()
    user.type("series", "8")
    assert "shared among 8 series, but the data has 4" in together.label.text()


def test_the_export_has_pages_for_all_and_a_sheet_for_the_opened_series(user, tab):
    click_row(user, tab, 0)
    user.menu("Export Operator's Sheet")
    dialog = user.window.findChild(ReportDialog)
    user.wait(lambda: "1 page" in dialog.status.text())
    dialog.options.document.setCurrentText("Report")
    assert dialog.options.series_pages.isVisible()
    dialog.options.series_pages.setCurrentText("Every series")
    dialog.reject()
    assert user.window.editor.design.report.series_pages == "all"


def test_unrelated_columns_are_each_a_series_and_a_bad_one_gives_its_reason(user, tmp_path):
    lines = [
        f"{DAYS[d]},{fill(d, 'M1', ['M1'] * (d > 40))},{float(fill(d, 'M2', [])) * 70.1:.2f},"
        f"{float(fill(d, 'M3', [])) / 3:.3f}"
        for d in range(46)
    ]
    lines[30] = lines[30].rpartition(",")[0] + ",3.2x7"
    (path := tmp_path / "parts.csv").write_text("\n".join(["Date,Bore,Mass,Gap", *lines, ""]))
    drop(user, path)
    user.confirm()
    tab = user.window.tabs.current.tab
    assert cells(tab, "Series") == ["Bore", "Gap", "Mass"]
    assert cells(tab, "State") == ["Alarm: rise", "Not charted", "No alarm"]
    assert "3.2x7" in cells(tab, "Remarks")[1]
    assert not tab.overview.warnings[0].isVisible()
    click(user, tab.preview_button)
    assert tab.reading.form.each.isChecked()
    assert not tab.reading.form.by.isVisible()


def test_the_reading_form_pools_the_series_and_parts_them_again(user, tab):
    click(user, tab.preview_button)
    by = tab.reading.form.by
    assert not tab.reading.form.each.isVisible()
    assert not tab.reading.form.expected.isVisible()
    assert [by.itemText(n) for n in range(by.count())] == ["None", "Machine"]
    by.activated.emit(0)
    user.wait()
    assert "sets 4 series apart" in user.questions().groups[0].asked.text
    user.confirm()
    assert len(cells(tab, "Series")) == 4


def test_a_long_overview_shows_its_progress_and_can_be_cancelled(user, tab, monkeypatch):
    begun = []

    def stalling(design, analyse=overview.analyse, **how):
        begun.append(design)
        while len(begun) == 3:
            checkpoint()
            threading.Event().wait(0.01)
        return analyse(design, **how)

    monkeypatch.setattr(overview, "analyse", stalling)
    tab.overview.last.setValue(30)
    user.wait(lambda: len(begun) == 3)
    assert 0.5 <= tab.worker.progress[1] < 0.75
    user.menu("Cancel Work")
    assert tab.notice.isVisible()
    click(user, tab.reload_button)
    assert len(cells(tab, "Series")) == 4


def test_an_expected_column_is_chosen_in_the_reading_form(user, tmp_path):
    lines = [f"{float(fill(d, 'M1', [])) + d % 3:.2f},{10 + d % 3}" for d in range(40)]
    (path := tmp_path / "runs.csv").write_text("\n".join(["Length,Nominal", *lines, ""]))
    drop(user, path)
    user.confirm("No", "All as one series")
    tab = user.window.tabs.current.tab
    click(user, tab.preview_button)
    box = tab.reading.form.expected
    assert box.isVisible()
    box.activated.emit(box.findText("Nominal"))
    user.wait()
    design = user.window.editor.design
    assert design.data.expected == "Nominal"
    assert design.model.sigma < 0.2
