"""Which columns may hold the values that are wanted, and the question where several may."""

import math
import re
from statistics import fmean, median, pstdev

from cusumgui.reading.asking import MOST_ANSWERS, Answer, Caveat, Question, listing
from cusumgui.reading.cells.text import folded, quoted, tidy
from cusumgui.reading.cells.times import duration
from cusumgui.reading.cells.types import is_bad
from cusumgui.reading.cells.units import DAY, HOUR, MINUTE, factor, seconds_in
from cusumgui.reading.source import DataSource
from cusumgui.reading.structure import hints
from cusumgui.reading.structure.columns import NUMERIC, WORDED, ColumnType, DataColumn
from cusumgui.reading.structure.layout import Layout
from cusumgui.reading.structure.runs import follows_calendar, run_lengths, steps
from cusumgui.reading.wanted import Wanted

_FAULTY = {
    ColumnType.FORMULA: "holds formulas that were never calculated: open the file in a spreadsheet "
    "and save it",
    ColumnType.UNREADABLE: "cannot be read as numbers",
}
_TIME_UNITS = (1, MINUTE, HOUR, DAY)
_FEWEST_FOR_A_TREND = 5
"""Fewer values may count up, never fall or follow another column by chance."""
_FEWEST_BESIDE_A_LIMIT = 6
"""A constant column is a limit only beside so many values that vary."""
_MOST_COMPARED = 20
"""Columns that a possible limit is compared with, so that a wide table stays quick."""
_NEARBY_RANGES = 5
"""Limits, and other measurements of the same thing, lie within so many ranges of the values."""
_EXCESS_ONE_IN = 10
"""Fewer than one count in so many may exceed its sample's size, as a typing error."""
_SPREAD_RATIOS = 0.5, 5
"""Ranges and standard deviations average so many times the sigma that their means show."""
_LEAST_VARIATION = 0.15
"""They vary by this share of their mean or more, in subgroups of up to 20."""
_STEP_TOLERANCE = 0.1
"""Times between failures are often rounded, or leave out the repair."""
_MOST_FAULTS_NAMED = 3
"""Unreadable columns that one question explains."""


def candidate_columns(
    columns: list[DataColumn], wanted: Wanted, source: DataSource
) -> list[DataColumn]:
    """The `columns` whose type suits what is wanted, and those that may but cannot be read."""
    if source.bad is not None and wanted.values == "defectives":
        bad = folded(source.bad)
        if marked := [each for each in columns if bad in each.words and len(each.words) <= 2]:
            return marked
    numbers = _plain_numbers(columns, wanted)
    if wanted.values in ("counts", "defectives"):
        numbers = [each for each in numbers if each.whole] or numbers
    if wanted.values == "defectives":
        numbers = _with_verdicts(columns, numbers, wanted)
    elif wanted.values == "times":
        numbers = _with_times(columns, numbers)
    elif wanted.values == "measurements" and (seconds_in(wanted.unit) or not numbers):
        numbers += [each for each in columns if each.type is ColumnType.DURATION]
    if source.totalled:
        numbers = [each for each in numbers if _never_falls(each)] or numbers
    faulty = [each for each in columns if each.type in _FAULTY and not _is_side_note(each, columns)]
    return sorted({*numbers, *faulty}, key=lambda each: each.index)


def _never_falls(column: DataColumn) -> bool:
    moves = steps(column.numbers)
    return column.type is not ColumnType.DATE and any(moves) and min(moves) >= 0


def _plain_numbers(columns: list[DataColumn], wanted: Wanted) -> list[DataColumn]:
    """The columns of numbers, without running numbers, sizes, limits and notes beside the table."""
    numeric = [
        each for each in columns if each.type in NUMERIC and not _is_side_note(each, columns)
    ]
    likely = [each for each in numeric if not (each.whole and hints.INDEX.fullmatch(each.key))]
    plain = [each for each in likely if each.type is not ColumnType.INDEX]
    likely = [
        each for each in likely if each in plain or _may_be_values(each, columns[0], plain, wanted)
    ]
    if wanted.values in ("counts", "defectives"):
        sizes = [x for x in likely if len(x.words) == 1 or hints.SIZE.fullmatch(x.key)]
        sizes = [x for x in sizes if any(is_sample_sizes(x, other, wanted) for other in likely)]
        return [each for each in likely if each not in sizes]
    likely = [each for each in likely if not (each.whole and hints.SIZE.fullmatch(each.key))]
    varying = [
        each
        for each in likely
        if len(set(each.numbers)) > 2 and len(each.numbers) >= _FEWEST_BESIDE_A_LIMIT
    ]
    return [
        x
        for x in likely
        if x in varying or not any(_is_limit(x, y) for y in varying[:_MOST_COMPARED])
    ]


def _may_be_values(
    index: DataColumn, first: DataColumn, plain: list[DataColumn], wanted: Wanted
) -> bool:
    """Whether what looks like a running number may be a few values, or running totals."""
    if len(index.numbers) < _FEWEST_FOR_A_TREND and index is not first:
        return all(each.whole for each in plain)
    moves = [abs(move) for move in steps(index.numbers)]
    if wanted.clocked and _is_named_as_time(index):
        return len(set(moves)) > 1
    return wanted.values != "measurements" and median(moves) > 1 and len(set(moves)) > 2


def _is_side_note(column: DataColumn, columns: list[DataColumn]) -> bool:
    """Whether it holds a few notes beside the table, with no name or after an empty column."""
    if 2 * len(column.filled) > max(len(each.filled) for each in columns) or not column.filled:
        return False
    before = [each for each in columns if each.index < column.index and (each.filled or each.named)]
    apart = bool(before) and len(before) < column.index - before[0].index
    return apart or (not column.named and any(each.named for each in columns))


def _is_limit(column: DataColumn, other: DataColumn) -> bool:
    """Whether the column repeats one number that lies near the other's values."""
    if len(set(column.numbers)) != 1:
        return False
    low, high = min(other.numbers), max(other.numbers)
    return (
        low - _NEARBY_RANGES * (high - low)
        <= column.numbers[0]
        <= high + _NEARBY_RANGES * (high - low)
    )


def could_be_sample_sizes(sizes: DataColumn, counts: DataColumn) -> bool:
    """Whether each of the `counts` could be out of the number beside it."""
    if (
        sizes is counts
        or sizes.type is not ColumnType.NUMBER
        or not sizes.whole
        or min(sizes.numbers) < 0
    ):
        return False
    if len(sizes.numbers) != len(counts.numbers):
        return median(sizes.numbers) >= max(counts.numbers, default=0)
    beyond = sum(x > size for x, size in zip(counts.numbers, sizes.numbers, strict=True))
    return _EXCESS_ONE_IN * beyond < len(sizes.numbers)


def exposure_evidence(pairs: list[tuple[float, float]]) -> float:
    """The log-likelihood ratio of Poisson means in proportion to the sizes, against equal ones.

    Each pair is a count and its size. Samples of no size say nothing.
    """
    pairs = [pair for pair in pairs if pair[1] > 0]
    mean = fmean([size for _, size in pairs] or [1])
    return sum(count * (math.log(size) - math.log(mean)) for count, size in pairs)


def is_named_as_exposure(column: DataColumn) -> bool:
    """Whether it is named as sizes, or ends in a unit of time as "patient days" does."""
    plural = re.search(r"[a-z]+s$", column.key)  # One "hour" is rather the hour of the day.
    return bool(hints.SIZE.fullmatch(column.key) or (plural and seconds_in(plural[0])))


def is_sample_sizes(column: DataColumn, counts: DataColumn, wanted: Wanted) -> bool:
    """Whether the column surely has the counts' sizes: by its name, or as they are wanted."""
    if hints.SIZE.fullmatch(column.key) and column is not counts and column.whole:
        # A few units may have many defects, but a thousand days are not out of 4.
        return (
            wanted.values == "defectives"
            or could_be_sample_sizes(column, counts)
            or len(column.words) == 1
        )
    as_designed = wanted.values == "defectives" and set(column.numbers) == {wanted.size} != {1}
    return as_designed and could_be_sample_sizes(column, counts)


def could_be_spread(column: DataColumn, means: DataColumn, size: int) -> bool:
    """Whether the column could have the ranges or standard deviations that go with the `means`."""
    spreads = column.numbers
    if column.type is not ColumnType.NUMBER or not _FEWEST_FOR_A_TREND <= len(spreads) == len(
        means.numbers
    ):
        return False
    # A moving range of 0.95 sigma is the median one, whatever steps the mean takes.
    sigma = median(map(abs, steps(means.numbers))) / 0.95 * size**0.5
    low, high = _SPREAD_RATIOS
    level = fmean(spreads)
    return (
        min(spreads) >= 0
        and low * sigma < level < high * sigma
        and _LEAST_VARIATION * level < pstdev(spreads) < level
    )


def holds_verdicts(column: DataColumn) -> bool:
    """Whether the column has words such as Pass and Fail."""
    known = sum(count for word, count in column.words.items() if is_bad(word) is not None)
    return column.type in WORDED and 2 * known > len(column.filled)


def _with_verdicts(
    columns: list[DataColumn], numbers: list[DataColumn], wanted: Wanted
) -> list[DataColumn]:
    if numbers:
        columns = [each for each in columns if not hints.names_rows(each.key)]
    verdicts = [each for each in columns if holds_verdicts(each)]
    pairs = [each for each in columns if each.type is ColumnType.TWO_WORDS and each not in verdicts]
    if not (pairs or verdicts or numbers):  # Only the defectives may be marked, as with an x.
        pairs = [each for each in columns if each.type is ColumnType.GROUP and len(each.words) == 1]
    items = [each for each in numbers if set(each.numbers) <= {0, 1}]
    if wanted.size > 1 and len(items) < len(numbers):
        # Beside counts, a column of two words is about the sample and not about an item.
        possible = any(max(each.numbers) <= wanted.size for each in numbers)
        of_items = len(verdicts) > 0 and any(_groups_items(each, wanted.size) for each in columns)
        return numbers + (verdicts if of_items or not possible else [])
    return (verdicts or pairs) + items or numbers


def _groups_items(column: DataColumn, size: int) -> bool:
    lengths = run_lengths(column.fill_down(column.cells))
    return len(lengths) > 1 and median(lengths) == size


def _with_times(columns: list[DataColumn], numbers: list[DataColumn]) -> list[DataColumn]:
    dates = [
        each for each in columns if each.type is ColumnType.DATE and each.positions(each.cells)
    ]
    clocks = [each for each in columns if each.type in (ColumnType.DURATION, ColumnType.CLOCK)]
    clocks = [each for each in clocks if not any(clock_of(date, columns) is each for date in dates)]
    lengths = numbers + [each for each in clocks if each.type is ColumnType.DURATION]
    if not lengths:
        return dates + clocks
    # Dates of events compete with the numbers beside them, unless those are plainly the times.
    if any(_is_named_as_time(each) for each in lengths):
        return lengths
    return lengths + [
        date
        for date in dates
        if not any(
            follows_calendar(way) or _hold_times_between(lengths, way)
            for way in date.positions(date.cells)
        )
    ]


def clock_of(date: DataColumn, columns: list[DataColumn]) -> DataColumn | None:
    """The column after one of dates, if it surely has their times of day."""
    after = next((each for each in columns if each.index == date.index + 1), None)
    if after is None or not may_be_clock(after, date):
        return None
    return after if hints.TIME_OF_DAY.fullmatch(after.key) or not after.named else None


def may_be_clock(column: DataColumn, date: DataColumn) -> bool:
    """Whether the column holds times of less than a day, and the dates have none of their own."""
    if column.type not in (ColumnType.DURATION, ColumnType.CLOCK) or any(
        ":" in word for word in date.words
    ):
        return False
    return all(re.match(r"([01]?\d|2[0-3]):", word) for word in column.words)


def _is_named_as_time(column: DataColumn) -> bool:
    bare_unit = column.key == column.unit and seconds_in(column.key) is not None
    return bare_unit or hints.LIFETIME.search(column.key.replace("_", " ")) is not None


def _hold_times_between(columns: list[DataColumn], positions: list[float]) -> bool:
    """Whether one of the columns has the times between the dates, to within a day or a tenth."""
    gaps = [abs(step) for step in steps(positions)]
    slack = DAY if all(gap % DAY == 0 for gap in gaps) else 0
    return any(
        len(numbers) == len(gaps) > 1
        and all(
            abs(x * unit - gap) <= max(slack, unit, _STEP_TOLERANCE * gap)
            for x, gap in zip(numbers, gaps, strict=True)
        )
        for column in columns
        for numbers in (column.numbers, column.numbers[1:], column.numbers[:-1])
        for unit in _TIME_UNITS
    )


def subgroup_member_columns(columns: list[DataColumn]) -> list[DataColumn]:
    """The columns of one subgroup to a row, whose names differ in a number alone: x1 to x5."""
    numeric = [each for each in columns if each.type in NUMERIC or each.type in _FAULTY]
    stems = {
        each: re.sub(r"\d+(st|nd|rd|th)?", "", each.key) if each.named else None for each in numeric
    }
    found = [each for each in numeric if stems[each] != each.key]
    headed = any(each.named for each in columns)
    if not headed and found and found[0].type is ColumnType.INDEX:
        del found[0]
    elif len({stems[each] for each in found}) > 1:
        found = [each for each in found if each.type is not ColumnType.INDEX]
    if (
        len(found) < 2
        or len({stems[each] for each in found}) > 1
        or (headed and not found[0].named)
    ):
        return []
    return found


def could_be_one_quantity(columns: list[DataColumn]) -> bool:
    """Whether the columns could all be measurements of one thing."""
    series = [each.numbers for each in columns if len(each.numbers) > 2]
    if len(series) < 2:
        return True
    levels = [median(numbers) for numbers in series]
    return max(levels) - min(levels) <= _NEARBY_RANGES * max(
        max(numbers) - min(numbers) for numbers in series
    )


def value_columns(
    layout: Layout,
    free: list[DataColumn],
    wanted: Wanted,
    source: DataSource,
    caveats: list[Caveat],
) -> list[DataColumn]:
    """The column of values among the `free` ones, or the several of a subgroup to a row."""
    used = [each for each in free if each.type is not ColumnType.EMPTY]
    if len(used) == 1 and not any(each.named for each in free if each not in used):
        return used
    likely = candidate_columns(free, wanted, source) if used else []
    if len(likely) == 1:
        return likely
    row, doubtful = list[DataColumn](), False
    if wanted.summary and wanted.size > 1:
        row = subgroup_member_columns(free) or (likely if len(likely) == wanted.size else [])
        row = row if len(row) == wanted.size or not layout.runs_across else []
        if len(readable := [each for each in row if each.type not in _FAULTY]) == wanted.size:
            doubtful, row = len(readable) < len(row), readable
        if row and could_be_one_quantity(row) and not doubtful:
            return row
        means = [
            x for x in likely if all(x is y or could_be_spread(y, x, wanted.size) for y in likely)
        ]
        if not row and len(means) == 1 and hints.FINISHED[wanted.summary].fullmatch(means[0].key):
            return means
        row = row or (means if len(means) == 1 else [])
    elif wanted.values == "times":
        timed = [x for x in likely if _is_named_as_time(x) or seconds_in(x.key)]
        row = timed if len(timed) == 1 and all(x in timed or x.whole for x in likely) else []
    question = column_question(layout, free, likely, wanted)
    if not (presumed := _presumed_column(likely or used[1:], wanted) or row):
        raise question
    names = listing(each.name for each in presumed)
    taken = tuple(each.name for each in presumed)
    reading = f"{names} {'is' if len(presumed) == 1 else 'are'} charted"
    answer = Answer(", ".join(taken), {"columns": taken})
    caveats.append(question.presuming(reading, "Which column has the values?", answer))
    return presumed


def _presumed_column(columns: list[DataColumn], wanted: Wanted) -> list[DataColumn]:
    """The only one of bare numbers, unless another has a better claim to be the values."""
    plain = [
        each
        for each in columns
        if each.type in (ColumnType.NUMBER, ColumnType.INDEX)
        and not (hints.INDEX.fullmatch(each.key) or hints.SIZE.fullmatch(each.key))
    ]
    plain = [
        x for x in plain if x.type is ColumnType.NUMBER or set(steps(x.numbers)) - {0, 1}
    ] or plain
    if len(plain) != 1 or any(_outranks(each, plain[0], wanted) for each in columns):
        return []
    return plain


def _outranks(rival: DataColumn, numbers: DataColumn, wanted: Wanted) -> bool:
    """Whether the `rival` says that it is what is wanted, and the bare `numbers` do not."""
    timed = _is_named_as_time(numbers) or seconds_in(numbers.unit) is not None
    if wanted.values == "defectives" and holds_verdicts(rival):
        return [is_bad(folded(cell)) for cell in rival.filled] != [x > 0 for x in numbers.numbers]
    if wanted.values in ("counts", "defectives"):
        return timed and hints.SIZE.fullmatch(rival.key) is not None
    if rival.type is ColumnType.QUANTITY:
        fits = [bool(x.unit and factor(x.unit, wanted.unit)) for x in (rival, numbers)]
        return fits == [True, False]
    if timed or not (wanted.values == "times" or seconds_in(wanted.unit)):
        return False
    if rival.type is ColumnType.DATE:
        return hints.FAILURE.search(rival.key) is not None
    # Spans of less than a day may as well be times of day.
    long = any((duration(tidy(cell)) or 0) >= DAY for cell in rival.filled)
    return rival.type is ColumnType.DURATION and (long or _is_named_as_time(rival))


def column_question(
    layout: Layout, free: list[DataColumn], likely: list[DataColumn], wanted: Wanted
) -> Question:
    """The question which of the `likely` columns is meant, or why none is likely."""
    offered = likely or [each for each in free if each.type in NUMERIC]
    readable = [each for each in offered if each.type not in _FAULTY]
    answers = [Layout.answer("columns", each.name) for each in readable]
    if likely:
        message = f"Choose the column of values. It may be {listing(x.name for x in likely)}."
    else:
        other = "other " if len(free) < len(layout.names) else ""
        found = ", ".join(
            f"{quoted(each.name)} ({each.type.value})"
            for each in free[:MOST_ANSWERS]
            if each.named or each.filled
        )
        message = (
            f"No {other}column holds {wanted.values}{': there are ' if found else ''}{found}. "
            "Choose the column, or check the separator and the header row."
        )
    for each in [each for each in likely if each.type in _FAULTY][:_MOST_FAULTS_NAMED]:
        message += f" {quoted(each.name)} {_FAULTY[each.type]}."
    if 1 < len(readable) == wanted.size and wanted.summary:
        whole = tuple(each.name for each in readable)
        answers.append(Answer("All, as a subgroup to a row", {"columns": whole}))
    return layout.offering_transposed(Question(message, "columns", answers))
