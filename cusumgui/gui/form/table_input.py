"""The form's input for a table, which is typed or pasted as text."""

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtGui import QFocusEvent, QFontDatabase, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QPlainTextEdit, QSizePolicy

from cusumgui.form.entries import Entry
from cusumgui.form.table import MOST_CHARACTERS, MOST_LINES
from cusumgui.gui.text_limits import LimitedText
from cusumgui.gui.widgets import set_state

_LINES = 9


class TableInput(LimitedText):
    edited = Signal(str)
    finished = Signal()
    # The history is the design's, not this field's own.
    undo_asked = Signal()
    redo_asked = Signal()

    def __init__(self) -> None:
        super().__init__(MOST_CHARACTERS, MOST_LINES)
        font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
        font.setPointSizeF(self.font().pointSizeF())
        self.setFont(font)
        self.setUndoRedoEnabled(False)
        self.setTabStopDistance(self.fontMetrics().horizontalAdvance("0") * 11)
        self.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setFixedHeight(self.fontMetrics().lineSpacing() * _LINES + 12)
        self.textChanged.connect(lambda: self.edited.emit(self.toPlainText()))

    def show_entry(self, entry: Entry) -> None:
        if self.toPlainText() != entry.value:
            with QSignalBlocker(self):
                self.setPlainText(str(entry.value))
        self.setPlaceholderText(entry.placeholder)
        set_state(self, "invalid", bool(entry.error))

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self.finished.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Undo):
            self.undo_asked.emit()
        elif event.matches(QKeySequence.StandardKey.Redo):
            self.redo_asked.emit()
        else:
            super().keyPressEvent(event)
