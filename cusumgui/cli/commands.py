"""The commands evaluate, monitor, report and sheet. Each returns its text and its status."""

import argparse
from collections.abc import Iterable

from cusumgui.cli.arguments import DATA_OPTIONS
from cusumgui.cli.streams import IN_ALARM, complain, json_text
from cusumgui.content.blocks import Report
from cusumgui.design.design import Design, tables_of
from cusumgui.errors import InputError
from cusumgui.files import refuse_if_in_use
from cusumgui.reading.asking import Answer, Question, doubts_among
from cusumgui.render.csv_file import delimited
from cusumgui.render.export import (
    SHEET_SUFFIXES,
    ExportOptions,
    export,
    export_sheet,
    export_suffix,
)
from cusumgui.render.plain import report_text
from cusumgui.study.design_file import files_of, read_design
from cusumgui.study.study import Study, named_sections


def evaluate(arguments: argparse.Namespace) -> tuple[str, int]:
    study = Study(read_design(arguments.design))
    if arguments.format == "table":
        return report_text(study.report(["summary"])), 0
    if study.running().design.model != study.design.model:
        complain("Warning: These are for the file's own numbers. Its baseline gives others.")
    solved = study.solved
    for caution in solved.cautions:
        complain(f"Warning: {caution}")
    fields = solved.reported()
    if arguments.format == "csv":
        fields |= solved.spec.settings
        return delimited([list(fields), list(fields.values())], ",", "."), 0
    return json_text(fields | tables_of(solved.model, solved.spec)), 0


def monitor(arguments: argparse.Namespace) -> tuple[str, int]:
    # The data's readers would add 0.1 s to every other command.
    from cusumgui.dataset.options import option_hint
    from cusumgui.results.data.command import monitor_command, monitor_json
    from cusumgui.results.data.section import section_of
    from cusumgui.results.data.tables import sample_rows

    design = read_design(arguments.design)
    options = {name: value for name, value in vars(arguments).items() if name in DATA_OPTIONS}
    analysis = monitor_command(design, arguments.data, **options)
    if arguments.strict and (doubts := doubts_among(analysis.reading.caveats)):
        raise InputError(" ".join(f"{x.text}{option_hint(x.answers)}" for x in doubts))
    alarmed = analysis.state is not None and analysis.state.alarm
    status = IN_ALARM if arguments.fail_on_alarm and alarmed else 0
    if arguments.format == "table":
        return report_text(Report(design.title, (), (section_of(analysis),))), status
    for warning in analysis.warnings:
        complain(f"Warning: {warning}")
    if arguments.format == "json":
        return json_text(monitor_json(analysis)), status
    return delimited(sample_rows(analysis), ",", "."), status


def report(arguments: argparse.Namespace) -> tuple[str, int]:
    suffix, design = export_suffix(arguments.output), _design_to_write(arguments)
    keys = None if arguments.sections is None else named_sections(design, arguments.sections)
    options = ExportOptions(design.report.paper, design.report.separator, design.report.decimal)
    content = Study(design).report(keys, brief=suffix == ".pdf")
    export(content, arguments.output, options)
    _warn_of_data(design)
    _warn_of_fonts(content, suffix)
    return "", 0


def sheet(arguments: argparse.Namespace) -> tuple[str, int]:
    suffix, design = export_suffix(arguments.output, SHEET_SUFFIXES), _design_to_write(arguments)
    content = Study(design).sheet()
    export_sheet(content, arguments.output, design.report.paper)
    _warn_of_data(design)
    _warn_of_fonts(content.report, suffix)
    return "", 0


def _design_to_write(arguments: argparse.Namespace) -> Design:
    design = read_design(arguments.design)
    refuse_if_in_use(arguments.output, files_of(design, arguments.design))
    return design


def _warn_of_fonts(report: Report, suffix: str) -> None:
    if suffix == ".pdf":
        from cusumgui.render.pdf.document import font_warning

        if warning := font_warning(report):
            complain(f"Warning: {warning}")


def _warn_of_data(design: Design) -> None:
    """Print the doubts about the data, or why it cannot be charted.

    That is no failure: what the file says of the design holds without the data.
    """
    if design.data is None or not design.data.present:
        return
    from cusumgui.results.data.running import analyse  # Slow to load, and only data needs it.

    try:
        analysis = analyse(design, lenient=True)
    except InputError as error:
        hint = _key_hint(error.answers if isinstance(error, Question) else ())
        complain(f"Warning: The data cannot be charted. {error}{hint}")
        return
    hints = {caveat.text: _key_hint(caveat.answers) for caveat in analysis.reading.caveats}
    for warning in analysis.warnings:
        complain(f"Warning: {warning}{hints.get(warning, '')}")


def _key_hint(answers: Iterable[Answer]) -> str:
    """Name the design file's keys that answer a question, since these commands lack options."""
    keys = dict.fromkeys(next(iter(answer.changes)) for answer in answers)
    return f" Set {' or '.join(keys)} under [data] in the design file." if keys else ""


BY_NAME = {"evaluate": evaluate, "report": report, "sheet": sheet, "monitor": monitor}
