"""A report as a workbook: a sheet for each table and plot, after one for the text."""

import io
import math
import re
import tempfile
from collections.abc import Iterator
from itertools import chain, islice

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from cusumgui.content.blocks import Cell, Column, Report, Text
from cusumgui.content.wording import format_number
from cusumgui.errors import InputError
from cusumgui.render.grids import CellTable, grids, report_details

_FIRST_ROW = 3
_ROWS_ON_A_SHEET = 1_048_576 - _FIRST_ROW
_LONGEST_NAME = 31
"""Excel's limit for the name of a sheet."""
_TEXT_WIDTH = 110


def xlsx_bytes(report: Report) -> bytes:
    """Return the XLSX file. Its rows wait in a temporary folder, so that memory stays flat."""
    content = io.BytesIO()
    try:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            options = {"constant_memory": True, "tmpdir": folder}
            with xlsxwriter.Workbook(content, options) as workbook:
                _Book(workbook).write(report)
    except (OSError, FileCreateError) as error:
        message = f"Cannot build the workbook in the folder for temporary files: {error}."
        raise InputError(message) from error
    return content.getvalue()


class _Book:
    def __init__(self, workbook: xlsxwriter.Workbook) -> None:
        self._workbook = workbook
        self._names = {"history"}  # Excel keeps this name for itself.
        self._number_formats: dict[str, Format] = {}
        self._title = workbook.add_format({"bold": True, "font_size": 13})
        self._bold = workbook.add_format({"bold": True, "valign": "top"})
        self._note = workbook.add_format({"italic": True})
        self._wrapped = workbook.add_format({"text_wrap": True, "valign": "top"})
        self._heading = workbook.add_format(
            {"bold": True, "text_wrap": True, "bottom": 1, "bg_color": "#E8EEF4", "align": "center"}
        )

    def write(self, report: Report) -> None:
        self._workbook.set_properties({"title": " ".join(cell_text(report.title).split())})
        front = self._sheet("Report")
        front.set_column(0, 0, 24)
        front.set_column(1, 1, _TEXT_WIDTH)
        front.write_string(0, 0, cell_text(report.title), self._title)
        for row, (name, text, sheet) in enumerate(self._contents(report), 2):
            front.write_string(row, 0, cell_text(name), self._bold)
            if sheet is not None:
                target = "internal:'{}'!A1".format(sheet.replace("'", "''"))
                front.write_url(row, 1, target, string=cell_text(text))
            else:
                front.write_string(row, 1, cell_text(text), self._wrapped)

    def _contents(self, report: Report) -> Iterator[tuple[str, str, str | None]]:
        """The front sheet's rows, each with the sheet that it links to. Writes those sheets."""
        for name, value in report_details(report):
            yield name, value, None
        for section in report.sections:
            yield from (("", "", None), (section.title, "", None))
            for block in section.blocks:
                if isinstance(block, Text):
                    yield "", block.text, None
                    continue
                for grid in grids(block):
                    for name in self._write_grid(grid, grid.title or section.title):
                        yield "", grid.title or section.title, name

    def _write_grid(self, grid: CellTable, title: str) -> Iterator[str]:
        """Write the grid on as many sheets as it needs, and yield their names."""
        rows = iter(grid.rows)
        start = list(islice(rows, min(100, _ROWS_ON_A_SHEET)))
        while True:
            sheet = self._sheet(title)
            sheet.write_string(0, 0, cell_text(title), self._title)
            sheet.write_string(1, 0, cell_text(grid.note), self._note)
            for column, heading in enumerate(grid.headings):
                texts = [cell for row in start if isinstance(cell := row[column], str)]
                width = max(14, min(len(heading), 26), *map(len, texts))
                sheet.set_column(column, column, min(width, 70) + 2)
                sheet.write_string(_FIRST_ROW - 1, column, cell_text(heading), self._heading)
            sheet.freeze_panes(_FIRST_ROW, 0)
            for row, cells in enumerate(islice(chain(start, rows), _ROWS_ON_A_SHEET), _FIRST_ROW):
                for column, cell in enumerate(cells):
                    shown = grid.columns[column] if grid.columns else None
                    self._write_cell(sheet, row, column, cell, shown)
            yield sheet.name
            if not (start := list(islice(rows, 1))):
                return

    def _write_cell(
        self, sheet: Worksheet, row: int, column: int, cell: Cell, shown: Column | None
    ) -> None:
        if isinstance(cell, str):
            sheet.write_string(row, column, cell_text(cell))
        elif cell is None or math.isnan(cell):
            return
        elif math.isinf(cell):
            sheet.write_string(row, column, format_number(cell))
        else:
            sheet.write_number(row, column, cell, shown and self._format(cell, shown))

    def _format(self, value: float, column: Column) -> Format:
        """A cell format that shows the digits that the window shows."""
        text = format_number(value, column.digits, solved=column.solved)
        mantissa, scientific, _ = text.partition("e")
        decimals = "0" * len(mantissa.partition(".")[2])
        code = f"0.{decimals}".rstrip(".") + ("E+00" if scientific else "")
        if code not in self._number_formats:
            self._number_formats[code] = self._workbook.add_format({"num_format": code})
        return self._number_formats[code]

    def _sheet(self, title: str) -> Worksheet:
        """A new sheet, with the nearest name that Excel allows."""
        wanted = " ".join(re.sub(r"[][:*?/\\\U00010000-\U0010ffff]", " ", cell_text(title)).split())
        suffixes = chain([""], (f" {number}" for number in range(2, 10**6)))
        for suffix in suffixes:
            name = (wanted[: _LONGEST_NAME - len(suffix)].strip("' ") or "Table") + suffix
            if name.casefold() not in self._names:
                break
        self._names.add(name.casefold())
        return self._workbook.add_worksheet(name)


def cell_text(text: str) -> str:
    """Text that XML can hold, and that XlsxWriter does not take for its own rich-text markup."""
    text = re.sub(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]", "", text)
    return text + " " if text.startswith("<r>") and text.endswith("</r>") else text
