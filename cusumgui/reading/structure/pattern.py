"""What a table's samples have in common, and how a row or its name may break with that."""

import re
from collections import Counter
from collections.abc import Callable
from enum import IntEnum
from statistics import fmean
from typing import NamedTuple

from cusumgui.reading.cells.numbers import amount
from cusumgui.reading.cells.text import Cell, Row, column_of, folded, shapes, texts, tidy
from cusumgui.reading.cells.times import is_month
from cusumgui.reading.cells.types import VALUED, CellType, cell_type, is_valued
from cusumgui.reading.structure import hints
from cusumgui.reading.structure.columns import KEYS, NUMERIC, WORDED, ColumnType, DataColumn
from cusumgui.reading.structure.layout import Layout
from cusumgui.reading.structure.ledger import RowRole
from cusumgui.reading.structure.runs import steps

_MOST_NAMINGS, _MOST_BESIDE = 3, 8
"""Columns of names, and other columns, that are looked at in each row: a wide table stays quick."""
_FILLED_SHARE = 0.8
"""A column with this share of its cells is one that every sample should fill."""
_DENSE_SHARE = 0.6
"""Where this share of rows has a date or running number, a row without one stands out."""
_CODE = re.compile(r"(?=[^1]*1)[\w-]+", re.ASCII)
"""The shape of a code."""
_MANY_IN_A_CHUNK = 300
"""Rows in a chunk. A group that is new since the first rows shows itself by so many."""
_FULL_SHARE = 0.7
"""Where this share of rows has a name, a row without one stands out."""
_CODE_SHARE, _FORM_SHARE, _FEWEST_OF_A_FORM = 0.4, 0.5, 3
"""The shares of codes, or of letters or months, that set a form: summaries may be as many."""
_FEWEST_RUNNING = 4
"""Fewer codes may count up by chance."""
_MOST_NAMES_TRIED = 20
"""The commonest names that are tried as those of subtotals."""
_FEWEST_FOR_ROUNDING, _ROUNDING_SLACK, _EXACT_SLACK = 6, 0.5, 0.05
"""Rounded means may agree with a sample by chance, so fewer parts must agree to a further digit."""
_FEWEST_IN_A_PART = 3
"""A value is often the sum or mean of two others by chance."""
_LARGEST_EXACT = 1e15
"""Beyond this a float has no last digit to compare."""
_SLACK_MARGIN = 1.001
"""Lets a figure that is exactly half a digit off pass in floating point."""


class Oddness(IntEnum):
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
        self.full = sum(map(bool, map(tidy, column.cells))) >= _FULL_SHARE * len(column.cells)
        self._is_misfit = _misfit_test(column)
        self._running = _is_running(column)
        self._month_lengths = set(map(len, _months(column)))
        self._summaries = (
            set() if values is None or self.unique else _subtotal_names(column, values)
        )

    @property
    def formed(self) -> bool:
        """Whether most names have one form, as months and codes do."""
        return self._is_misfit is not None

    def doubt(self, cell: Cell) -> Oddness | None:
        """Why a row with that name may be no sample, if there is a reason."""
        column, word = self.column, folded(cell)
        hinted = hints.SUMMARY.fullmatch(word) is not None
        if not word or word in column.dittos:
            return None
        if word in self._summaries:
            return Oddness.LABEL
        if column.words[word] > 1 and not (self.unique or hinted):
            return None
        if hints.LIMIT.fullmatch(word):
            return Oddness.LABEL
        if self._is_misfit is not None and self._is_misfit(cell):
            # A word of the length of the months' short names may be one in another language.
            among_months = self._month_lengths not in (set(), {len(word)})
            return (
                Oddness.LABEL
                if among_months or (self._running and not hinted)
                else Oddness.ODD_NAME
            )
        return Oddness.NEW_NAME if hinted or not (self.unique or self.formed) else None

    def sums_up(self, cell: Cell) -> bool:
        """Whether each row with that name has been the sum or mean of those before it."""
        return bool(self._summaries) and folded(cell) in self._summaries

    def suspect_cells(self, cells: list[Cell]) -> list[int]:
        """The indices of the `cells` that are in doubt, or empty where most rows have a name."""
        forms = shapes(cells) if self.unique or self.formed else cells
        # Random codes have too many shapes to look at each, and none of them is odd.
        odd = {
            form
            for form, count in Counter(forms).items()
            if not (self.formed and _CODE.fullmatch(str(form)))
            and (self.doubt(form) if tidy(form) else self.full)
            and (count < _MANY_IN_A_CHUNK or self.formed or not tidy(form) or self.sums_up(form))
        }
        return [i for i, form in enumerate(forms) if form in odd] if odd else []


def _misfit_test(column: DataColumn) -> Callable[[Cell], bool] | None:
    """The test of a name that is not like the others, if most are months, codes or letters."""
    names = [tidy(cell) for cell in column.filled]
    if _months(column):
        return lambda cell: not is_month(tidy(cell))
    if sum(any(map(str.isdigit, name)) for name in names) >= max(
        _CODE_SHARE * len(names), _FEWEST_OF_A_FORM
    ):
        return column.is_out_of_pattern
    if sum(len(name) == 1 for name in names) >= max(_FORM_SHARE * len(names), _FEWEST_OF_A_FORM):
        return lambda cell: not is_valued(cell) and len(tidy(cell)) > 2
    return None


def _months(column: DataColumn) -> list[str]:
    """The names of months in a column that mostly has such."""
    found = {cell for cell in set(column.filled) if is_month(tidy(cell))}
    months = [tidy(cell) for cell in column.filled if cell in found]
    return months if len(months) >= max(_FORM_SHARE * len(column.filled), _FEWEST_OF_A_FORM) else []


def _is_running(column: DataColumn) -> bool:
    """Whether the names are codes that count up with none missing, such as P-01, P-02."""
    if len(column.words) < 2:
        return False
    found = (re.fullmatch(r"(\D+)(\d{1,15})", tidy(cell)) for cell in column.filled)
    codes = list(filter(None, found))
    rises = {move for move in steps([float(code[2]) for code in codes]) if move > 0}
    return len(codes) >= _FEWEST_RUNNING and len({code[1] for code in codes}) == 1 and rises == {1}


def _subtotal_names(column: DataColumn, values: DataColumn) -> set[str]:
    """The names that come again and again, each time with the sum or mean of the rows between."""
    if len(column.words) < 2 and len(column.filled) == len(column.cells):
        return set()
    names, numbers = list(map(folded, column.cells)), list(map(amount, values.cells))
    found = set()
    for word in [word for word, count in column.words.most_common(_MOST_NAMES_TRIED) if count > 1]:
        ends = [i for i, name in enumerate(names) if name == word]
        parts = [
            (numbers[end], [x for x in numbers[start + 1 : end] if x is not None])
            for start, end in zip([-1, *ends], ends, strict=False)
        ]
        slack = _ROUNDING_SLACK if len(parts) >= _FEWEST_FOR_ROUNDING else _EXACT_SLACK
        if any(
            all(_is_figure(x, part, figure, slack) for x, part in parts) for figure in (sum, fmean)
        ):
            found.add(word)
    return found


def _is_figure(
    x: float | None, part: list[float], figure: Callable[[list[float]], float], slack: float
) -> bool:
    """Whether `x` is that figure of the `part`, to within `slack` units of its last digit."""
    if (
        x is None
        or len(part) < _FEWEST_IN_A_PART
        or len(set(part)) < 2
        or max(map(abs, part)) > _LARGEST_EXACT
    ):
        return False
    places = max(len(f"{each:.9f}".rstrip("0").partition(".")[2]) for each in part)
    return abs(figure(part) - x) <= _SLACK_MARGIN * slack * 10.0**-places


class Oddity(NamedTuple):
    """A row that may be no sample, which its values must decide."""

    doubt: Oddness
    row: Row
    keyed: bool = False
    """It has a running number, a date or a name like the others."""

    @property
    def hinted(self) -> bool:
        """Whether it has a word that often names a summary."""
        return any(hints.SUMMARY.fullmatch(folded(cell)) for cell in self.row)


class Pattern:
    """Judges single rows, by the `columns` around those of the `values`."""

    def __init__(self, layout: Layout, columns: list[DataColumn], values: tuple[int, ...]) -> None:
        self._columns, self._values = columns, values
        self._numbers = [i for i in values if columns[i].type not in WORDED]
        self._edge = next((each.index for each in columns if each.type is not ColumnType.EMPTY), 0)
        self._filled = sum(len(each.filled) >= _FILLED_SHARE * len(each.cells) for each in columns)
        self.keys = [
            x
            for x in columns
            if x.type is ColumnType.DATE or (x.type in KEYS and x.index not in values)
        ]
        self._dense = [key for key in self.keys if len(key.filled) >= _DENSE_SHARE * len(key.cells)]
        others = [each for each in columns if each.index not in values and each not in self.keys]
        last = max(values, default=0)
        self._wordless = [x for x in others if x.index < last and _is_wordless(x, self._edge)]
        self._amounts = [x.index for x in columns if x.type in NUMERIC and x not in self._wordless]
        worded = [x for x in others if x.type in WORDED and x not in self._wordless][:_MOST_BESIDE]
        namings = [Naming(each, columns[values[0]] if values else None) for each in worded]
        self._namings = [x for x in namings if x.index < last or (x.full and x.formed)][
            :_MOST_NAMINGS
        ]
        naming = {each.column for each in self._namings}
        self._beside = [each for each in others if each not in naming][:_MOST_BESIDE]
        self._checked = {*(columns[i] for i in (0, *values[:1])), *self.keys, *self._wordless}
        above = layout.sheet.head[: layout.first_row - 1] if layout.header_row else []
        self._headings = [_words(row) for row in above if not all(map(is_valued, texts(row)))]
        self._header = _words(layout.header)

    @property
    def named(self) -> bool:
        """Whether the rows have free names and nothing else to tell a summary by."""
        return not self.keys and any(each.unique and not each.formed for each in self._namings)

    def suspect_rows(self, rows: list[Row]) -> set[int]:
        """The indices of the `rows`, all of full width, that need to be judged one by one."""
        found: set[int] = set()
        for naming in self._namings:
            found.update(naming.suspect_cells(column_of(rows, naming.index)))
        for column in self._checked:
            cells = column_of(rows, column.index)
            verdicts = column.index in self._values and column.type in WORDED
            forms = cells if verdicts else shapes(cells)
            if odd := {form for form in set(forms) if not self._fits(column, form)}:
                found.update(i for i, form in enumerate(forms) if form in odd)
        return found

    def _fits(self, column: DataColumn, form: Cell) -> bool:
        if column in self.keys:
            if not tidy(form):
                return column not in self._dense
            return not (column.is_out_of_pattern(form) or _is_suffixed(column, form))
        if column.index in self._numbers:
            type_ = cell_type(form)
            return type_ in VALUED or (
                type_ in (CellType.GAP, CellType.EMPTY) and bool(self._dense)
            )
        if column.index in self._values:
            return column.words[folded(form)] > 1
        if column in self._wordless and _is_word(form):
            return False
        return not tidy(form).startswith(("#", "`")) and (bool(self._values) or bool(tidy(form)))

    def classify(self, row: Row, *, after_blank: bool) -> RowRole | Oddity:
        """The role of a row of full width that holds something, as far as the row shows it."""
        if _words(row) in self._headings:
            return RowRole.REPEAT
        if self._is_heading(row, after_blank=after_blank):
            return RowRole.BEYOND
        if any(each.sums_up(row[each.index]) for each in self._namings):
            return RowRole.SUMMARY
        names = {x: x.doubt(row[x.index]) for x in self._namings if tidy(row[x.index])}
        broken = [key for key in self.keys if key.is_out_of_pattern(row[key.index])]
        fitting = [key for key in self.keys if key not in broken and tidy(row[key.index])]
        if broken:
            leads = any(each.unique and each.index == self._edge for each in names)
            if leads or any(key.distinct for key in fitting):
                return Oddity(Oddness.NEW_NAME, row, keyed=True)
            return self._no_sample(row)
        doubts = [Oddness.LABEL for each in self._wordless if _is_word(row[each.index])]
        doubts += filter(None, names.values())
        if fitting and all(_is_suffixed(key, row[key.index]) for key in fitting):
            return Oddity(Oddness.NEW_NAME, row)
        if fitting:
            return Oddity(Oddness.NEW_NAME, row, keyed=True) if doubts else RowRole.SAMPLE
        if self._dense and not any(folded(row[key.index]) in key.dittos for key in self.keys):
            return self._lacking_key(row, doubts)
        return self._by_name(row, names, doubts)

    def _no_sample(self, row: Row) -> RowRole:
        cells = [row[i] for i in self._values] or row
        return RowRole.SUMMARY if any(map(is_valued, cells)) else RowRole.REMARK

    def _lacking_key(self, row: Row, doubts: list[Oddness]) -> RowRole | Oddity:
        """Judge a row without the running number or date that the others have."""
        role = self._no_sample(row)
        noted = any(
            _is_word(row[x.index]) and x.words[folded(row[x.index])] < 2 for x in self._beside
        )
        remark = role is RowRole.REMARK and (noted or len(texts(row)) == 1)
        if remark or max(doubts, default=0) > Oddness.NO_KEY:
            return role
        return Oddity(Oddness.LABEL if noted or doubts else Oddness.NO_KEY, row)

    def _by_name(
        self, row: Row, names: dict[Naming, Oddness | None], doubts: list[Oddness]
    ) -> RowRole | Oddity:
        """Judge a row in a table with no running numbers or dates."""
        if self._filled > 1 and self.is_sentence(row):
            return RowRole.REMARK
        if Oddness.LABEL in doubts and any(_is_word(row[i]) for i in self._amounts):
            return RowRole.REMARK
        if not doubts:
            named = any(each.unique or each.full for each in names)
            lacking = not named and any(each.full for each in self._namings)
            return Oddity(Oddness.NO_KEY, row) if lacking else RowRole.SAMPLE
        # A note beside a row, or a new operator's name, is no reason to doubt a far value.
        vouched = any(each.unique and doubt is None for each, doubt in names.items())
        noted = not any(each.full and doubt for each, doubt in names.items())
        return Oddity(max(doubts), row, max(doubts) is Oddness.NEW_NAME and (vouched or noted))

    def is_sentence(self, row: Row) -> bool:
        """Whether the row is nothing but a text, in a column of numbers."""
        if len(cells := texts(row)) != 1 or not cells[0][0].isalpha() or is_valued(cells[0]):
            return False
        index = next(i for i, cell in enumerate(row) if tidy(cell))
        is_phrase = re.search("[ :=]", cells[0]) or hints.SUMMARY.fullmatch(folded(cells[0]))
        return bool(is_phrase) and self._columns[index].type not in WORDED

    def _is_heading(self, row: Row, *, after_blank: bool) -> bool:
        """Whether the row is the header of another table."""
        if not self._numbers or any(map(is_valued, row)) or len(texts(row)) < 2:
            return False
        places = [*self._numbers, *(key.index for key in self._dense)]
        begins = after_blank or _words(row)[:1] == self._header[:1]
        return begins and all(_is_word(row[i]) for i in places)


def _words(row: Row) -> list[str]:
    return [folded(cell) for cell in texts(row)]


def _is_word(cell: Cell) -> bool:
    return cell_type(cell) is CellType.WORD


def _is_suffixed(key: DataColumn, cell: Cell) -> bool:
    """Whether a running number is such as "4a", a second try, or "3s", three sigmas."""
    return key.type is ColumnType.INDEX and cell_type(cell) is CellType.QUANTITY


def _is_wordless(column: DataColumn, edge: int) -> bool:
    """Whether a word in the column is a label: it is the first, and has numbers or is a margin.

    A margin has no name, and is empty but for labels beside the first or last rows.
    """
    if column.type not in (ColumnType.EMPTY, *WORDED):
        return column.index == edge and column.type in (*NUMERIC, ColumnType.DURATION)
    marks = "".join("x" if tidy(cell) else " " for cell in column.cells)
    is_margin = re.fullmatch("x*   +x*", marks) and len(column.words) >= marks.count("x")
    return bool(is_margin) and not column.named and column.index <= edge
