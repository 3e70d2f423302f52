"""Which of a sheet's first rows is the header, and which is the first of data."""

import re
from collections import Counter

from cusumgui.reading.cells import Cell, folded, is_gap, number, tidy
from cusumgui.reading.rows import is_ruler, is_units, texts
from cusumgui.reading.sheet import Row

_DATE = re.compile(r"[0-9]{1,4}([-/.])[0-9]{1,2}\1[0-9]|[0-9]{1,2}:[0-9]{2}")
_MISTYPED = re.compile(r"(?![0-9]+(st|nd|rd|th)$)[-+<>~]? ?[0-9]\S*( \S{1,3})?|\S?[.,][0-9]+\S?")


def names_by_number(row: Row, expected: tuple[str, ...]) -> bool:
    """Whether the row has an expected name that would pass for a value, such as 2025."""
    return any((number(name) or 0) > len(row) and name in texts(row) for name in expected)


def first_data(filled: list[tuple[int, Row]], named: bool) -> int:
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
        if start is None and is_ruler(row):
            continue
        if start is None:
            is_data = (bool(cells) and _is_dated(row, dated)) or _holds_data(
                cells, named or index > 0
            )
            if is_data and (named or not _numbers_columns(row)):
                start = index
        elif not named and _ends_details(filled, start, index, numeric):
            start = None
    if start is None:
        return min(len(filled), 50)
    return _with_first_gaps([row for _, row in filled[:start]], numeric, dated, named)


def _is_dated(row: Row, dated: list[int]) -> bool:
    return any(_DATE.match(tidy(row[i])) for i in dated if i < len(row))


def _with_first_gaps(above: list[Row], numeric: list[int], dated: list[int], named: bool) -> int:
    """Where the data starts, if the last rows `above` its first value are samples with none."""

    def is_empty(row: Row) -> bool:
        return not (any(tidy(row[i]) for i in numeric if i < len(row)) or is_units(row))

    start = len(above)
    while start and is_empty(above[start - 1]):
        start -= 1
    under_header = named or (start > 0 and len(texts(above[start - 1])) > 1)
    if under_header or all(len(row) > 1 and _is_dated(row, dated) for row in above[start:]):
        return start
    return len(above)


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
    cells = texts(row)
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
    details = [texts(earlier) for _, earlier in filled[start:index]]
    if index + 1 == len(filled) or not all(detail[0][0].isalpha() for detail in details):
        return False
    return (
        len(texts(row)) > max(map(len, details))
        or (at > filled[index - 1][0] + 1 and len(texts(row)) > 1)
        or (len(texts(row)) > 1 and texts(filled[index + 1][1])[0][0].isdigit())
    )


def likeliest_header(above: list[tuple[int, Row]], expected: tuple[str, ...]) -> int:
    """The row with the expected names; else the last of the fullest rows that are not units."""
    wanted = {folded(name) for name in expected}

    def merit(entry: tuple[int, Row]) -> tuple[int, bool, int, int]:
        at, row = entry
        names = {folded(cell) for cell in texts(row)}
        under_names = is_units(row) and any(
            other == at - 1 and len(texts(upper)) >= len(texts(row)) for other, upper in above
        )
        return len(wanted & names), not under_names, len(names), at

    return max(above, key=merit)[0] if above else 0


def row_with_names(filled: list[tuple[int, Row]], expected: tuple[str, ...]) -> int:
    """The first row near the top that has all the expected names, or 0."""
    wanted = {folded(name) for name in expected if number(name) is None and not is_gap(name)}
    found = (at for at, row in filled[:20] if wanted and wanted <= set(map(folded, row)))
    return next(found, 0)
