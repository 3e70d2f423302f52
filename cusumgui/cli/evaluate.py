"""`cusumgui evaluate`: a design's results, printed."""

import argparse

from cusumgui.cli.streams import complain, json_text
from cusumgui.design.design import tables_of
from cusumgui.render.csv_file import delimited
from cusumgui.render.plain import report_text
from cusumgui.study.design_file import read_design
from cusumgui.study.study import Study


def run(arguments: argparse.Namespace) -> str:
    study = Study(read_design(arguments.design))
    if arguments.format == "table":
        return report_text(study.report(["summary"]))
    if study.running().design.model != study.design.model:
        complain("Warning: These are for the file's own numbers. Its baseline gives others.")
    solved = study.solved
    for caution in solved.cautions:
        complain(f"Warning: {caution}")
    fields = solved.reported()
    if arguments.format == "csv":
        fields |= solved.spec.settings
        return delimited([list(fields), list(fields.values())], ",", ".")
    return json_text(fields | tables_of(solved.model, solved.spec))
