"""The first rows of the data, beside what was understood of them, which the user can correct."""

from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QListWidget,
    QListWidgetItem,
    QScrollArea,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from cusumgui.gui.data_tab.choices import Choice, Count
from cusumgui.gui.table_view import Grid
from cusumgui.gui.widgets import PlainLabel, set_tip
from cusumgui.models.base import Model
from cusumgui.reading.delimited import SEPARATOR_NAMES
from cusumgui.reading.numbers import MARK_NAMES
from cusumgui.reading.source import DataSource, DecimalMark
from cusumgui.study.data.preview import Preview

_WIDTH = 18
_NEW_TABLE: dict[str, Any] = {"columns": (), "subgroup": None, "sizes": None, "label": None}
"""With another table the columns have other names."""


def _detected(what: object) -> tuple[None, str]:
    return None, "Detect" if what is None else f"Detected: {what}"


class ReadingPanel(QWidget):
    """`edited` gives the fields of the source that the user has changed."""

    edited = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._names: tuple[str, ...] = ()
        self.sheet = self._choice("Sheet", "The sheet of the workbook.", "sheet", header_row=None)
        self.header = self._choice("Header", "The row with the columns' names.", "header_row")
        self.separator = self._choice("Separator", "What stands between cells.", "separator")
        self.decimal = self._choice(
            "Decimal mark", "Whether 1,234 is about one, or a thousand.", "decimal"
        )
        self.sizes = self._choice("Sample sizes", "A column with each sample's size.", "sizes")
        self.label = self._choice("Labels", "A column of dates or names for the axis.", "label")
        self.grouping = Choice("Subgroups", "Which values make a sample.", self._group, _WIDTH)
        self.run = Count("Rows in a subgroup", "So many rows make a sample.", self._set_run)
        self.columns = QListWidget()
        self.columns.setAccessibleName("Values")
        set_tip(self.columns, "Tick the column to chart, or several if each row is a subgroup.")
        self.columns.setMinimumHeight(5 * self.fontMetrics().height())
        self.columns.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Maximum)
        self.columns.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.columns.itemChanged.connect(self._tick)
        self.message = PlainLabel(tone="warning")
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.message.hide()
        self.grid = Grid()
        self._several = False
        self._form = QFormLayout(form := QWidget())
        self._form.setContentsMargins(0, 0, 12, 0)
        for field in (
            *(self.sheet, self.separator, self.header, self.decimal),
            *(self.columns, self.grouping, self.run, self.sizes, self.label),
        ):
            self._form.addRow(field.accessibleName(), field)
        scroll = QScrollArea()
        scroll.setWidget(form)
        scroll.setWidgetResizable(True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroll.setFixedWidth(self.fontMetrics().averageCharWidth() * 56)
        beside = QVBoxLayout()
        beside.addWidget(self.grid, 1)
        beside.addStretch(0)
        row = QHBoxLayout()
        row.addWidget(scroll)
        row.addLayout(beside, 1)
        column = QVBoxLayout(self)
        column.setContentsMargins(12, 4, 12, 12)
        column.addWidget(self.message)
        column.addLayout(row, 1)

    def _choice(self, name: str, tip: str, key: str, **also: Any) -> Choice:
        others = _NEW_TABLE if key in ("sheet", "header_row", "separator") else {}
        return Choice(name, tip, lambda to: self.edited.emit({**others, **also, key: to}), _WIDTH)

    def show_preview(self, found: Preview, source: DataSource, model: Model) -> None:
        """Show the source's choices, and what was detected where it makes none."""
        names, roles = found.names, found.roles
        sheets = [(name, name) for name in found.sheets]
        self.sheet.offer([_detected(None if source.sheet else found.sheet), *sheets], source.sheet)
        split = (
            None
            if found.separator is None or source.separator
            else SEPARATOR_NAMES[found.separator]
        )
        marks = [(mark, name.capitalize()) for mark, name in SEPARATOR_NAMES.items()]
        self.separator.offer([_detected(split), *marks], source.separator)
        rows = [(at, f"Row {at}" if at else "None") for at in range(len(found.table.rows) + 1)]
        header = None if found.header_row is None else rows[found.header_row][1].lower()
        self.header.offer(
            [_detected(header if source.header_row is None else None), *rows], source.header_row
        )
        self.show_decimal(source.decimal, None)
        columns = [("", "None"), *((name, name) for name in names)]
        for key, choice in (("sizes", self.sizes), ("label", self.label)):
            index, chosen = getattr(roles, key, None), getattr(source, key)
            used = (
                None
                if roles is None or chosen is not None
                else "none"
                if index is None
                else names[index]
            )
            choice.offer([_detected(used), *columns], chosen)
        self._show_grouping(found, source, model)
        self._show_columns(names, roles.values if roles else (), model)
        proportion = model.data_kind == "proportion"
        grouped = model.sampling.grouped or proportion or bool(source.subgroup or source.run)
        for field, shown in (
            (self.sheet, bool(found.sheets) or source.sheet is not None),
            (self.separator, found.sheet is None and source.sheet is None),
            (self.grouping, grouped),
            (self.run, (source.run or 1) > 1),
            (self.sizes, proportion or bool(source.sizes) or bool(roles and roles.summarised)),
        ):
            self._form.setRowVisible(field, shown)
        self.grid.show_table(found.table)
        self.grid.setMinimumHeight(0)

    def show_decimal(self, chosen: DecimalMark | None, used: DecimalMark | None) -> None:
        """The mark that was `used` is known only once every value has been read."""
        marks = [(".", "Point: 1,234.5"), (",", "Comma: 1.234,5")]
        self.decimal.offer(
            [_detected(None if chosen or not used else MARK_NAMES[used]), *marks], chosen
        )

    def _show_grouping(self, found: Preview, source: DataSource, model: Model) -> None:
        run = source.run if source.run and source.run > 1 else max(model.sampling.size, 2)
        options: list[tuple[Any, str]] = [
            ({"run": 1}, "One sample to a row"),
            ({"run": run}, "Consecutive rows"),
            *(({"subgroup": name}, f"By {name}") for name in found.names),
        ]
        if model.sampling.grouped:
            options.insert(2, ({"summarised": True}, f"Each row is a {model.words.plotted}"))
        keys = ("subgroup", "run", "summarised")
        chosen = next(({key: value} for key in keys if (value := getattr(source, key))), None)
        used = None
        if chosen is None and (roles := found.roles) is not None:
            used = f"runs of {roles.run}" if roles.run > 1 else "one to a row"
            if roles.subgroup is not None:
                used = f"by {found.names[roles.subgroup]}"
        if source.subgroup and source.subgroup not in found.names:
            options.append((chosen, f"By {source.subgroup}"))
        self.grouping.offer([_detected(used), *options], chosen)
        self.run.offer(run, 2, 1_000_000)

    def _show_columns(self, names: tuple[str, ...], ticked: tuple[int, ...], model: Model) -> None:
        self._several = model.sampling.size > 1 or len(ticked) > 1
        self.columns.blockSignals(True)
        if names != self._names:
            self._names = names
            self.columns.clear()
            self.columns.addItems(names)
        for index in range(len(names)):
            state = Qt.CheckState.Checked if index in ticked else Qt.CheckState.Unchecked
            self.columns.item(index).setCheckState(state)
        self.columns.blockSignals(False)

    def _tick(self, item: QListWidgetItem) -> None:
        """Where a sample is one value, a tick takes the place of the last one."""
        indices = range(len(self._names)) if self._several else [self.columns.row(item)]
        ticked = [i for i in indices if self.columns.item(i).checkState() == Qt.CheckState.Checked]
        self.edited.emit({"columns": tuple(self._names[i] for i in ticked)})

    def _group(self, chosen: dict[str, Any] | None) -> None:
        self.edited.emit({"subgroup": None, "run": None, "summarised": False, **(chosen or {})})

    def _set_run(self, run: int) -> None:
        self._group({"run": run})
