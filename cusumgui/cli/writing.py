"""What the commands that write a file share."""

import argparse
import os

from cusumgui.cli.streams import complain
from cusumgui.errors import InputError
from cusumgui.study.content.blocks import Report
from cusumgui.study.designs.design import Design
from cusumgui.study.designs.file import read_design


def design_to_write(arguments: argparse.Namespace) -> Design:
    design = read_design(arguments.design)
    source = design.data.path if design.data else None
    if source and os.path.realpath(source) == os.path.realpath(arguments.output):
        raise InputError(f"{arguments.output} holds this design's data. Choose another name.")
    return design


def warn_of_fonts(report: Report, suffix: str) -> None:
    if suffix == ".pdf":
        from cusumgui.render.pdf.glyphs import font_warning  # Only a PDF needs Qt.

        if warning := font_warning(report):
            complain(f"Warning: {warning}")
