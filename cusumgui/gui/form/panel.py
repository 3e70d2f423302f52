"""The form at the left of the window, drawn from the study's description of it."""

from collections.abc import Sequence
from functools import cached_property, partial
from itertools import pairwise
from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QBoxLayout, QFrame, QGridLayout, QScrollArea, QVBoxLayout, QWidget

from cusumgui.content.blocks import Figure
from cusumgui.form.entries import Entry, Group
from cusumgui.gui.form.inputs import (
    ChoiceInput,
    FlagInput,
    Input,
    SliderInput,
    TableInput,
    TextInput,
)
from cusumgui.gui.state.editor import Editor
from cusumgui.gui.views.figure import FigureView
from cusumgui.gui.widgets import Fold, PlainLabel, set_tip

_PREVIEW_LINES = 12
_INPUTS: dict[str, type[Input | TableInput]] = {
    "choice": ChoiceInput,
    "flag": FlagInput,
    "table": TableInput,
}
_LONGEST_CHOICE_BESIDE_LABEL = 27
_COLUMN_SHARES = (40, 30, 30)
S = TypeVar("S", bound=Input | TableInput | SliderInput)
_Place = tuple[int, int, int]
"""A row, a column and a count of columns."""


class EntryRow(QWidget):
    """One row of the form: a label, its input, the same in process units, a slider and an error.

    Its inputs have the keys of their entries as object names. An `inline` row is for the bar above
    a tab, where the label takes only the room it needs.
    """

    def __init__(self, editor: Editor, entry: Entry, parent: QWidget, *, inline: bool) -> None:
        super().__init__(parent)  # A later move into it would restyle every part.
        self._editor = editor
        self._inline = inline
        self._entry = entry
        self._shape: dict[QWidget, _Place] = {}
        self.label = PlainLabel(wrap=not inline)
        self.input = self._connected(_INPUTS.get(entry.kind, TextInput)())
        self.error = PlainLabel(tone="error")
        self.stops: list[QWidget] = []
        """What the Tab key visits, in order."""
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setHorizontalSpacing(6)
        self._grid.setVerticalSpacing(1)
        inline_shares = (0, 1, 6) if entry.kind == "number" else (0, 1, 0)
        for column, share in enumerate(inline_shares if inline else _COLUMN_SHARES):
            self._grid.setColumnStretch(column, share)
        self._fill(entry)

    # Most rows never have these, and each takes a while to make.

    @cached_property
    def unit(self) -> PlainLabel:
        return PlainLabel(tone="unit", wrap=not self._inline)

    @cached_property
    def twin(self) -> Input | TableInput:
        twin = self._entry.twin
        return self._connected(_INPUTS.get(twin.kind if twin else "", TextInput)())

    @cached_property
    def twin_unit(self) -> PlainLabel:
        return PlainLabel(tone="unit")

    @cached_property
    def slider(self) -> SliderInput:
        slider = self._connected(SliderInput())
        slider.sliderPressed.connect(self._editor.begin_drag)
        return slider

    def _connected(self, source: S) -> S:
        source.edited.connect(partial(self._edit, source))
        source.finished.connect(self._editor.end_step)
        if isinstance(source, TextInput | TableInput):
            source.undo_asked.connect(self._editor.history.undo)
            source.redo_asked.connect(self._editor.history.redo)
        return source

    def show_entry(self, entry: Entry) -> None:
        if entry != self._entry:
            self._fill(entry)

    def _edit(self, source: QWidget, value: str | bool | float) -> None:
        twin = self._entry.twin
        key = twin.key if twin is not None and source is self.twin else self._entry.key
        self._editor.edit(key, value, f"change of {self._entry.label}")

    def _fill(self, entry: Entry) -> None:
        self._entry = entry
        self._arrange(entry)
        self.label.setText(entry.label)
        set_tip(self.label, entry.tip)
        _show(self.input, entry)
        if entry.twin is not None:
            _show(self.twin, entry.twin)
        if entry.unit:
            self.unit.setText(entry.unit)
        if entry.unit and entry.twin is not None:
            self.twin_unit.setText(entry.twin.unit)
        if entry.slider is not None:
            self.slider.show_slider(entry.slider)
            self.slider.setObjectName(f"{entry.key} slider")
            self.slider.setAccessibleName(entry.label)
            set_tip(self.slider, entry.tip)
        error = entry.error or (entry.twin.error if entry.twin else "")
        tone = "error" if error else "warning" if entry.note else "unit"
        self.error.say(error or entry.note or entry.reason, tone)

    def _places(self, entry: Entry) -> dict[QWidget, _Place]:
        """The place in the grid of each widget that the entry shows."""
        places: dict[QWidget, _Place] = {self.label: (0, 0, 1)}
        if entry.kind == "flag":
            places = {self.input: (0, 0, 3)}
        elif entry.kind == "table" or any(
            len(label) > _LONGEST_CHOICE_BESIDE_LABEL for _, label in entry.choices
        ):
            places = {self.label: (0, 0, 3), self.input: (1, 0, 3)}
        elif entry.twin is not None:
            places |= {self.input: (0, 1, 1), self.twin: (0, 2, 1)}
            places |= {self.unit: (1, 1, 1), self.twin_unit: (1, 2, 1)} if entry.unit else {}
        elif entry.kind == "number" or entry.unit:
            places[self.input] = (0, 1, 1)
            places |= {self.unit: (0, 2, 1)} if entry.unit else {}
        else:
            places[self.input] = (0, 1, 2)
        if entry.slider is not None:
            places[self.slider] = (2, 0, 3)
        return places | {self.error: (3, 0, 3)}

    def _arrange(self, entry: Entry) -> None:
        places = self._places(entry)
        if places == self._shape:
            return
        for widget in self._shape:
            self._grid.removeWidget(widget)
            widget.setVisible(widget in places)
        self._shape = places
        level = Qt.AlignmentFlag.AlignTop if entry.twin else Qt.AlignmentFlag.AlignVCenter
        for widget, (row, column, span) in places.items():
            self._grid.addWidget(widget, row, column, 1, span)
            if widget is not self.error:
                widget.show()
            if isinstance(widget, PlainLabel) and column:
                widget.setAlignment(Qt.AlignmentFlag.AlignLeft | level)
            if isinstance(widget, PlainLabel) and not (self._inline or widget is self.error):
                widget.take_any_width()
        self.stops = [widget for widget in places if not isinstance(widget, PlainLabel)]


def _show(widget: Input | TableInput, entry: Entry) -> None:
    widget.show_entry(entry)
    widget.setObjectName(entry.key)
    widget.setAccessibleName(f"{entry.label} {entry.unit}".strip())
    set_tip(widget, entry.tip)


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
