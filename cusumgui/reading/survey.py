"""What a source holds, before any type of values is wanted of it."""

import re
from dataclasses import dataclass, replace
from statistics import median

from msgspec import structs

from cusumgui.reading.cells.units import name_and_unit, seconds_in, unit_of
from cusumgui.reading.reader import Reading, open_table, read
from cusumgui.reading.source import DataSource
from cusumgui.reading.structure import hints, likely
from cusumgui.reading.structure.columns import WORDED, ColumnType, DataColumn
from cusumgui.reading.structure.roles import free_columns, usual_run
from cusumgui.reading.structure.runs import is_regular, run_lengths
from cusumgui.reading.structure.table import DataTable
from cusumgui.reading.wanted import Wanted

_LARGEST_SUBGROUP = 50


@dataclass(frozen=True, eq=False)
class Survey:
    """`source` is the given one with the columns that were found, and reads as `wanted`."""

    source: DataSource
    wanted: Wanted
    """The likely type of the values, the usual size of a sample, and the unit or ""."""
    name: str
    """Of what was measured or counted, without its unit; "" where the data has no header."""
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
            len(values) > 1 or likely.clock_of(first, free) or any(":" in x for x in first.words)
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
    """Numbers, durations or verdicts; and dates where they are of failures, or all there is."""
    numbers = likely.rivals(free, Wanted(unit="h"), source)
    row = likely.members(free)
    nested = any(len(x.numbers) > 7 and likely.bounds(x, y) for x in row[:2] for y in row[:2])
    if (
        row
        and likely.are_alike(row)
        and not (table.layout.runs_across or (nested and len(row) == 2))
    ):
        return row
    verdicts = [each for each in free if likely.holds_verdicts(each)]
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
        and not all(map(is_regular, each.moments(each.cells)))
    ]
    used = [each for each in free if each.type is not ColumnType.EMPTY]
    if len(found := found or (used if len(used) == 1 else [])) == 1:
        return found
    of_a_sort = len({(each.type, each.unit) for each in found}) == 1
    size = len(found) if of_a_sort and likely.are_alike(found) else 1
    raise likely.column_question(table.layout, free, found, Wanted(size=size, summary="mean"))


def _sizes(
    counts: DataColumn, others: list[DataColumn], table: DataTable, source: DataSource
) -> DataColumn | None:
    """The column that the counts are out of: the items inspected, or a time or an area."""
    if source.sizes is not None:
        return table.columns[table.layout.find(source.sizes, "sizes")] if source.sizes else None
    if counts.type is not ColumnType.NUMBER or not counts.whole or unit_of(counts.unit):
        return None
    possible = [x for x in others if likely.bounds(x, counts) and not hints.INDEX.fullmatch(x.key)]
    if named := [each for each in possible if hints.SIZE.fullmatch(each.key)]:
        return named[0]
    if possible := [x for x in possible if median(x.numbers) >= 3 * max(median(counts.numbers), 1)]:
        raise likely.sizes_question(possible, "They are out of no number")
    return None


def _are_counts(column: DataColumn) -> bool:
    """Whole numbers that scatter about as counts do, or more; a weight in grams scatters less."""
    numbers = column.numbers
    if (
        column.type is ColumnType.QUANTITY
        or not numbers
        or not all(x >= 0 and x.is_integer() for x in numbers)
    ):
        return False
    mean = sum(numbers) / len(numbers)
    variance = sum((x - mean) ** 2 for x in numbers) / len(numbers)
    return min(numbers) == 0 or (mean < 100 and variance > 0.3 * mean)


def _are_lifetimes(column: DataColumn, unit: str) -> bool:
    """Times that scatter widely; a cycle time that hardly does is a measurement."""
    numbers = column.numbers
    if (
        not numbers
        or min(numbers) < 0
        or not (seconds_in(unit) or hints.LIFETIME.search(column.key.replace("_", " ")))
    ):
        return False
    return max(numbers) > 2 * min(numbers)


def _subgroup_size(others: list[DataColumn], table: DataTable, source: DataSource) -> int:
    """Of a column that changes at regular steps, or that is called a subgroup."""
    if source.run is not None:
        return source.run
    if source.subgroup:
        return max(usual_run(table.columns[table.layout.find(source.subgroup, "subgroup")]), 1)
    found = []
    for column in others:
        size, lengths = usual_run(column), run_lengths(column.carried(column.cells))
        named = hints.GROUP.fullmatch(column.key) is not None
        regular = len(lengths) > 2 and lengths.count(size) >= 0.8 * (len(lengths) - 1)
        if 1 < size <= _LARGEST_SUBGROUP and (named or regular):
            found.append((not named, size))
    return min(found)[1] if found else 1
