"""The series in a table: those of a column's values, or those of columns side by side."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from cusumgui.errors import InputError
from cusumgui.progress import checkpoint
from cusumgui.reading.asking import Caveat, row_listing
from cusumgui.reading.cells.text import Cell, Row, quoted, tidy
from cusumgui.reading.formats.sheet import MOST_CELLS, check_size
from cusumgui.reading.source import DataSource
from cusumgui.reading.structure import hints
from cusumgui.reading.structure.body import Body
from cusumgui.reading.structure.candidates import candidate_columns
from cusumgui.reading.structure.columns import ColumnType, DataColumn
from cusumgui.reading.structure.header import Numbered, is_blank_or_comment
from cusumgui.reading.structure.ledger import RowRole
from cusumgui.reading.structure.roles import find_roles, free_columns
from cusumgui.reading.structure.table import (
    DataTable,
    Selection,
    conditions,
    stands_for_above,
    value_key,
)
from cusumgui.reading.wanted import Wanted

MOST_SERIES = 5000
"""The limit on the series of one design. A column with more values names samples."""
_CHECKPOINT_ROWS = 4096

Key = tuple[Cell, ...]


@dataclass(frozen=True, eq=False)
class Part:
    """One series: the `where` and `columns` that read it alone, and the `rows` that it needs."""

    where: tuple[str, ...]
    columns: tuple[str, ...]
    rows: Numbered
    has_all_rows: bool
    """It is one of several columns side by side, which share their rows."""


@dataclass(frozen=True, eq=False)
class Split:
    """A table's series by their names, in the file's order."""

    table: DataTable
    parts: dict[str, Part]
    caveats: tuple[Caveat, ...]
    """About rows that belong to no series."""


def split_table(table: DataTable, source: DataSource, wanted: Wanted) -> Split:
    """Go through the rows once, and hand each to its series."""
    layout = table.layout
    check_size(layout.sheet.height * len(layout.names), MOST_CELLS, "cells")
    by = [table.whole[i] for i in dict.fromkeys(layout.find(name, "by") for name in source.by)]
    indices = {column.index for column in by}
    others = [x for x in source.where if indices.isdisjoint(conditions(layout, (x,)))]
    free = free_columns(layout, table.columns, source, wanted)
    each = _value_columns(table, free, source, wanted) if source.each else [None]
    groups = _grouped(table, by, source, MOST_SERIES // len(each))
    caveats: list[Caveat] = []
    if by:
        groups, caveats = _of_samples(groups, table, by, source, wanted)
    parts: dict[str, Part] = {}
    for rows in groups.values():
        cells = layout.fitted(rows[0][1])
        values = [tidy(cells[column.index]) for column in by]
        where = (*others, *(f"{x.name}={value}" for x, value in zip(by, values, strict=True)))
        for column in each:
            own = () if column is None else (column.name,)
            parts[", ".join((*values, *own))] = Part(where, own or source.columns, rows, not by)
    if not parts:
        raise InputError(f"No row has a value under {quoted(by[0].name)}.", "by")
    return Split(table, parts, tuple(caveats))


def _value_columns(
    table: DataTable, free: list[DataColumn], source: DataSource, wanted: Wanted
) -> list[DataColumn | None]:
    chosen = dict.fromkeys(table.layout.find(name, "columns") for name in source.columns)
    if chosen:
        return [table.columns[i] for i in sorted(chosen)]
    if not (found := candidate_columns(free, wanted, source)):
        raise InputError(f"No column holds {wanted.values}, so there is no series.", "columns")
    # A series may begin far down, or have no value yet.
    empty = (x for x in free if x.type is ColumnType.EMPTY and x.named)
    found += [x for x in empty if not hints.names_rows(x.key)]
    return [*sorted(found, key=lambda column: column.index)]


def _grouped(
    table: DataTable, by: list[DataColumn], source: DataSource, most: int
) -> dict[Key, Numbered]:
    """The rows for each value of the columns `by`, with ditto marks written out."""
    layout, indices = table.layout, [column.index for column in by]
    rows: Iterator[tuple[int, Row]]
    rows = islice(enumerate(layout.sheet.rows(), 1), layout.first_row - 1, None)
    if selection := Selection(layout, table.whole, source.where):
        filled = (each for each in rows if not is_blank_or_comment(each[1]))
        rows = (each for each in filled if selection.takes(layout.fitted(each[1])))
    if not by:
        return {(): list(rows)}
    groups: dict[Key, Numbered] = defaultdict(list)
    repeats, width = [stands_for_above(column) for column in by], len(layout.names)
    keys: dict[Key, Key] = {}
    above: Key = ("",) * len(by)
    for at, row in rows:
        if at % _CHECKPOINT_ROWS == 0:
            checkpoint(min(at / layout.sheet.height, 1))
        cells = row if len(row) >= width else layout.fitted(row)
        names = given = tuple([cells[index] for index in indices])
        if (key := keys.get(given)) is None:
            if is_blank_or_comment(row):
                continue
            names = tuple(
                last if repeated(cell) else cell
                for cell, last, repeated in zip(given, above, repeats, strict=True)
            )
            key = tuple(map(value_key, names))
            if names != given:
                written = dict(zip(indices, names, strict=True))
                row = [written.get(index, cell) for index, cell in enumerate(row)]
            elif all(map(tidy, names)):
                keys[names] = key
            if key not in groups and len(groups) >= most:
                raise InputError(
                    f"{' and '.join(quoted(x.name) for x in by)} would make more than "
                    f"{MOST_SERIES:,} series, which is the limit. Choose a column with fewer "
                    "values, or a part of the file.",
                    "by",
                )
        groups[key].append((at, row))
        above = names
    return groups


def _of_samples(
    groups: dict[Key, Numbered],
    table: DataTable,
    by: list[DataColumn],
    source: DataSource,
    wanted: Wanted,
) -> tuple[dict[Key, Numbered], list[Caveat]]:
    """The groups that have a name and a sample, unlike a row of totals; and what that leaves."""
    layout, values = table.layout, tuple[int, ...]()
    with suppress(InputError):
        values = find_roles(layout, table.columns, source, wanted).values
    body = Body(layout, table.columns, values, source, Selection(layout, table.whole, source.where))
    try:
        samples = {at for numbers, _ in body.chunks() for at in numbers}
    except InputError:  # The series that has the faulty row will say so.
        return {key: rows for key, rows in groups.items() if "" not in key}, []
    samples -= {at for at, oddity in body.odd.items() if oddity.hinted}
    kept = {key: rows for key, rows in groups.items() if any(at in samples for at, _ in rows)}
    if beyond := set(body.ledger.rows.get(RowRole.BEYOND, ())):
        kept = {key: [x for x in rows if x[0] not in beyond] for key, rows in kept.items()}
    caveats = body.ledger.caveats(source.keep_rows)
    unnamed = [kept.pop(key) for key in list(kept) if "" in key]
    if rows := sorted(at for each in unnamed for at, _ in each if at in samples):
        names = " or ".join(quoted(column.name) for column in by)
        caveats.append(Caveat(f"No series has {row_listing(rows)}, where {names} is empty."))
    return kept, caveats
