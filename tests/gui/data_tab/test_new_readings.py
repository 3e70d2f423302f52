"""Opening and reloading: one reading serves the whole window, and no number changes in silence."""

import math
import os
import tomllib

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox

from cusumgui.gui.report_dialog import ReportDialog

VALUES = [round(10 + 0.3 * math.sin(2 * i), 2) for i in range(99)]
TARGET = round(float(np.mean(VALUES[:25])), 3)
DESIGN = """format = 1
[model]
kind = "normal-mean"
mu0 = 10.125
mu1 = 10.375
sigma = 0.25
[procedure]
kind = "cusum"
two_sided = true
h = 4.0
[data]
path = "line.csv"
baseline = [1, 25]
"""


def write(path, values):
    path.write_text("\n".join(["Bore", *map(str, values)]))


@pytest.fixture
def data(user, tmp_path):
    """The 90 rows under a first release's design, which has just been opened."""
    write(path := tmp_path / "line.csv", VALUES[:90])
    (tmp_path / "line.toml").write_text(DESIGN)
    user.will_pick(tmp_path / "line.toml")
    user.menu("Open")
    user.tab("data")
    return path


def tab(user):
    return user.window.tabs.pages["data"].tab


def click(user, button):
    assert button.isVisible()
    user.qtbot.mouseClick(button, Qt.MouseButton.LeftButton)
    user.wait()


def notice(user):
    return user.window.notice.label.text() if user.window.notice.isVisible() else ""


def said(user):
    return " ".join(text.text() for text in tab(user).charts.view.texts if text.isVisible())


def target(user):
    return float(user.field("model.mu0").text())


def exported(user, path, title=""):
    user.menu("Export Report")
    dialog = [each for each in user.window.findChildren(ReportDialog) if each.isVisible()][-1]
    dialog.options.format.setCurrentIndex(dialog.options.format.findData(".csv"))
    user.qtbot.keyClicks(dialog.options.title, title)
    user.will_pick(path)
    with user.qtbot.waitSignal(dialog.exported, timeout=60_000):
        dialog.export_button.click()
    user.wait()
    return path.read_text(encoding="utf-8-sig")


def reopen(user, data):
    user.will_pick(data.with_suffix(".toml"))
    user.menu("Open")
    user.tab("data")


def test_opening_shows_the_old_and_the_new_numbers(user, data):
    assert target(user) == TARGET
    assert f"Target mean from 10.125 to {TARGET}" in notice(user)
    assert f"from 0.25 to {user.field('model.sigma').text()}" in notice(user)
    assert user.window.isWindowModified()
    user.type("h", "5")
    assert not notice(user)


def test_undo_restores_the_typed_numbers_everywhere_and_for_good(user, data, tmp_path):
    assert "around the baseline's estimates" in said(user)
    click(user, user.window.notice.undo)
    assert "baseline is now off" in notice(user)
    assert not user.window.editor.history.canUndo()
    user.tab("summary")
    user.tab("data")
    click(user, tab(user).reload_button)
    assert target(user) == 10.125
    assert "baseline's estimates" not in said(user)
    assert not tab(user).charts.bar.baseline.isChecked()
    report = exported(user, tmp_path / "report.csv")
    assert "Target mean,10.125" in report
    assert "Estimated from" not in report
    user.menu("Save")
    model = tomllib.loads(data.with_suffix(".toml").read_text())["model"]
    assert (model["mu0"], model["mu1"], model["sigma"]) == (10.125, 10.375, 0.25)
    reopen(user, data)
    assert (target(user), notice(user), user.window.isWindowModified()) == (10.125, "", False)


def test_redo_brings_the_baseline_back(user, data):
    user.press("Ctrl+Z")
    assert user.window.editor.design.data.baseline is None
    user.window.editor.history.redo()
    user.wait()
    assert (target(user), user.window.editor.design.data.baseline) == (TARGET, (1, 25))


def test_a_design_whose_numbers_hold_is_not_modified_by_opening_or_by_new_rows(user, data):
    user.menu("Save")
    for values in (VALUES[:90], VALUES, [9.71, 9.72, *VALUES]):
        write(data, values)
        click(user, tab(user).reload_button)
        assert f"{len(values)} samples" in said(user)
        assert not user.window.isWindowModified()
        reopen(user, data)
        assert (target(user), notice(user), user.window.isWindowModified()) == (TARGET, "", False)
        assert not user.window.editor.history.canUndo()


@pytest.fixture
def short(user, data):
    """The same design, opened while its file is still shorter than its baseline."""
    write(data, VALUES[:10])
    user.will_answer(QMessageBox.StandardButton.Discard)
    reopen(user, data)
    assert (target(user), notice(user), user.window.isWindowModified()) == (10.125, "", False)
    write(data, VALUES)


def test_a_reload_that_changes_the_numbers_says_so_and_is_undone(user, short):
    click(user, tab(user).reload_button)
    assert f"from 10.125 to {TARGET}" in notice(user)
    assert user.window.isWindowModified()
    user.press("Ctrl+Z")
    assert target(user) == 10.125
    assert "99 samples" in said(user)


def test_undoing_to_before_a_reload_does_not_change_a_number_in_silence(user, short):
    user.type("h", "5")
    click(user, tab(user).reload_button)
    user.press("Ctrl+Z")
    assert target(user) == 10.125
    user.press("Ctrl+Z")
    assert user.field("h").text() == "4"
    assert f"from 10.125 to {target(user)}" in notice(user)
    assert user.window.isWindowModified()


def test_a_baseline_whose_rows_are_archived_keeps_the_chart_and_says_so(user, data):
    user.menu("Save")
    write(data, [round(x + 1, 2) for x in VALUES[40:]])
    click(user, tab(user).reload_button)
    assert (target(user), notice(user), user.window.isWindowModified()) == (TARGET, "", False)
    assert "saved estimates" in said(user)


@pytest.mark.parametrize("change", [lambda path: write(path, VALUES[::-1]), os.remove])
def test_the_file_is_read_anew_only_on_reload(user, data, tmp_path, change):
    change(data)
    user.type("h", "5")
    click(user, tab(user).preview_button)
    assert tab(user).reading.message.text().startswith("Read 90 samples")
    click(user, tab(user).preview_button)
    assert "in 90 samples" in said(user)
    report = exported(user, tmp_path / "report.csv", "Signed")
    assert "in 90 samples" in report
    assert f"Target mean,{TARGET}" in report
    assert target(user) == TARGET


def test_undo_returns_to_the_reading_of_the_file_before(user, data, tmp_path):
    write(other := tmp_path / "other.csv", VALUES[:30])
    user.will_pick(other)
    click(user, tab(user).open_button)
    assert "in 30 samples" in said(user)
    write(data, VALUES)
    user.press("Ctrl+Z")
    assert "in 90 samples" in said(user)
    write(other, VALUES[:35])
    click(user, tab(user).open_button)
    assert "in 35 samples" in said(user)


def test_the_same_file_by_a_link_is_reloaded_with_its_baseline(user, data, tmp_path):
    os.link(data, link := tmp_path / "latest.csv")
    write(data, VALUES)
    user.will_pick(link)
    click(user, tab(user).open_button)
    assert "in 99 samples" in said(user)
    assert user.window.editor.design.data.baseline == (1, 25)


def test_a_file_that_is_found_again_says_what_it_changes(user, data, tmp_path):
    (tmp_path / "archive").mkdir()
    moved = data.rename(tmp_path / "archive" / "LINE.CSV")
    user.will_answer(QMessageBox.StandardButton.Discard)
    reopen(user, data)
    user.will_pick(moved)
    click(user, tab(user).open_button)
    assert f"from 10.125 to {TARGET}" in notice(user)
    click(user, user.window.notice.undo)
    assert (target(user), user.window.editor.design.data.path) == (10.125, str(moved))


def test_only_the_last_three_files_stay_in_memory(user, data, tmp_path):
    def held():
        return user.window.results.snapshot.content(str(data), 10**6)

    first = data.read_bytes()
    write(data, VALUES)
    for number in range(3):
        assert held() == first
        write(other := tmp_path / f"other {number}.csv", VALUES[: 30 + number])
        user.will_pick(other)
        click(user, tab(user).open_button)
    assert held() == data.read_bytes() != first
    for _ in range(3):
        user.press("Ctrl+Z")
    assert "in 99 samples" in said(user)


def test_a_plots_picture_does_not_replace_the_data(user, data, tmp_path):
    os.link(data, link := tmp_path / "plot.png")
    user.will_pick(link)
    tab(user).charts.view.figures[0].save(".png")
    assert "this design's data" in user.message()
    assert link.samefile(data)
