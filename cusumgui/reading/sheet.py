"""Rows of cells from any kind of file, read as a stream so that memory follows what is used."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from cusumgui.errors import InputError
from cusumgui.reading.cells import Cell, is_blank
from cusumgui.reading.source import Separator

MOST_BYTES = 200_000_000
MOST_ROWS = 5_000_000
MOST_COLUMNS = 1_000
MOST_CELLS = 25_000_000
HEAD_ROWS = 200
"""So many rows are looked at to understand a file."""

Row = list[Cell]


@dataclass(frozen=True, eq=False)
class Sheet:
    """`rows()` starts at row 1 each time, and `height` is about how many it gives.

    A workbook's sheet has a `name` among `names`; text has a `separator`.
    """

    rows: Callable[[], Iterator[Row]]
    height: int
    separator: Separator | None = None
    name: str | None = None
    names: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @cached_property
    def head(self) -> list[Row]:
        """The first rows, with any empty ones above them."""
        rows, head = self.rows(), list[Row]()
        for row in islice(rows, 100 * HEAD_ROWS):
            head.append(row)
            if not is_blank(row):
                break
        head.extend(islice(rows, HEAD_ROWS))
        check_size(max(map(len, head), default=0), MOST_COLUMNS, "columns")
        return head


def check_size(count: int, most: int, things: str) -> None:
    """Refuse data that is past a limit."""
    if count > most:
        raise InputError(
            f"The data has {count:,} {things}, and the limit is {most:,}. Chart a part of it."
        )
