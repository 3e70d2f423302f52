"""The form at the left of the window, drawn from the study's description of it."""

from collections.abc import Sequence
from itertools import pairwise

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QBoxLayout, QFrame, QScrollArea, QVBoxLayout, QWidget

from cusumgui.content.blocks import Figure
from cusumgui.form.entries import Entry, Group
from cusumgui.gui.form.row import EntryRow
from cusumgui.gui.state.editor import Editor
from cusumgui.gui.views.figure import FigureView
from cusumgui.gui.widgets import Fold, PlainLabel

_PREVIEW_LINES = 12


class Entries(QWidget):
    """Rows that are kept by their keys, so that the one being typed in survives any change."""

    def __init__(self, editor: Editor, *, inline: bool = False) -> None:
        super().__init__()
        self.rows: list[EntryRow] = []
        self._editor = editor
        self._inline = inline
        self._pool: dict[tuple[str, str], EntryRow] = {}
        flow = QBoxLayout.Direction.LeftToRight if inline else QBoxLayout.Direction.TopToBottom
        self._layout = QBoxLayout(flow, self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setSpacing(16 if inline else 5)

    def show_entries(self, entries: Sequence[Entry]) -> None:
        rows = [self._row(entry) for entry in entries]
        for row in self._pool.values():
            row.setEnabled(row in rows)
        # Rows come and go only after a drag, or the slider would move from under the mouse.
        if rows != self.rows and not self._editor.dragging:
            for row in self.rows:
                self._layout.removeWidget(row)
                row.setVisible(row in rows)
            for row in rows:
                self._layout.addWidget(row)
                row.show()
            self.rows = rows

    def _row(self, entry: Entry) -> EntryRow:
        name = (entry.key, entry.kind)
        if name not in self._pool:
            self._pool[name] = EntryRow(self._editor, entry, self, inline=self._inline)
        self._pool[name].show_entry(entry)
        return self._pool[name]


class _GroupBox(QWidget):
    """Entries under a heading, which becomes a fold once the form has asked for one."""

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self.entries = Entries(editor)
        self.fold = Fold("", self.entries)
        self._folded: bool | None = None
        self._heading = PlainLabel(tone="heading")
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(5)
        layout.addWidget(self._heading)
        layout.addWidget(self.fold)
        self.fold.button.hide()

    @property
    def stops(self) -> list[QWidget]:
        return [self.fold.button, *(stop for row in self.entries.rows for stop in row.stops)]

    def show_group(self, group: Group) -> None:
        if group.folded != self._folded:
            self._folded = group.folded
            in_use = self.entries.isAncestorOf(self.window().focusWidget() or self)
            self.fold.set_open(in_use or not group.folded)
        if group.folded:
            self.fold.button.show()
            self._heading.hide()
        self._heading.setText(group.title)
        self.fold.button.setText(group.title)
        if any(entry.error or (entry.twin and entry.twin.error) for entry in group.entries):
            self.fold.set_open(True)
        if self.fold.button.isChecked():
            self.entries.show_entries(group.entries)


class FormPanel(QScrollArea):
    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor = editor
        self._pool: dict[str, _GroupBox] = {}
        self._boxes: list[_GroupBox] = []
        self._stops: list[QWidget] = []
        self.preview: FigureView | None = None
        page = QWidget()
        self._column = QVBoxLayout(page)
        self._column.setContentsMargins(12, 10, 12, 8)
        self._column.setSpacing(10)
        self._column.addStretch()
        self.setWidget(page)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("0") * 44)
        editor.form_changed.connect(self._show_form)
        editor.drag_ended.connect(self._show_form)
        self._show_form()

    def show_preview(self, figure: Figure | None) -> None:
        """Draw the model's own picture under its entries, where it has one."""
        if figure is not None:
            if self.preview is None:
                self.preview = FigureView(_PREVIEW_LINES)
                self._column.insertWidget(1, self.preview)
            self.preview.show_figure(figure)
            self.preview.setFixedHeight(self.preview.least_height(self.minimumWidth()))
        if self.preview is not None:
            self.preview.setVisible(figure is not None)

    def focus_first(self) -> None:
        self._boxes[0].entries.rows[0].input.setFocus()

    def _show_form(self) -> None:
        boxes = [self._box(group) for group in self._editor.form.groups]
        if boxes != self._boxes:
            for box in self._boxes:
                self._column.removeWidget(box)
                box.setVisible(box in boxes)
            for index, box in enumerate(boxes):
                self._column.insertWidget(index + (index > 0 and self.preview is not None), box)
                box.show()
            self._boxes = boxes
        stops = [stop for box in boxes for stop in box.stops]
        if stops != self._stops:
            # Chained on from the panel itself, new rows come before the results, not after them.
            for first, second in pairwise([*self._stops[:1], *stops]):
                if first is not second:
                    self.setTabOrder(first, second)
            self._stops = stops

    def _box(self, group: Group) -> _GroupBox:
        if group.key not in self._pool:
            box = self._pool[group.key] = _GroupBox(self._editor)
            box.fold.button.clicked.connect(self._show_form)  # Its rows are made as it opens.
        self._pool[group.key].show_group(group)
        return self._pool[group.key]
