"""What a column of names or groups says of a row."""

import re
from collections import Counter
from collections.abc import Callable
from enum import IntEnum
from statistics import fmean

from cusumgui.reading.cells.numbers import amount
from cusumgui.reading.cells.text import Cell, folded, shapes, tidy
from cusumgui.reading.cells.times import is_month
from cusumgui.reading.cells.types import is_valued
from cusumgui.reading.structure import hints
from cusumgui.reading.structure.columns import ColumnType, DataColumn
from cusumgui.reading.structure.runs import steps

_CODE = re.compile(r"(?=[^1]*1)[\w-]+", re.ASCII)
"""The shape of a code."""
_MANY = 300
"""Rows in a chunk. A group that is new since the first rows shows itself by so many."""


class Doubt(IntEnum):
    """Why a row may be no sample, from the slightest reason to the strongest."""

    OPEN_END = 0
    """The last value of a file with no line end lacks the decimals of all the others."""
    NEW_NAME = 1
    """Its name is not one of the groups', or is a word such as "Mean"."""
    NO_KEY = 2
    """It lacks the running number, date or name of the others."""
    ODD_NAME = 3
    """Its name is of another form than the others'."""
    LABEL = 4
    """It has a word where the others have a number, a running code or nothing."""


class Naming:
    """The names in `column`, beside the first column of `values` if that is known."""

    def __init__(self, column: DataColumn, values: DataColumn | None) -> None:
        self.column, self.index = column, column.index
        self.unique = column.type is ColumnType.NAME
        self.full = sum(map(bool, map(tidy, column.cells))) >= 0.7 * len(column.cells)
        self._is_strange = _strangeness(column)
        self._running = _is_running(column)
        self._month_lengths = set(map(len, _months(column)))
        self._summaries = set() if values is None or self.unique else _summing(column, values)

    @property
    def formed(self) -> bool:
        """Whether most names have one form, as months and codes do."""
        return self._is_strange is not None

    def doubt(self, cell: Cell) -> Doubt | None:
        """Of a row with that name."""
        column, word = self.column, folded(cell)
        hinted = hints.SUMMARY.fullmatch(word) is not None
        if not word or word in column.dittos:
            return None
        if word in self._summaries:
            return Doubt.LABEL
        if column.words[word] > 1 and not (self.unique or hinted):
            return None
        if hints.LIMIT.fullmatch(word):
            return Doubt.LABEL
        if self._is_strange is not None and self._is_strange(cell):
            # A word of the length of the months' short names may be one in another language.
            among_months = self._month_lengths not in (set(), {len(word)})
            return Doubt.LABEL if among_months or (self._running and not hinted) else Doubt.ODD_NAME
        return Doubt.NEW_NAME if hinted or not (self.unique or self.formed) else None

    def sums_up(self, cell: Cell) -> bool:
        """Whether each row with that name has been the sum or mean of those before it."""
        return bool(self._summaries) and folded(cell) in self._summaries

    def unusual(self, cells: list[Cell]) -> list[int]:
        """The indices of the `cells` that are in doubt, or lack where a name is usual."""
        forms = shapes(cells) if self.unique or self.formed else cells
        # Random codes have too many shapes to look at each, and none of them is odd.
        odd = {
            form
            for form, count in Counter(forms).items()
            if not (self.formed and _CODE.fullmatch(str(form)))
            and (self.doubt(form) if tidy(form) else self.full)
            and (count < _MANY or self.formed or not tidy(form) or self.sums_up(form))
        }
        return [i for i, form in enumerate(forms) if form in odd] if odd else []


def _strangeness(column: DataColumn) -> Callable[[Cell], bool] | None:
    """The test of a name that is not like the others, if most are months, codes or letters."""
    names = [tidy(cell) for cell in column.filled]
    if _months(column):
        return lambda cell: not is_month(tidy(cell))
    if sum(any(map(str.isdigit, name)) for name in names) >= max(0.4 * len(names), 3):
        return column.breaks
    if sum(len(name) == 1 for name in names) >= max(0.5 * len(names), 3):
        return lambda cell: not is_valued(cell) and len(tidy(cell)) > 2
    return None


def _months(column: DataColumn) -> list[str]:
    """The names of months in a column that mostly has such."""
    months = [name for name in map(tidy, column.filled) if is_month(name)]
    return months if len(months) >= max(0.5 * len(column.filled), 3) else []


def _is_running(column: DataColumn) -> bool:
    """Whether the names are codes that count up with none missing, such as P-01, P-02."""
    found = (re.fullmatch(r"(\D+)(\d{1,15})", tidy(cell)) for cell in column.filled)
    codes = list(filter(None, found))
    rises = {move for move in steps([float(code[2]) for code in codes]) if move > 0}
    return len(codes) > 3 and len({code[1] for code in codes}) == 1 and rises == {1}


def _summing(column: DataColumn, values: DataColumn) -> set[str]:
    """The names that come again and again, each time with the sum or mean of the rows between."""
    names, numbers = list(map(folded, column.cells)), list(map(amount, values.cells))
    found = set()
    for word in [word for word, count in column.words.most_common(20) if count > 1]:
        ends = [i for i, name in enumerate(names) if name == word]
        parts = [
            (numbers[end], [x for x in numbers[start + 1 : end] if x is not None])
            for start, end in zip([-1, *ends], ends, strict=False)
        ]
        # Two means that are rounded like the samples may well agree by chance.
        slack = 0.5 if len(parts) > 5 else 0.05
        if any(
            all(_is_figure(x, part, figure, slack) for x, part in parts) for figure in (sum, fmean)
        ):
            found.add(word)
    return found


def _is_figure(
    x: float | None, part: list[float], figure: Callable[[list[float]], float], slack: float
) -> bool:
    """`slack` is in units of the last digit of the `part`."""
    if x is None or len(part) < 3 or len(set(part)) < 2 or max(map(abs, part)) > 1e15:
        return False
    places = max(len(f"{each:.9f}".rstrip("0").partition(".")[2]) for each in part)
    return abs(figure(part) - x) <= 1.001 * slack * 10.0**-places
