"""The table that a source means: its sheet, its layout, its columns and the rows asked for."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice, pairwise
from typing import get_args

from cusumgui.errors import InputError
from cusumgui.models.adapters.samples import ValueType
from cusumgui.progress import checkpoint
from cusumgui.reading.asking import MOST_ANSWERS, Answer, Caveat, Question, listing
from cusumgui.reading.cells.numbers import number
from cusumgui.reading.cells.text import Cell, Row, folded, quoted, tidy
from cusumgui.reading.cells.types import AMOUNTS, cell_type
from cusumgui.reading.formats.sheet import HEAD_ROWS, Worksheet
from cusumgui.reading.formats.workbooks.book import sheet_answers
from cusumgui.reading.source import BESIDE_KEYS, EVERY, DataSource
from cusumgui.reading.structure.candidates import candidate_columns
from cusumgui.reading.structure.columns import KEYS, ColumnType, DataColumn, columns_of
from cusumgui.reading.structure.header import Numbered, is_blank_or_comment
from cusumgui.reading.structure.layout import Layout, find_layout
from cusumgui.reading.wanted import Wanted

_SHORT = 5
"""A table of fewer rows, after a longer one, is taken for a note about it."""
_DETAIL_RATIO = 10
"""Named numbers that differ by this factor are not measurements of one thing."""
_REMEMBERED = 1000
"""Distinct cells whose verdict is kept: enough for any column of groups."""


@dataclass(frozen=True, eq=False)
class DataTable:
    """A table's layout and columns.

    `columns` are typed by the rows that the source asks for, and `whole` by all rows.
    """

    layout: Layout
    columns: list[DataColumn]
    whole: list[DataColumn]


def lay_out(sheet: Worksheet, source: DataSource) -> Layout:
    """Where the table lies in the sheet."""
    named = (
        *source.columns,
        *source.by,
        source.subgroup,
        source.label,
        *(getattr(source, x) for x in BESIDE_KEYS),
    )
    return find_layout(sheet, source.header_row, tuple(filter(None, named)))


def table_of(layout: Layout, source: DataSource) -> DataTable:
    """The table in that layout, with the types of its columns."""
    rows = [row for at, row in layout.head if at not in source.skip_rows]
    whole = columns_of(layout, rows or [row for _, row in layout.head])
    selection = Selection(layout, whole, source.where)
    return DataTable(layout, columns_of(layout, selection.head()) if selection else whole, whole)


def choose_sheet(
    sheets: list[Worksheet], source: DataSource, wanted: Wanted | None
) -> tuple[Worksheet, list[Caveat]]:
    """The first sheet with a table of what is `wanted`; a `Question` if that is left open."""
    if len(sheets) == 1:
        return sheets[0], []
    wishes = [Wanted(values) for values in get_args(ValueType)] if wanted is None else [wanted]
    rated = {sheet: max(_rating(sheet, source, each) for each in wishes) for sheet in sheets}
    best = max(rank for rank, _ in rated.values())
    first, *others = [sheet for sheet in sheets if rated[sheet][0] == best]
    if not best:
        return max(sheets, key=lambda sheet: rated[sheet][1]), []
    if any(rated[other][1] >= min(_SHORT, rated[first][1]) for other in others):
        names = [str(sheet.name) for sheet in (first, *others)]
        taken = max((first, *others), key=lambda sheet: min(rated[sheet][1], _SHORT))
        message = f"Choose the sheet. The data may be in {listing(names)}."
        if wanted is None:
            raise Question(message, "sheet", sheet_answers(names))
        question = Question(message, "sheet", sheet_answers(names))
        (answer,) = sheet_answers([str(taken.name)])
        return taken, [
            question.presuming(
                f"{quoted(str(taken.name))} is read", "Which sheet has the data?", answer
            )
        ]
    passed = [
        str(x.name) for x in sheets[: sheets.index(first)] if rated[x][0] and rated[x][1] >= _SHORT
    ]
    if not passed:
        return first, []
    text = f"Sheet {quoted(str(first.name))} was read. There are numbers in {listing(passed)} too."
    keep = Answer(f"Keep {first.name}", {"sheet": first.name})
    return first, [Caveat(text, (keep, *sheet_answers(passed)))]


def _rating(sheet: Worksheet, source: DataSource, wanted: Wanted) -> tuple[int, int]:
    """2 for a table of what is wanted, 1 for a list of details, or 0; and the count of its rows."""
    checkpoint()
    count = 0
    with suppress(InputError):
        layout = lay_out(sheet.transposed() if source.transposed else sheet, source)
        count = len(layout.head)
        columns = table_of(layout, source).columns
        likely = [columns[layout.find(name, "columns")] for name in source.columns]
        likely = (
            [each for each in likely if each.type is not ColumnType.EMPTY]
            if likely
            else candidate_columns(columns, wanted, source)
        )
        if likely and layout.runs_across:
            return 2, max(count, len(likely))
        if likely:
            return 1 if count < 2 or _lists_details(columns, likely, wanted) else 2, count
    return 0, count


def _lists_details(columns: list[DataColumn], likely: list[DataColumn], wanted: Wanted) -> bool:
    """Whether the rows are such as "Revision, 3" and "Nominal, 10", each about another thing."""
    if any(each.type in KEYS for each in columns) or all(
        x.type is not ColumnType.NAME for x in columns
    ):
        return False
    values = likely[0]
    sizes = [abs(x) for x in values.numbers if x]
    mixed = len({cell_type(cell) in AMOUNTS for cell in values.filled}) > 1
    spread = wanted.values == "measurements" and max(sizes, default=0) > _DETAIL_RATIO * min(
        sizes, default=0
    )
    return mixed or spread or not values.named


def conditions(layout: Layout, where: tuple[str, ...]) -> dict[int, list[str]]:
    """The values that are asked of each column."""
    found: dict[int, list[str]] = {}
    for condition in where:
        known = [name for name in layout.names if condition.startswith(f"{name}=")]
        name = max(known, key=len, default=condition.partition("=")[0])
        found.setdefault(layout.find(name, "where"), []).append(condition[len(name) + 1 :])
    return found


def with_condition(
    layout: Layout, where: tuple[str, ...], index: int, value: str
) -> tuple[str, ...]:
    """`where`, with `value` in the place of what it asked of that column."""
    others = [each for each in where if index not in conditions(layout, (each,))]
    return (*others, f"{layout.names[index]}={value}")


def value_key(cell: Cell) -> Cell:
    """The cell in a form in which 2, "2.0" and "02" are one value."""
    return folded(cell) if (x := number(cell)) is None else x


@dataclass
class _Filter:
    column: DataColumn
    values: set[Cell]
    heads_blocks: bool
    """A value is written once, and holds for the empty cells under it."""
    last: bool = False
    verdicts: dict[Cell, bool | None] = field(default_factory=dict)

    def passes(self, cell: Cell) -> bool:
        if cell in self.verdicts:
            verdict = self.verdicts[cell]
        else:
            key = folded(cell)
            as_above = key in self.column.dittos or (self.heads_blocks and not key)
            verdict = None if as_above else value_key(cell) in self.values
            if len(self.verdicts) < _REMEMBERED:
                self.verdicts[cell] = verdict
        if verdict is not None:
            self.last = verdict
        return self.last


class Selection:
    """Picks the rows that `where` asks for, in one pass: a cell may stand for the one above.

    Where the table has been split already, it looks only `among` the rows of one series.
    """

    def __init__(
        self,
        layout: Layout,
        columns: list[DataColumn],
        where: tuple[str, ...],
        among: Numbered | None = None,
    ) -> None:
        self._layout, self._where, self._among = layout, where, among
        self._filters = [
            _Filter(columns[i], set(map(value_key, values)), _heads_blocks(columns[i], values))
            for i, values in conditions(layout, where).items()
            if EVERY not in values
        ]

    def __bool__(self) -> bool:
        return bool(self._filters)

    def takes(self, row: Row) -> bool:
        """Whether the next row is asked for."""
        if len(self._filters) == 1:
            return (only := self._filters[0]).passes(row[only.column.index])
        return all([each.passes(row[each.column.index]) for each in self._filters])  # noqa: C419

    def head(self) -> list[Row]:
        """The first rows that are asked for, however far down they lie."""
        if rows := list(islice(filter(self.takes, self._rows()), HEAD_ROWS)):
            return rows
        missed = next((f for f in self._filters if not any(f.verdicts.values())), self._filters[-1])
        column = missed.column
        known = [tidy(cell) for cell, verdict in missed.verdicts.items() if verdict is not None]
        known = list(dict.fromkeys(filter(None, known)))
        raise Question(
            f"No row has {' and '.join(map(quoted, self._where))}. "
            f"The values of {quoted(column.name)} are {listing(known, MOST_ANSWERS)}.",
            "where",
            [
                Answer(
                    value, {"where": with_condition(self._layout, self._where, column.index, value)}
                )
                for value in known[:MOST_ANSWERS]
            ],
        )

    def chunks(self, size: int) -> Iterator[tuple[Sequence[int], list[Row]]]:
        """The rows under the header that it looks at, with their numbers, so many at a time."""
        if self._among is not None:
            for start in range(0, len(self._among), size):
                part = self._among[start : start + size]
                yield [at for at, _ in part], [row for _, row in part]
            return
        at = self._layout.first_row
        stream = islice(self._layout.sheet.rows(), at - 1, None)
        while chunk := list(islice(stream, size)):
            yield range(at, at + len(chunk)), chunk
            at += len(chunk)

    def _rows(self) -> Iterator[Row]:
        for _, rows in self.chunks(HEAD_ROWS):
            checkpoint()
            yield from (self._layout.fitted(row) for row in rows if not is_blank_or_comment(row))


def stands_for_above(column: DataColumn) -> Callable[[Cell], bool]:
    """The test of whether a cell of that column means the one above it."""
    marks = column.dittos | ({""} if _heads_blocks(column, []) else set())
    return lambda cell: folded(cell) in marks


def _heads_blocks(column: DataColumn, values: list[str]) -> bool:
    keys = [folded(cell) for cell in column.cells]
    repeats = any(a == b != "" for a, b in pairwise(keys))
    return all(values) and keys[:1] != [""] and 2 * keys.count("") >= len(keys) and not repeats
