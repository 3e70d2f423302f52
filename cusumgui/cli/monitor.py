"""`cusumgui monitor`: a design run on data."""

import argparse

from cusumgui.cli.arguments import DATA_OPTIONS
from cusumgui.cli.streams import complain, json_text
from cusumgui.content.blocks import Report
from cusumgui.render.csv_file import delimited
from cusumgui.render.plain import report_text
from cusumgui.results.data.command import monitor_command, monitor_json
from cusumgui.results.data.section import section_of
from cusumgui.results.data.tables import sample_rows
from cusumgui.study.design_file import read_design


def run(arguments: argparse.Namespace) -> str:
    design = read_design(arguments.design)
    options = {name: getattr(arguments, name) for name in DATA_OPTIONS}
    analysis = monitor_command(design, arguments.data, **options)
    if arguments.format == "table":
        return report_text(Report(design.title, (), (section_of(analysis),)))
    for warning in analysis.warnings:
        complain(f"Warning: {warning}")
    if arguments.format == "json":
        return json_text(monitor_json(analysis))
    return delimited(sample_rows(analysis), ",", ".")
