"""Where the table lies in a sheet: its header, its first row of data and its columns' names."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, pairwise

from cusumgui.data.cells import Cell, folded, is_blank, is_gap, number, quoted, tidy
from cusumgui.data.sheet import Row, Sheet
from cusumgui.errors import InputError
from cusumgui.progress import checkpoint

_CHUNK = 2048
_FOOT = 12
"""Rows of totals are looked for among so many at the end."""
_SUMMARY = re.compile(
    r"((grand|sub) ?)?(totals?|totale|totaal|sum|summe|somme|gesamt|mean|average|avg|mittelwert"
    r"|moyenne|median|min(imum)?|max(imum)?|count|range|std?\.? ?dev\.?|sd|standard deviation):?"
)
_SUBTOTALS = frozenset(
    case(word) for word in ("total", "subtotal", "sum") for case in (str, str.title, str.upper)
)
_UNIT = re.compile(
    r"[(\[].*[)\]]|in \S+|units?|text|date|number|[-%1]|°.|[kcmμunMG]?(g|m|s|l|n|pa|v|a|w|hz)"
    r"|h|hours?|min|days?|pcs|ppm|bar|psi|in|lbs?|oz|cp|[ymd]{2,4}[-./].*"
)
_DATE = re.compile(r"[0-9]{1,4}([-/.])[0-9]{1,2}\1[0-9]|[0-9]{1,2}:[0-9]{2}")
_MISTYPED = re.compile(r"(?![0-9]+(st|nd|rd|th)$)[-+<>~]? ?[0-9]\S*( \S{1,3})?|\S?[.,][0-9]+\S?")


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
            if not _is_aside(row)
        ]

    def chunks(self, notes: list[str]) -> Iterator[tuple[list[int], list[Row]]]:
        """All rows of data with their numbers, a few at a time. Adds to `notes` what it omits."""
        source = islice(self.sheet.rows(), self.first_row - 1, None)
        width, at = len(self.names), self.first_row - 1
        numbers: list[int] = []
        rows: list[Row] = []
        blanks: list[int] = []
        subtotals: list[int] = []
        notes += self._skipped()
        for row in source:
            at += 1
            # Nearly every row starts with a digit or a letter, and is let through at once.
            first = row[0] if row else ""
            if not (isinstance(first, float) or first[:1].isalnum()) and _is_aside(row):
                if self.blanks_are_gaps and is_blank(row):
                    blanks.append(at)
                if at % _CHUNK == 0:
                    checkpoint(min(at / self.sheet.height, 1))
                continue
            if first in _SUBTOTALS and width > 1:
                subtotals.append(at)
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
        if subtotals:
            more = f" and {len(subtotals) - 1:,} more like it" if len(subtotals) > 1 else ""
            notes.append(f"The total in row {subtotals[0]}{more} was left out.")
        while len(rows) > 1 and (word := _footer(rows[-1], rows[0])):
            notes.append(f"Row {numbers.pop()} ({quoted(word)}) is no sample and was left out.")
            rows.pop()
        yield numbers, rows

    def _skipped(self) -> list[str]:
        doubtful = list(enumerate(self.sheet.head, 1))[self.header_row : self.first_row - 1]
        if self.header_row > 1:
            # The header may be the row above, and the row taken for it a faulty first sample.
            above, header = self.sheet.head[self.header_row - 2 : self.header_row]
            if len(_cells(above)) == len(_cells(header)) > 1:
                doubtful.insert(0, (self.header_row - 1, above))
        return [
            f"Row {at} ({quoted(', '.join(_cells(row)))}) was left out."
            for at, row in doubtful
            if not (_is_aside(row) or _is_units(row))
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
    filled = [(at, row) for at, row in enumerate(head, 1) if not _is_aside(row)]
    if not filled:
        raise InputError("The data is empty.")
    if header_row is not None and header_row > len(head):
        raise InputError(f"header_row must be at most {len(head)}, not {header_row}.", "header_row")
    if header_row is None and _names_by_number(filled[0][1], expected):
        header_row = filled[0][0]
    below = [(at, row) for at, row in filled if at > (header_row or 0)]
    start = _first_data(below, named=bool(header_row))
    if header_row is None:
        header_row = _header(below[:start], expected)
    between = [(at, row) for at, row in below[:start] if header_row and at > header_row]
    # A word under the header of a single column is a bad value, unless it is a unit.
    stray = [at for at, row in between if len(_cells(row)) == 1 and not _is_units(row)]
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


def _names_by_number(row: Row, expected: tuple[str, ...]) -> bool:
    """Whether the row has an expected name that would pass for a value, such as 2025."""
    return any((number(name) or 0) > len(row) and name in _cells(row) for name in expected)


def _is_aside(row: Row) -> bool:
    """Whether the row is empty, a comment, or the fence around text that was copied."""
    return is_blank(row) or (
        tidy(row[0]).startswith(("# ", "##", "```")) and number(tidy(row[0])[1:]) is None
    )


def _cells(row: Row) -> list[str]:
    return [text for cell in row if (text := tidy(cell))]


def _summary_word(row: Row) -> Cell | None:
    first = next(iter(_cells(row)), "")
    words = [cell for cell in row if isinstance(cell, str) and _SUMMARY.fullmatch(folded(cell))]
    return words[0] if words and (tidy(words[0]) == first or number(first) is not None) else None


def _footer(row: Row, earlier: Row) -> Cell | None:
    """The word that marks a last row as a summary, or its text if it is a closing remark."""
    cells, usual = _cells(row), _cells(earlier)
    if len(cells) == 1 < len(usual) and " " in cells[0] and cells[0][0].isalpha():
        return None if usual[0][0].isalpha() else cells[0]
    return None if _summary_word(earlier) else _summary_word(row)


def _first_data(filled: list[tuple[int, Row]], named: bool) -> int:
    """The index of the first row of data: the one after the title, details and header."""
    counts = Counter(
        i for _, row in filled for i, cell in enumerate(row) if number(cell) is not None
    )
    if not counts:
        return 0 if named else 1
    numeric = [i for i, count in counts.items() if 2 * count >= max(counts.values())]
    dated = [i for i, cell in enumerate(filled[-1][1]) if _DATE.match(tidy(cell))]
    start = None
    for index, (_, row) in enumerate(filled[:50]):
        cells = [row[i] for i in numeric if i < len(row) and tidy(row[i])]
        if start is None and _is_ruler(row):
            continue
        if start is None:
            is_dated = any(_DATE.match(tidy(row[i])) for i in dated if i < len(row))
            is_data = (is_dated and bool(cells)) or _holds_data(cells, named or index > 0)
            if is_data and (named or not _numbers_columns(row)):
                start = index
        elif not named and _ends_details(filled, start, index, numeric):
            start = None
    return min(len(filled), 50) if start is None else start


def _is_ruler(row: Row) -> bool:
    """Whether the row is a line under the header, or says that no column has a unit."""
    cells = _cells(row)
    return all(re.fullmatch(r"[-=:_]+", cell) for cell in cells) and (
        len(row) > 1 or len(cells[0]) > 3
    )


def _holds_data(cells: Row, under_text: bool) -> bool:
    def is_value(cell: Cell) -> bool:
        text = tidy(cell)
        return (
            number(cell) is not None
            or (is_gap(cell) and text != "-")
            or (_MISTYPED.fullmatch(text) is not None)
            or (under_text and re.fullmatch(r"\D+ [-+]?\d+[.,]\d+", text) is not None)
        )

    if cells and all(map(is_gap, cells)):
        return True
    return bool(cells) and 2 * sum(map(is_value, cells)) >= len(cells)


def _numbers_columns(row: Row) -> bool:
    """Whether the row is a header such as "Sample, 1, 2, 3, 4, 5"."""
    cells = _cells(row)
    words = sum(not any(map(str.isdigit, cell)) for cell in cells)
    counted = [str(i + 1) for i in range(len(cells) - words)]
    return words > 0 and len(counted) > 2 and cells[words:] == counted


def _ends_details(
    filled: list[tuple[int, Row]], start: int, index: int, numeric: list[int]
) -> bool:
    """Whether row `index` is the header, and those from `start` were details like "Line, 3"."""
    at, row = filled[index]
    cells = [row[i] if i < len(row) else "" for i in numeric]
    if not all(map(tidy, cells)) or (_holds_data(cells, True) and not _numbers_columns(row)):
        return False
    details = [_cells(earlier) for _, earlier in filled[start:index]]
    if index + 1 == len(filled) or not all(detail[0][0].isalpha() for detail in details):
        return False
    return (
        len(_cells(row)) > max(map(len, details))
        or (at > filled[index - 1][0] + 1 and len(_cells(row)) > 1)
        or (len(_cells(row)) > 1 and _cells(filled[index + 1][1])[0][0].isdigit())
    )


def _is_units(row: Row) -> bool:
    cells = _cells(row)
    units = sum(_UNIT.fullmatch(folded(cell)) is not None for cell in cells)
    return 2 * units > len(cells) or _is_ruler(row)


def _header(above: list[tuple[int, Row]], expected: tuple[str, ...]) -> int:
    """The row with the expected names; else the last of the fullest rows that are not units."""
    wanted = {folded(name) for name in expected}

    def merit(entry: tuple[int, Row]) -> tuple[int, bool, int, int]:
        at, row = entry
        names = {folded(cell) for cell in _cells(row)}
        under_names = _is_units(row) and any(
            other == at - 1 and len(_cells(upper)) >= len(_cells(row)) for other, upper in above
        )
        return len(wanted & names), not under_names, len(names), at

    return max(above, key=merit)[0] if above else 0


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
