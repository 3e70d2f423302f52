"""A source's file or pasted text, as sheets."""

from dataclasses import dataclass, replace

from cusumgui.errors import InputError
from cusumgui.files import read_bytes
from cusumgui.progress import checkpoint
from cusumgui.reading.formats.delimited import LONGEST_LINE, check_lines, text_sheet
from cusumgui.reading.formats.encodings import decoded
from cusumgui.reading.formats.sheet import MOST_BYTES, Sheet, check_size
from cusumgui.reading.formats.workbooks.book import is_workbook, workbook_sheets
from cusumgui.reading.source import DataSource


@dataclass(frozen=True, eq=False)
class Book:
    """The sheets that may hold the data. A workbook also has the `names` of all its sheets."""

    sheets: list[Sheet]
    names: tuple[str, ...] = ()


def open_book(source: DataSource) -> Book:
    """The cells of the source's file or text."""
    if source.path is None:
        if source.text is None:
            raise InputError("There is no data: give a path or a text.", "path")
        check_size(len(source.text), MOST_BYTES, "characters")
        return Book([text_sheet(source.text, source.separator, transposed=source.transposed)])
    content = read_bytes(source.path, MOST_BYTES)
    checkpoint()
    if is_workbook(content):
        names, sheets = workbook_sheets(content, source.sheet)
        return Book(sheets, names)
    check_lines(content, (b"\n", b"\r"), 4 * LONGEST_LINE)
    text, encoding, others, caveats = decoded(content, source.encoding)
    del content
    sheet = text_sheet(text, source.separator, transposed=source.transposed)
    return Book(
        [replace(sheet, encoding=encoding, recodings=others, caveats=(*caveats, *sheet.caveats))]
    )
