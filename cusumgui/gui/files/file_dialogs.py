"""Asking for a file's name, starting in the folder that was last used."""

from collections.abc import Mapping
from itertools import count
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from cusumgui.errors import InputError
from cusumgui.files import portable_stem, refuse_if_in_use, same_file
from cusumgui.gui.files import settings
from cusumgui.gui.widgets import message_box, warn


def ask_open(parent: QWidget, title: str, filters: str) -> Path | None:
    """The file to open, or None where the user thinks better of it."""
    name, _ = QFileDialog.getOpenFileName(parent, title, str(settings.folder()), filters)
    if not name:
        return None
    settings.remember_folder(Path(name).parent)
    return Path(name)


def ask_save(
    parent: QWidget,
    title: str,
    stem: str,
    suffix: str,
    format_name: str,
    in_use: Mapping[str, Path] | None = None,
) -> Path | None:
    """The file to write, ending in `suffix`. An old file is named only with the user's consent.

    The files `in_use`, by what they hold, are neither offered nor accepted.
    """
    in_use, stem = in_use or {}, portable_stem(stem)
    names = (f"{stem}{suffix}" if n == 1 else f"{stem} ({n}){suffix}" for n in count(1))
    paths = map(settings.folder().joinpath, names)
    offer = next(path for path in paths if not any(same_file(path, x) for x in in_use.values()))
    name, _ = QFileDialog.getSaveFileName(parent, title, str(offer), f"{format_name} (*{suffix})")
    if not name:
        return None
    complete = Path(name).suffix.lower() == suffix
    path = Path(name if complete else name + suffix)
    try:
        refuse_if_in_use(path, in_use)
    except InputError as error:
        warn(parent, "The file was not written.", str(error))
        return None
    # The dialog has asked about the name as it was typed, not about one with a suffix added.
    if not complete and path.exists() and not may_replace(parent, f"{path.name} already exists."):
        return None
    settings.remember_folder(path.parent)
    return path


def may_replace(parent: QWidget, reason: str) -> bool:
    """Ask whether a file may be overwritten."""
    box = message_box(parent, reason, "Do you want to replace it?")
    box.setStandardButtons(QMessageBox.StandardButton.Yes | QMessageBox.StandardButton.No)
    box.setDefaultButton(QMessageBox.StandardButton.No)
    return box.exec() == QMessageBox.StandardButton.Yes
