"""The parts of packaging/ that decide something. `packaging/run.py smoke` tries the builds."""

import importlib
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

PACKAGING = Path(__file__).parent.parent / "packaging"
ABSENT = {"libnot-there.so.1": "libnot-there1"}

linux = pytest.mark.skipif(sys.platform != "linux", reason="about Linux's libraries")


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(PACKAGING)
    return importlib.import_module


@linux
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


@linux
def test_root_installs_a_missing_library_and_checks_again(script, monkeypatch):
    commands = []
    monkeypatch.setattr(os, "geteuid", lambda: 0)
    monkeypatch.setattr(shutil, "which", lambda name: name)
    monkeypatch.setattr(subprocess, "call", lambda command, **_: commands.append(command))
    with pytest.raises(SystemExit, match="lacks"):
        script("system_packages").require(ABSENT)
    assert [command[1] for command in commands] == ["update", "install"]
    assert commands[1][-1] == "libnot-there1"


@linux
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


@linux
def test_menu_entry_points_at_the_folder_where_it_lies(tmp_path):
    folder = tmp_path / "my programs"
    folder.mkdir()
    for name in ("add-to-menu.sh", "cusumgui.desktop"):
        shutil.copy(PACKAGING / name, folder)
    environment = {**os.environ, "XDG_DATA_HOME": str(tmp_path)}
    subprocess.run(["sh", folder / "add-to-menu.sh"], env=environment, check=True)
    lines = (tmp_path / "applications" / "cusumgui.desktop").read_text().splitlines()
    assert [line for line in lines if line.startswith("Exec=")] == [f'Exec="{folder}/cusumgui" %f']


def test_the_least_versions_are_the_declared_bounds(script):
    least = script("run").least_versions
    project = '[project]\ndependencies = ["numpy>=2.0", "scipy>=1.15,<2"]'
    assert least(project) == ["numpy==2.0", "scipy==1.15,<2"]
    with pytest.raises(SystemExit, match="no least version of numpy"):
        least(project.replace(">=2.0", ""))
    assert least((PACKAGING.parent / "pyproject.toml").read_text("utf-8"))


@pytest.fixture
def build(script, monkeypatch, tmp_path):
    """Gathers the notices of a folder of binaries, all from one wheel that lists one crate."""
    owners, embedded = script("notices.owners"), script("notices.embedded")
    (licence := tmp_path / "LICENSE").write_text("The wheel's own terms.")
    crate = {"name": "zip", "version": "9.2.2", "licenses": [{"expression": "MIT OR Zlib"}]}
    (inventory := tmp_path / "crates.json").write_text(json.dumps({"components": [crate]}))
    wheel = owners.Owner("wheel-1.0", (licence,), (inventory,))
    monkeypatch.setattr(owners, "wheel", lambda _: wheel)
    monkeypatch.setattr(owners, "owner", {"known": wheel}.get)
    texts = {
        name: f"The text of {name}."
        for file in ("libicuuc.so", "Qt6Gui.dll", "_python_calamine.so", "libz.so")
        for part in embedded.listed(file)
        for name in part.licence_names
    }
    monkeypatch.setattr(embedded, "licence_texts", lambda: texts)

    def build(binaries, source="known"):
        (folder := tmp_path / "build").mkdir()
        for name, content in binaries.items():
            (folder / name).write_bytes(content)
        script("notices.gather").gather(folder / "licences", dict.fromkeys(binaries, source))
        return folder

    return build


def test_what_is_compiled_into_a_binary_gets_its_notice(script, build):
    reader = b"/rustc/1 index.crates.io-19f/zip-9.2.2/src"
    folder = build(
        {
            "libicuuc.so.73": b"icudt73",
            "Qt6Gui.dll": b"HB_SHAPER_LIST",
            "_python_calamine.so": reader,
        }
    )
    absent = script("notices.audit").absent_notices
    assert absent(folder) == []
    notice = (folder / "licences" / "wheel-1.0" / "EMBEDDED.txt").read_text("utf-8")
    assert "zip 9.2.2\n    MIT OR Zlib\n" in notice
    assert "Behdad Esfahbod" in notice
    (folder / "licences" / "texts" / "Zlib.txt").unlink()
    (folder / "stray.dll").write_bytes(b"")
    assert absent(folder) == [
        "texts/Zlib.txt, for wheel-1.0, is missing or empty.",
        "stray.dll has no notice.",
    ]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"HB_SHAPER_LIST", "HarfBuzz"),
        (b"icudt73", "ICU"),
        (b"libquadmath.so", "Version 2.1"),
        (rb"/rustc/1 index.crates.io-19f\quick-xml-0.42.0\src", "quick-xml"),
    ],
)
def test_the_audit_misses_a_notice_that_no_list_asked_for(script, build, content, words):
    assert words in script("notices.audit").absent_notices(build({"new.pyd": content}))[-1]


def test_a_file_of_unknown_origin_stops_the_build(build):
    with pytest.raises(SystemExit, match="elsewhere is of no known software"):
        build({"new.dll": b""}, "elsewhere")


def test_a_wheels_file_is_traced_to_its_licence(script):
    import scipy.special

    owner = script("notices.owners").owner(scipy.special.__file__)
    assert owner.name == f"scipy-{scipy.__version__}"
    assert any("SciPy Developers" in path.read_text("utf-8") for path in owner.notices)
