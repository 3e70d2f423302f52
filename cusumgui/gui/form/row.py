"""One row of the form: a label, its input, the same in process units, a slider and an error."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QWidget

from cusumgui.gui.form.inputs import ChoiceInput, FlagInput, Input, SliderInput, TextInput
from cusumgui.gui.form.table_input import TableInput
from cusumgui.gui.state.editor import Editor
from cusumgui.gui.widgets import PlainLabel, set_tip
from cusumgui.study.form.entries import Entry

_INPUTS: dict[str, type[Input | TableInput]] = {
    "choice": ChoiceInput,
    "flag": FlagInput,
    "table": TableInput,
}
_LONGEST_CHOICE_BESIDE_LABEL = 27
_COLUMN_SHARES = (40, 30, 30)


class EntryRow(QWidget):
    """Its inputs have the keys of their entries as object names.

    An `inline` row is for the bar above a tab, where the label takes only the room it needs.
    """

    def __init__(self, editor: Editor, entry: Entry, parent: QWidget, *, inline: bool) -> None:
        super().__init__(parent)  # A later move into it would restyle every part.
        self._editor = editor
        self._inline = inline
        self._entry = entry
        self._shape: object = None
        self.label = PlainLabel(wrap=not inline)
        self.input = _INPUTS.get(entry.kind, TextInput)()
        self.unit = PlainLabel(tone="unit", wrap=not inline)
        self.twin = _INPUTS.get(entry.twin.kind if entry.twin else "", TextInput)()
        self.twin_unit = PlainLabel(tone="unit")
        self.slider = SliderInput()
        self.error = PlainLabel(tone="error")
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setHorizontalSpacing(6)
        self._grid.setVerticalSpacing(1)
        inline_shares = (0, 1, 6) if entry.kind == "number" else (0, 1, 0)
        for column, share in enumerate(inline_shares if inline else _COLUMN_SHARES):
            self._grid.setColumnStretch(column, share)
        for source in (self.input, self.twin, self.slider):
            source.edited.connect(partial(self._edit, source))
            source.finished.connect(editor.end_step)
            if isinstance(source, TextInput | TableInput):
                source.undo_asked.connect(editor.history.undo)
                source.redo_asked.connect(editor.history.redo)
        self.slider.sliderPressed.connect(editor.begin_drag)
        self._fill(entry)

    @property
    def stops(self) -> list[QWidget]:
        """What the Tab key visits, in order."""
        return [self.input, self.twin, self.slider]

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
        pairs = ((self.input, self.unit, entry), (self.twin, self.twin_unit, entry.twin))
        for widget, unit, shown in pairs:
            if shown is not None:
                widget.show_entry(shown)
                widget.setObjectName(shown.key)
                widget.setAccessibleName(f"{shown.label} {shown.unit}".strip())
                set_tip(widget, shown.tip)
                unit.setText(shown.unit)
        if entry.slider is not None:
            self.slider.show_slider(entry.slider)
            self.slider.setObjectName(f"{entry.key} slider")
            self.slider.setAccessibleName(entry.label)
            set_tip(self.slider, entry.tip)
        error = entry.error or (entry.twin.error if entry.twin else "")
        tone = "error" if error else "warning" if entry.note else "unit"
        self.error.say(error or entry.note or entry.reason, tone)

    def _places(self, entry: Entry) -> dict[QWidget, tuple[int, int, int]]:
        """The row, the column and the count of columns of each widget that is shown."""
        places: dict[QWidget, tuple[int, int, int]] = {self.label: (0, 0, 1)}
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
            places |= {self.input: (0, 1, 1), self.unit: (0, 2, 1)}
        else:
            places[self.input] = (0, 1, 2)
        if entry.slider is not None:
            places[self.slider] = (2, 0, 3)
        return places | {self.error: (3, 0, 3)}

    def _arrange(self, entry: Entry) -> None:
        places = self._places(entry)
        if places == self._shape:
            return
        self._shape = places
        for widget in (self.label, self.unit, self.twin_unit, *self.stops, self.error):
            self._grid.removeWidget(widget)
            row, column, span = places.get(widget, (4, 0, 1))
            self._grid.addWidget(widget, row, column, 1, span)
            widget.setVisible(widget in places)
        beneath = Qt.AlignmentFlag.AlignTop if entry.twin else Qt.AlignmentFlag.AlignVCenter
        for unit in (self.unit, self.twin_unit):
            unit.setAlignment(Qt.AlignmentFlag.AlignLeft | beneath)
        if not self._inline:
            for label in (self.label, self.unit, self.twin_unit):
                label.take_any_width()
