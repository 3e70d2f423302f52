"""Text as a sheet: finding its separator and splitting its lines."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain, islice, pairwise
from typing import cast

from cusumgui.errors import InputError
from cusumgui.reading.cells import is_blank, is_gap, number, quoted
from cusumgui.reading.sheet import HEAD_ROWS, MOST_ROWS, Row, Sheet, check_size
from cusumgui.reading.source import Separator

SEPARATOR_NAMES: dict[Separator, str] = {
    "\t": "tab",
    ";": "semicolon",
    "|": "bar",
    ",": "comma",
    " ": "space",
    "": "none",
}
"""In the order of preference: the earlier ones are less likely to be part of a cell."""

_SEP_LINE = re.compile(r'"?sep=([,;\t| ])"?[,;\t ]*(?=\n|$)', re.IGNORECASE)
_SLICE = 1 << 18
_SURE_COUNT = 10
"""Values may rise by one a few times by chance, but not so often."""


def text_sheet(text: str, separator: Separator | None) -> Sheet:
    """The cells of `text`. Row numbers are those that a spreadsheet or an editor would show."""
    text = text.removeprefix("\ufeff").rstrip("\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    height = text.count("\n") + (not text.endswith("\n"))
    check_size(height, MOST_ROWS, "rows")
    if re.match(r"\s*(<(\?xml|!doctype|html|table)|\[?\s*\{\s*\")", text[:1000], re.IGNORECASE):
        raise InputError(
            "The file holds HTML, XML or JSON, not rows of values. Save it as CSV or XLSX."
        )
    start, warnings = 0, tuple[str, ...]()
    if declared := _SEP_LINE.match(text):
        start = declared.end()
        separator = cast(Separator, declared[1]) if separator is None else separator
    if separator is None:
        lines = (line for line in _lines(text, start) if line.strip())
        separator, warnings = _detected(list(islice(lines, HEAD_ROWS)))
    found = separator

    def rows() -> Iterator[Row]:
        return _split(_lines(text, start), found)

    if height <= 3 and (series := _lone_series(list(rows()))):
        return Sheet(lambda: ([cell] for cell in series), len(series), found)
    return Sheet(rows, height, found, warnings=warnings)


def _lines(text: str, start: int) -> Iterator[str]:
    """Line by line, a slice at a time: `StringIO` needs four bytes for each character."""

    def slices(start: int) -> Iterator[io.StringIO]:
        while start < len(text):
            end = text.find("\n", start + _SLICE) + 1 or len(text)
            yield io.StringIO(text[start:end])
            start = end

    return chain.from_iterable(slices(start))


def _split(lines: Iterator[str], separator: Separator) -> Iterator[Row]:
    if not separator:
        for line in lines:
            yield [_unquoted(line.strip())]
        return
    if separator == " ":
        lines = (" ".join(line.split()) + "\n" for line in lines)
    ended = False

    def watched() -> Iterator[str]:
        nonlocal ended
        yield from lines
        ended = True

    reader = csv.reader(watched(), delimiter=separator, skipinitialspace=separator != " ")
    count = 0
    try:
        for row in reader:
            if ended:  # The reader looks past the last line only from inside a quotation.
                raise csv.Error
            count += 1
            yield cast(Row, row)
    except csv.Error:
        raise InputError(
            f"Row {count + 1} has a quotation mark that is never closed, or a cell of great length."
        ) from None


def _unquoted(text: str) -> str:
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] == '"' else text


def _lone_series(rows: list[Row]) -> Row | None:
    """The values of a text that is one line of them, which is taken as a column."""
    filled = [row for row in rows if not is_blank(row)]
    if len(filled) == 1 and len(filled[0]) > 1 and number(filled[0][0]) is not None:
        return filled[0]
    return None


def _detected(lines: list[str]) -> tuple[Separator, tuple[str, ...]]:
    """The separator that sets numbers free in most lines, and a warning if that is in doubt."""
    scores = {mark: _score(lines, mark) for mark in SEPARATOR_NAMES if mark}
    best = max(scores.values())
    whole = [line for line in lines if number(_unquoted(line.strip())) is not None]
    if best == 0 and not whole:
        return next((mark for mark in scores if mark != " " and _is_in_all(mark, lines)), ""), ()
    separator = next(mark for mark, score in scores.items() if score >= 0.6 * best)
    if separator == "," and _spaces_part_numbers(lines, scores[","]):
        separator = " "
    if separator not in (",", " "):
        ragged = best > 0 and any(separator in line for line in lines[: len(lines) // 2 + 1])
        return (separator if ragged or best > len(whole) else ""), ()
    # A comma or a space may be part of a number: 10,5 or 1 234.
    inside = [line for line in whole if separator in line.strip()]
    if len(whole) < best - len(inside):
        return separator, ()
    if not inside:
        return ("" if best < len(whole) else separator), ()
    above = lines[: lines.index(whole[0])]
    if _counts_up(firsts := [line.strip().split(separator)[0] for line in inside]):
        if not above and len(set(firsts)) < _SURE_COUNT:
            return separator, (
                f"Each line, such as {quoted(inside[0])}, was read as two columns. "
                "If it is one number, set the separator to none.",
            )
        if not above or separator in above[-1].strip():
            return separator, ()
    elif above and separator == "," and re.search(r",\S", _without_quoted(above[-1])):
        return separator, ()
    if above and separator not in _without_quoted(above[-1]).strip():
        return "", ()
    return "", (
        f"Each line, such as {quoted(inside[0])}, was read as one number. "
        f"If it holds two columns, set the separator to {SEPARATOR_NAMES[separator]}.",
    )


def _without_quoted(line: str) -> str:
    return re.sub(r'"[^"]*"', "x", line)


def _score(lines: list[str], separator: Separator) -> int:
    """The count of the lines that split into cells of which one is a number."""
    score = 0
    for line in lines:
        cells = _without_quoted(re.sub(r'"[-+\d., ]+"', "0", line[:2000])).strip(" \n")
        if separator in cells:
            score += any(number(cell) is not None for cell in cells.split(separator))
    return score


def _is_in_all(separator: str, lines: list[str]) -> bool:
    return bool(lines) and all(separator in line for line in lines[-3:])


def _spaces_part_numbers(lines: list[str], score: int) -> bool:
    """Whether the commas are decimal marks in columns that spaces set apart."""

    def fits(line: str) -> bool:
        cells = line.split()
        commas = [cell for cell in cells if "," in cell]
        return (
            len(cells) > 1
            and number(line) is None
            and all(number(cell) is not None and cell[-1] != "," for cell in commas)
            and all(number(cell) is not None or is_gap(cell) for cell in cells[-1:])
            and bool(commas)
        )

    return sum(map(fits, lines)) >= 0.8 * score


def _counts_up(cells: list[str]) -> bool:
    """Whether the cells number the rows, or groups of rows from the first."""
    if len(cells) < 2 or not all(re.fullmatch(r"[0-9]{1,9}", cell) for cell in cells):
        return False
    steps = {later - earlier for earlier, later in pairwise(map(int, cells))}
    return steps == {1} or (steps == {0, 1} and cells[0] == "1" and int(cells[-1]) > 2)
