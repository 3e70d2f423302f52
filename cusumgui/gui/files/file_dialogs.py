"""Asking for a file's name, starting in the folder that was last used."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from cusumgui.files import portable_stem
from cusumgui.gui.files import settings
from cusumgui.gui.widgets import message_box


def ask_open(parent: QWidget, title: str, filters: str) -> Path | None:
    """The file to open, or None where the user thinks better of it."""
    name, _ = QFileDialog.getOpenFileName(parent, title, str(settings.folder()), filters)
    if not name:
        return None
    settings.remember_folder(Path(name).parent)
    return Path(name)


def ask_save(parent: QWidget, title: str, stem: str, suffix: str, kind: str) -> Path | None:
    """The file to write, ending in `suffix`. An old file is named only with the user's consent."""
    offer = settings.folder() / f"{portable_stem(stem)}{suffix}"
    name, _ = QFileDialog.getSaveFileName(parent, title, str(offer), f"{kind} (*{suffix})")
    if not name:
        return None
    path = Path(name)
    if path.suffix.lower() != suffix:
        # The dialog has asked about the name as it was typed, not about this one.
        path = Path(name + suffix)
        if path.exists() and not may_replace(parent, f"{path.name} already exists."):
            return None
    settings.remember_folder(path.parent)
    return path


def may_replace(parent: QWidget, reason: str) -> bool:
    """Ask whether a file may be overwritten."""
    box = message_box(parent, reason, "Do you want to replace it?")
    box.setStandardButtons(QMessageBox.StandardButton.Yes | QMessageBox.StandardButton.No)
    box.setDefaultButton(QMessageBox.StandardButton.No)
    return box.exec() == QMessageBox.StandardButton.Yes
