"""Which installed software each file of the build comes from, and that software's own notices."""

import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from pathlib import Path

_ROOT = Path(__file__).resolve().parents[2]
_FONTS = _ROOT / "resources" / "fonts"
_NOTICE = re.compile(r"(^|[-_])(licen[cs]es?|copying|notice)([-_.]|$)", re.IGNORECASE)


@dataclass(frozen=True)
class Owner:
    name: str
    notices: tuple[Path, ...]
    """The licences that it installs."""
    inventories: tuple[Path, ...] = ()
    """CycloneDX lists of what is compiled into it."""


PROJECT = Owner("cusumgui", ())


def owner(source: str) -> Owner | None:
    """The wheel, system package or Python that holds this file, or else this project."""
    path = Path(source).resolve()
    if package := _wheel_files().get(path):
        return wheel(package)
    if path.is_relative_to(_FONTS):
        return Owner("DejaVu-Sans", (_FONTS / "LICENSE.txt",))
    if path.is_relative_to(_ROOT):
        return PROJECT
    library = Path(sysconfig.get_path("stdlib")).resolve()
    shared = str(path).startswith(("/lib", "/usr/lib")) and not path.is_relative_to(library)
    if shared and (found := _system_package(path)):
        return found
    prefix = Path(sys.base_prefix).resolve()
    if path.is_relative_to(prefix):
        notices = _existing([library / "LICENSE.txt", prefix / "LICENSE.txt"])
        return Owner(f"Python-{sys.version.split()[0]}", notices[:1])
    return None


@cache
def wheel(name: str) -> Owner:
    package = metadata.distribution(name)
    files = {file: Path(str(file.locate())) for file in package.files or ()}
    notices = [
        path
        for file, path in files.items()
        if any(map(_NOTICE.search, file.parts)) and file.suffix not in (".py", ".pyc", ".pyi")
    ]
    inventories = [path for path in files.values() if path.match("sboms/*.cyclonedx.json")]
    return Owner(f"{package.name}-{package.version}", _existing(notices), tuple(inventories))


@cache
def _wheel_files() -> dict[Path, str]:
    files: dict[Path, str] = {}
    for package in metadata.distributions():
        if (name := package.name) != "cusumgui":
            base = Path(str(package.locate_file(""))).resolve()
            files |= {base / file: name for file in package.files or ()}
    return files


def _system_package(path: Path) -> Owner | None:
    if name := re.match(r"[\w.+-]+", _answer("dpkg-query", "-S", f"*/{path.name}")):
        notices = _existing([Path("/usr/share/doc", name[0], "copyright")])
        # Debian's notices leave the common licences out, and point to them.
        text = "".join(notice.read_text("utf-8", "replace") for notice in notices)
        common = sorted(set(re.findall(r"/usr/share/common-licenses/[\w.-]*\w", text)))
        return Owner(name[0], notices + _existing(map(Path, common)))
    if package := _answer("rpm", "-qf", "--queryformat", "%{NAME}", str(path)):
        return Owner(package, _existing(map(Path, _answer("rpm", "-qL", package).splitlines())))
    return None


def _answer(*command: str) -> str:
    """What a program prints; nothing where it fails or is not installed."""
    if not shutil.which(command[0]):
        return ""
    done = subprocess.run(command, capture_output=True, text=True)
    return "" if done.returncode else done.stdout


def _existing(paths: Iterable[Path]) -> tuple[Path, ...]:
    return tuple(path for path in paths if path.is_file())
