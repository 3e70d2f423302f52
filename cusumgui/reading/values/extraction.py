"""One pass down the table, from its rows to samples."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from cusumgui.errors import InputError
from cusumgui.models.sampling.samples import Flags, Floats, Ints, Samples
from cusumgui.reading.asking import Answer, Caveat, listing, row_listing
from cusumgui.reading.cells.text import Row, quoted, tidy
from cusumgui.reading.cells.units import factor
from cusumgui.reading.formats.sheet import MOST_CELLS, check_size
from cusumgui.reading.source import DataSource, DecimalMark
from cusumgui.reading.structure.body import Body, skipping
from cusumgui.reading.structure.columns import WORDED, Type
from cusumgui.reading.structure.ledger import Role, label_of
from cusumgui.reading.structure.pattern import Doubt
from cusumgui.reading.structure.roles import Roles
from cusumgui.reading.structure.series import Series
from cusumgui.reading.structure.summaries import review
from cusumgui.reading.structure.table import Table
from cusumgui.reading.values.fragments import fragments_of
from cusumgui.reading.values.labels import LabelColumn
from cusumgui.reading.values.numbers import NumberColumns
from cusumgui.reading.values.steps import between_dates, between_totals, cumulative_caveats
from cusumgui.reading.values.subgroups import SubgroupColumn
from cusumgui.reading.values.times import DateColumn, DurationColumns, unit_seconds
from cusumgui.reading.values.units import scaled
from cusumgui.reading.values.words import StatusColumn, WordColumns
from cusumgui.reading.wanted import Wanted


class _Cells(Protocol):
    """Turns the cells of some columns into numbers."""

    mark: DecimalMark
    unit: str
    """To which the cells were brought, if they have one."""

    def add(self, numbers: list[int], rows: list[Row]) -> None: ...
    def finish(self, caveats: list[Caveat]) -> Floats: ...


@dataclass(frozen=True, eq=False)
class Extract:
    """`rows` are the numbers of all rows that were used, in the file's order."""

    samples: Samples
    rows: Ints
    decimal: DecimalMark
    failed: Flags | None
    unit: str
    caveats: list[Caveat]


class Extraction:
    """Gathers every column that has a role, and then puts them together."""

    def __init__(
        self, table: Table, roles: Roles, body: Body, source: DataSource, wanted: Wanted
    ) -> None:
        self._table, self._roles, self._body = table, roles, body
        self._source, self._wanted = source, wanted
        layout, columns = table.layout, table.columns
        check_size(layout.sheet.height * len(roles.values), MOST_CELLS, "values")
        self._first = columns[roles.values[0]]
        self._dated = self._first.type is Type.DATE and wanted.values == "times"
        self._caveats: list[Caveat] = []
        self._readers: dict[str, _Cells] = {"values": self._value_reader()}
        if roles.sizes is not None:
            self._readers["sizes"] = NumberColumns(layout, [roles.sizes], source, "")
        if roles.status is not None:
            self._readers["status"] = StatusColumn([columns[roles.status]], source)
        self._labels = LabelColumn()
        self._groups = None if roles.subgroup is None else SubgroupColumn(columns[roles.subgroup])
        self._fragments = fragments_of(columns, roles.values, wanted.unit)
        self._caveats += self._fragments.caveats

    def _value_reader(self) -> _Cells:
        source, wanted, first = self._source, self._wanted, self._first
        columns = [self._table.columns[i] for i in self._roles.values]
        if self._dated:
            return DateColumn(first, self._roles.clock, source, wanted.unit)
        if first.type in (Type.DURATION, Type.CLOCK) and wanted.values in ("times", "measurements"):
            return DurationColumns(columns, source, wanted.unit)
        marked = source.bad is not None and len(first.words) <= 2
        if wanted.values == "defectives" and (first.type in WORDED or marked):
            return WordColumns(columns, source)
        unit = wanted.unit if wanted.values in ("times", "measurements") else ""
        return NumberColumns(self._table.layout, list(self._roles.values), source, unit)

    def run(self) -> Extract:
        """Read all rows."""
        roles, caveats = self._roles, self._caveats
        rows = self._gather()
        odd = {at for at, oddity in self._body.odd.items() if oddity.doubt > Doubt.NEW_NAME}
        plain = [(at, row) for at, row in self._body.seen if at not in odd]
        columns = [each for each in self._table.columns if each.index != self._fragments.units]
        series = Series(self._table.layout, columns, roles, self._source, plain)
        if roles.status is None:  # Units on test stand in no order.
            caveats += series.caveats(self._wanted)
        table, *beside = (reader.finish(caveats) for reader in self._readers.values())
        if np.isnan(table).all():
            names = listing(self._table.layout.names[i] for i in roles.values)
            raise InputError(f"There is no number under {names}.", "columns")
        taken = self._samples_among(table, rows)
        used = rows[taken] if len(taken) < len(rows) else rows
        caveats[:0] = self._body.caveats()
        table, taken = self._in_order(self._in_percent(table), taken, rows)
        if self._groups is None:
            firsts = np.arange(0, len(table), roles.run)
        else:
            order, firsts = self._groups.finish(taken, caveats)
            table, taken = table[order], taken[order]
        width = table.shape[1]
        spread = {
            key: np.repeat(x[taken, 0], width)
            for key, x in zip(list(self._readers)[1:], beside, strict=True)
        }
        samples = Samples(
            table.ravel(),
            firsts * width,
            np.repeat(rows[taken], width).astype(np.int64, copy=False),
            spread.get("sizes"),
            roles.summarised,
            () if roles.label is None else self._labels.finish(taken[firsts]),
        )
        if (status := spread.get("status")) is not None:
            samples.refuse(
                np.isnan(status) & ~np.isnan(samples.values),
                "a unit's status must be given",
                status,
            )
        failed = None if status is None else status == 1
        return Extract(samples, used, self._readers["values"].mark, failed, self._unit(), caveats)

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
            numbered.append(np.array(numbers, dtype=np.int32))
            rows = self._fragments.joined(rows)
            for reader in self._readers.values():
                reader.add(numbers, rows)
            if self._roles.label is not None:
                self._labels.add([row[self._roles.label] for row in rows])
            if self._groups is not None:
                self._groups.add(rows)
        if not numbered:
            raise InputError("Every row is left out, so there is no sample.", "skip_rows")
        return np.concatenate(numbered)

    def _samples_among(self, table: Floats, rows: Ints) -> Ints:
        """The indices of the rows that their values do not give away as summaries."""
        body, source = self._body, self._source
        every = np.arange(len(rows))
        if self._dated:
            return every
        odd = dict(
            zip(np.searchsorted(rows, list(body.odd)).tolist(), body.odd.values(), strict=True)
        )
        found = review(
            table,
            odd,
            keyed=any(key.distinct for key in body.pattern.keys),
            named=body.pattern.named,
            summed=not (
                self._first.type in WORDED or source.cumulative or self._roles.status is not None
            ),
        )
        cells = dict(body.seen + body.tail) | {at: oddity.row for at, oddity in body.odd.items()}
        dropped = sorted(i for i in found.dropped if rows[i] not in source.keep_rows)
        for index in dropped:
            at, cut = int(rows[index]), index in odd and odd[index].doubt is Doubt.OPEN_END
            role = (
                Role.REMARK if np.isnan(table[index]).all() else Role.CUT if cut else Role.SUMMARY
            )
            if any(map(tidy, cells.get(at, ["?"]))):
                body.ledger.add(role, at, cells.get(at))
        if len(dropped) == len(rows):
            raise InputError("Every row is left out, so there is no sample.", "keep_rows")
        if doubted := sorted(
            at for i in found.doubted if (at := int(rows[i])) not in source.keep_rows
        ):
            labels = listing((label_of(cells[at]) for at in doubted[:5] if at in cells), 4)
            text = f"Charted, but perhaps a summary or a limit: {row_listing(doubted)} ({labels})."
            keep = Answer("Keep charting", {"keep_rows": (*source.keep_rows, *doubted)})
            self._caveats.append(Caveat(text, (skipping(source, doubted), keep)))
        return np.delete(every, dropped) if dropped else every

    def _in_percent(self, table: Floats) -> Floats:
        """A workbook holds 0.101 where it shows 10.1%."""
        shown = self._table.layout.sheet.percent.issuperset(self._roles.values)
        by = factor("%", self._wanted.unit)
        return scaled(table, 100 * by) if shown and by else table

    def _in_order(self, table: Floats, taken: Ints, rows: Ints) -> tuple[Floats, Ints]:
        """The samples' values from the oldest on, and the index of each one's row."""
        source, wanted, name = self._source, self._wanted, self._first.name
        if len(taken) < len(table):
            table = table[taken]
        if source.newest_first:
            table, taken = table[::-1], taken[::-1]
        if self._dated:
            seconds, ends = between_dates(table[:, 0], name, self._caveats)
            return seconds[:, None] / unit_seconds(wanted.unit, self._first, "dates"), taken[ends]
        if source.cumulative:
            if table.shape[1] > 1:
                raise InputError("Running totals must be in one column.", "cumulative")
            steps = between_totals(table[:, 0], rows[taken], wanted, self._caveats)
            return steps[:, None], taken[len(taken) - len(steps) :]
        if (
            source.cumulative is None
            and wanted.values != "measurements"
            and self._roles.status is None
        ):
            self._caveats += cumulative_caveats(table[:, 0], name)
        return table, taken
