"""An unexpected exception is logged and shown, and the window stays usable."""

import platform
import sys
import traceback
from datetime import datetime
from pathlib import Path
from types import TracebackType

import PySide6
from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QDialogButtonBox,
    QPlainTextEdit,
    QVBoxLayout,
    QWidget,
)

from cusumgui.gui.files import settings
from cusumgui.gui.widgets import PlainLabel
from cusumgui.version import __version__

_LARGEST_LOG = 1_000_000
"""The bytes beyond which the log is set aside and begun anew."""


def log_path() -> Path:
    return settings.private_folder() / "cusumgui.log"


def _log(details: str) -> str:
    """Append to the log, and say in a sentence how that went."""
    path = log_path()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and path.stat().st_size > _LARGEST_LOG:
            path.replace(path.with_suffix(".old.log"))
        with path.open("a", encoding="utf-8", errors="backslashreplace") as file:
            file.write(details + "\n")
    except OSError as error:
        return f"The details could not be written to {path}: {error.strerror}."
    return f"The details are also in {path}."


class CrashDialog(QDialog):
    def __init__(self, parent: QWidget | None, details: str, logged: str) -> None:
        super().__init__(parent)
        self.setWindowTitle("Unexpected Error")
        self.details = QPlainTextEdit(details, readOnly=True, tabChangesFocus=True)
        self.details.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.details.setAccessibleName("Details")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        self.copy_button = buttons.addButton(
            "&Copy Details", QDialogButtonBox.ButtonRole.ActionRole
        )
        self.copy_button.clicked.connect(self._copy)
        layout = QVBoxLayout(self)
        layout.addWidget(PlainLabel("cusumgui could not finish the last step.", "lead"))
        layout.addWidget(
            PlainLabel(
                "This is a fault in the program. Your design is still there: you can save it and"
                f" go on working. {logged}"
            )
        )
        layout.addWidget(self.details)
        layout.addWidget(buttons)
        self.resize(660, 400)

    def _copy(self) -> None:
        QApplication.clipboard().setText(self.details.toPlainText())


class CrashReporter(QObject):
    """Takes the place of `sys.excepthook` until `remove` is called."""

    _caught = Signal(str, str)

    def __init__(self) -> None:
        super().__init__()
        self.dialog: CrashDialog | None = None
        self._last = ""
        # Queued, since the exception may come from the midst of painting.
        self._caught.connect(self._show, Qt.ConnectionType.QueuedConnection)
        self._previous, sys.excepthook = sys.excepthook, self._catch

    def remove(self) -> None:
        sys.excepthook = self._previous

    def _catch(
        self, error_type: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        text = "".join(traceback.format_exception(error_type, error, trace))
        if text == self._last:
            return
        self._last = text
        details = (
            f"{datetime.now():%Y-%m-%d %H:%M:%S}  cusumgui {__version__}, Python"
            f" {platform.python_version()}, PySide6 {PySide6.__version__},"
            f" {platform.platform()}\n{text}"
        )
        self._caught.emit(details, _log(details))

    def _show(self, details: str, logged: str) -> None:
        if self.dialog is not None:
            self.dialog.details.appendPlainText(details)
            return
        self.dialog = CrashDialog(QApplication.activeWindow(), details, logged)
        self.dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.dialog.destroyed.connect(self._forget)
        self.dialog.show()

    def _forget(self) -> None:
        self.dialog, self._last = None, ""
