"""What a source holds, before any type of values is wanted of it."""

import math
import re
from dataclasses import dataclass, replace
from statistics import median

import numpy as np
from msgspec import structs

from cusumgui.errors import InputError
from cusumgui.models.adapters.samples import ValueType
from cusumgui.reading.asking import MOST_ANSWERS, Answer, Doubt, Question, doubts_among
from cusumgui.reading.cells.numbers import amount
from cusumgui.reading.cells.text import quoted
from cusumgui.reading.cells.units import name_and_unit, seconds_in, unit_of
from cusumgui.reading.formats.opening import DataBook
from cusumgui.reading.interview import Interview
from cusumgui.reading.reader import examine, open_table, split_of
from cusumgui.reading.source import EVERY, DataSource
from cusumgui.reading.structure import candidates, hints
from cusumgui.reading.structure.columns import NUMERIC, WORDED, ColumnType, DataColumn
from cusumgui.reading.structure.layout import TRANSPOSE
from cusumgui.reading.structure.roles import commonest_run_length, free_columns
from cusumgui.reading.structure.runs import follows_calendar, run_lengths
from cusumgui.reading.structure.series import MOST_COMPARED_SERIES
from cusumgui.reading.structure.table import DataTable, conditions, with_condition
from cusumgui.reading.wanted import Wanted

_LARGEST_SUBGROUP = 50
"""A column that stays the same for more rows names a lot or a day, and no subgroup."""
_SIZE_PER_COUNT = 3
"""An unnamed column is likely the sample sizes if it is so many times the counts."""
_CLEAR_EVIDENCE = math.log(1000)
"""A log-likelihood ratio that settles whether counts follow a column."""
_REGULAR_SHARE = 0.8
"""So many subgroups have the full size: the others have lost an item."""
_ROUNDED_SHARE = 0.05
"""A subgroup's mean or spread may have been rounded by this share of the usual range."""
_USUAL_SUBGROUP = 5
"""The size for which a column is tried as ranges, where none is known."""
_FEWEST_FOR_A_SPREAD = 10
"""Fewer rounded values may all be the same by chance."""
_LARGEST_CODE = 12
"""Small whole numbers that scatter less than counts are the numbers of benches or shifts."""
MOST_JUDGED = 100
"""Only the first values say what kind of data it is: a later shift would pass for a long tail."""
FEWEST_SAMPLES = 5
"""The shortest baseline. Fewer times can only be the log of a test."""
_MOST_COMPARED = 30
"""Columns that another is compared with, so that a wide table stays quick."""
_OF_LIFE = re.compile(
    r"\b(times?|cycles|miles|mileage|km|age|survival|clock|lebensdauer|laufzeit)\b"
)
_OF_EVENTS = re.compile(rf"{hints.FAILURE.pattern}|died|death|defect|reject|scrap|result")
_OF_EQUIPMENT = re.compile(
    r"(m|machine|maschine|line|linie|station|oven|press|sensor|site)[\W_]*\w{1,2}\b"
)
_OF_REFERENCE = re.compile(r"expected|target|nominal|limit|exposure|risk|\b[lu][cs]l\b")
_OF_THE_TABLE = frozenset(
    ("where", "header_row", "transposed", "skip_rows", "keep_rows", "hidden", "below")
)
"""What decides which values there are, whatever their kind."""
_TIMED = (ColumnType.DATE, ColumnType.DURATION, ColumnType.CLOCK)
_ONE_ROW = "What is one row?"


@dataclass(frozen=True, eq=False)
class Survey:
    """A table's columns of `values`, and the `others` that have no role yet."""

    table: DataTable
    values: list[DataColumn]
    others: list[DataColumn]
    numbers: list[float]
    """The first values, row by row; none where the cells are words, dates or durations."""

    @property
    def name(self) -> str:
        """What was measured or counted, without its unit; "" where there is no header."""
        name = name_and_unit(self.values[0].name)[0] if self.values[0].named else ""
        return re.sub(r"[ _#.-]*\d+", "", name) if len(self.values) > 1 else name

    @property
    def unit(self) -> str:
        first = self.values[0]
        if first.type is ColumnType.DATE:
            clock = len(self.values) > 1 or candidates.clock_of(first, self.others)
            return "hours" if clock or any(":" in x for x in first.words) else "days"
        if first.type in _TIMED:
            return "hours"
        return "%" if first.index in self.table.layout.sheet.percent else first.unit

    @property
    def allowed(self) -> tuple[ValueType, ...]:
        """The types of values that the cells allow."""
        first, numbers = self.values[0], self.numbers
        if first.type is ColumnType.DURATION:
            return "times", "measurements"
        if first.type in (*_TIMED, *WORDED):
            return ("times",) if first.type in _TIMED else ("defectives",)
        if len(self.values) > 1 or min(numbers, default=-1) < 0:
            return ("measurements",)
        if not _are_counts(first) or unit_of(self.unit):
            return "measurements", "times"
        if set(numbers) == {0, 1}:
            return "defectives", "counts"
        sized = any(candidates.could_be_sample_sizes(x, first) for x in self._possible_sizes)
        return ("counts", "measurements", "times", *(("defectives",) if sized else ()))

    @property
    def timed(self) -> bool:
        return is_timed(self.values[0])

    @property
    def status(self) -> DataColumn | None:
        """A column that is likely to say which units have failed."""
        return next(filter(_is_status, self.others), None)

    @property
    def sizes(self) -> DataColumn | None:
        """The column that the values are likely to be out of: items, or a time or an area."""
        counts = self.values[0]
        likely = [x for x in self._possible_sizes if _is_size_of(x, counts)]
        return max(
            likely,
            key=lambda x: (bool(hints.SIZE.fullmatch(x.key)), _evidence(x, counts)),
            default=None,
        )

    @property
    def _possible_sizes(self) -> list[DataColumn]:
        possible = [
            x
            for x in self.others
            if x.type is ColumnType.NUMBER
            and min(x.numbers, default=0) >= 0 < median(x.numbers or [0])
            and not hints.INDEX.fullmatch(x.key)
        ]
        return sorted(possible, key=lambda x: not hints.SIZE.fullmatch(x.key))

    def wanted(self, interview: Interview, values: ValueType, *, logs: bool = False) -> Wanted:
        """Ask what a row is for this type of values. `logs` needs the single measurements."""
        if values == "times":
            return Wanted("times", unit=self.unit)
        if values == "measurements":
            size = len(self.values) if len(self.values) > 1 else self._ask_size(interview, logs)
            return Wanted(values, size, "mean", self.unit)
        if interview.source.sizes is None and "measurements" in self.allowed:
            self._ask_sizes(interview, values)
        if not (name := interview.source.sizes):
            return Wanted(values)
        sizes = self.table.columns[self.table.layout.find(name, "sizes")]
        return Wanted(values, max(round(median(sizes.numbers or [1])), 1))

    def _ask_sizes(self, interview: Interview, values: ValueType) -> None:
        possible, counted = self._possible_sizes, values == "counts"
        if not counted:
            possible = [x for x in possible if candidates.could_be_sample_sizes(x, self.values[0])]
        answers = [
            Answer(f"A count out of {quoted(x.name)}", {"sizes": x.name})
            for x in sorted(possible, key=lambda x: x is not self.sizes)
        ]
        if answers and counted:
            equal = Answer("A count in a sample that is always the same size", {"sizes": ""})
            answers.insert(1 if self.sizes else 0, equal)
        if answers:
            interview.ask(_ONE_ROW, answers)

    def _ask_size(self, interview: Interview, logs: bool) -> int:
        """The size of a subgroup where the values are in one column."""
        source, first = interview.source, self.values[0]
        if source.subgroup:
            column = self.table.columns[self.table.layout.find(source.subgroup, "subgroup")]
            return max(commonest_run_length(column), 1)
        if source.run is not None or source.summarised:
            return source.run or 1
        readings = [
            (size, Answer(f"One of {size} in a subgroup, by {quoted(name)}", {"subgroup": name}))
            for size, name in _subgroups(self.others)
        ]
        if not logs and _are_means(first, self.others):
            sizes = next((x for x in self._possible_sizes if hints.SIZE.fullmatch(x.key)), None)
            changes = {"summarised": True, "sizes": sizes and sizes.name}
            size = max(round(median(sizes.numbers)), 1) if sizes else 1
            readings.insert(0, (size, Answer("The finished mean of a subgroup", changes)))
        if not readings:
            return 1
        readings.append((1, Answer("One measurement, which is a sample of its own", {"run": 1})))
        return readings[interview.ask(_ONE_ROW, [answer for _, answer in readings])][0]


def survey(interview: Interview) -> Survey:
    """Find the table and its values, and enter them in the interview's source."""
    book, table = interview.attempt(_open)
    if len(book.sheets) > 1:
        interview.change(sheet=table.layout.sheet.name)
    if table.layout.runs_across and not (interview.source.columns or interview.source.transposed):
        down = Answer("A sample", {})
        across = Answer("A series, whose samples run across the columns", TRANSPOSE.changes)
        interview.ask("Which way do the samples run?", [across, down], "One row is:")
        _, table = interview.attempt(open_table)
    free = free_columns(table.layout, table.columns, interview.source, Wanted())
    if not interview.source.columns:
        interview.attempt(lambda _: _ask_values(interview, table, free))
    if _found(table, interview.source).numbers:
        interview.settle(_doubts_of_the_table)
        _ask_about_many_series(interview)
    found = _found(interview.attempt(open_table)[1], interview.source)
    if found.numbers and (reading := examine(interview.source, Wanted()).reading) is not None:
        values = reading.samples.values
        return replace(found, numbers=values[~np.isnan(values)][:MOST_JUDGED].tolist())
    return found


def _open(source: DataSource) -> tuple[DataBook, DataTable]:
    """The table, or the question which sheet is meant, with the likeliest first."""
    try:
        return open_table(source)
    except Question as question:
        sheet = examine(source, Wanted()).sheet
        likeliest = sheet.name if sheet else None
        answers = sorted(question.answers, key=lambda x: x.changes.get("sheet") != likeliest)
        raise Question(str(question), question.field or "", answers) from None


def _found(table: DataTable, source: DataSource) -> Survey:
    values = [table.columns[table.layout.find(name, "columns")] for name in source.columns]
    free = free_columns(table.layout, table.columns, source, Wanted())
    rows = zip(*(x.numbers for x in values if x.type not in (*_TIMED, *WORDED)), strict=False)
    numbers = [x for row in rows for x in row][:MOST_JUDGED]
    return Survey(table, values, [each for each in free if each not in values], numbers)


def _doubts_of_the_table(source: DataSource) -> list[Doubt]:
    """The doubts about which values there are. A new design does not take a mixture."""
    found = examine(source, Wanted())
    if isinstance(found.error, Question) and found.error.field == "decimal":
        raise found.error.with_traceback(None)
    return [
        replace(x, answers=tuple(sorted(x.answers, key=_takes_all)))
        for x in doubts_among(found.caveats)
        if not x.weak and any(_OF_THE_TABLE.intersection(each.changes) for each in x.answers)
    ]


def _ask_about_many_series(interview: Interview) -> None:
    """Ask about a column such as "Machine" that has too many values for the reader to compare."""
    source, table = interview.source, interview.attempt(open_table)[1]
    settled = conditions(table.layout, source.where)
    for column in _found(table, source).others:
        if column.index in settled or not hints.SERIES.fullmatch(column.key):
            continue
        apart = Answer("Each is a series of its own", {"by": (column.name,)})
        where = with_condition(table.layout, source.where, column.index, EVERY)
        try:
            parts = split_of(structs.replace(source, **apart.changes), Wanted()).parts.values()
        except InputError:  # There are too many, as the answer will say.
            text = f"{quoted(column.name)} has a great many values."
        else:
            if len(parts) <= MOST_COMPARED_SERIES or median(len(x.rows) for x in parts) < 2:
                continue
            text = f"{quoted(column.name)} sets {len(parts):,} series apart."
        answers = [apart, Answer("All as one series", {"where": where})]
        interview.ask("Which rows belong together?", answers, text)
        return


def _takes_all(answer: Answer) -> bool:
    where = answer.changes.get("where")
    return isinstance(where, tuple) and any(each.endswith(f"={EVERY}") for each in where)


def _ask_values(interview: Interview, table: DataTable, free: list[DataColumn]) -> None:
    if interview.source.columns:  # By the answer to a question that this raised.
        return
    found = _possible_values(free, interview.source)
    items = _summarised_items([x for x in free if x in found and x.type in NUMERIC])
    if not found or any(x.type in (ColumnType.FORMULA, ColumnType.UNREADABLE) for x in found[1:]):
        raise candidates.column_question(table.layout, free, found, Wanted(summary="mean"))
    answers = [Answer(each.name, {"columns": (each.name,)}) for each in found]
    numbered = items or candidates.subgroup_member_columns(free)
    if len(row := numbered or [x for x in found if x.type in NUMERIC]) > 1 and _are_alike(row):
        names = tuple(each.name for each in row)
        label = f"{quoted(names[0])} to {quoted(names[-1])}: each row is a subgroup of {len(row)}"
        likely = numbered or (len(row) > 2 and not any(map(_scatter_as_counts, row)))
        answers.insert(0 if likely else len(answers), Answer(label, {"columns": names}))
    apart, likely = _side_by_side(items or found, free)
    if len(apart) > 1:
        label = (
            f"{quoted(apart[0])} to {quoted(apart[-1])}: {len(apart)} series, each charted apart"
        )
        place = 0 if likely else min(len(answers), MOST_ANSWERS - 1)
        answers.insert(place, Answer(label, {"columns": apart, "each": True}))
    if len(answers) > 1:
        interview.ask("Which column has the values?", answers)
    else:
        interview.change(**answers[0].changes)


def _summarised_items(columns: list[DataColumn]) -> list[DataColumn]:
    """The first columns, if the next is their mean, range or standard deviation in each row."""
    columns = columns[:_MOST_COMPARED]
    table = np.array([[amount(cell) for cell in x.cells] for x in columns], dtype=float)
    table = table[:, np.isfinite(table).all(axis=0)] if columns else table
    for count in range(2, len(columns)) if table.size else ():
        items, given = table[:count], table[count]
        with np.errstate(all="ignore"):
            slack = _ROUNDED_SHARE * np.median(ranges := np.ptp(items, axis=0))
            figures = items.mean(axis=0), ranges, items.std(axis=0, ddof=1)
            if any(np.quantile(np.abs(each - given), 0.9) < slack for each in figures):
                return columns[:count]
    return []


def _side_by_side(found: list[DataColumn], free: list[DataColumn]) -> tuple[tuple[str, ...], bool]:
    """The columns that could each be a series, and whether that is the likeliest reading."""
    numeric = [x for x in free if x in found and x.type in NUMERIC and len(set(x.numbers)) > 2]
    measured = [x for x in numeric if not x.whole]
    columns = measured if len(measured) > 1 else numeric
    names = tuple(x.name for x in columns)
    if len(columns) < 2 or any(map(is_timed, columns)) or any(map(_is_status, free)):
        return names, False
    if all(_OF_EQUIPMENT.match(x.key) for x in columns):
        return names, True
    if columns is measured:
        paired = _are_means(columns[0], columns[1:]) or any(map(_is_reference, columns))
        return names, not (paired or _are_alike(columns))
    sized = any(_is_size_of(x, columns[-1]) or _is_size_of(x, columns[0]) for x in columns)
    return names, len(columns) > 2 and all(map(_scatter_as_counts, columns)) and not sized


def _is_reference(column: DataColumn) -> bool:
    return _OF_REFERENCE.search(column.key) is not None


def _possible_values(free: list[DataColumn], source: DataSource) -> list[DataColumn]:
    """The columns that may hold the values, the likeliest first."""
    found = candidates.candidate_columns(free, Wanted(unit="h"), source)
    lives = any(_is_status(x) or 0 < len(x.cells) < FEWEST_SAMPLES for x in free)
    if any(map(_is_status, free)):  # Sorted times to failure pass for a running number.
        found += [x for x in free if x.type is ColumnType.INDEX and is_timed(x) and x not in found]
    if len(found) == 1 and seconds_in(found[0].unit):
        # Beside a span of time, "n" is as likely the events in it as a size.
        found += [each for each in free if each.key == "n" and _are_counts(each)]
    found += [each for each in free if candidates.holds_verdicts(each) and each not in found]
    found = found or [each for each in free if each.type is ColumnType.TWO_WORDS]
    found += [
        each
        for each in free
        if each.type is ColumnType.DATE
        and (not found or hints.FAILURE.search(each.key))
        and not all(map(follows_calendar, each.positions(each.cells)))
    ]
    used = [each for each in free if each.type is not ColumnType.EMPTY]
    measured, compared = any(x.numbers and not x.whole for x in found), found[:_MOST_COMPARED]

    def rank(column: DataColumn) -> tuple[bool, ...]:
        small = column.whole and max(column.numbers) <= _LARGEST_CODE
        return (
            not (lives and is_timed(column) and not _is_status(column)),
            measured and column.type in WORDED,
            bool(_subgroups([column])),
            not _OF_EVENTS.search(column.key),
            any(_is_size_of(column, x) for x in compared if _scatter_as_counts(x)),
            small and not _scatter_as_counts(column),
        )

    return sorted(found, key=rank) or (used if len(used) == 1 else [])


def is_timed(column: DataColumn) -> bool:
    """Whether the column's name or unit speaks of a time or a life."""
    words = column.key.replace("_", " ")
    named = hints.LIFETIME.search(words) or _OF_LIFE.search(words) or seconds_in(words)
    return bool(named or seconds_in(column.unit)) and not hints.INDEX.fullmatch(column.key)


def _is_status(column: DataColumn) -> bool:
    named = column.type is ColumnType.TWO_WORDS and hints.STATUS.fullmatch(column.key)
    return bool(named) or candidates.holds_verdicts(column) or set(column.numbers) == {0, 1}


def _are_counts(column: DataColumn) -> bool:
    numbers = column.numbers
    return column.type is not ColumnType.QUANTITY and all(x >= 0 == x % 1 for x in numbers)


def _scatter_as_counts(column: DataColumn) -> bool:
    """Whether the variance is at least half the mean. Codes and whole measurements vary less."""
    x = column.numbers
    return len(set(x)) > 2 and _are_counts(column) and bool(2 * np.var(x) >= np.mean(x))


def _is_size_of(sizes: DataColumn, counts: DataColumn) -> bool:
    if not (counts.numbers and counts.whole and candidates.could_be_sample_sizes(sizes, counts)):
        return False
    if unit_of(counts.unit) or hints.SIZE.fullmatch(sizes.key):
        return not unit_of(counts.unit)
    if len(set(sizes.numbers)) > FEWEST_SAMPLES and sizes.numbers == sorted(sizes.numbers):
        return False  # A running total is above each of its steps, too.
    evidence = _evidence(sizes, counts)
    if median(sizes.numbers) < _SIZE_PER_COUNT * max(median(counts.numbers), 1):
        return evidence > _CLEAR_EVIDENCE and _scatter_as_counts(counts)
    return evidence > -_CLEAR_EVIDENCE or candidates.is_named_as_exposure(sizes)


def _evidence(sizes: DataColumn, counts: DataColumn) -> float:
    pairs = zip(map(amount, counts.cells), map(amount, sizes.cells), strict=True)
    return candidates.exposure_evidence([(x, n) for x, n in pairs if x is not None and n])


def _are_alike(columns: list[DataColumn]) -> bool:
    """Whether the columns have one unit, level and spread, as the items of subgroups have."""
    if len({each.unit for each in columns if each.unit}) > 1:
        return False
    series = [each.numbers for each in columns if len(each.numbers) > 2]
    if len(series) < 2:
        return True
    lows, levels, highs = np.transpose([np.quantile(x, (0.1, 0.5, 0.9)) for x in series])
    spreads, chance = highs - lows, 1 / math.sqrt(min(map(len, series)))
    # For normal values the spread is 2.6 sigmas, and its logarithm scatters by about `chance`.
    usual, ratio = np.median(spreads), math.exp(0.3 + 3.5 * chance)
    level = np.ptp(levels) <= usual * (0.6 + 3 * chance)
    varied = usual / ratio <= spreads.min() or min(map(len, series)) < _FEWEST_FOR_A_SPREAD
    return bool(level and varied and spreads.max() <= usual * ratio)


def _are_means(column: DataColumn, others: list[DataColumn]) -> bool:
    """Whether the column is named as means, or has their subgroups' ranges right beside it."""
    if hints.FINISHED["mean"].fullmatch(column.key.replace("_", " ")):
        return True
    ranges = next((x for x in others if x.index == column.index + 1), None)
    if ranges is None or not candidates.could_be_spread(ranges, column, _USUAL_SUBGROUP):
        return False
    return 2 * median(ranges.numbers) < abs(median(column.numbers))


def _subgroups(columns: list[DataColumn]) -> list[tuple[int, str]]:
    """The run length and name of each column that changes regularly or is called a subgroup."""
    found = []
    for column in columns:
        size, lengths = commonest_run_length(column), run_lengths(column.fill_down(column.cells))
        named = hints.GROUP.fullmatch(column.key) is not None
        regular = len(lengths) > 2 and lengths.count(size) >= _REGULAR_SHARE * (len(lengths) - 1)
        if 1 < size <= _LARGEST_SUBGROUP and (named or regular):
            found.append((not named, size, column.name))
    return [(size, name) for _, size, name in sorted(found)]
