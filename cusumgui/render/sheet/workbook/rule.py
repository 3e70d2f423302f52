"""The worksheet with the rule in words, its figures, and the constants that the formulas name."""

from collections.abc import Sequence
from typing import Any

from xlsxwriter.utility import xl_range_abs

from cusumgui.render.grids import report_details
from cusumgui.render.sheet.workbook.book import SheetWorkbook
from cusumgui.render.xlsx_file import cell_text

_COLUMNS, _WIDTH = 5, 24
_CONSTANTS = "Constants: if you change one, the words and the figures above no longer hold"


def write_rule(book: SheetWorkbook, page: Any) -> None:
    sheet, log = book.sheet, book.log
    wrapping = book.workbook.add_format({"text_wrap": True, "valign": "top"})
    bold = book.workbook.add_format({"bold": True})
    page.set_column(0, 2 * _COLUMNS, _WIDTH)
    page.write_string(0, 0, cell_text(sheet.title), book.title)
    details = (f"{name}: {value}" for name, value in report_details(sheet.report))
    steps = (f"{number}. {step}" for number, step in enumerate(sheet.steps, 1))
    for row, text in enumerate((*details, "", *steps, "", sheet.promise), 1):
        page.merge_range(row, 0, row, _COLUMNS - 1, "", wrapping)
        page.write_string(row, 0, cell_text(text), wrapping)
        page.set_row(row, 15 * (len(text) // (_COLUMNS * _WIDTH) + 1))
    figures = [[column.title for column in sheet.figures.columns], *sheet.figures.rows]
    page.set_row(row + 2, 30)
    row = _write_texts(book, page, row + 2, figures)
    page.write_string(row + 1, 0, _CONSTANTS, bold)
    row = _write_constants(book, page, row + 2)
    page.write_string(row + 1, 0, "Worked example", bold)
    worked = list(log.run(log.examples))
    example = [[each.title, *(each.text(cells[each]) for cells in worked)] for each in book.columns]
    _write_texts(book, page, row + 2, [["No.", *map(str, range(1, len(worked) + 1))], *example])
    page.fit_to_pages(1, 0)


def _write_texts(book: SheetWorkbook, page: Any, top: int, rows: Sequence[Sequence[Any]]) -> int:
    """A table with its headings first. Gives the row after it."""
    plain = book.boxed(text_wrap=True)
    for row, cells in enumerate(rows, top):
        for column, cell in enumerate(cells):
            page.write_string(row, column, cell_text(cell), plain if row > top else book.heading)
    return top + len(rows)


def _write_constants(book: SheetWorkbook, page: Any, row: int) -> int:
    """Numbers go in rows from this one, and lists in columns at the right. Gives the next row."""
    column, plain = _COLUMNS + 1, book.boxed()
    for constant in book.log.constants:
        if isinstance(constant.given, tuple):
            page.write_string(0, column, constant.title, book.heading)
            page.write_column(1, column, constant.given, plain)
            cells = xl_range_abs(1, column, len(constant.given), column)
            column += 1
        else:
            page.write_string(row, 0, constant.title, plain)
            page.write_number(row, 1, constant.given, plain)
            page.write_string(row, 2, cell_text(constant.unit))
            cells = xl_range_abs(row, 1, row, 1)
            row += 1
        book.workbook.define_name(book.names[constant], f"={page.name}!{cells}")
    return row
