"""Text as a sheet."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import AnyStr, cast

from cusumgui.errors import InputError
from cusumgui.reading.cells.numbers import number
from cusumgui.reading.cells.text import Row, is_blank
from cusumgui.reading.cells.types import is_valued
from cusumgui.reading.formats.separators import (
    detect_separator,
    spacing_of,
    split_at_spaces,
    unquoted,
)
from cusumgui.reading.formats.sheet import HEAD_ROWS, MOST_ROWS, Worksheet, check_size
from cusumgui.reading.source import Separator

LONGEST_LINE = 500_000
"""Characters: room for the most columns, each with a long cell."""

_SEP_LINE = re.compile(r'"?sep=([,;\t| ])"?[,;\t ]*(?=\n|$)', re.IGNORECASE)
_SLICE = 1 << 18
"""Bytes that are split into lines at once."""
_LOOKED_AT = 4000
"""Characters of a line that are kept to find how it is split."""
_MARKUP_WITHIN = 1000
"""Characters within which HTML, XML or JSON shows itself."""
_LONE_SERIES_LINES = 3
"""One line of values may have an empty line above it and below."""
_ROW_NAME_ROWS, _FEWEST_ROW_NAME_ROWS = 30, 3
"""Rows that are searched for R's row names, and the fewest, with the header, that show them."""


def check_lines(text: AnyStr, ends: tuple[AnyStr, AnyStr], longest: int = LONGEST_LINE) -> None:
    """Refuse a line of great length, before time and memory are spent on it."""
    start = 0
    while len(text) - start > longest:
        start = 1 + max(text.rfind(end, start, start + longest + 1) for end in ends)
        if not start:
            raise InputError(
                f"The data has a line of more than {LONGEST_LINE:,} characters, which is the "
                "limit. Put each sample on a line of its own."
            )


def text_sheet(
    text: str, separator: Separator | None, *, transposed: bool, content: bytes = b""
) -> Worksheet:
    """The cells of `text`. Row numbers are those that a spreadsheet or an editor would show.

    The `content` of its file is held anyway, and where it is the same in UTF-8 no copy is kept.
    """
    check_lines(text, ("\n", "\r"))
    text = text.removeprefix("\ufeff").rstrip("\x1a").replace("\0", "")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    ends_open = not text.endswith("\n")
    height = text.count("\n") + ends_open
    check_size(height, MOST_ROWS, "rows")
    if re.match(
        r"\s*(<(\?xml|!doctype|html|table)|\[?\s*\{\s*\")", text[:_MARKUP_WITHIN], re.IGNORECASE
    ):
        raise InputError(
            "The file holds HTML, XML or JSON, not rows of values. Save it as CSV or XLSX."
        )
    start = 0
    if declared := _SEP_LINE.match(text):
        start = declared.end()
        separator = cast(Separator, declared[1]) if separator is None else separator
    held = text.encode(errors="surrogatepass")
    held = content if content.replace(b"\r", b"") == held else held
    has_quotes = '"' in text
    filled = (line[:_LOOKED_AT] for line in _lines(held, start) if line.strip())
    head = list(islice(filled, HEAD_ROWS))
    found, caveats = detect_separator(head) if separator is None else (separator, ())
    spacing = spacing_of(head) if found == " " else None

    def rows() -> Iterator[Row]:
        lines = _lines(held, start)
        if spacing is not None:
            return split_at_spaces(lines, spacing, head)
        if not found:
            return ([unquoted(line.strip())] for line in lines)
        return _split(lines, found, quoting=has_quotes and not _quotes_are_dittos(head, found))

    if (
        len(head) == 1
        and not transposed
        and height <= _LONE_SERIES_LINES
        and (series := _lone_series(rows()))
    ):
        return Worksheet(lambda: ([cell] for cell in series), len(series), found)
    sheet = Worksheet(rows, height, found, caveats=caveats, ends_open=ends_open)
    return _with_row_names(sheet, head)


def _lines(text: bytes, start: int) -> Iterator[str]:
    """Line by line, a slice at a time: `StringIO` needs four bytes for each character."""

    def slices(start: int) -> Iterator[io.StringIO]:
        while start < len(text):
            end = text.find(b"\n", start + _SLICE) + 1 or len(text)
            yield io.StringIO(text[start:end].decode(errors="surrogatepass").replace("\r", ""))
            start = end

    return chain.from_iterable(slices(start))


def _quotes_are_dittos(head: list[str], separator: str) -> bool:
    """Whether each quotation mark is a cell of its own, and so opens no quotation."""
    cells = {cell.strip() for line in head if '"' in line for cell in line.split(separator)}
    return {cell for cell in cells if '"' in cell} == {'"'}


def _split(lines: Iterator[str], separator: Separator, *, quoting: bool) -> Iterator[Row]:
    ended = False

    def noting_the_end() -> Iterator[str]:
        nonlocal ended
        yield from lines
        ended = True

    reader = csv.reader(
        noting_the_end() if quoting else lines,
        delimiter=separator,
        skipinitialspace=True,
        quoting=csv.QUOTE_MINIMAL if quoting else csv.QUOTE_NONE,
    )
    count = 0
    try:
        if not quoting:  # Each line is a row, and none needs a look.
            yield from reader
        for row in reader:
            if ended:  # The reader looks past the last line only from inside a quotation.
                raise csv.Error
            count += 1
            yield row  # type: ignore[misc]
    except csv.Error:
        at = count + 1 if quoting else reader.line_num
        raise InputError(
            f"Row {at} has a quotation mark that is never closed, or a cell of great length."
        ) from None


def _lone_series(rows: Iterator[Row]) -> Row | None:
    """The values of a text that is one line of them, which is taken as a column."""
    row = next((row for row in rows if not is_blank(row)), [])
    return row if len(row) > 1 and number(row[0]) is not None else None


def _with_row_names(sheet: Worksheet, head: list[str]) -> Worksheet:
    """The sheet with its header moved right, if R wrote row names with no cell above them."""
    numbered = [(i, row) for i, row in enumerate(islice(sheet.rows(), _ROW_NAME_ROWS)) if any(row)]
    numbered = [(i, row) for i, row in numbered if not str(row[0]).startswith("#")]
    if len(numbered) < _FEWEST_ROW_NAME_ROWS:
        return sheet
    (at, header), body = numbered[0], [row for _, row in numbered[1:]]
    names = [row[0] for row in body]
    if {len(row) for row in body} != {len(header) + 1} or any(map(is_valued, header)):
        return sheet
    # With no quotation marks, the cell too many may be a note, or the half of a decimal comma.
    counted = names == [str(i + 1) for i in range(len(names))]
    ends_in_value = all(is_valued(row[-1]) for row in body)
    if not all(line.startswith('"') for line in head[len(head) // 2 :][:2]):
        if sheet.separator == "," or not (ends_in_value or (counted and sheet.separator == " ")):
            return sheet
        if len(header) == 1 and not counted:
            return sheet
    if len(set(names)) < len(names):
        return sheet
    return replace(
        sheet, rows=lambda: (["", *row] if i == at else row for i, row in enumerate(sheet.rows()))
    )
