"""The open window keeps up with its file, and a reset ends an alarm."""

import math

import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtWidgets import QApplication

from cusumgui.errors import InputError
from cusumgui.gui.data_tab.tab import DataTab
from cusumgui.gui.report_dialog import ReportDialog
from cusumgui.gui.state import following
from cusumgui.reading import snapshot
from cusumgui.results.data.news import update_of
from cusumgui.study.design_file import read_design

CALM = [round(10 + 0.3 * math.sin(2 * i), 2) for i in range(60)]
HIGH = [12.5, 12.1, 12.3]
DESIGN = """format = 1
[model]
kind = "normal-mean"
mu0 = 10.0
mu1 = 10.25
sigma = 0.25
[procedure]
kind = "cusum"
two_sided = true
h = 4.0
[data]
path = "line.csv"
"""


class Watcher:
    """A user with the chart of a file in view."""

    def __init__(self, user, folder):
        self.user, self.path, self.news = user, folder / "line.csv", []
        self.save(CALM)
        (folder / "line.toml").write_text(DESIGN)
        user.will_pick(folder / "line.toml")
        user.menu("Open")
        self.charts = user.tab("data").findChild(DataTab).charts
        user.window.results.news.connect(lambda text, _: self.news.append(text))

    def save(self, values):
        """As a spreadsheet does, by renaming."""
        (new := self.path.with_suffix(".tmp")).write_text(
            "".join(f"{x}\n" for x in ["Bore", *values])
        )
        new.replace(self.path)

    def append(self, text):
        with self.path.open("a") as file:
            file.write(text)

    def hears(self, words):
        self.user.qtbot.waitUntil(
            lambda: bool(self.news) and words in self.news[-1], timeout=30_000
        )
        self.user.wait()
        self.news.clear()

    @property
    def verdict(self):
        return self.charts.view.section.blocks[0].text

    @property
    def plots(self):
        return [figure.plot for figure in self.charts.view.figures]


@pytest.fixture
def watcher(user, tmp_path, monkeypatch):
    monkeypatch.setattr(following, "_SETTLE_MS", 20)
    monkeypatch.setattr(following, "_RETRY_MS", 20)
    return Watcher(user, tmp_path)


def test_new_rows_arrive_and_leave_the_users_work_alone(user, watcher):
    user.qtbot.keyClicks(watcher.charts.bar.exclude, "3\r")
    user.wait()
    user.menu("Save")
    user.qtbot.keyClick(watcher.plots[0], Qt.Key.Key_Plus)
    span = watcher.plots[0].item.zoom[0]
    user.qtbot.keyClicks(watcher.charts.bar.exclude, ",1")
    watcher.save(CALM + HIGH)
    watcher.hears("3 new samples; an alarm from sample 61.")
    assert watcher.verdict.startswith("In alarm now, since sample 61")
    assert [plot.item.zoom[0] for plot in watcher.plots] == [span, span]
    assert watcher.charts.bar.exclude.text() == "3,1"
    watcher.save([*CALM[2:], *HIGH, 12.2])
    watcher.hears(": 1 new sample.")
    assert user.window.editor.design.data.exclude == "1"
    assert not user.window.isWindowModified()
    user.window.editor.history.undo()
    user.wait()
    assert not user.window.editor.design.data.exclude


def test_the_last_good_reading_outlasts_a_file_in_trouble(watcher, monkeypatch):
    def locked(path, limit):
        raise InputError("Another program has locked it.")

    for accident, words in (
        (watcher.path.unlink, "no such file"),
        (watcher.path.touch, "is empty"),
        (lambda: watcher.path.write_bytes(b"PK\x03\x04 half a workbook"), "last good reading"),
    ):
        accident()
        watcher.hears(words)
        assert watcher.verdict == "No alarm in 60 samples."
    with monkeypatch.context() as patch:
        patch.setattr(snapshot, "read_bytes", locked)
        watcher.save([*CALM, 10.1])
        watcher.hears("locked")
    watcher.hears("1 new sample")
    watcher.append("10.2\n1")
    watcher.hears("unfinished")
    assert watcher.verdict == "No alarm in 62 samples."
    watcher.append("0.1\n")
    watcher.hears(": 1 new sample.")
    assert watcher.plots[1].figure.series[0].y[-3:].tolist() == [10.1, 10.2, 10.1]


def test_an_open_export_dialog_keeps_its_reading(user, watcher):
    user.menu("Export Report")
    (dialog,) = user.window.findChildren(ReportDialog)
    watcher.save(CALM + HIGH)
    for _ in range(4):
        user.qtbot.waitSignal(user.window.results.following._timer.timeout).wait()
    assert watcher.verdict == "No alarm in 60 samples."
    dialog.reject()
    watcher.hears("3 new samples")


def test_the_last_50_move_on_and_the_other_axis_fits_them(user, watcher):
    watcher.save([30.0, *CALM])
    watcher.hears("no new sample")
    user.qtbot.mouseClick(watcher.charts.last_samples, Qt.MouseButton.LeftButton)
    watcher.save([30.0, *CALM, *HIGH])
    watcher.hears("3 new samples")
    assert [plot.item.zoom[0] for plot in watcher.plots] == [(14.5, 65)] * 2
    low, high = watcher.plots[1].item.zoom[1]
    assert 9.4 < low < 9.7
    assert 12.5 < high < 12.8
    user.qtbot.keyClick(watcher.plots[1], Qt.Key.Key_Left)
    assert not watcher.charts.last_samples.isChecked()
    assert watcher.plots[0].item.zoom[0] == pytest.approx((9.45, 59.95))
    assert watcher.plots[1].item.zoom[1][1] < 12


def test_a_repair_ends_the_alarm_and_can_be_taken_back(user, watcher):
    assert not watcher.charts.fixed.isVisible()
    watcher.save(CALM + HIGH)
    watcher.hears("an alarm")
    user.qtbot.mouseClick(watcher.charts.fixed, Qt.MouseButton.LeftButton)
    user.wait()
    assert watcher.verdict.startswith("No alarm now")
    watcher.save(CALM + HIGH + CALM[:5])
    watcher.hears(": 5 new samples.")
    assert "It ended at sample 63" in watcher.verdict
    assert ("x", 63.5, "Reset") in [
        (r.axis, r.value, r.label) for r in watcher.plots[0].figure.rules
    ]
    assert watcher.charts.view.section.blocks[-1].rows == (
        (64, 10, "Fixed: reset before this sample"),
    )
    for action, resets in (("Remove the Reset", ()), ("Fixed: Reset Here", (64,))):
        plot = watcher.plots[1]
        place = plot.mapFromScene(plot.view_box.mapViewToScene(QPointF(64, 10)))
        user.qtbot.mouseClick(plot.viewport(), Qt.MouseButton.LeftButton, pos=place)
        menu = QApplication.activePopupWidget()
        (found,) = (a for a in menu.actions() if a.text().replace("&", "").startswith(action))
        menu.close()
        found.trigger()
        user.wait()
        assert user.window.editor.design.data.reset == resets
    user.window.editor.history.undo()
    user.wait()
    assert watcher.verdict.startswith("In alarm now")


def test_the_news_of_several_series_names_those_that_newly_alarm(tmp_path):
    def write(*rows):
        (tmp_path / "line.csv").write_text("".join(f"{a},{b}\n" for a, b in [("A", "B"), *rows]))

    write(*zip(CALM + HIGH, CALM + CALM[:3], strict=True))
    (tmp_path / "line.toml").write_text(DESIGN.replace("format = 1", "format = 3") + "each = true")
    design, earlier = read_design(tmp_path / "line.toml"), snapshot.Snapshot()
    assert update_of(design, earlier) is None
    write(*zip(CALM + HIGH + HIGH, CALM + CALM[:3] + HIGH, strict=True))
    assert update_of(design, earlier).news == "6 new samples; B has an alarm from sample 64."


def test_a_half_typed_entry_holds_the_reading_back_until_it_is_finished(user, watcher):
    user.qtbot.keyClicks(field := user.field("h"), "e")
    watcher.save(CALM + HIGH)
    for _ in range(4):
        user.qtbot.waitSignal(user.window.results.following._timer.timeout).wait()
    assert "e" in field.text()
    field.selectAll()
    user.qtbot.keyClicks(field, "5.")
    watcher.hears("3 new samples")
    assert field.text() == "5."


def test_a_series_reset_stays_with_its_sample_as_the_file_rolls_on(user, watcher):
    rows = [f"{a},{b}" for a, b in zip(CALM + HIGH + CALM[:4], CALM + CALM[:7], strict=True)]
    watcher.path.write_text("\n".join(["A,B", *rows[:63], ""]))
    design = watcher.path.with_suffix(".toml")
    design.write_text(DESIGN.replace("format = 1", "format = 3") + "each = true")
    user.menu("Open")
    tab = user.tab("data").tab
    user.qtbot.keyClick(tab.overview.table, Qt.Key.Key_Home)
    user.qtbot.keyClick(tab.overview.table, Qt.Key.Key_Return)
    user.wait()
    user.qtbot.mouseClick(watcher.charts.fixed, Qt.MouseButton.LeftButton)
    user.wait()
    user.menu("Save")
    watcher.path.write_text("\n".join(["A,B", *rows[5:], ""]))
    watcher.hears(": 8 new samples.")
    data = user.window.editor.design.data
    assert (data.marks_of("A").reset, data.marks_of("B")) == ((59,), None)
    assert watcher.verdict.startswith("No alarm now")
    assert not user.window.isWindowModified()
