"""What the commands that write a file share."""

import argparse

from cusumgui.cli.streams import complain
from cusumgui.content.blocks import Report
from cusumgui.design.design import Design
from cusumgui.files import check_spared
from cusumgui.study.design_file import files_of, read_design


def design_to_write(arguments: argparse.Namespace) -> Design:
    design = read_design(arguments.design)
    check_spared(arguments.output, files_of(design, arguments.design))
    return design


def warn_of_fonts(report: Report, suffix: str) -> None:
    if suffix == ".pdf":
        from cusumgui.render.pdf.glyphs import font_warning  # Only a PDF needs Qt.

        if warning := font_warning(report):
            complain(f"Warning: {warning}")
