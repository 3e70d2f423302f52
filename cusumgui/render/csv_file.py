"""Reports and tables as CSV."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence

from cusumgui.content.blocks import Cell, Report, Text
from cusumgui.errors import InputError
from cusumgui.render.grids import exact_text, grids, report_details

SEPARATORS = (",", ";", "\t")
DECIMAL_MARKS = (".", ",")


def check_marks(separator: str, decimal: str) -> None:
    """Raise an `InputError` unless a file with these marks reads back in only one way."""
    if separator not in SEPARATORS:
        message = f"separator must be a comma, a semicolon or a tab, not {separator!r}."
        raise InputError(message, "separator")
    if decimal not in DECIMAL_MARKS:
        raise InputError(f"decimal must be a point or a comma, not {decimal!r}.", "decimal")
    if separator == decimal:
        message = "With a decimal comma, the separator must be a semicolon or a tab."
        raise InputError(message, "separator")


def delimited(rows: Iterable[Sequence[Cell]], separator: str, decimal: str) -> str:
    """Rows as lines that end in a line feed."""
    check_marks(separator, decimal)
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator="\n")
    for row in rows:
        writer.writerow([exact_text(_with_line_feeds(cell), decimal) for cell in row])
    return text.getvalue()


def report_csv(report: Report, separator: str = ",", decimal: str = ".") -> str:
    """The details, text, tables and curves of a report, with an empty row between them."""
    return delimited(_report_rows(report), separator, decimal)


def csv_bytes(report: Report, separator: str, decimal: str) -> bytes:
    """The file as Excel wants it: with a byte-order mark, and in UTF-16 if it has tabs."""
    text = report_csv(report, separator, decimal).replace("\n", "\r\n")
    return text.encode("utf-16" if separator == "\t" else "utf-8-sig", "replace")


def _report_rows(report: Report) -> Iterator[Sequence[Cell]]:
    yield "Title", report.title
    yield from report_details(report)
    for section in report.sections:
        yield from ((), (section.title,))
        for block in section.blocks:
            if isinstance(block, Text):
                yield (block.text,)
                continue
            for grid in grids(block):
                yield ()
                yield from ((text,) for text in (grid.title, grid.note) if text)
                yield grid.headings
                yield from grid.rows


def _with_line_feeds(cell: Cell) -> Cell:
    """Make each line break a line feed: the CSV writer would not quote a bare carriage return."""
    return "\n".join(cell.splitlines()) if isinstance(cell, str) else cell
