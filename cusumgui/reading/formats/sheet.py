"""Rows of cells from any kind of file, read as a stream so that memory follows what is used."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, zip_longest

from cusumgui.errors import InputError
from cusumgui.reading.asking import Answer, Caveat, Question
from cusumgui.reading.cells.text import Row, is_blank
from cusumgui.reading.source import Separator

MOST_BYTES = 200_000_000
MOST_ROWS = 5_000_000
MOST_COLUMNS = 1_000
MOST_CELLS = 25_000_000
HEAD_ROWS = 200
"""So many rows are looked at to understand a file."""

_MOST_TURNED = 2_000_000
"""Cells. A sheet must be held whole to be transposed."""


@dataclass(frozen=True, eq=False)
class Worksheet:
    """`rows()` starts at row 1 and column A each time, and `height` is about how many it gives.

    A workbook's sheet has a `name`; text has a `separator`.
    """

    rows: Callable[[], Iterator[Row]]
    height: int
    separator: Separator | None = None
    name: str | None = None
    encoding: str | None = None
    recodings: tuple[Answer, ...] = ()
    """The other encodings that would fit, where the text's own was only presumed."""
    caveats: tuple[Caveat, ...] = ()
    ends_open: bool = False
    """The last line has no line end, so its writing may have been cut off."""
    hidden: Sequence[int] = ()
    filtered: bool = False
    """It is a filter that hides the `hidden` rows."""
    percent: frozenset[int] = frozenset()
    """The columns that show 0.101 as 10.1%."""

    @cached_property
    def head(self) -> list[Row]:
        """The first rows, with any empty ones above them."""
        rows, head, filled = self.rows(), list[Row](), 0
        for row in islice(rows, 100 * HEAD_ROWS):
            if len(row) > MOST_COLUMNS:
                raise Question(
                    f"Row {len(head) + 1} has {len(row):,} cells, and the limit is "
                    f"{MOST_COLUMNS:,} columns. Delete any stray cell far to the right; if the "
                    "samples run across, choose transposed.",
                    "transposed",
                    [Answer("The samples run across", {"transposed": True})],
                )
            head.append(row)
            filled += bool(filled) or not is_blank(row)
            if filled > HEAD_ROWS:
                break
        return head

    def first_rows(self) -> list[Row]:
        """The `head`; or where that is refused as too wide, its start."""
        try:
            return self.head
        except InputError:
            return [row[:MOST_COLUMNS] for row in islice(self.rows(), 5)]

    def transposed(self) -> "Worksheet":
        """With its columns as rows."""
        rows, width = list[Row](), 0
        for row in self.rows():
            rows.append(row)
            width = max(width, len(row))
            if len(rows) > MOST_COLUMNS or width * len(rows) > _MOST_TURNED:
                raise InputError(
                    f"Data that is transposed may have {MOST_COLUMNS:,} rows and "
                    f"{_MOST_TURNED:,} cells at most.",
                    "transposed",
                )
        return replace(
            self,
            rows=lambda: map(list, zip_longest(*rows, fillvalue="")),
            height=width,
            ends_open=False,
            hidden=(),
            percent=frozenset(),
        )


def check_size(count: int, most: int, things: str) -> None:
    """Refuse data that is past a limit."""
    if count > most:
        raise InputError(
            f"The data has {count:,} {things}, and the limit is {most:,}. Chart a part of it."
        )
