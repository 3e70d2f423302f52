"""The choices by which data is read, each with what was detected where the user makes none."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QFormLayout,
    QListWidget,
    QListWidgetItem,
    QSizePolicy,
    QWidget,
)

from cusumgui.dataset.preview import Preview
from cusumgui.design.design import Design
from cusumgui.gui.data_tab.inputs import Choice, Count, NumberField
from cusumgui.gui.widgets import set_tip
from cusumgui.reading.formats.encodings import ENCODING_NAMES
from cusumgui.reading.source import (
    BESIDE_KEYS,
    MARK_NAMES,
    ORDER_NAMES,
    SEPARATOR_NAMES,
    DataSource,
    DecimalMark,
)
from cusumgui.reading.wanted import Wanted

_WIDTH = 18
_BLANKS = ((None, "Not decided"), ("zero", "Count as 0"), ("gap", "Are gaps"))
_STAND_INS = (
    (None, "Not decided"),
    ("limit", "Count as the limit"),
    ("half", "Count as half of it"),
    ("gap", "Are gaps"),
)
_NEW_TABLE: dict[str, object] = {
    "columns": (),
    **dict.fromkeys(("subgroup", "label", *BESIDE_KEYS)),
    **dict.fromkeys(("where", "by"), ()),
}
"""The choices to reset with another table, whose columns have other names."""
_NEW_ROWS: dict[str, object] = {**_NEW_TABLE, "header_row": None, "skip_rows": (), "keep_rows": ()}
"""The choices to reset with another sheet, whose rows have other numbers too."""


class ColumnList(QListWidget):
    """The columns' names, to tick. `chosen` gives those that the user has left ticked."""

    chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._names: tuple[str, ...] = ()
        self._several = False
        self.setAccessibleName("Values")
        set_tip(self, "Tick the column to chart, or several if each row is a subgroup.")
        self.setMinimumHeight(5 * self.fontMetrics().height())
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Maximum)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.itemChanged.connect(self._tick)

    def offer(self, names: tuple[str, ...], ticked: tuple[int, ...], *, several: bool) -> None:
        """List the columns. Unless a sample has `several` values, a tick replaces the last one."""
        self._several = several or len(ticked) > 1
        self.blockSignals(True)
        if names != self._names:
            self._names = names
            self.clear()
            self.addItems(names)
        for index in range(len(names)):
            state = Qt.CheckState.Checked if index in ticked else Qt.CheckState.Unchecked
            self.item(index).setCheckState(state)
        self.blockSignals(False)

    def _tick(self, item: QListWidgetItem) -> None:
        indices = range(len(self._names)) if self._several else [self.row(item)]
        ticked = [i for i in indices if self.item(i).checkState() == Qt.CheckState.Checked]
        self.chosen.emit(tuple(self._names[i] for i in ticked))


def _detected(what: object) -> tuple[None, str]:
    return None, "Detect" if what is None else f"Detected: {what}"


def _leading_row_count(found: Preview) -> int:
    """Count the rows that the preview shows from the top of the sheet, before it skips any."""
    return sum(row.number == at for at, row in enumerate(found.rows, 1))


class ReadingForm(QWidget):
    """Choices of how data is read. `edited` gives the source's fields that the user has changed."""

    edited = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.sheet = self._choice("Sheet", "The sheet of the workbook.", "sheet", _NEW_ROWS)
        self.encoding = self._choice(
            "Encoding", "If the names look wrong, choose another.", "encoding", _NEW_TABLE
        )
        self.header = self._choice(
            "Header", "The row with the columns' names.", "header_row", _NEW_TABLE
        )
        self.separator = self._choice(
            "Separator", "What stands between cells.", "separator", _NEW_TABLE
        )
        self.decimal = self._choice(
            "Decimal mark", "Whether 1,234 is about one, or a thousand.", "decimal"
        )
        self.sizes = self._choice("Sample sizes", "A column with each sample's size.", "sizes")
        self.label = self._choice("Labels", "A column of dates or names for the axis.", "label")
        self.status = self._choice(
            "Status", "For units that began together: the column that says which failed.", "status"
        )
        self.quantity = self._choice(
            "Units to a row", "A column that says how many units a row stands for.", "quantity"
        )
        self.serial = self._choice(
            "Repaired units", "If a unit's time goes on after a repair: what names it.", "serial"
        )
        self.failures = self._choice(
            "Failures", "If each row is a period: the column with its failures.", "failures"
        )
        self.expected = self._choice(
            "Expected", "A column with each sample's own in-control value.", "expected"
        )
        self.blank = self._choice("Empty cells", "What an empty count means.", "blank")
        self.below = self._choice("Values like <5", "What stands in for such a value.", "below")
        self.start_reading = NumberField(
            "Meter at the start",
            "The meter's reading before the first row.",
            "not given",
            lambda reading: self.edited.emit({"start_reading": reading}),
        )
        self.where = self._choice("Rows", "Chart one of several series in the table.", "where")
        self.by = self._choice("A series for each", "Chart each value of that column apart.", "by")
        self.each = self._switch(
            "Each column is a series", "Chart the ticked columns apart, not as subgroups.", "each"
        )
        self.bad = self._choice("Bad word", "The word that marks a defective or a failure.", "bad")
        self.date_order = self._choice(
            "Dates", "Whether 01/02 is in January or February.", "date_order"
        )
        self.hidden = self._choice(
            "Hidden rows", "Whether the rows that the workbook hides are charted.", "hidden"
        )
        self.transposed = self._switch(
            "Samples run across",
            "Each column is a sample, and the names run down the first.",
            "transposed",
            _NEW_ROWS,
        )
        self.cumulative = self._switch(
            "Running totals",
            "The values are cumulative, like an hour meter's. Chart their steps.",
            "cumulative",
            {"clock": False, "start_reading": None},
        )
        self.clock = self._switch(
            "Times on the bench's clock",
            "The design's units all run at once, and each is replaced as it fails.",
            "clock",
            {"cumulative": False, "start_reading": None},
        )
        self.newest_first = self._switch(
            "Newest first", "The last row is the first sample.", "newest_first"
        )
        self.grouping = Choice("Subgroups", "Which values make a sample.", self._group, _WIDTH)
        self.run = Count("Rows in a subgroup", "So many rows make a sample.", self._set_run)
        self.columns = ColumnList()
        self.columns.chosen.connect(lambda names: self.edited.emit({"columns": names}))
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 12, 0)
        for field in (
            *(self.sheet, self.encoding, self.separator, self.header, self.decimal, self.columns),
            *(self.date_order, self.status, self.bad, self.quantity, self.serial, self.failures),
            *(self.by, self.where, self.hidden, self.blank, self.below),
            *(self.grouping, self.run, self.sizes, self.expected, self.label),
        ):
            self._form.addRow(field.accessibleName(), field)
            if field is self.columns:
                self._form.addRow("", self.each)
        for switch in (self.transposed, self.newest_first, self.clock, self.cumulative):
            self._form.addRow("", switch)
        self._form.addRow(self.start_reading.accessibleName(), self.start_reading)

    def _choice(
        self, name: str, tip: str, key: str, also: dict[str, object] | None = None
    ) -> Choice:
        return Choice(name, tip, lambda to: self.edited.emit({**(also or {}), key: to}), _WIDTH)

    def _switch(
        self, name: str, tip: str, key: str, also: dict[str, object] | None = None
    ) -> QCheckBox:
        box = QCheckBox(name)
        set_tip(box, tip)
        box.clicked.connect(lambda on: self.edited.emit({**(also or {}), key: on}))
        return box

    def show_preview(self, found: Preview, design: Design) -> None:
        """Show the design's choices, and what was detected where it makes none."""
        source = design.data or DataSource()
        takes = design.model.adapter.takes_expected and design.spec.takes_expected
        spare = any(column.numeric and not column.charted for column in found.columns)
        self._form.setRowVisible(self.expected, bool(source.expected) or (takes and spare))
        self._show_file(found, source)
        self._show_values(found, source)

    def _show_file(self, found: Preview, source: DataSource) -> None:
        sheets = [(name, name) for name in found.sheets]
        self.sheet.offer([_detected(None if source.sheet else found.sheet), *sheets], source.sheet)
        split = (
            None
            if found.separator is None or source.separator
            else SEPARATOR_NAMES[found.separator]
        )
        marks = [(mark, name.capitalize()) for mark, name in SEPARATOR_NAMES.items()]
        self.separator.offer([_detected(split), *marks], source.separator)
        rows = [(at, f"Row {at}" if at else "None") for at in range(_leading_row_count(found) + 1)]
        header = None if found.header_row is None else rows[found.header_row][1].lower()
        self.header.offer(
            [_detected(header if source.header_row is None else None), *rows], source.header_row
        )
        self.show_decimal(source.decimal, None)
        used = (
            None if source.encoding or not found.encoding else found.encoding.removesuffix("-sig")
        )
        self.encoding.offer([_detected(used), *ENCODING_NAMES.items()], source.encoding)
        self.hidden.offer(
            [(None, "Not decided"), ("keep", "Chart them"), ("skip", "Leave them out")],
            source.hidden,
        )
        self.transposed.setChecked(source.transposed)
        is_text = not found.sheets and source.sheet is None
        for field, shown in (
            (self.sheet, not is_text),
            (self.encoding, is_text and source.path is not None),
            (self.separator, is_text),
            (self.hidden, found.hides_rows),
        ):
            self._form.setRowVisible(field, shown)

    def _show_values(self, found: Preview, source: DataSource) -> None:
        names, roles, wanted = found.names, found.roles, found.wanted
        columns = [("", "None"), *((name, name) for name in names)]
        indices = {"label": roles.label, **roles.beside} if roles else {}
        for key in ("label", *BESIDE_KEYS):
            choice, chosen, index = getattr(self, key), getattr(source, key), indices.get(key)
            detected = "none" if index is None else names[index]
            used = detected if roles is not None and chosen is None else None
            choice.offer([_detected(used), *columns], chosen)
        self._show_grouping(found, source, wanted)
        self.columns.offer(
            names, roles.values if roles else (), several=wanted.size > 1 or source.each
        )
        self._show_series(found, source)
        series = [x for column in found.columns for x in column.series.values()]
        options = {answer.changes["where"]: answer.label for answer in series}
        options[source.where] = ", ".join(source.where).replace("=", " = ")
        self.where.offer(
            [((), "All"), *(pair for pair in options.items() if pair[0])], source.where
        )
        self.bad.offer([_detected(None), *((word, word) for word in found.words)], source.bad)
        orders = [(order, name.capitalize()) for order, name in ORDER_NAMES.items()]
        self.date_order.offer([_detected(None), *orders], source.date_order)
        self.cumulative.setChecked(bool(source.cumulative))
        self.newest_first.setChecked(bool(source.newest_first))
        self.clock.setChecked(bool(source.clock))
        self.start_reading.show_number(source.start_reading)
        self.blank.offer(_BLANKS, source.blank)
        self.below.offer(_STAND_INS, source.below)
        in_doubt = {key for x in found.caveats for answer in x.answers for key in answer.changes}
        of_items = wanted.values == "defectives"
        counted = of_items or wanted.values == "counts"
        for field, shown in (
            (self.where, bool(series or source.where)),
            (self.bad, bool(found.words) and (of_items or bool(source.status))),
            (self.date_order, found.dated),
            (self.status, wanted.constant_rate or bool(source.status)),
            (self.quantity, wanted.constant_rate or bool(source.quantity)),
            (self.serial, (wanted.decides and bool(source.status)) or bool(source.serial)),
            (self.failures, wanted.clocked or bool(source.failures)),
            (self.clock, wanted.clocked or bool(source.clock)),
            (self.start_reading, bool(source.cumulative) or source.start_reading is not None),
            (self.blank, "blank" in in_doubt or source.blank is not None),
            (self.below, "below" in in_doubt or source.below is not None),
            (self.grouping, bool(wanted.summary or of_items or source.subgroup or source.run)),
            (self.run, (source.run or 1) > 1),
            (self.sizes, counted or bool(source.sizes) or bool(roles and roles.summarised)),
        ):
            self._form.setRowVisible(field, shown)

    def _show_series(self, found: Preview, source: DataSource) -> None:
        pairs = list(zip(found.names, found.columns, strict=False))
        naming = [(), *((name,) for name, column in pairs if column.names_series), source.by]
        choices = {names: ", ".join(names) or "None" for names in naming}
        self.by.offer(choices.items(), source.by)
        self._form.setRowVisible(self.by, len(choices) > 1)
        self.each.setChecked(source.each)
        self._form.setRowVisible(self.each, source.each or sum(x.numeric for _, x in pairs) > 1)

    def show_decimal(self, chosen: DecimalMark | None, used: DecimalMark | None) -> None:
        """Show the decimal mark. The one that was `used` is known only once all values are read."""
        marks = [(".", "Point: 1,234.5"), (",", "Comma: 1.234,5")]
        self.decimal.offer(
            [_detected(None if chosen or not used else MARK_NAMES[used]), *marks], chosen
        )

    def _show_grouping(self, found: Preview, source: DataSource, wanted: Wanted) -> None:
        run = source.run if source.run and source.run > 1 else max(wanted.size, 2)
        options: list[tuple[object, str]] = [
            ({"run": 1}, "One sample to a row"),
            ({"run": run}, "Consecutive rows"),
            *(({"subgroup": name}, f"By {name}") for name in found.names),
        ]
        if wanted.summary:
            options.insert(2, ({"summarised": True}, f"Each row is a {wanted.summary}"))
        given = {"subgroup": source.subgroup, "run": source.run, "summarised": source.summarised}
        chosen = next(({key: value} for key, value in given.items() if value), None)
        used = None
        if chosen is None and (roles := found.roles) is not None:
            used = f"runs of {roles.run}" if roles.run > 1 else "one to a row"
            if roles.subgroup is not None:
                used = f"by {found.names[roles.subgroup]}"
        if source.subgroup and source.subgroup not in found.names:
            options.append((chosen, f"By {source.subgroup}"))
        self.grouping.offer([_detected(used), *options], chosen)
        self.run.offer(run, 2, 1_000_000)

    def _group(self, chosen: dict[str, object] | None) -> None:
        self.edited.emit({"subgroup": None, "run": None, "summarised": False, **(chosen or {})})

    def _set_run(self, run: int) -> None:
        self._group({"run": run})
