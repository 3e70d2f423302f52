"""Sequences down a column: running numbers, dates in order, and ditto marks."""

import operator
import re
from collections import Counter
from collections.abc import Sequence
from itertools import groupby, pairwise

from cusumgui.reading.cells.text import Cell, folded

_DITTO = re.compile(r"-? ?(?:[\"'„“”″〃»^]{1,2}|//|\|\|) ?-?|dit+o\.?|idem|同上")
_FEWEST_IN_ORDER = 6
"""Six values rise or fall throughout by chance once in 360 times."""
_FEWEST_COUNTING = 4
"""So many even steps are proof enough in a first column, or where they are steps of 1."""
_FEWEST_REPEATING = 8
"""So many numbers that only repeat or rise by 1 count groups, even of uneven size."""
_FEWEST_WITH_SLIPS, _FEWEST_UNIT_STEPS = 5, 3
"""A count that skips a number needs so many rows, and steps of 1, to be told from values."""
_UNIT_STEP_SHARE, _ORDERED_UNIT_STEP_SHARE = 0.8, 0.5
"""The share of steps of 1 in a count with slips; less in a first column that is in order."""
_CLOCK_JITTER = 1.1
"""A logger's clock is never quite even: its longest step over its shortest."""
_CALENDAR_JITTER = 0.11
"""A month of 31 days is nearly 11% longer than one of 28."""
_CALENDAR_SHARE = 0.7
"""Working days step by one day four times in five, less a few holidays."""
_STEP_DECIMALS = 9
"""Steps are rounded so that 0.3 - 0.2 equals 0.2 - 0.1."""


def steps(numbers: Sequence[float]) -> list[float]:
    """The differences from each number to the next."""
    moves = map(operator.sub, numbers[1:], numbers)
    return [round(move, _STEP_DECIMALS) if move % 1 else move for move in moves]


def run_lengths(keys: Sequence[object]) -> list[int]:
    """How often each key comes in a row."""
    return [len(list(run)) for _, run in groupby(keys)]


def is_running_number(numbers: Sequence[float], *, first: bool) -> bool:
    """Whether the numbers count the rows, or groups of them, in either direction.

    Less proof is asked of a table's `first` column, where such numbers usually stand.
    """
    moves = steps(numbers)
    if not any(moves):
        return False
    if len(set(moves)) == 1 and len(numbers) >= (_FEWEST_COUNTING if first else _FEWEST_IN_ORDER):
        return first or numbers[0].is_integer()
    if not all(number.is_integer() for number in numbers):
        return (
            first
            and len(numbers) >= _FEWEST_IN_ORDER
            and 0 < max(moves) <= _CLOCK_JITTER * min(moves)
        )
    if 1 in moves and set(moves) <= {0, 1}:
        # A few whole values, such as 11, 12, 12, may rise like that by chance.
        if 0 not in moves:
            return len(numbers) >= _FEWEST_COUNTING or numbers[0] <= 1
        regular = (
            first or len(numbers) >= _FEWEST_REPEATING or len(set(run_lengths(numbers)[:-1])) == 1
        )
        return regular and (numbers[-1] - numbers[0] > 2 or numbers[0] == 1)
    if len(numbers) < _FEWEST_WITH_SLIPS:
        return False
    # A number may be skipped or mistyped, and the count may start again.
    starts = [later for earlier, later in pairwise(numbers) if later - earlier not in (0, 1)]
    if (
        set(starts) == {numbers[0]}
        and max(numbers) > numbers[0] + 1
        and moves.count(1) >= 2 * len(starts)
        and len(numbers) >= _FEWEST_IN_ORDER
    ):
        return first or 0 not in moves or len(set(run_lengths(numbers))) == 1
    moving = [move for move in moves if move]
    ones = max(moving.count(1), moving.count(-1))
    in_order = min(moves) >= 0 or max(moves) <= 0
    share = _ORDERED_UNIT_STEP_SHARE if in_order and first else _UNIT_STEP_SHARE
    return ones >= _FEWEST_UNIT_STEPS and ones >= share * len(moving)


def is_monotone(numbers: Sequence[float]) -> bool:
    """Whether each number is above the last, or each below, more often than chance would do."""
    moves = steps(numbers)
    return len(numbers) >= _FEWEST_IN_ORDER and (min(moves) > 0 or max(moves) < 0)


def follows_calendar(positions: Sequence[float]) -> bool:
    """Whether dates follow a calendar, such as each working day or each month, and not events."""
    moves = [abs(move) for move in steps(positions)]
    if len(moves) < 2:
        return False
    median = sorted(moves)[len(moves) // 2]
    even = sum(abs(move - median) <= _CALENDAR_JITTER * median for move in moves)
    return even >= _CALENDAR_SHARE * len(moves)


def ditto_marks(cells: list[Cell]) -> frozenset[str]:
    """The folded cells that mean "as above": marks, or a word that follows each name in turn."""
    folds = {cell: folded(cell) for cell in set(cells)}
    keys = [folds[cell] for cell in cells]
    counts = Counter(filter(None, keys))
    marks = {key for key in counts if _DITTO.fullmatch(key)}
    repeated = [key for key, count in counts.items() if count > 1]
    if len(repeated) == 1 and repeated != keys[:1] and not re.search(r"\d", repeated[0]):
        followed = [b == repeated[0] for a, b in pairwise(keys) if a != repeated[0]]
        if len(followed) > 1 and all(followed) and len(set(run_lengths(keys)[1:-1:2])) == 1:
            marks.update(repeated)
    return frozenset(marks)
