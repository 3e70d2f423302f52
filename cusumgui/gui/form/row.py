"""One row of the form: a label, its input, the same in process units, a slider and an error."""

from functools import cached_property, partial
from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QWidget

from cusumgui.form.entries import Entry
from cusumgui.gui.form.inputs import ChoiceInput, FlagInput, Input, SliderInput, TextInput
from cusumgui.gui.form.table_input import TableInput
from cusumgui.gui.state.editor import Editor
from cusumgui.gui.widgets import PlainLabel, set_tip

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
    """Its inputs have the keys of their entries as object names.

    An `inline` row is for the bar above a tab, where the label takes only the room it needs.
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
        """Of each widget that is shown."""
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
