"""Files, failures and a killed process lose no work."""

import errno
import json
import os
import subprocess
import sys

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QApplication, QMessageBox

from cusumgui.gui import theme
from cusumgui.gui.crashes import CrashReporter, log_path
from cusumgui.gui.files import recovery, settings
from cusumgui.study.design_file import read_design

Button = QMessageBox.StandardButton

KILLED = """
import os, sys
from pathlib import Path
from PySide6.QtCore import QMimeData, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QApplication
from cusumgui.gui import app
from cusumgui.gui.files import settings

settings.private_folder = lambda: Path(sys.argv[1])
window = app.start()
window.editor.edit("arl0", "777", "typing")
timer = QTimer(interval=20)
timer.timeout.connect(lambda: window.document.recovery.copy.exists() and os._exit(9))
timer.start()
QApplication.exec()
"""


@pytest.fixture
def saved(user, tmp_path):
    path = tmp_path / "line 3.toml"
    user.type("arl0", "500")
    user.will_pick(path.with_suffix(""))
    user.press("Ctrl+S")
    return path


def test_a_design_is_saved_and_opens_again_from_the_recent_files(user, saved, restart):
    assert read_design(saved).spec.arl0 == 500
    assert not user.window.isWindowModified()
    restart()
    menu = user.action("Open Recent").menu()
    menu.aboutToShow.emit()
    menu.actions()[0].trigger()
    user.wait()
    assert user.field("arl0").text() == "500"
    assert user.window.windowTitle().startswith("line 3.toml")


def test_an_example_opens_as_an_untitled_design(user):
    menu = user.action("Examples").menu()
    menu.aboutToShow.emit()
    menu.actions()[0].trigger()
    assert user.window.editor.design.title
    assert user.window.document.path is None


def test_dropped_data_and_a_dropped_design_are_opened(user, saved, tmp_path):
    def drop(path):
        content = QMimeData()
        content.setUrls([QUrl.fromLocalFile(path)])
        keys = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
        user.window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, content, *keys))

    editor, data = user.window.editor, tmp_path / "weights.csv"
    data.write_text("weight\n" + "501\n499\n" * 8)
    drop(data)
    user.wait(lambda: editor.design.data is not None)
    assert (user.window.tabs.current.key, editor.design.data.path) == ("data", str(data))
    user.will_answer(Button.Discard)
    drop(saved)
    user.wait(lambda: editor.design == read_design(saved))


def test_the_layout_and_the_theme_are_remembered(user, restart):
    user.window.resize(780, 560)
    user.menu("Dark")
    user.window.theme.choose(
        "light"
    )  # The palette outlives the window; the choice must restore it.
    restart()
    assert theme.colours() is theme.DARK
    assert user.opening_size.height() == 560


def test_unsaved_changes_are_asked_about(user, saved):
    user.type("arl0", "600")
    user.will_answer(Button.Cancel, Button.Cancel, Button.Save)
    assert not user.window.close()
    user.menu("New")
    assert user.field("arl0").text() == "600"
    user.menu("New")
    user.window.start.known.click()
    assert user.field("arl0").text() == "370"
    assert read_design(saved).spec.arl0 == 600


def test_a_design_with_a_bad_entry_is_not_saved_as_something_else(user, saved):
    before = saved.read_bytes()
    user.type("arl0", "60x")
    user.menu("Save")
    assert "cannot be saved" in user.message()
    assert saved.read_bytes() == before


@pytest.mark.parametrize(
    ("call", "code", "reason"),
    [("fsync", errno.ENOSPC, "disk is full"), ("replace", errno.EACCES, "Excel")],
)
def test_a_failed_save_says_why_and_leaves_the_old_file(user, saved, call, code, reason):
    def fail(*_):
        raise OSError(code, os.strerror(code))

    before = saved.read_bytes()
    user.type("arl0", "600")
    user.monkeypatch.setattr(os, call, fail)
    user.will_answer(Button.Save)
    assert not user.window.close()
    user.message()
    assert reason in user.message()
    assert saved.read_bytes() == before
    assert user.window.isWindowModified()


@pytest.mark.parametrize(
    ("content", "reason"), [(b"format = 1\n[model\n", "damaged"), (b"format = 99\n", "newer")]
)
def test_a_damaged_or_newer_file_is_named_and_never_overwritten(user, tmp_path, content, reason):
    path = tmp_path / "theirs.toml"
    path.write_bytes(content)
    user.will_pick(path)
    user.menu("Open")
    assert reason in user.message()
    user.will_pick(tmp_path / "mine.toml")
    user.menu("Save")
    assert path.read_bytes() == content
    assert (tmp_path / "mine.toml").exists()


def test_a_file_that_has_changed_on_disk_is_overwritten_only_when_asked(user, saved):
    saved.write_bytes(b"format = 99\n")
    os.utime(saved, (1e9, 1e9))
    user.will_answer(Button.No, Button.Yes)
    user.menu("Save")
    assert "newer" in user.message()
    assert saved.read_bytes() == b"format = 99\n"
    user.menu("Save")
    assert read_design(saved).spec.arl0 == 500


def test_the_design_of_a_killed_process_is_offered_back(user):
    command = [sys.executable, "-c", KILLED, str(settings.private_folder())]
    assert subprocess.run(command, timeout=120).returncode == 9
    user.will_answer("Ask Next Time", "Restore")
    user.window.document.offer_recovery()
    assert user.field("arl0").text() == "370"
    user.window.document.offer_recovery()
    assert user.field("arl0").text() == "777"
    assert user.window.isWindowModified()
    assert list(recovery.orphans()) == []


def test_a_long_copy_in_format_2_is_offered(user):
    rows = "    1,\n" * 100_000
    text = (
        'format = 2\n[model]\nkind = "poisson"\nmean0 = 1e-5\nmean1 = 3e-5\n[procedure]\n'
        f'kind = "sampling-plan"\naccept = [\n{rows}]\nreject = [\n{rows.replace("1", "2")}]\n'
    )
    (copy := user.window.document.recovery.copy.with_name("old.json")).parent.mkdir(parents=True)
    copy.write_text(json.dumps({"path": "", "design": text}))
    assert [orphan.design.spec.reject for orphan in recovery.orphans()] == [(2,) * 100_000]


def test_the_copy_of_a_living_window_is_not_offered_and_goes_when_it_closes(user, restart):
    copy = user.window.document.recovery.copy
    user.type("arl0", "600")
    user.wait(copy.exists)
    assert list(recovery.orphans()) == []
    restart()
    assert not copy.exists()


def test_an_unexpected_exception_is_shown_and_logged_and_the_window_goes_on(user):
    reporter = CrashReporter()
    try:
        QTimer.singleShot(0, lambda: {}["<b>lost</b>"])
        user.wait(lambda: reporter.dialog is not None)
    finally:
        reporter.remove()
    reporter.dialog.copy_button.click()
    assert "KeyError: '<b>lost</b>'" in QApplication.clipboard().text()
    assert "KeyError: '<b>lost</b>'" in log_path().read_text("utf-8")
    reporter.dialog.close()
    user.type("arl0", "600")
    assert float(user.figures()[0]) == pytest.approx(600)


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux can be without a display.")
def test_with_no_display_it_names_the_report_command(monkeypatch, capsys):
    from cusumgui.gui.app import run

    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    assert run(None) == 1
    assert "cusumgui report" in capsys.readouterr().err
