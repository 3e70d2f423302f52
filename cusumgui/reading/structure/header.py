"""Which of a sheet's first rows is the header, which give units, and where the data starts."""

import re
from collections import Counter

from cusumgui.reading.cells.numbers import is_gap, number
from cusumgui.reading.cells.text import Cell, Row, folded, is_blank, texts, tidy
from cusumgui.reading.cells.types import CellType, cell_type, is_bad, is_valued
from cusumgui.reading.cells.units import unit_of
from cusumgui.reading.structure.runs import is_running_number, steps

Numbered = list[tuple[int, Row]]
"""Rows that hold something, each after its number in the sheet."""
_MISTYPED = re.compile(r"(?![0-9]+(st|nd|rd|th)$)[-+<>~]? ?[0-9]\S*( \S{1,3})?|\S?[.,][0-9]+\S?")
_LONGEST_PREAMBLE = 150
"""Rows. A header further down would leave too few of the first rows to show the columns."""
NEARBY_ROWS = 20
"""So many rows are enough to show what a candidate for the header stands above."""
_VALUED_ONE_IN = 4
"""If fewer than one row in so many has a number or a date, the table is one of words."""
_ROWS_TO_DATA = 3
"""Data starts within so many rows of its header: units and a ruler may come between."""
_DATA_PER_DETAIL = 3
"""A table above a header is a list of details only if so many times its rows follow."""
_FEWEST_VALUES = 4
"""Fewer values have no range against which a header of numbers could stand out."""
_MOST_NAME_DIGITS = 9
"""A longer number is no column's name."""
_NAME_DISTANCE, _LONE_NAME_DISTANCE = 3, 100
"""A number so many ranges from the values is a name. A lone one may well be an outlier."""
_YEARS = range(1901, 2100)
"""A lone year or 0 is a common name, and needs only the lesser distance."""
_SEARCHED = 100
"""Characters of a cell that are searched, so that a huge cell costs no time."""
_UNIT = re.compile(
    r"[(\[].*[)\]]|in \S+|units?|text|date|number|[-%1]|°.|[kcmμunMG]?(g|m|s|l|n|pa|v|a|w|hz)"
    r"|pcs|cp|[ymd]{2,4}[-./].*"
)
SHORTEST_RULER = 4
"""Up to three dashes in a lone cell mark a missing value."""
_LONGEST_SYMBOL = 3
"""A longer unit, such as "hours", is as often a column's name."""


def is_blank_or_comment(row: Row) -> bool:
    """Whether the row is empty, a comment, or the fence around text that was copied."""
    if not (first := tidy(row[0]) if row else ""):
        return is_blank(row)
    return first.startswith(("# ", "##", "```")) and number(first[1:]) is None


def is_ruler(row: Row) -> bool:
    """Whether the row is a line under the header, or says that no column has a unit."""
    cells = texts(row)
    return all(re.fullmatch(r"[-=:_]+", cell) for cell in cells) and (
        len(row) > 1 or len(cells[0]) >= SHORTEST_RULER
    )


def is_units(row: Row) -> bool:
    """Whether the row gives the columns' units, or underlines their names."""
    cells = texts(row)
    units = sum(
        bool(
            _UNIT.fullmatch(folded(cell))
            or (unit_of(cell) and (len(cell) <= _LONGEST_SYMBOL or cell == cells[-1]))
        )
        for cell in cells
    )
    return 2 * units > len(cells) or is_ruler(row)


def names_by_number(row: Row, expected: tuple[str, ...]) -> bool:
    """Whether the row has an expected name that would pass for a value, such as 2025."""
    return any((number(name) or 0) > len(row) and name in texts(row) for name in expected)


def first_data_index(filled: Numbered, named: bool) -> int:
    """The index of the first row of data: the one after the title, details and header."""
    rows = [row for _, row in filled]
    signatures = [frozenset(i for i, cell in enumerate(row) if is_valued(cell)) for row in rows]
    counts = Counter(i for signature in signatures for i in signature)
    if _VALUED_ONE_IN * sum(map(bool, signatures)) < len(rows) - 1 or not counts:
        return 0 if named else _first_of_words(rows)
    valued = [i for i, count in counts.items() if 2 * count >= max(counts.values())]
    start = None
    for index, row in enumerate(rows[:_LONGEST_PREAMBLE]):
        if start is not None:
            # A line of a preamble, such as "Rate 0.5", passes for a mistyped value at first.
            prose = not any(signatures[start : index + 1]) and not _could_be_data(
                _filled_cells(row, valued), True
            )
            prose |= is_ruler(row) and 2 * sum(map(bool, signatures[start:index])) < index - start
            if not named and (prose or _ends_details(filled, signatures, start, index)):
                start = None
        elif not is_ruler(row) and _could_be_data(_filled_cells(row, valued), named or index > 0):
            above = rows[index - 1] if index else []
            if named or not _names_in_numbers(
                row, above, rows[index + 1 : index + 1 + NEARBY_ROWS]
            ):
                start = index
    if start is None:
        return min(len(rows), _LONGEST_PREAMBLE)
    return _with_first_gaps(rows[:start], valued, named)


def _filled_cells(row: Row, columns: list[int]) -> Row:
    return [row[i] for i in columns if i < len(row) and tidy(row[i])]


def _first_of_words(rows: list[Row]) -> int:
    """In a table of words, the data starts with the first row that has a word that comes again."""
    counts = Counter(entry for row in rows for entry in enumerate(map(folded, row)) if entry[1])
    (column, commonest), _ = counts.most_common(1)[0]
    words = [folded(row[column]) if column < len(row) else "" for row in rows]
    data_words = {word for word in words if counts[column, word] > 1}
    verdict = is_bad(commonest)
    if verdict is not None:
        data_words |= {word for word in words if is_bad(word) is not None}
        # A header such as "Failed" is a verdict too, but a third one.
        data_words -= {words[0]} if len(data_words) > 2 and counts[column, words[0]] == 1 else set()
    width = len(texts(rows[words.index(commonest)]))
    start = next(
        (i for i, word in enumerate(words) if word in data_words and len(texts(rows[i])) >= width),
        1,
    )
    # The rarer of two words may come only once, and first.
    above = [len(texts(row)) for row in rows[max(start - 2, 0) : start]]
    return start - (len(data_words) == 1 and verdict is None and above == [width, width])


def _with_first_gaps(above: list[Row], valued: list[int], named: bool) -> int:
    """Where the data starts, if the last rows `above` its first value are samples with none."""
    start = len(above)
    while start and not (_filled_cells(above[start - 1], valued) or is_units(above[start - 1])):
        start -= 1
    under_header = named or (start > 0 and len(texts(above[start - 1])) > 1)
    return start if under_header else len(above)


def _could_be_data(cells: Row, under_text: bool) -> bool:
    def is_value(cell: Cell) -> bool:
        text = tidy(cell)[:_SEARCHED]
        return (
            is_valued(cell)
            or (is_gap(cell) and text != "-")
            or (_MISTYPED.fullmatch(text) is not None)
            or (under_text and re.fullmatch(r"\D+ [-+]?\d+[.,]\d+", text) is not None)
        )

    if cells and (all(map(is_gap, cells)) or cell_type(cells[0]) is CellType.DATE):
        return True
    return bool(cells) and 2 * sum(map(is_value, cells)) >= len(cells)


def _names_in_numbers(row: Row, above: Row, below: list[Row]) -> bool:
    """Whether a row of numbers is a header, such as "Sample, 1, 2, 3", ", 0" or "No., 2025"."""
    cells = texts(row)
    figures = [cell for cell in cells if any(map(str.isdigit, cell))]
    count, words = len(figures), len(cells) - len(figures)
    ordinals = [re.sub(r"(?<=\d)\D+$", "", cell) for cell in figures]  # Such as 1# or 1回目.
    counted = ordinals in ([str(i + start) for i in range(count)] for start in (0, 1))
    if counted and words and count > 2:
        return True
    if len(below) < 2 or not count:
        return False
    over_text = any(
        all(
            i < len(each) and cell_type(each[i]) in (CellType.DATE, CellType.WORD) for each in below
        )
        for i, cell in enumerate(row)
        if number(cell) is not None
    )
    if counted and count > 1 and over_text:
        return True
    edge = min(next(i for i, cell in enumerate(each) if tidy(cell)) for each in below)
    corner = row[edge] if edge < len(row) else ""
    firsts = [each[edge] for each in below if is_valued(each[edge])]
    numbers = [x for cell in firsts if (x := number(cell)) is not None]
    keyed = is_running_number(numbers, first=True) or (len(firsts) > 1 and not numbers)
    if not tidy(corner):
        return (
            counted
            and not words
            and (keyed or not firsts)
            and (count > 1 or figures == ["0"] or numbers[:1] == [1])
        )
    if cell_type(corner) is CellType.WORD:
        whole = all(cell.isdigit() for cell in figures)
        return keyed and whole and (counted or len(texts(above)) < len(cells))
    whole = all(cell.isdigit() for cell in cells)
    return whole and len(texts(above)) < max(count, 1) and _are_names(cells, below)


def _are_names(cells: list[str], below: list[Row]) -> bool:
    """Whether a row of whole numbers lies so far from the values `below` that it names them."""
    values = [x for row in below for cell in row if (x := number(cell)) is not None]
    if len(values) < _FEWEST_VALUES or max(map(len, cells)) > _MOST_NAME_DIGITS:
        return False
    names, low, high = list(map(int, cells)), min(values), max(values)
    apart = min(max(low - name, name - high) for name in names) / ((high - low) or 1)
    decimals, even = any(x % 1 for x in values), len(set(steps(names))) == 1
    if len(names) == 1:
        common = names[0] == 0 or names[0] in _YEARS
        return decimals and apart > (_NAME_DISTANCE if common else _LONE_NAME_DISTANCE)
    if even and len(names) > 2 and names[:2] in ([0, 1], [1, 2]):
        return decimals or apart > 0
    return apart > _NAME_DISTANCE and (decimals or even)


def _ends_details(
    filled: Numbered, signatures: list[frozenset[int]], start: int, index: int
) -> bool:
    """Whether row `index` is the header, and those from `start` were details like "Line, 3"."""
    at, row = filled[index]
    after = next(
        (i for i in range(index + 1, min(index + 1 + _ROWS_TO_DATA, len(filled))) if signatures[i]),
        None,
    )
    if after is None or len(texts(row)) < 2 or any(row == other for _, other in filled[:start]):
        return False
    columns = sorted(signatures[after])
    cells, below = (
        _filled_cells(row, columns),
        [other for _, other in filled[after : after + NEARBY_ROWS]],
    )
    if len(cells) < len(columns) - (columns[0] == 0) or not cells:
        return False
    before = signatures[start:index]
    differs = 2 * before.count(signatures[after]) < len(before)
    if _could_be_data(cells, True) and not (differs and _names_in_numbers(row, row, below)):
        return False
    details = [texts(earlier) for _, earlier in filled[start:index]]
    labelled = all(detail[0][0].isalpha() for detail in details)
    # A table with a header of its own is the data, and what follows it is about the data.
    headed = start > 0 and len(texts(filled[start - 1][1])) >= len(details[0]) > 1
    is_table = len(before) > 2 and before.count(before[-1]) > 2 and (headed or not labelled)
    numbered = texts(filled[after][1])[0][0].isdigit()
    if (
        is_table
        and not (labelled and numbered)
        and _DATA_PER_DETAIL * len(before) > len(filled) - after
    ):
        return False
    if not labelled:
        return differs or (at > filled[index - 1][0] + 1 and len(set(before)) > 1)
    return differs or len(texts(row)) > max(map(len, details)) or at > filled[index - 1][0] + 1


def likeliest_header(above: Numbered, below: list[Row], expected: tuple[str, ...]) -> int:
    """The row with the expected names; else the last that is no units nor like the rows `below`."""
    width = max((len(texts(row)) for row in below), default=1)
    forms = {entry for row in below for entry in _forms(row)}
    wanted = {folded(name) for name in expected}
    # Details such as "Operator, Ann, Line, 3" may be wider than the header under them.
    last_detail = max((at for at, row in above[:-1] if _is_detail(row)), default=0)

    def merit(entry: tuple[int, Row]) -> tuple[int, bool, bool, int, int]:
        at, row = entry
        names = {folded(cell) for cell in texts(row)}
        under_names = (is_units(row) or 2 * len(_forms(row) & forms) >= len(names) > 1) and any(
            other == at - 1 and len(texts(upper)) >= len(texts(row)) for other, upper in above
        )
        return (
            len(wanted & names),
            not under_names,
            at > last_detail,
            min(len(texts(row)), width),
            at,
        )

    return max(above, key=merit)[0] if above else 0


def _forms(row: Row) -> set[tuple[int, str]]:
    """The row's words by column, with all numbers in them alike."""
    return {
        (i, re.sub(r"\d+", "0", folded(cell)[:_SEARCHED]))
        for i, cell in enumerate(row)
        if cell_type(cell) is CellType.WORD
    }


def _is_detail(row: Row) -> bool:
    return 0 < 2 * sum(map(is_valued, row)) <= len(texts(row))


def row_with_names(filled: Numbered, expected: tuple[str, ...]) -> int:
    """The first row near the top that has all the expected names, or 0."""
    wanted = {folded(name) for name in expected if number(name) is None and not is_gap(name)}
    # A name of one letter may mean a spreadsheet's column, and be a group's name in a sample.
    found = (
        at
        for at, row in filled[:NEARBY_ROWS]
        if wanted and wanted <= set(map(folded, row)) and not any(map(is_valued, row))
    )
    return next(found, 0)
