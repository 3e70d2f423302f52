"""Tells what the data has changed in the design, until the next edit, reload or save."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QWidget

from cusumgui.gui.state.editor import Editor
from cusumgui.gui.widgets import PlainLabel


class NoticeBar(QWidget):
    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor = editor
        self.label = PlainLabel(tone="warning")
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.undo, self.dismiss = QPushButton("Undo"), QPushButton("Dismiss")
        self.undo.clicked.connect(editor.history.undo)
        self.dismiss.clicked.connect(editor.dismiss_notice)
        row = QHBoxLayout(self)
        row.setContentsMargins(12, 6, 12, 6)
        row.addWidget(self.label, 1)
        row.addWidget(self.undo)
        row.addWidget(self.dismiss)
        editor.form_changed.connect(self._show_notice)
        editor.drag_ended.connect(self._show_notice)
        self.hide()

    def _show_notice(self) -> None:
        if self._editor.dragging:  # A plot must not move from under the mouse.
            return
        if (notice := self._editor.form.notice) is not None:
            self.label.setText(notice.text)
            self.undo.setVisible(notice.undoable)
        self.setVisible(notice is not None)
