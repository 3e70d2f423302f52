"""The parts of packaging/ that decide something. `packaging/run.py smoke` tries the builds."""

import importlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

PACKAGING = Path(__file__).parent.parent / "packaging"
ABSENT = {"libnot-there.so.1": "libnot-there1"}

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="about Linux's libraries")


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(PACKAGING)
    return importlib.import_module


@pytest.mark.parametrize(
    ("manager", "line"),
    [
        ("apt-get", "sudo apt-get install -y --no-install-recommends libnot-there1\n"),
        ("dnf", "sudo dnf install -y 'libnot-there.so.1()(64bit)'\n"),
        ("none", "lacks libnot-there.so.1"),
    ],
)
def test_user_is_told_the_line_for_a_missing_library(script, monkeypatch, manager, line):
    monkeypatch.setattr(os, "geteuid", lambda: 1000)
    monkeypatch.setattr(shutil, "which", lambda name: name if name == manager else None)
    with pytest.raises(SystemExit) as stop:
        script("system_packages").require({"libc.so.6": "libc6"}, ABSENT)
    assert line in str(stop.value)


def test_root_installs_a_missing_library_and_checks_again(script, monkeypatch):
    commands = []
    monkeypatch.setattr(os, "geteuid", lambda: 0)
    monkeypatch.setattr(shutil, "which", lambda name: name)
    monkeypatch.setattr(subprocess, "call", lambda command, **_: commands.append(command))
    with pytest.raises(SystemExit, match="lacks"):
        script("system_packages").require(ABSENT)
    assert [command[1] for command in commands] == ["update", "install"]
    assert commands[1][-1] == "libnot-there1"


def test_build_stops_at_a_missing_library(script, monkeypatch):
    monkeypatch.setattr(script("system_packages"), "WINDOW", ABSENT)
    with pytest.raises(SystemExit, match=r"missing: libnot-there\.so\.1"):
        script("freeze").main()


def test_trimming_keeps_what_each_platform_needs(script):
    needed = [
        "PySide6/plugins/platforms/qwindows.dll",
        "PySide6/plugins/styles/qmodernwindowsstyle.dll",
        "PySide6/Qt/plugins/platforms/libqcocoa.dylib",
        "PySide6/Qt/plugins/platforms/libqoffscreen.so",
        "PySide6/Qt/plugins/platforms/libqxcb.so",
    ]
    unused = ["PySide6/Qt/plugins/platforms/libqvnc.so", "PySide6/translations/qt_de.qm"]
    entries = [(name, name, "DATA") for name in needed + unused]
    assert [name for name, _, _ in script("contents").trimmed(entries)] == needed


def test_a_report_is_drawn_without_the_opengl_modules_that_the_build_leaves_out(tmp_path):
    design = PACKAGING.parent / "resources" / "examples" / "fill-weight.toml"
    launch = [sys.executable, PACKAGING / "launch.py"]
    subprocess.run([*launch, "report", design, "-o", tmp_path / "report.pdf"], check=True)
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")


def test_menu_entry_points_at_the_folder_where_it_lies(tmp_path):
    folder = tmp_path / "my programs"
    folder.mkdir()
    for name in ("add-to-menu.sh", "cusumgui.desktop"):
        shutil.copy(PACKAGING / name, folder)
    environment = {**os.environ, "XDG_DATA_HOME": str(tmp_path)}
    subprocess.run(["sh", folder / "add-to-menu.sh"], env=environment, check=True)
    lines = (tmp_path / "applications" / "cusumgui.desktop").read_text().splitlines()
    assert [line for line in lines if line.startswith("Exec=")] == [f'Exec="{folder}/cusumgui" %f']
