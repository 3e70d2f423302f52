"""What a table's samples have in common, and how a row may break with that."""

import re
from collections import Counter
from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple

from cusumgui.reading.cells.kinds import VALUED, Kind, is_valued, kind_of
from cusumgui.reading.cells.text import Cell, Row, folded, shapes, texts, tidy
from cusumgui.reading.cells.times import is_month
from cusumgui.reading.structure import hints
from cusumgui.reading.structure.columns import KEYS, NUMERIC, WORDED, Column, Type
from cusumgui.reading.structure.layout import Layout
from cusumgui.reading.structure.ledger import Role
from cusumgui.reading.structure.runs import steps

_CODE = re.compile(r"(?=[^1]*1)[\w-]+", re.ASCII)
_MANY = 300


class Doubt(IntEnum):
    """Why a row may be no sample, from the slightest reason to the strongest."""

    OPEN_END = 0
    """The last value of a file with no line end lacks the decimals of all the others."""
    NEW_NAME = 1
    """Its name is not one of the groups', or is a word such as "Mean"."""
    NO_KEY = 2
    """It lacks the running number or date of the others."""
    ODD_NAME = 3
    """Its name is of another form than the others'."""
    LABEL = 4
    """It has a word where the others have a number, a running code or nothing."""


class Oddity(NamedTuple):
    """A row that its values must decide on."""

    doubt: Doubt
    row: Row
    keyed: bool = False
    """It has a running number, a date or a name like the others."""

    @property
    def hinted(self) -> bool:
        """Whether it has a word that often names a summary."""
        return any(hints.SUMMARY.fullmatch(folded(cell)) for cell in self.row)


class Pattern:
    """Judges single rows, by the `columns` around those of the `values`."""

    def __init__(self, layout: Layout, columns: list[Column], values: tuple[int, ...]) -> None:
        self._columns, self._values = columns, values
        others = [each for each in columns if each.index not in values]
        self.keys = [
            each
            for each in columns
            if each.type is Type.DATE or (each in others and each.type in KEYS)
        ]
        self._dense = [key for key in self.keys if len(key.filled) >= 0.6 * len(key.cells)]
        edge = next((each.index for each in columns if each.type is not Type.EMPTY), 0)
        self._numbers = [i for i in values if columns[i].type not in WORDED]
        before = [each for each in others if each.index < max(values, default=0)]
        self._unlabelled = [
            each
            for each in before
            if each not in self.keys
            and (
                (each.type in NUMERIC and each.index == edge)
                or (_is_margin(each) and each.index <= edge)
            )
        ]
        self._naming = [
            each
            for each in others
            if each.type in WORDED
            and each not in self._unlabelled
            and (each in before or (_is_full(each) and _strangeness(each)))
        ][:3]
        self._amounts = [
            x.index for x in columns if x.type in NUMERIC and x not in self._unlabelled
        ]
        self._running = [each for each in self._naming if _is_running(each)]
        self._remarks = [each for each in others if each not in (*self.keys, *self._naming)][:8]
        self._strange = {each.index: _strangeness(each) for each in self._naming}
        self._leads = any(each.index == edge and each.type is Type.NAME for each in self._naming)
        self._filled = sum(len(each.filled) >= 0.8 * len(each.cells) for each in columns)
        above = layout.sheet.head[: layout.first_row - 1] if layout.header_row else []
        self._headings = [_words(row) for row in above if not all(map(is_valued, texts(row)))]
        self._header = layout.header
        first = [columns[i] for i in (0, *values[:1])]
        self._watched = {*first, *self.keys, *self._unlabelled, *self._naming}

    @property
    def named(self) -> bool:
        """Whether the rows have names and nothing else to tell a summary by."""
        return not self.keys and any(
            each.type is Type.NAME and self._strange[each.index] is None for each in self._naming
        )

    def unusual(self, rows: list[Row]) -> set[int]:
        """The indices of the `rows`, all of full width, that need to be judged one by one."""
        found: set[int] = set()
        for column in self._watched:
            cells = [row[column.index] for row in rows]
            as_words = column.type in (Type.GROUP, Type.TWO_WORDS) and not self._strange.get(
                column.index
            )
            forms = cells if as_words else shapes(cells)
            distinct = set(forms)
            if as_words and column in self._naming:
                # A group that is new since the first rows shows itself by its many rows.
                distinct = {
                    form
                    for form, count in Counter(forms).items()
                    if count < _MANY or not tidy(form)
                }
            elif column in self._naming:
                # Random codes have too many shapes to look at each, and none of them is odd.
                distinct = {form for form in distinct if not _CODE.fullmatch(str(form))}
            if odd := {form for form in distinct if not self._is_usual(column, form)}:
                found.update(i for i, form in enumerate(forms) if form in odd)
        return found

    def _is_usual(self, column: Column, form: Cell) -> bool:
        if column in self.keys:
            if not tidy(form):
                return column not in self._dense
            return not (column.breaks(form) or _is_suffixed(column, form))
        if column.index in self._numbers:
            kind = kind_of(form)
            return kind in VALUED or (kind in (Kind.GAP, Kind.EMPTY) and bool(self._dense))
        if column.index in self._values:
            return column.words[folded(form)] > 1
        if column in self._naming and self._doubt_of(column, form) is not None:
            return False
        if column in self._unlabelled and kind_of(form) is Kind.WORD:
            return False
        return not tidy(form).startswith(("#", "`")) and (bool(self._values) or bool(tidy(form)))

    def judge(self, row: Row, *, after_blank: bool) -> Role | Oddity:
        """The role of a row of full width that holds something, as far as the row shows it."""
        if _words(row) in self._headings:
            return Role.REPEAT
        if self._is_heading(row, after_blank=after_blank):
            return Role.BEYOND
        has_value = any(is_valued(row[i]) for i in self._values) or not self._values
        other = Role.SUMMARY if has_value and any(map(is_valued, row)) else Role.REMARK
        broken = [key for key in self.keys if key.breaks(row[key.index])]
        fitting = [key for key in self.keys if key not in broken and tidy(row[key.index])]
        if broken:
            vouched = any(key.distinct for key in fitting) or (self._leads and bool(tidy(row[0])))
            return Oddity(Doubt.NEW_NAME, row, keyed=True) if vouched else other
        doubts = [Doubt.LABEL for each in self._unlabelled if kind_of(row[each.index]) is Kind.WORD]
        names = [each for each in self._naming if tidy(row[each.index])]
        doubts += [d for each in names if (d := self._doubt_of(each, row[each.index]))]
        if fitting and all(_is_suffixed(key, row[key.index]) for key in fitting):
            return Oddity(Doubt.NEW_NAME, row)
        if fitting:
            return Oddity(Doubt.NEW_NAME, row, keyed=True) if doubts else Role.SAMPLE
        if self._dense and not any(folded(row[key.index]) in key.dittos for key in self.keys):
            noted = any(
                kind_of(cell := row[each.index]) is Kind.WORD and each.words[folded(cell)] < 2
                for each in self._remarks
            )
            lone = len(texts(row)) == 1 and not has_value
            if lone or max(doubts, default=0) > Doubt.NO_KEY or (noted and not has_value):
                return other
            return Oddity(Doubt.LABEL if noted or doubts else Doubt.NO_KEY, row)
        if self._filled > 1 and self.is_sentence(row):
            return Role.REMARK
        if Doubt.LABEL in doubts and any(kind_of(row[i]) is Kind.WORD for i in self._amounts):
            return Role.REMARK
        named = any(each.type is Type.NAME or _is_full(each) for each in names)
        if not (doubts or named) and any(map(_is_full, self._naming)):
            doubts = [Doubt.NO_KEY]
        if not doubts:
            return Role.SAMPLE
        # A note beside a row, or a new operator's name, is no reason to doubt a far value.
        doubters = [each for each in names if self._doubt_of(each, row[each.index])]
        vouched = any(x.type is Type.NAME and x not in doubters for x in names)
        slight = max(doubts) is Doubt.NEW_NAME and (vouched or not any(map(_is_full, doubters)))
        return Oddity(max(doubts), row, keyed=slight)

    def is_sentence(self, row: Row) -> bool:
        """Whether the row is nothing but a text, in a column of numbers."""
        if len(cells := texts(row)) != 1 or not cells[0][0].isalpha():
            return False
        index = next(i for i, cell in enumerate(row) if tidy(cell))
        is_phrase = any(sign in cells[0] for sign in " :=") or hints.SUMMARY.fullmatch(
            folded(cells[0])
        )
        return (
            bool(is_phrase) and not is_valued(cells[0]) and self._columns[index].type not in WORDED
        )

    def _is_heading(self, row: Row, *, after_blank: bool) -> bool:
        """Whether the row is the header of another table."""
        places = [*self._numbers, *(key.index for key in self._dense)]
        if not self._numbers or any(map(is_valued, row)) or len(texts(row)) < 2:
            return False
        same_start = _words(row)[0] == next(iter(_words(self._header)), None)
        return (after_blank or same_start) and all(kind_of(row[i]) is Kind.WORD for i in places)

    def _doubt_of(self, column: Column, cell: Cell) -> Doubt | None:
        if not (word := folded(cell)):
            return Doubt.NO_KEY if _is_full(column) and not self.keys else None
        if (
            column.words[word] > 1
            and column.type is not Type.NAME
            and not hints.SUMMARY.fullmatch(word)
        ):
            return None
        if word in column.dittos:
            return None
        if hints.LIMIT.fullmatch(word):
            return Doubt.LABEL
        if (is_strange := self._strange[column.index]) is not None and is_strange(cell):
            as_name = column not in self._running or hints.SUMMARY.fullmatch(word)
            return Doubt.ODD_NAME if as_name else Doubt.LABEL
        is_new = column.type is not Type.NAME and is_strange is None
        return Doubt.NEW_NAME if is_new or hints.SUMMARY.fullmatch(word) else None


def _words(row: Row) -> list[str]:
    return [folded(cell) for cell in texts(row)]


def _is_full(column: Column) -> bool:
    return sum(map(bool, map(tidy, column.cells))) >= 0.7 * len(column.cells)


def _is_suffixed(key: Column, cell: Cell) -> bool:
    """Whether a running number is such as "4a", a second try, or "3s", three sigmas."""
    return key.type is Type.INDEX and kind_of(cell) is Kind.QUANTITY


def _is_running(column: Column) -> bool:
    """Whether the names are codes that count up with none missing, such as P-01, P-02."""
    codes = [
        found for cell in column.filled if (found := re.fullmatch(r"(\D+)(\d{1,15})", tidy(cell)))
    ]
    moves = set(steps([float(code[2]) for code in codes]))
    return (
        len(codes) > 3
        and len({code[1] for code in codes}) == 1
        and 1 in moves
        and {x for x in moves if x > 0} == {1}
    )


def _is_margin(column: Column) -> bool:
    """Whether the column has no name, and is empty but for labels beside the first or last rows."""
    if column.named or column.type not in (Type.EMPTY, *WORDED):
        return False
    marks = "".join("x" if tidy(cell) else " " for cell in column.cells)
    repeats = len(column.words) < marks.count("x")
    return re.fullmatch("x*   +x*", marks) is not None and not repeats


def _strangeness(column: Column) -> Callable[[Cell], bool] | None:
    """The test of a name that is not like the others, if most of them are months or codes."""
    names = [tidy(cell) for cell in column.filled]
    if sum(map(is_month, names)) >= max(0.5 * len(names), 3):
        return lambda cell: not is_month(tidy(cell))
    if sum(any(map(str.isdigit, name)) for name in names) >= max(0.4 * len(names), 3):
        return column.breaks
    if sum(len(name) == 1 for name in names) >= max(0.5 * len(names), 3):
        return lambda cell: kind_of(cell) not in VALUED and len(tidy(cell)) > 2
    return None
