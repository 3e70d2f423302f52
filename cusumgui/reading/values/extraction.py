"""One pass down the table, from its rows to samples."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from cusumgui.errors import InputError
from cusumgui.models.adapters.samples import Samples
from cusumgui.numerics.arrays import Array, Ints
from cusumgui.reading.asking import Caveat, listing
from cusumgui.reading.cells.text import Row, column_of, quoted, tidy
from cusumgui.reading.cells.types import CellType, cell_type
from cusumgui.reading.cells.units import factor, seconds_in, unit_of
from cusumgui.reading.formats.sheet import HEAD_ROWS, MOST_CELLS, check_size
from cusumgui.reading.source import DataSource, DecimalMark
from cusumgui.reading.structure import hints
from cusumgui.reading.structure.body import Body
from cusumgui.reading.structure.columns import WORDED, ColumnType, DataColumn
from cusumgui.reading.structure.doubts import Trial, blank_doubt
from cusumgui.reading.structure.pattern import Oddness
from cusumgui.reading.structure.roles import ColumnRoles, free_columns
from cusumgui.reading.structure.series import SeriesCheck
from cusumgui.reading.structure.summaries import drop_summaries
from cusumgui.reading.structure.table import DataTable
from cusumgui.reading.values.labels import LabelColumn, SubgroupColumn
from cusumgui.reading.values.numbers import NumberColumns, scaled
from cusumgui.reading.values.times import (
    DateColumn,
    DurationColumns,
    between_dates,
    between_totals,
    unit_seconds,
)
from cusumgui.reading.values.words import NameColumn, StatusColumn, WordColumns
from cusumgui.reading.wanted import Wanted

_MOST_TRIED = 30
"""Unused columns that are tried in other roles, so that a wide table stays quick."""


class _ColumnReader(Protocol):
    """Turns the cells of some columns into numbers."""

    mark: DecimalMark
    unit: str
    """The unit to which the cells were brought, if they have one."""

    def add(self, numbers: Sequence[int], rows: list[Row]) -> None: ...
    def finish(self, caveats: list[Caveat]) -> Array: ...


@dataclass(frozen=True, eq=False)
class ColumnBeside:
    """A further column, with an entry for each of the samples' values and NaN for a gap.

    A status is 1 for a failure and 0 for a survivor.
    """

    name: str
    values: Array


@dataclass(frozen=True, eq=False)
class Extract:
    """The samples, and the numbers of all `rows` that were used, in the file's order."""

    samples: Samples
    rows: Ints
    decimal: DecimalMark
    beside: Mapping[str, ColumnBeside]
    unit: str
    caveats: list[Caveat]


class Extraction:
    """Gathers every column that has a role, and then puts them together."""

    def __init__(
        self, table: DataTable, roles: ColumnRoles, body: Body, source: DataSource, wanted: Wanted
    ) -> None:
        self._table, self._roles, self._body = table, roles, body
        self._source, self._wanted = source, wanted
        layout, columns = table.layout, table.columns
        check_size(layout.sheet.height * len(roles.values), MOST_CELLS, "values")
        self._first = columns[roles.values[0]]
        in_time = wanted.values == "times" or (
            wanted.values == "measurements" and seconds_in(wanted.unit)
        )
        self._dated = self._first.type is ColumnType.DATE and bool(in_time)
        self._caveats: list[Caveat] = []
        self._readers: dict[str, _ColumnReader] = {"values": self._value_reader()}
        self._readers |= {
            key: self._reader_beside(key, columns[i]) for key, i in roles.beside.items()
        }
        self._labels = LabelColumn()
        self._groups = None if roles.subgroup is None else SubgroupColumn(columns[roles.subgroup])
        self._fragments = fragments_of(columns, roles.values, wanted)
        self._caveats += self._fragments.caveats

    def _reader_beside(self, key: str, column: DataColumn) -> _ColumnReader:
        if key == "status":
            return StatusColumn([column], self._source)
        if key == "serial":
            return NameColumn(column)
        return NumberColumns(
            self._table.layout, [column.index], self._source, "", counts=key == "failures"
        )

    def _beside(self, key: str, values: Array) -> ColumnBeside:
        return ColumnBeside(self._table.layout.names[self._roles.beside[key]], values)

    def _value_reader(self) -> _ColumnReader:
        source, wanted, first = self._source, self._wanted, self._first
        columns = [self._table.columns[i] for i in self._roles.values]
        if self._dated:
            return DateColumn(first, self._roles.time_of_day, source, wanted.unit)
        if first.type in (ColumnType.DURATION, ColumnType.CLOCK) and wanted.values in (
            "times",
            "measurements",
        ):
            return DurationColumns(columns, source, wanted.unit)
        marked = source.bad is not None and len(first.words) <= 2
        if wanted.values == "defectives" and (first.type in WORDED or marked):
            return WordColumns(columns, source)
        counts = wanted.values in ("counts", "defectives")
        unit = "" if counts else wanted.unit
        return NumberColumns(
            self._table.layout, list(self._roles.values), source, unit, counts=counts
        )

    def run(self) -> Extract:
        """Read all rows."""
        caveats = self._caveats
        rows = self._gather()
        if self._roles.status is None:  # Units on test stand in no order.
            caveats += self._series().caveats(self._wanted)
        found = {key: reader.finish(caveats) for key, reader in self._readers.items()}
        if np.isnan(table := found.pop("values")).all():
            names = listing(self._table.layout.names[i] for i in self._roles.values)
            raise InputError(f"There is no number under {names}.", "columns")
        taken = self._samples_among(table, rows)
        used = rows[taken] if len(taken) < len(rows) else rows
        caveats[:0] = self._body.caveats()
        table, taken = self._in_order(self._in_percent(table), taken, rows)
        samples, beside = self._grouped(table, taken, rows, found)
        if (status := beside.get("status")) is not None:
            lacking = np.isnan(status) & ~np.isnan(samples.values)
            samples.refuse(lacking, "a unit's status must be given", status)
        further = {key: self._beside(key, values) for key, values in beside.items()}
        if "failures" in further and self._source.blank is None:
            unsaid = np.isnan(beside["failures"]) & ~np.isnan(samples.values)
            caveats += [blank_doubt(further["failures"].name, True)] if unsaid.any() else []
        caveats += self._trial(table, used).doubts()
        return Extract(samples, used, self._readers["values"].mark, further, self._unit(), caveats)

    def _trial(self, table: Array, used: Ints) -> Trial:
        roles, source, columns = self._roles, self._source, self._table.columns
        first = set(used[:HEAD_ROWS].tolist())
        rows = [row for at, row in self._body.seen if at in first]
        taken = (*roles.values, roles.subgroup, self._fragments.units, *roles.beside.values())
        free = free_columns(self._table.layout, columns, source, self._wanted)
        chosen, *unused = (
            replace(each, cells=[row[each.index] for row in rows])
            for each in (self._first, *[x for x in free if x.index not in taken][:_MOST_TRIED])
        )
        named = [
            each
            for each in free
            if hints.LOT.match(each.key)
            and (each.index == roles.subgroup or each.index not in taken)
        ][:_MOST_TRIED]
        every = set(used.tolist()) if named and self._wanted.decides else set()
        spread = [row for at, row in (*self._body.seen, *self._body.tail) if at in every]
        lots = [replace(each, cells=[row[each.index] for row in spread]) for each in named]
        return Trial(table[:, 0], chosen, unused, lots, roles, source, self._wanted)

    def _series(self) -> SeriesCheck:
        odd = {at for at, oddity in self._body.odd.items() if oddity.doubt > Oddness.NEW_NAME}
        plain = [(at, row) for at, row in self._body.seen if at not in odd]
        columns = [each for each in self._table.columns if each.index != self._fragments.units]
        return SeriesCheck(self._table.layout, columns, self._roles, self._source, plain)

    def _grouped(
        self, table: Array, taken: Ints, rows: Ints, beside: dict[str, Array]
    ) -> tuple[Samples, dict[str, Array]]:
        """The samples, and the columns `beside` them with an entry for each of their values."""
        roles, width = self._roles, table.shape[1]
        if self._groups is None:
            starts = np.arange(0, len(table), roles.run)
        else:
            order, starts = self._groups.finish(taken, self._caveats)
            table, taken = table[order], taken[order]
        labels = () if roles.label is None else self._labels.finish(taken[starts])
        beside = {key: np.repeat(column[taken, 0], width) for key, column in beside.items()}
        starts *= width
        places = np.repeat(rows[taken], width)
        return Samples(
            table.ravel(), starts, places, beside.get("sizes"), roles.summarised, labels
        ), beside

    def _unit(self) -> str:
        percent = self._table.layout.sheet.percent.issuperset(self._roles.values)
        if percent and factor("%", self._wanted.unit):
            return self._wanted.unit
        if converted := self._readers["values"].unit:
            return converted
        unit, wanted = "" if percent else self._first.unit, self._wanted.unit
        if unit and factor(unit, wanted) not in (1, None):
            text = (
                f"{quoted(self._first.name)} seems to be in {quoted(unit)}, but the design is in "
                f"{quoted(wanted)}. The values were not converted."
            )
            self._caveats.append(Caveat(text))
        return unit

    def _gather(self) -> Ints:
        """Hand each chunk to each column's reader, and return the rows' numbers."""
        numbered = []
        for numbers, rows in self._body.chunks():
            unbroken = np.arange(numbers[0], numbers[-1] + 1, dtype=np.int32)
            whole = len(unbroken) == len(numbers)
            numbered.append(unbroken if whole else np.array(numbers, dtype=np.int32))
            rows = self._fragments.joined(rows)
            for reader in self._readers.values():
                reader.add(numbers, rows)
            if self._roles.label is not None:
                self._labels.add(column_of(rows, self._roles.label))
            if self._groups is not None:
                self._groups.add(rows)
        if not numbered:
            raise InputError("Every row is left out, so there is no sample.", "skip_rows")
        return np.concatenate(numbered)

    def _samples_among(self, table: Array, rows: Ints) -> Ints:
        """The indices of the rows that their values do not give away as summaries."""
        every = np.arange(len(rows))
        if self._dated:
            return every
        unsummed = self._first.type in WORDED or self._source.totalled
        summed = not unsummed and self._roles.status is None
        dropped, doubts = drop_summaries(table, rows, self._body, self._source, summed=summed)
        self._caveats += doubts
        return np.delete(every, dropped) if dropped else every

    def _in_percent(self, table: Array) -> Array:
        """The values as percentages, where a workbook holds 0.101 and shows 10.1%."""
        shown = self._table.layout.sheet.percent.issuperset(self._roles.values)
        by = factor("%", self._wanted.unit)
        return scaled(table, 100 * by) if shown and by else table

    def _in_order(self, table: Array, taken: Ints, rows: Ints) -> tuple[Array, Ints]:
        """The samples' values from the oldest on, and the index of each one's row."""
        source, wanted, name = self._source, self._wanted, self._first.name
        if len(taken) < len(table):
            table = table[taken]
        if source.newest_first:
            table, taken = table[::-1], taken[::-1]
        if self._dated:
            seconds, ends = between_dates(table[:, 0], name, self._caveats)
            return seconds[:, None] / unit_seconds(wanted.unit, self._first, "dates"), taken[ends]
        if source.totalled:
            if table.shape[1] > 1:
                raise InputError("Running totals must be in one column.", "cumulative")
            steps = between_totals(table[:, 0], rows[taken], source, wanted, self._caveats)
            return steps[:, None], taken[len(taken) - len(steps) :]
        return table, taken


@dataclass(frozen=True)
class Fragments:
    """The indices of the values' column, and of those with their signs and units."""

    values: int
    signs: int | None = None
    units: int | None = None
    caveats: tuple[Caveat, ...] = ()

    def joined(self, rows: list[Row]) -> list[Row]:
        """The rows with each value whole in its cell."""
        if self.signs is None and self.units is None:
            return rows
        return [
            self._joined(row) if cell_type(row[self.values]) is CellType.NUMBER else row
            for row in rows
        ]

    def _joined(self, row: Row) -> Row:
        sign, unit = ("" if i is None else tidy(row[i]) for i in (self.signs, self.units))
        whole = f"{sign}{tidy(row[self.values])} {unit}"
        return [*row[: self.values], whole, *row[self.values + 1 :]]


def fragments_of(columns: list[DataColumn], values: tuple[int, ...], wanted: Wanted) -> Fragments:
    """Where the signs and units of a single column of numbers stand."""
    index = values[0]
    if len(values) > 1 or columns[index].type is not ColumnType.NUMBER:
        return Fragments(index)
    has_units = index + 1 < len(columns) and _changes_units(columns[index + 1], wanted.unit)
    units = index + 1 if has_units else None
    if wanted.values != "measurements":
        return Fragments(index, None, units)
    before = columns[index - 1]
    signs = {tidy(cell).replace("−", "-") for cell in before.cells}
    if (
        not index
        or "-" not in signs
        or signs - {"+", "-", ""}
        or min(columns[index].numbers, default=0) < 0
    ):
        return Fragments(index, None, units)
    if "+" in signs:
        return Fragments(index, before.index, units)
    # With no plus among them, dashes may only say that a column of notes is empty.
    if not before.named:
        text = f"The dashes in {quoted(before.name)} were read as minus signs."
        return Fragments(index, before.index, units, (Caveat(text),))
    text = (
        f"The dashes in {quoted(before.name)} were not read as minus signs. If they are, put + "
        "in its other cells."
    )
    doubtful = "" in signs and not hints.NOTE.match(before.key)
    return Fragments(index, None, units, (Caveat(text),) if doubtful else ())


def _changes_units(column: DataColumn, wanted: str) -> bool:
    """Whether the column holds units of one quantity, and not all of them the wanted one."""
    names = {tidy(cell) for cell in column.filled}
    if not names or not all(unit_of(name) and not name.isupper() for name in names):
        return False
    target = wanted if factor(min(names), wanted) else min(names)
    factors = {factor(name, target) for name in names}
    return None not in factors and factors != {1}
