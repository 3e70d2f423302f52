"""What the frozen build leaves out."""

import re
import subprocess
import sys
from pathlib import Path

Entry = tuple[str, str, str]
"""PyInstaller's record of a file: its name in the build, its source and its type code."""

UNUSED_MODULES = [
    *(f"PySide6.Qt{name}" for name in ("Network", "Qml", "Quick", "Sql", "DBus", "Designer")),
    *(f"PySide6.Qt{name}" for name in ("OpenGL", "OpenGLWidgets", "Test")),  # See launch.py.
    *(f"pyqtgraph.{name}" for name in ("examples", "opengl", "jupyter")),
    *("PIL", "matplotlib", "mpmath", "mypy", "openpyxl", "pygments", "rich", "setuptools"),
    *("_pytest", "pytest", "hypothesis", "tkinter", "readline", "curses", "sqlite3", "ssl"),
    "_hashlib",
]

_UNUSED_FILES = re.compile(
    r"PySide6/(Qt/)?translations/|opengl32sw\.dll|pyqtgraph/(icons/peegee|colors/maps)/|"
    r"/plugins/(?!platforms/(lib)?q(xcb|offscreen|windows|cocoa)\.|styles/|iconengines/"
    r"|imageformats/(lib)?q(svg|ico)\.|platforminputcontexts/lib(compose|ibus)"
    r"|platformthemes/libqxdgdesktopportal)"
)


def is_library(name: str) -> bool:
    """Whether a file is a Linux shared library, rather than a Python extension or a plug-in."""
    path = Path(name)
    return path.name.startswith("lib") and ".so" in path.name and "plugins" not in path.parts


def trimmed(entries: list[Entry]) -> list[Entry]:
    """Drop unused Qt plug-ins and translations, and the libraries that only they needed."""
    entries = [entry for entry in entries if not _UNUSED_FILES.search(Path(entry[0]).as_posix())]
    if sys.platform != "linux":
        return entries
    files = [
        (name, source)
        for name, source, type_code in entries
        if type_code in ("BINARY", "EXTENSION")
    ]
    libraries = {Path(name).name: source for name, source in files if is_library(name)}
    used = {name for name in libraries if name.startswith("libpython")}
    waiting = [source for name, source in files if not is_library(name)]
    waiting += [libraries[name] for name in used]
    while waiting:
        new = _needed(waiting.pop()) & libraries.keys() - used
        used |= new
        waiting += [libraries[name] for name in new]
    unused = libraries.keys() - used
    return [entry for entry in entries if Path(entry[0]).name not in unused]


def sources(entries: list[Entry]) -> dict[str, str]:
    """The origin of each file and module, by its name. Links and namespaces have none."""
    return {
        Path(name).as_posix(): source
        for name, source, type_code in entries
        if type_code != "SYMLINK" and source not in (None, "-")
    }


def _needed(binary: str) -> set[str]:
    headers = subprocess.run(["objdump", "-p", binary], capture_output=True, text=True, check=True)
    return set(re.findall(r"^\s*NEEDED\s+(\S+)", headers.stdout, re.MULTILINE))
