"""What a table's samples have in common, and how a row may break with that."""

import re
from typing import NamedTuple

from cusumgui.reading.cells.text import Cell, Row, folded, shapes, texts, tidy
from cusumgui.reading.cells.types import VALUED, CellType, cell_type, is_valued
from cusumgui.reading.structure import hints
from cusumgui.reading.structure.columns import KEYS, NUMERIC, WORDED, ColumnType, DataColumn
from cusumgui.reading.structure.layout import Layout
from cusumgui.reading.structure.ledger import Role
from cusumgui.reading.structure.naming import Doubt, Naming

_MOST_NAMINGS, _MOST_BESIDE = 3, 8
"""Columns that are looked at in each row."""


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

    def __init__(self, layout: Layout, columns: list[DataColumn], values: tuple[int, ...]) -> None:
        self._columns, self._values = columns, values
        self._numbers = [i for i in values if columns[i].type not in WORDED]
        self._edge = next((each.index for each in columns if each.type is not ColumnType.EMPTY), 0)
        self._filled = sum(len(each.filled) >= 0.8 * len(each.cells) for each in columns)
        self.keys = [
            x
            for x in columns
            if x.type is ColumnType.DATE or (x.type in KEYS and x.index not in values)
        ]
        self._dense = [key for key in self.keys if len(key.filled) >= 0.6 * len(key.cells)]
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
        self._watched = {*(columns[i] for i in (0, *values[:1])), *self.keys, *self._wordless}
        above = layout.sheet.head[: layout.first_row - 1] if layout.header_row else []
        self._headings = [_words(row) for row in above if not all(map(is_valued, texts(row)))]
        self._header = _words(layout.header)

    @property
    def named(self) -> bool:
        """Whether the rows have free names and nothing else to tell a summary by."""
        return not self.keys and any(each.unique and not each.formed for each in self._namings)

    def unusual(self, rows: list[Row]) -> set[int]:
        """The indices of the `rows`, all of full width, that need to be judged one by one."""
        found: set[int] = set()
        for naming in self._namings:
            found.update(naming.unusual([row[naming.index] for row in rows]))
        for column in self._watched:
            cells = [row[column.index] for row in rows]
            verdicts = column.index in self._values and column.type in WORDED
            forms = cells if verdicts else shapes(cells)
            if odd := {form for form in set(forms) if not self._is_usual(column, form)}:
                found.update(i for i, form in enumerate(forms) if form in odd)
        return found

    def _is_usual(self, column: DataColumn, form: Cell) -> bool:
        if column in self.keys:
            if not tidy(form):
                return column not in self._dense
            return not (column.breaks(form) or _is_suffixed(column, form))
        if column.index in self._numbers:
            kind = cell_type(form)
            return kind in VALUED or (kind in (CellType.GAP, CellType.EMPTY) and bool(self._dense))
        if column.index in self._values:
            return column.words[folded(form)] > 1
        if column in self._wordless and _is_word(form):
            return False
        return not tidy(form).startswith(("#", "`")) and (bool(self._values) or bool(tidy(form)))

    def judge(self, row: Row, *, after_blank: bool) -> Role | Oddity:
        """The role of a row of full width that holds something, as far as the row shows it."""
        if _words(row) in self._headings:
            return Role.REPEAT
        if self._is_heading(row, after_blank=after_blank):
            return Role.BEYOND
        if any(each.sums_up(row[each.index]) for each in self._namings):
            return Role.SUMMARY
        names = {x: x.doubt(row[x.index]) for x in self._namings if tidy(row[x.index])}
        broken = [key for key in self.keys if key.breaks(row[key.index])]
        fitting = [key for key in self.keys if key not in broken and tidy(row[key.index])]
        if broken:
            leads = any(each.unique and each.index == self._edge for each in names)
            if leads or any(key.distinct for key in fitting):
                return Oddity(Doubt.NEW_NAME, row, keyed=True)
            return self._no_sample(row)
        doubts = [Doubt.LABEL for each in self._wordless if _is_word(row[each.index])]
        doubts += filter(None, names.values())
        if fitting and all(_is_suffixed(key, row[key.index]) for key in fitting):
            return Oddity(Doubt.NEW_NAME, row)
        if fitting:
            return Oddity(Doubt.NEW_NAME, row, keyed=True) if doubts else Role.SAMPLE
        if self._dense and not any(folded(row[key.index]) in key.dittos for key in self.keys):
            return self._lacking_key(row, doubts)
        return self._by_name(row, names, doubts)

    def _no_sample(self, row: Row) -> Role:
        cells = [row[i] for i in self._values] or row
        return Role.SUMMARY if any(map(is_valued, cells)) else Role.REMARK

    def _lacking_key(self, row: Row, doubts: list[Doubt]) -> Role | Oddity:
        """Of a row without the running number or date that the others have."""
        role = self._no_sample(row)
        noted = any(
            _is_word(row[x.index]) and x.words[folded(row[x.index])] < 2 for x in self._beside
        )
        remark = role is Role.REMARK and (noted or len(texts(row)) == 1)
        if remark or max(doubts, default=0) > Doubt.NO_KEY:
            return role
        return Oddity(Doubt.LABEL if noted or doubts else Doubt.NO_KEY, row)

    def _by_name(
        self, row: Row, names: dict[Naming, Doubt | None], doubts: list[Doubt]
    ) -> Role | Oddity:
        """Of a row in a table with no running numbers or dates."""
        if self._filled > 1 and self.is_sentence(row):
            return Role.REMARK
        if Doubt.LABEL in doubts and any(_is_word(row[i]) for i in self._amounts):
            return Role.REMARK
        if not doubts:
            named = any(each.unique or each.full for each in names)
            lacking = not named and any(each.full for each in self._namings)
            return Oddity(Doubt.NO_KEY, row) if lacking else Role.SAMPLE
        # A note beside a row, or a new operator's name, is no reason to doubt a far value.
        vouched = any(each.unique and doubt is None for each, doubt in names.items())
        noted = not any(each.full and doubt for each, doubt in names.items())
        return Oddity(max(doubts), row, max(doubts) is Doubt.NEW_NAME and (vouched or noted))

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
