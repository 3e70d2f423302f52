"""A report to a file, in the format that the file's name asks for."""

import os
from dataclasses import dataclass
from pathlib import Path

from cusumgui.errors import InputError
from cusumgui.files import write_atomically
from cusumgui.render.csv_file import check_marks, csv_bytes
from cusumgui.study.content import Report

PAPERS = ("A4", "Letter")
SUFFIXES = (".pdf", ".csv", ".xlsx")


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


def export_suffix(path: str | os.PathLike[str]) -> str:
    """The suffix that chooses the format, or an `InputError` if it is none of `SUFFIXES`."""
    if (suffix := Path(path).suffix.lower()) not in SUFFIXES:
        name = Path(path).name
        raise InputError(f"A report's name must end in .pdf, .csv or .xlsx, unlike {name}.")
    return suffix


def export(
    report: Report, path: str | os.PathLike[str], options: ExportOptions | None = None
) -> None:
    """Write the report. A failure or a cancelling leaves any old file whole.

    Once a Qt application exists, any thread may call this.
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
