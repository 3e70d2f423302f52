"""Fields that refuse too much text, and say so. Qt would cut it short in silence, or freeze."""

from PySide6.QtCore import QMimeData, QTimer
from PySide6.QtGui import QValidator
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QLineEdit,
    QPlainTextEdit,
    QVBoxLayout,
    QWidget,
)

from cusumgui.gui.widgets import PlainLabel, warn

MOST_IN_A_LINE = 32_000
"""The most characters in a line: just under what a spreadsheet's cell holds."""


def _refuse(field: QWidget, limit: str) -> None:
    """Say that the text is too long, once the paste or the drop is over."""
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
    """A line that the user can make `most` characters long. The program's text is shown whole."""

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
    """A text box that a paste or a drop cannot take past so many characters or lines."""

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


def ask_line(parent: QWidget, title: str, question: str, text: str = "") -> str | None:
    """Ask for a line of text in a dialog. None where the user cancels."""
    dialog, field = QDialog(parent), LimitedLine(text)
    dialog.setWindowTitle(title)
    field.setAccessibleName(question)
    field.setMinimumWidth(40 * field.fontMetrics().averageCharWidth())
    field.selectAll()
    button = QDialogButtonBox.StandardButton
    buttons = QDialogButtonBox(button.Ok | button.Cancel)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    column = QVBoxLayout(dialog)
    for widget in (PlainLabel(question, wrap=False), field, buttons):
        column.addWidget(widget)
    answer = field.text() if dialog.exec() else None
    dialog.deleteLater()
    return answer
