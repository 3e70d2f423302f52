"""Where the table lies in a sheet: its header, its first row of data and its columns' names."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, pairwise

from cusumgui.errors import InputError
from cusumgui.progress import checkpoint
from cusumgui.reading.cells import folded, is_blank, number, quoted, tidy
from cusumgui.reading.header import first_data, likeliest_header, names_by_number, row_with_names
from cusumgui.reading.rows import footer, is_aside, is_units, texts
from cusumgui.reading.sheet import Row, Sheet

_CHUNK = 2048
_FOOT = 12
"""Rows of totals are looked for among so many at the end."""
_SUBTOTALS = frozenset(
    case(word) for word in ("total", "subtotal", "sum") for case in (str, str.title, str.upper)
)


@dataclass(frozen=True, eq=False)
class Layout:
    """Rows count from 1, and `header_row` is 0 where there is none."""

    sheet: Sheet
    header_row: int
    first_row: int
    names: tuple[str, ...]
    blanks_are_gaps: bool
    """In a single column an empty row is a missing value, unless such rows come regularly."""

    def find(self, name: str, field: str) -> int:
        """The index of the column `name`, whatever its spaces and letter case."""
        if name in self.names:
            return self.names.index(name)
        wanted = folded(name)
        for alike in (
            [i for i, known in enumerate(self.names) if folded(known) == wanted],
            [i for i in range(len(self.names)) if wanted in (f"{i + 1}", f"column {i + 1}")],
        ):
            if len(alike) == 1:
                return alike[0]
        known = ", ".join(map(quoted, self.names[:20])) + (", …" if len(self.names) > 20 else "")
        lack = "" if self.header_row else "no header row, and "
        raise InputError(
            f"The data has {lack}no column {quoted(name)}. Its columns are {known}.", field
        )

    def preview(self) -> list[tuple[int, Row]]:
        """The first rows of data with their numbers, all of full width."""
        numbered = islice(enumerate(self.sheet.head, 1), self.first_row - 1, None)
        return [
            (at, (row + [""] * len(self.names))[: len(self.names)])
            for at, row in numbered
            if not is_aside(row)
        ]

    def chunks(self, notes: list[str]) -> Iterator[tuple[list[int], list[Row]]]:
        """All rows of data with their numbers, a few at a time. Adds to `notes` what it omits."""
        source = islice(self.sheet.rows(), self.first_row - 1, None)
        width, at = len(self.names), self.first_row - 1
        numbers: list[int] = []
        rows: list[Row] = []
        blanks: list[int] = []
        subtotals: list[int] = []
        repeats: list[int] = []
        header = self.sheet.head[self.header_row - 1] if self.header_row else []
        # Files that were joined end to end repeat their header, and their byte-order mark.
        starts = {cell for name in header[:1] for cell in (name, f"\ufeff{name}")}
        starts = set() if all(number(name) is not None for name in header) else starts
        notes += self._skipped()
        for row in source:
            at += 1
            # Nearly every row starts with a digit or a letter, and is let through at once.
            first = row[0] if row else ""
            if not (isinstance(first, float) or first[:1].isalnum()) and is_aside(row):
                if self.blanks_are_gaps and is_blank(row):
                    blanks.append(at)
                if at % _CHUNK == 0:
                    checkpoint(min(at / self.sheet.height, 1))
                continue
            if first in _SUBTOTALS and width > 1:
                subtotals.append(at)
                continue
            if first in starts and row[1:] == header[1:]:
                repeats.append(at)
                continue
            if blanks:
                numbers += blanks
                rows += [[""] * width] * len(blanks)
                blanks = []
            numbers.append(at)
            rows.append(row if len(row) == width else self._fitted(row, at))
            if len(rows) > _CHUNK:
                checkpoint(min(at / self.sheet.height, 1))
                yield numbers[:-_FOOT], rows[:-_FOOT]
                numbers, rows = numbers[-_FOOT:], rows[-_FOOT:]
        for what, found in (("total", subtotals), ("repeated header", repeats)):
            if found:
                more = f" and {len(found) - 1:,} more like it" if len(found) > 1 else ""
                notes.append(f"The {what} in row {found[0]}{more} was left out.")
        while len(rows) > 1 and (word := footer(rows[-1], rows[0])):
            notes.append(f"Row {numbers.pop()} ({quoted(word)}) is no sample and was left out.")
            rows.pop()
        yield numbers, rows

    def _skipped(self) -> list[str]:
        doubtful = list(enumerate(self.sheet.head, 1))[self.header_row : self.first_row - 1]
        if self.header_row > 1:
            # The header may be the row above, and the row taken for it a faulty first sample.
            above, header = self.sheet.head[self.header_row - 2 : self.header_row]
            if len(texts(above)) == len(texts(header)) > 1:
                doubtful.insert(0, (self.header_row - 1, above))
        return [
            f"Row {at} ({quoted(', '.join(texts(row)))}) was left out."
            for at, row in doubtful
            if not (is_aside(row) or is_units(row))
        ]

    def _fitted(self, row: Row, at: int) -> Row:
        width = len(self.names)
        splits_cells = self.sheet.separator in (",", " ")
        if not is_blank(row[width:]) and (splits_cells or not self.header_row):
            raise InputError(
                f"Row {at} has {len(row)} cells, and the first row has {width}: "
                f"{quoted((self.sheet.separator or ' ').join(map(str, row)))}. "
                "A cell that holds the separator, such as a number with a decimal comma, "
                "needs quotation marks.",
                "separator",
            )
        return (row + [""] * width)[:width]


def find_layout(sheet: Sheet, header_row: int | None, expected: tuple[str, ...] = ()) -> Layout:
    """The table in `sheet`. The names that are `expected` help to find its header."""
    head = sheet.head
    filled = [(at, row) for at, row in enumerate(head, 1) if not is_aside(row)]
    if not filled:
        raise InputError("The data is empty.")
    if header_row is not None and header_row > len(head):
        raise InputError(f"header_row must be at most {len(head)}, not {header_row}.", "header_row")
    if header_row is None and names_by_number(filled[0][1], expected):
        header_row = filled[0][0]
    below = [(at, row) for at, row in filled if at > (header_row or 0)]
    start = first_data(below, named=bool(header_row))
    if header_row is None:
        header_row = likeliest_header(below[:start], expected)
        # A number in the title, such as a year, can pass for the first value.
        if (named := row_with_names(filled, expected)) > header_row:
            return find_layout(sheet, named)
    between = [(at, row) for at, row in below[:start] if header_row and at > header_row]
    # A word under the header of a single column is a bad value, unless it is a unit.
    stray = [at for at, row in between if len(texts(row)) == 1 and not is_units(row)]
    if start == len(below) and not stray:
        raise InputError("The data has a header but no rows of values.")
    first_row = stray[0] if stray else below[start][0]
    data = [row for at, row in filled if at >= first_row]
    header = head[header_row - 1] if header_row else []
    if header and not is_blank(header) and sheet.separator in (",", " "):
        width = len(header)
    else:
        width = max(map(len, [header, *data]))
    used = {i for row in (header, *data) for i, cell in enumerate(row) if tidy(cell)}
    gaps = len(used) == 1 and not _blanks_are_regular(head[first_row - 1 :])
    return Layout(sheet, header_row, first_row, _names(header, width), gaps)


def _names(header: Row, width: int) -> tuple[str, ...]:
    given = [tidy(cell) for cell in (header + [""] * width)[:width]]
    repeats = Counter(map(folded, given))
    return tuple(
        f"Column {i}" if not name else f"{name} ({i})" if repeats[folded(name)] > 1 else name
        for i, name in enumerate(given, 1)
    )


def _blanks_are_regular(rows: list[Row]) -> bool:
    """Whether empty rows space the values out, or set subgroups apart, from start to end."""
    last = max(i for i, row in enumerate(rows) if not is_blank(row))
    blanks = [i for i, row in enumerate(rows[:last]) if is_blank(row)]
    periods = {later - earlier for earlier, later in pairwise([-1, *blanks])}
    return len(blanks) >= 3 and len(periods) == 1 and last - blanks[-1] <= min(periods)
