"""A source's file or pasted text, as sheets."""

from dataclasses import dataclass, replace

from cusumgui.errors import InputError
from cusumgui.progress import checkpoint
from cusumgui.reading.formats.delimited import LONGEST_LINE, check_lines, text_sheet
from cusumgui.reading.formats.encodings import decoded
from cusumgui.reading.formats.sheet import MOST_BYTES, Worksheet, check_size
from cusumgui.reading.formats.signatures import refuse_other_formats
from cusumgui.reading.formats.workbooks.book import is_workbook, workbook_sheets
from cusumgui.reading.snapshot import current_snapshot
from cusumgui.reading.source import DataSource

_MOST_BYTES_A_CHARACTER = 4
"""In UTF-8 and UTF-16 alike."""


@dataclass(frozen=True, eq=False)
class DataBook:
    """The sheets that may hold the data. A workbook also has the `names` of all its sheets."""

    sheets: list[Worksheet]
    names: tuple[str, ...] = ()


def content_of(source: DataSource) -> bytes | str:
    """The bytes of the source's file, or its pasted text."""
    if source.path is not None:
        return current_snapshot().content(source.path, MOST_BYTES)
    if source.text is None:
        raise InputError("There is no data: give a path or a text.", "path")
    check_size(len(source.text), MOST_BYTES, "characters")
    return source.text


def open_book(content: bytes | str, source: DataSource) -> DataBook:
    """The cells in the `content_of` a source."""
    if isinstance(content, str):
        return DataBook([text_sheet(content, source.separator, transposed=source.transposed)])
    checkpoint()
    refuse_other_formats(content, source.path or "")
    if is_workbook(content):
        names, sheets = workbook_sheets(content, source.sheet)
        return DataBook(sheets, names)
    check_lines(content, (b"\n", b"\r"), _MOST_BYTES_A_CHARACTER * LONGEST_LINE)
    text, encoding, others, caveats = decoded(content, source.encoding)
    sheet = text_sheet(text, source.separator, transposed=source.transposed, content=content)
    return DataBook(
        [replace(sheet, encoding=encoding, recodings=others, caveats=(*caveats, *sheet.caveats))]
    )
