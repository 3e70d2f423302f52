"""Files made from rows of cells, in each format."""

import csv
import datetime
import io
import zipfile
from xml.sax.saxutils import escape, quoteattr

import pytest
import xlsxwriter

from cusumgui.reading.source import DataSource

SPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for name in ("office", "table", "text")
)


class Files:
    """Each method writes a file and returns its source. None is an empty cell."""

    def __init__(self, folder):
        self.folder, self.count = folder, 0

    def path(self, suffix):
        self.count += 1
        return self.folder / f"{self.count}.{suffix}"

    def raw(self, content, **choices):
        (path := self.path("txt")).write_bytes(content)
        return DataSource(path=str(path), **choices)

    def delimited(self, rows, separator=",", mark=".", **choices):
        writer = csv.writer(text := io.StringIO(), delimiter=separator, lineterminator="\n")
        writer.writerows([[written(cell, mark) for cell in row] for row in rows])
        return DataSource(text=text.getvalue(), **choices)

    def aligned(self, rows, mark=".", **choices):
        cells = [[written(cell, mark) for cell in row] for row in rows]
        width = max(len(cell) for row in cells for cell in row) + 3
        lines = ("".join(cell.rjust(width) for cell in row).rstrip() + "\n" for row in cells)
        return DataSource(text="".join(lines), **choices)

    def xlsx(self, sheets, dress=None, **choices):
        with xlsxwriter.Workbook(path := self.path("xlsx")) as book:
            formats = {
                datetime.datetime: book.add_format({"num_format": "yyyy-mm-dd hh:mm"}),
                datetime.timedelta: book.add_format({"num_format": "[h]:mm:ss"}),
            }
            for name, rows in named(sheets):
                page = book.add_worksheet(name)
                for r, row in enumerate(rows):
                    for c, cell in enumerate(row):
                        page.write(r, c, cell, formats.get(type(cell)))
            if dress:
                dress(book, page)
        return DataSource(path=str(path), **choices)

    def ods(self, sheets, **choices):
        """A row or a cell that is a text starting with "<table:" is taken as its XML."""
        tables = "".join(
            f'<table:table table:name={quoteattr(name)} table:style-name="ta1">'
            f"{''.join(map(ods_row, rows))}</table:table>"
            for name, rows in named(sheets)
        )
        with zipfile.ZipFile(path := self.path("ods"), "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
            archive.writestr("META-INF/manifest.xml", "<manifest/>")
            archive.writestr(
                "content.xml",
                f"<office:document-content {SPACES}><office:body><office:spreadsheet>{tables}"
                "</office:spreadsheet></office:body></office:document-content>",
            )
        return DataSource(path=str(path), **choices)


def named(sheets):
    return sheets.items() if isinstance(sheets, dict) else [("Data", sheets)]


def written(cell, mark):
    if isinstance(cell, float):
        return repr(cell).replace(".", mark)
    return "" if cell is None else str(cell)


def ods_row(row):
    if isinstance(row, str):
        return row
    return f"<table:table-row>{''.join(map(ods_cell, row or [None]))}</table:table-row>"


def ods_cell(cell):
    if cell is None:
        return "<table:table-cell/>"
    if isinstance(cell, int | float):
        return f'<table:table-cell office:value-type="float" office:value="{cell}"/>'
    if isinstance(cell, datetime.datetime):
        return (
            f'<table:table-cell office:value-type="date" office:date-value="{cell.isoformat()}"/>'
        )
    if cell.startswith("<table:"):
        return cell
    text = f"<text:p>{escape(cell)}</text:p>"
    return f'<table:table-cell office:value-type="string">{text}</table:table-cell>'


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)
