"""The rows that a source's `where` asks for."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice, pairwise

from cusumgui.progress import checkpoint
from cusumgui.reading.asking import Answer, Question, listing
from cusumgui.reading.cells.numbers import number
from cusumgui.reading.cells.text import Cell, Row, folded, quoted, tidy
from cusumgui.reading.formats.sheet import HEAD_ROWS
from cusumgui.reading.source import EVERY
from cusumgui.reading.structure.columns import DataColumn
from cusumgui.reading.structure.layout import Layout
from cusumgui.reading.structure.lines import is_aside

_REMEMBERED = 1000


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


def _key(cell: Cell) -> Cell:
    """So that 2, "2.0" and "02" are one value."""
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
            verdict = None if as_above else _key(cell) in self.values
            if len(self.verdicts) < _REMEMBERED:
                self.verdicts[cell] = verdict
        if verdict is not None:
            self.last = verdict
        return self.last


class Selection:
    """Goes down the rows once, since a cell may stand for the one above."""

    def __init__(self, layout: Layout, columns: list[DataColumn], where: tuple[str, ...]) -> None:
        self._layout, self._where = layout, where
        self._filters = [
            _Filter(columns[i], set(map(_key, values)), _heads_blocks(columns[i], values))
            for i, values in conditions(layout, where).items()
            if EVERY not in values
        ]

    def __bool__(self) -> bool:
        return bool(self._filters)

    def takes(self, row: Row) -> bool:
        """Whether the next row is asked for."""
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
            f"The values of {quoted(column.name)} are {listing(known, 12)}.",
            "where",
            [
                Answer(
                    value, {"where": with_condition(self._layout, self._where, column.index, value)}
                )
                for value in known[:12]
            ],
        )

    def _rows(self) -> Iterator[Row]:
        layout = self._layout
        for at, row in enumerate(islice(layout.sheet.rows(), layout.first_row - 1, None)):
            if at % 4096 == 0:
                checkpoint()
            if not is_aside(row):
                yield layout.fitted(row)


def _heads_blocks(column: DataColumn, values: list[str]) -> bool:
    keys = [folded(cell) for cell in column.cells]
    repeats = any(a == b != "" for a, b in pairwise(keys))
    return all(values) and keys[:1] != [""] and 2 * keys.count("") >= len(keys) and not repeats
