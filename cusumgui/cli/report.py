"""`cusumgui report`: a design's report, in a file."""

import argparse

from cusumgui.cli.data_warnings import warn_of_data
from cusumgui.cli.writing import design_to_write, warn_of_fonts
from cusumgui.render.export import ExportOptions, export, export_suffix
from cusumgui.study.study import Study, named_sections


def run(arguments: argparse.Namespace) -> str:
    suffix, design = export_suffix(arguments.output), design_to_write(arguments)
    keys = None if arguments.sections is None else named_sections(design, arguments.sections)
    options = ExportOptions(design.report.paper, design.report.separator, design.report.decimal)
    report = Study(design).report(keys, brief=suffix == ".pdf")
    export(report, arguments.output, options)
    warn_of_data(design)
    warn_of_fonts(report, suffix)
    return ""
