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
"""The limits on a file, which keep the reader within an ordinary computer's memory."""
HEAD_ROWS = 200
"""So many rows are looked at to understand a file."""

_MOST_TURNED = 2_000_000
"""The limit on the cells of a sheet that is transposed, since it must be held whole."""
_MOST_HEAD_ROWS = 100 * HEAD_ROWS
"""The search for the first row that holds anything ends here."""
_SHOWN_IF_TOO_WIDE = 5
"""Rows that are enough to show the user why a sheet is refused."""
SEARCHED_CHARACTERS = 2000
"""So much of a line or text is searched to find its form, so that a huge one costs no time."""


@dataclass(frozen=True, eq=False)
class Worksheet:
    """The rows of a workbook's sheet, which has a `name`, or of a text, which has a `separator`.

    `rows()` starts at row 1 and column A each time, and `height` is about how many it gives.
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
    percent: frozenset[int] = frozenset()
    """The columns that show 0.101 as 10.1%."""

    @cached_property
    def head(self) -> list[Row]:
        """The first rows, with any empty ones above them."""
        rows, head, filled = self.rows(), list[Row](), 0
        for row in islice(rows, _MOST_HEAD_ROWS):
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
            return [row[:MOST_COLUMNS] for row in islice(self.rows(), _SHOWN_IF_TOO_WIDE)]

    def transposed(self) -> "Worksheet":
        """The sheet with its columns as rows."""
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
