"""Sequences down a column: running numbers, dates in order, and ditto marks."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import groupby, pairwise

from cusumgui.reading.cells.text import Cell, folded

_DITTO = re.compile(r"-? ?(?:[\"'„“”″〃»^]{1,2}|//|\|\|) ?-?|dit+o\.?|idem|同上")


def steps(numbers: Sequence[float]) -> list[float]:
    """From each number to the next."""
    return [round(later - earlier, 9) for earlier, later in pairwise(numbers)]


def run_lengths(keys: Sequence[object]) -> list[int]:
    """How often each key comes in a row."""
    return [len(list(run)) for _, run in groupby(keys)]


def counts_rows(numbers: Sequence[float], *, first: bool) -> bool:
    """Whether the numbers count the rows, or groups of them, in either direction.

    Less proof is asked of a table's `first` column, where such numbers usually stand.
    """
    moves = steps(numbers)
    if not any(moves):
        return False
    if len(set(moves)) == 1 and len(numbers) >= (4 if first else 6):
        return first or numbers[0].is_integer()
    if not all(number.is_integer() for number in numbers):
        # A logger's clock is never quite even.
        return first and len(numbers) >= 6 and 0 < max(moves) <= 1.1 * min(moves)
    if 1 in moves and set(moves) <= {0, 1}:
        # A few whole values, such as 11, 12, 12, may rise like that by chance.
        if 0 not in moves:
            return len(numbers) > 3 or numbers[0] <= 1
        regular = first or len(numbers) > 7 or len(set(run_lengths(numbers)[:-1])) == 1
        return regular and (numbers[-1] - numbers[0] > 2 or numbers[0] == 1)
    if len(numbers) < 5:
        return False
    # A number may be skipped or mistyped, and the count may start again.
    starts = [later for earlier, later in pairwise(numbers) if later - earlier not in (0, 1)]
    if (
        set(starts) == {numbers[0]}
        and max(numbers) > numbers[0] + 1
        and moves.count(1) >= 2 * len(starts)
        and len(numbers) > 5
    ):
        return first or 0 not in moves or len(set(run_lengths(numbers))) == 1
    moving = [move for move in moves if move]
    ones = max(moving.count(1), moving.count(-1))
    in_order = min(moves) >= 0 or max(moves) <= 0
    return ones >= 3 and ones >= (0.5 if in_order and first else 0.8) * len(moving)


def is_monotone(numbers: Sequence[float]) -> bool:
    """Whether each number is above the last, or each below, more often than chance would do."""
    moves = steps(numbers)
    return len(numbers) >= 6 and (min(moves) > 0 or max(moves) < 0)


def is_regular(moments: Sequence[float]) -> bool:
    """Whether dates follow a calendar, such as each working day or each month, and not events."""
    moves = [abs(move) for move in steps(moments)]
    if len(moves) < 2:
        return False
    usual = sorted(moves)[len(moves) // 2]
    return sum(abs(move - usual) <= 0.11 * usual for move in moves) >= 0.7 * len(moves)


def ditto_marks(cells: list[Cell]) -> frozenset[str]:
    """The folded cells that mean "as above": marks, or a word that follows each name in turn."""
    keys = [folded(cell) for cell in cells]
    counts = Counter(filter(None, keys))
    marks = {key for key in counts if _DITTO.fullmatch(key)}
    repeated = [key for key, count in counts.items() if count > 1]
    if len(repeated) == 1 and repeated != keys[:1] and not re.search(r"\d", repeated[0]):
        followed = [b == repeated[0] for a, b in pairwise(keys) if a != repeated[0]]
        if len(followed) > 1 and all(followed) and len(set(run_lengths(keys)[1:-1:2])) == 1:
            marks.update(repeated)
    return frozenset(marks)
