"""The licences of the software that the frozen build holds."""

import re
import shutil
import subprocess
import sys
import sysconfig
from importlib import metadata
from pathlib import Path

_HERE = Path(__file__).resolve().parent
_NOTICE = """\
cusumgui holds the software listed below. Each folder here has the licences of one part.

Qt and Qt for Python (PySide6, Shiboken6) are used under the GNU Lesser General Public License,
version 3. They are unchanged, and are separate libraries that you may replace with your own
builds. Their source is at https://download.qt.io/official_releases/.

"""


def collect(folder: Path, binaries: list[str]) -> None:
    """Fill `folder` with licences, given the sources of the binaries in the build."""
    shutil.rmtree(folder, ignore_errors=True)
    standard_library = Path(sysconfig.get_path("stdlib"))
    python = [standard_library / "LICENSE.txt", Path(sys.base_prefix) / "LICENSE.txt"]
    parts = {
        f"Python-{sys.version.split()[0]}": [path for path in python if path.exists()][:1],
        "DejaVu-Sans": [_HERE.parent / "resources" / "fonts" / "LICENSE.txt"],
    }
    # PyInstaller's start-up code is in every program that it builds.
    for package in (*_dependencies("cusumgui").values(), metadata.distribution("pyinstaller")):
        parts[f"{package.name}-{package.version}"] = _package_licences(package)
    for name in _debian_packages(binaries):
        if (notice := Path("/usr/share/doc", name, "copyright")).exists():
            parts[name] = [notice]
    if lacking := [name for name, files in parts.items() if not files]:
        sys.exit(f"No licence was found for {', '.join(lacking)}.")
    for name, files in parts.items():
        (folder / name).mkdir(parents=True)
        for number, file in enumerate(files):
            taken = (folder / name / file.name).exists()
            shutil.copyfile(file, folder / name / (f"{number}-" * taken + file.name))
    listing = "\n".join(sorted(parts, key=str.lower))
    (folder / "README.txt").write_text(f"{_NOTICE}{listing}\n", encoding="utf-8")


def _dependencies(name: str) -> dict[str, metadata.Distribution]:
    """The installed packages that `name` needs, directly or not."""
    found: dict[str, metadata.Distribution] = {}
    for requirement in metadata.requires(name) or ():
        if not re.search(r"\bextra\s*==", requirement):
            try:
                package = metadata.distribution(re.split(r"[^\w.-]", requirement)[0])
            except metadata.PackageNotFoundError:
                continue  # It is for another platform.
            found |= {package.name: package, **_dependencies(package.name)}
    return found


def _package_licences(package: metadata.Distribution) -> list[Path]:
    files = [
        Path(str(file.locate()))
        for file in package.files or ()
        if file.parts[0].endswith(".dist-info")
        and re.search(r"licen[cs]e|copying|notice|sboms", str(file), re.IGNORECASE)
    ]
    if package.name.lower().startswith(("pyside6", "shiboken6")):
        files += sorted((_HERE / "qt-licences").iterdir())  # Their wheels hold no licence text.
    return files


def _debian_packages(binaries: list[str]) -> set[str]:
    """The system's packages from which libraries were copied, where dpkg can tell."""
    patterns = [f"*/{Path(b).name}" for b in binaries if b.startswith(("/lib", "/usr/lib"))]
    if not (patterns and shutil.which("dpkg-query")):
        return set()
    owners = subprocess.run(["dpkg-query", "-S", *patterns], capture_output=True, text=True)
    return set(re.findall(r"^([\w.+-]+)[:,]", owners.stdout, re.MULTILINE))
