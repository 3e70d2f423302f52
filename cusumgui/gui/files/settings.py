"""What is remembered from one run to the next."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings, QStandardPaths

_MOST_RECENT = 8


def _store() -> QSettings:
    return QSettings(QSettings.Format.IniFormat, QSettings.Scope.UserScope, "cusumgui", "cusumgui")


def remember(key: str, value: str | list[str] | QByteArray) -> None:
    _store().setValue(key, value)


def text(key: str) -> str:
    value = _store().value(key)
    return value if isinstance(value, str) else ""


def state(key: str) -> QByteArray:
    """The bytes that were remembered from a widget's `saveState` or `saveGeometry`."""
    value = _store().value(key)
    return value if isinstance(value, QByteArray) else QByteArray()


def recent_files() -> list[Path]:
    value = _store().value("recent")
    # Qt reads a list of one back as its item.
    names = value if isinstance(value, list) else [value]
    return [Path(name) for name in names if isinstance(name, str) and name]


def remember_file(path: Path) -> None:
    files = [path, *(other for other in recent_files() if other != path)]
    remember("recent", [str(file) for file in files[:_MOST_RECENT]])


def folder() -> Path:
    """Where a file dialog starts."""
    documents = QStandardPaths.StandardLocation.DocumentsLocation
    for name in (text("folder"), QStandardPaths.writableLocation(documents)):
        if name and Path(name).is_dir():
            return Path(name)
    return Path.home()


def remember_folder(path: Path) -> None:
    remember("folder", str(path))


def private_folder() -> Path:
    """Where the log and the copies of unsaved designs are kept. It may not exist yet."""
    location = QStandardPaths.StandardLocation.GenericDataLocation
    return Path(QStandardPaths.writableLocation(location), "cusumgui")
