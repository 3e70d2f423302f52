"""`cusumgui sheet`: a design's sheet for the operator, in a file."""

import argparse

from cusumgui.cli.data_warnings import warn_of_data
from cusumgui.cli.writing import design_to_write, warn_of_fonts
from cusumgui.render.export import SHEET_SUFFIXES, export_sheet, export_suffix
from cusumgui.study.study import Study


def run(arguments: argparse.Namespace) -> str:
    suffix, design = export_suffix(arguments.output, SHEET_SUFFIXES), design_to_write(arguments)
    sheet = Study(design).sheet()
    export_sheet(sheet, arguments.output, design.report.paper)
    warn_of_data(design)
    warn_of_fonts(sheet.report, suffix)
    return ""
