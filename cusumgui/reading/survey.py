"""What a source holds, before any type of values is wanted of it."""

import re
from dataclasses import dataclass, replace
from statistics import median

from msgspec import structs

from cusumgui.reading.cells.units import name_and_unit, seconds_in, unit_of
from cusumgui.reading.reader import Reading, open_table, read
from cusumgui.reading.source import DataSource
from cusumgui.reading.structure import candidates, hints
from cusumgui.reading.structure.columns import WORDED, ColumnType, DataColumn
from cusumgui.reading.structure.roles import commonest_run_length, free_columns
from cusumgui.reading.structure.runs import follows_calendar, run_lengths
from cusumgui.reading.structure.table import DataTable
from cusumgui.reading.wanted import Wanted

_LARGEST_SUBGROUP = 50
"""A column that stays the same for more rows names a lot or a day, and no subgroup."""
_FEWEST_NESTED = 8
"""If one of two columns is the larger in so many rows, they may be sizes and counts."""
_SIZE_PER_COUNT = 3
"""An unnamed column may be the sample sizes if it is so many times the counts."""
_LARGEST_MEAN_COUNT, _LEAST_DISPERSION = 100, 0.3
"""Counts are small, with a variance near their mean. Whole measurements scatter far less."""
_LIFETIME_RATIO = 2
"""The longest of some lifetimes is many times the shortest; that of cycle times is not."""
_REGULAR_SHARE = 0.8
"""So many subgroups have the full size: the others have lost an item."""


@dataclass(frozen=True, eq=False)
class Survey:
    """The likeliest reading of a source. `source` now names the columns that were found."""

    source: DataSource
    wanted: Wanted
    """The likely type of the values, the commonest size of a sample, and the unit or ""."""
    name: str
    """The name of what was measured or counted, without its unit; "" where there is no header."""
    reading: Reading


def survey(source: DataSource) -> Survey:
    """The likeliest reading. A `Question` has the answers with which to survey again."""
    book, table = open_table(source)
    free = free_columns(table.layout, table.columns, source, Wanted())
    values = [table.columns[table.layout.find(name, "columns")] for name in source.columns]
    values = values or _likeliest(table, free, source)
    first, others = values[0], [each for each in free if each not in values]
    sheet = table.layout.sheet
    changes: dict[str, object] = {"columns": tuple(each.name for each in values)}
    unit = "%" if first.index in sheet.percent else first.unit
    sizes = _sizes(first, others, table, source) if len(values) == 1 else None
    if first.type is ColumnType.DATE:
        timed = (
            len(values) > 1
            or candidates.clock_of(first, free)
            or any(":" in x for x in first.words)
        )
        wanted = Wanted("times", unit="hours" if timed else "days")
    elif first.type in (ColumnType.DURATION, ColumnType.CLOCK):
        wanted = Wanted("times", unit="hours")
    elif sizes is not None:
        size = max(round(median(sizes.numbers or [1])), 1)
        wanted = Wanted("counts" if unit_of(sizes.unit) else "defectives", size)
        changes["sizes"] = sizes.name
    elif first.type in WORDED or (set(first.numbers) == {0, 1} and not unit):
        wanted = Wanted("defectives")
    elif len(values) == 1 and _are_lifetimes(first, unit):
        wanted = Wanted("times", unit=unit)
    elif len(values) == 1 and _are_counts(first) and not unit_of(unit):
        wanted = Wanted("counts")
    else:
        size = len(values) if len(values) > 1 else _subgroup_size(others, table, source)
        wanted = Wanted("measurements", size, "mean", unit)
    if len(book.sheets) > 1:
        changes["sheet"] = sheet.name
    source = structs.replace(source, **changes)
    reading = read(source, wanted)
    for caveat in reading.caveats:
        if caveat.question is not None:
            raise caveat.question.with_traceback(None)
    name = name_and_unit(first.name)[0] if first.named else ""
    name = re.sub(r"[ _#.-]*\d+", "", name) if len(values) > 1 else name
    return Survey(source, replace(wanted, unit=reading.unit or wanted.unit), name, reading)


def _likeliest(table: DataTable, free: list[DataColumn], source: DataSource) -> list[DataColumn]:
    """The values' columns: numbers, durations or verdicts; dates if of failures, or if alone."""
    numbers = candidates.candidate_columns(free, Wanted(unit="h"), source)
    row = candidates.subgroup_member_columns(free)
    nested = any(
        len(x.numbers) >= _FEWEST_NESTED and candidates.could_be_sample_sizes(x, y)
        for x in row[:2]
        for y in row[:2]
    )
    if (
        row
        and candidates.could_be_one_quantity(row)
        and not (table.layout.runs_across or (nested and len(row) == 2))
    ):
        return row
    verdicts = [each for each in free if candidates.holds_verdicts(each)]
    measured = any(not each.whole for each in numbers)
    found = numbers + ([] if measured else verdicts)
    if len(found) == 1 and seconds_in(found[0].unit):
        # Beside a span of time, "n" is as likely the events in it as a size.
        found += [each for each in free if each.key == "n" and _are_counts(each)]
    found = found or [each for each in free if each.type is ColumnType.TWO_WORDS]
    found += [
        each
        for each in free
        if each.type is ColumnType.DATE
        and (not found or hints.FAILURE.search(each.key))
        and not all(map(follows_calendar, each.positions(each.cells)))
    ]
    used = [each for each in free if each.type is not ColumnType.EMPTY]
    if len(found := found or (used if len(used) == 1 else [])) == 1:
        return found
    of_a_sort = len({(each.type, each.unit) for each in found}) == 1
    size = len(found) if of_a_sort and candidates.could_be_one_quantity(found) else 1
    raise candidates.column_question(table.layout, free, found, Wanted(size=size, summary="mean"))


def _sizes(
    counts: DataColumn, others: list[DataColumn], table: DataTable, source: DataSource
) -> DataColumn | None:
    """The column that the counts are out of: the items inspected, or a time or an area."""
    if source.sizes is not None:
        return table.columns[table.layout.find(source.sizes, "sizes")] if source.sizes else None
    if counts.type is not ColumnType.NUMBER or not counts.whole or unit_of(counts.unit):
        return None
    possible = [
        x
        for x in others
        if candidates.could_be_sample_sizes(x, counts) and not hints.INDEX.fullmatch(x.key)
    ]
    if named := [each for each in possible if hints.SIZE.fullmatch(each.key)]:
        return named[0]
    if possible := [
        x for x in possible if median(x.numbers) >= _SIZE_PER_COUNT * max(median(counts.numbers), 1)
    ]:
        raise candidates.sizes_question(possible, "They are out of no number")
    return None


def _are_counts(column: DataColumn) -> bool:
    """Whether the column has whole numbers that scatter about as counts do, or more."""
    numbers = column.numbers
    if (
        column.type is ColumnType.QUANTITY
        or not numbers
        or not all(x >= 0 and x.is_integer() for x in numbers)
    ):
        return False
    mean = sum(numbers) / len(numbers)
    variance = sum((x - mean) ** 2 for x in numbers) / len(numbers)
    return min(numbers) == 0 or (mean < _LARGEST_MEAN_COUNT and variance > _LEAST_DISPERSION * mean)


def _are_lifetimes(column: DataColumn, unit: str) -> bool:
    """Whether the column has times that scatter widely, as a cycle time does not."""
    numbers = column.numbers
    if (
        not numbers
        or min(numbers) < 0
        or not (seconds_in(unit) or hints.LIFETIME.search(column.key.replace("_", " ")))
    ):
        return False
    return max(numbers) > _LIFETIME_RATIO * min(numbers)


def _subgroup_size(others: list[DataColumn], table: DataTable, source: DataSource) -> int:
    """The run length of a column that changes at regular steps or is called a subgroup, or 1."""
    if source.run is not None:
        return source.run
    if source.subgroup:
        return max(
            commonest_run_length(table.columns[table.layout.find(source.subgroup, "subgroup")]), 1
        )
    found = []
    for column in others:
        size, lengths = commonest_run_length(column), run_lengths(column.fill_down(column.cells))
        named = hints.GROUP.fullmatch(column.key) is not None
        regular = len(lengths) > 2 and lengths.count(size) >= _REGULAR_SHARE * (len(lengths) - 1)
        if 1 < size <= _LARGEST_SUBGROUP and (named or regular):
            found.append((not named, size))
    return min(found)[1] if found else 1
