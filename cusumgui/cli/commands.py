"""The commands evaluate, monitor, report and sheet. Each returns its text and its status."""

import argparse
from collections.abc import Iterable

from msgspec import structs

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

_MOST_FAULTS = 12
"""Doubts and faults that one message lists."""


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
    from cusumgui.results.data import command
    from cusumgui.results.data.overview import is_in_alarm
    from cusumgui.results.data.overview_section import overview_section, series_warnings
    from cusumgui.results.data.section import section_of
    from cusumgui.results.data.tables import sample_rows

    design = read_design(arguments.design)
    options = {name: value for name, value in vars(arguments).items() if name in DATA_OPTIONS}
    if overview := command.overview_command(design, arguments.data, **options):
        analyses = [row.analysis for row in overview.rows if row.analysis]
        faults = [f"{row.name}: {row.error}" for row in overview.rows if row.error]
    else:
        analyses, faults = [command.monitor_command(design, arguments.data, **options)], []
    doubts = (doubt for each in analyses for doubt in doubts_among(each.reading.caveats))
    if arguments.strict and (faults := faults + [x.text + option_hint(x.answers) for x in doubts]):
        raise InputError(" ".join(list(dict.fromkeys(faults))[:_MOST_FAULTS]))
    status = IN_ALARM if arguments.fail_on_alarm and any(map(is_in_alarm, analyses)) else 0
    first = analyses[0]
    if arguments.format == "table":
        # A scheduled run may show nothing but its status and standard error.
        for row in overview.rows if overview and arguments.fail_on_alarm else ():
            if row.error is not None:
                complain(f"Warning: {row.name}: It cannot be charted. {row.error}")
        section = overview_section(overview) if overview else section_of(first)
        return report_text(Report(design.title, (), (section,))), status
    for warning in series_warnings(overview) if overview else first.warnings:
        complain(f"Warning: {warning}")
    if arguments.format == "json":
        found = command.overview_json(overview) if overview else command.monitor_json(first)
        return json_text(found), status
    rows = command.overview_rows(overview) if overview else sample_rows(first)
    return delimited(rows, ",", "."), status


def report(arguments: argparse.Namespace) -> tuple[str, int]:
    suffix, design = export_suffix(arguments.output), _design_to_write(arguments)
    keys = None if arguments.sections is None else named_sections(design, arguments.sections)
    options = ExportOptions(design.report.paper, design.report.separator, design.report.decimal)
    settings = structs.replace(
        design.report, series_pages=arguments.pages or design.report.series_pages
    )
    content = Study(design).report(keys, settings, brief=suffix == ".pdf")
    export(content, arguments.output, options)
    alarmed = _warn_of_data(design)
    _warn_of_fonts(content, suffix)
    if arguments.fail_on_alarm and alarmed is None:
        raise InputError("The report is written, but without data it cannot tell of an alarm.")
    return "", IN_ALARM if arguments.fail_on_alarm and alarmed else 0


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


def _warn_of_data(design: Design) -> bool | None:
    """Print the doubts about the data, and return whether it is in alarm; None if it has no chart.

    That is no failure: what the file says of the design holds without the data.
    """
    if design.data is None or not design.data.present:
        return None
    # These are slow to load, and only data needs them.
    from cusumgui.results.data.overview import Overview, is_in_alarm
    from cusumgui.results.data.overview_section import series_warnings
    from cusumgui.results.data.running import analyse

    try:
        if design.several:
            overview = Overview.of(design).checked()
            warnings, alarmed = series_warnings(overview), bool(overview.in_alarm)
        else:
            analysis = analyse(design, lenient=True)
            hints = {each.text: _key_hint(each.answers) for each in analysis.reading.caveats}
            warnings = [warning + hints.get(warning, "") for warning in analysis.warnings]
            alarmed = is_in_alarm(analysis)
    except InputError as error:
        hint = _key_hint(error.answers if isinstance(error, Question) else ())
        complain(f"Warning: The data cannot be charted. {error}{hint}")
        return None
    for warning in warnings:
        complain(f"Warning: {warning}")
    return alarmed


def _key_hint(answers: Iterable[Answer]) -> str:
    """Name the design file's keys that answer a question, since these commands lack options."""
    keys = dict.fromkeys(next(iter(answer.changes)) for answer in answers)
    return f" Set {' or '.join(keys)} under [data] in the design file." if keys else ""


BY_NAME = {"evaluate": evaluate, "report": report, "sheet": sheet, "monitor": monitor}
