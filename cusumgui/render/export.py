"""A report or an operator's sheet to a file, in the format that the file's name asks for.

Each format's writer is imported when it is needed, since a PDF needs Qt and XlsxWriter
takes 40 ms to load.
"""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from cusumgui.content.blocks import Report
from cusumgui.content.operator_sheet import OperatorSheet
from cusumgui.errors import InputError
from cusumgui.files import write_atomically
from cusumgui.render.csv_file import check_marks, csv_bytes

PAPERS = ("A4", "Letter")
SUFFIXES = (".pdf", ".csv", ".xlsx")
SHEET_SUFFIXES = (".pdf", ".xlsx")


@dataclass(frozen=True)
class ExportOptions:
    """The paper of a PDF, and the separator and decimal mark of a CSV file."""

    paper: str = "A4"
    separator: str = ","
    decimal: str = "."

    def __post_init__(self) -> None:
        if self.paper not in PAPERS:
            raise InputError(f"paper must be A4 or Letter, not {self.paper!r}.", "paper")
        check_marks(self.separator, self.decimal)


def export_suffix(path: str | os.PathLike[str], suffixes: Sequence[str] = SUFFIXES) -> str:
    """The suffix that chooses the format, or an `InputError` if it is none of these."""
    if (suffix := Path(path).suffix.lower()) not in suffixes:
        endings = f"{', '.join(suffixes[:-1])} or {suffixes[-1]}"
        raise InputError(f"The file's name must end in {endings}, unlike {Path(path).name}.")
    return suffix


def export(
    report: Report, path: str | os.PathLike[str], options: ExportOptions | None = None
) -> None:
    """Write the report. A failure or a cancelling leaves any old file whole.

    Any thread may call this while a Qt application runs its event loop.
    """
    options = options or ExportOptions()
    suffix = export_suffix(path)
    if suffix == ".pdf":
        from cusumgui.render.pdf.document import Pages

        content = Pages(report, options.paper).pdf_bytes()
    elif suffix == ".xlsx":
        from cusumgui.render.xlsx_file import xlsx_bytes

        content = xlsx_bytes(report)
    else:
        content = csv_bytes(report, options.separator, options.decimal)
    write_atomically(path, content)


def export_sheet(sheet: OperatorSheet, path: str | os.PathLike[str], paper: str = "A4") -> None:
    """Write the operator's sheet, as `export` does a report."""
    if export_suffix(path, SHEET_SUFFIXES) == ".pdf":
        from cusumgui.render.pdf.sheet_page import sheet_pages

        content = sheet_pages(sheet, paper).pdf_bytes()
    else:
        from cusumgui.render.sheet_workbook import workbook_bytes

        content = workbook_bytes(sheet)
    write_atomically(path, content)
