"""Fields that refuse too much text, and say so. Qt would cut it short in silence, or freeze."""

from PySide6.QtCore import QMimeData, QTimer
from PySide6.QtGui import QValidator
from PySide6.QtWidgets import QLineEdit, QPlainTextEdit, QWidget

from cusumgui.gui.widgets import warn

MOST_IN_A_LINE = 32_000
"""Characters."""


def _refuse(field: QWidget, limit: str) -> None:
    """The message waits until the paste or the drop is over."""
    heading, detail = "This is too much text for the field.", f"It takes at most {limit}."
    QTimer.singleShot(0, field, lambda: warn(field, heading, f"{detail} Nothing was changed."))


class _Short(QValidator):
    def __init__(self, field: "LimitedLine") -> None:
        super().__init__(field)
        self._field = field

    def validate(self, text: str, position: int) -> QValidator.State:
        fits = len(text) <= self._field.most
        return QValidator.State.Acceptable if fits else QValidator.State.Invalid


class LimitedLine(QLineEdit):
    """The user can make its text `most` characters long. The program's own is shown whole."""

    def __init__(self, text: str = "", most: int = MOST_IN_A_LINE) -> None:
        super().__init__()
        self.most = most
        self.setValidator(_Short(self))
        self.setText(text)
        self._refusing = QTimer(self, singleShot=True)
        self._refusing.timeout.connect(lambda: _refuse(self, f"{self.most:,} characters"))
        self.inputRejected.connect(self._refusing.start)  # Qt reports one paste twice.

    def setText(self, text: str | None) -> None:
        self.most = max(self.most, len(text or ""))
        # Qt counts some characters twice, and what it cuts to this length must still be too long.
        self.setMaxLength(2 * self.most + 4)
        super().setText(text)


class LimitedText(QPlainTextEdit):
    """A paste or a drop cannot take it past so many characters or lines."""

    def __init__(self, most_characters: int, most_lines: int) -> None:
        super().__init__()
        self._most = most_characters, most_lines
        self.setTabChangesFocus(True)

    def insertFromMimeData(self, source: QMimeData) -> None:
        characters, lines = self._most
        new, old, chosen = source.text(), self.toPlainText(), self.textCursor().selectedText()
        breaks = max(new.count("\n"), new.count("\r")) + old.count("\n") - chosen.count("\u2029")
        if len(new) + len(old) - len(chosen) > characters or breaks > lines:
            _refuse(self, f"{lines:,} lines and {characters:,} characters")
        elif max(map(len, new.splitlines()), default=0) > MOST_IN_A_LINE:
            _refuse(self, f"{MOST_IN_A_LINE:,} characters in a line")
        else:
            super().insertFromMimeData(source)
