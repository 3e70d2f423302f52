"""The commands. Each imports only what it needs, so that the others need no display."""

import argparse
import errno
import gc
import io
import json
import os
import re
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NoReturn, TextIO

from cusumgui.errors import AccuracyError, InputError
from cusumgui.version import __version__

if TYPE_CHECKING:
    from cusumgui.study.content.blocks import Report
    from cusumgui.study.designs.design import Design

_FAILED, _BAD_INPUT = 1, 2
_CLOSED_PIPE = (errno.EPIPE, errno.EINVAL) if sys.platform == "win32" else (errno.EPIPE,)
_COMMANDS = {
    "evaluate": "print a design's results",
    "report": "write a design's report",
    "sheet": "write a design's sheet for the operator",
    "monitor": "run a design on data",
}
_OUTPUTS = {
    "report": "a .pdf, .csv or .xlsx file",
    "sheet": "a .pdf to fill in, or an .xlsx that calculates",
}
_DATA_OPTIONS: dict[str, dict[str, Any]] = {
    "column": {
        "action": "append",
        "metavar": "NAME",
        "help": "the column of values, by name or letter; repeat it where each row is a subgroup",
    },
    "subgroup": {"metavar": "NAME", "help": "a column whose value changes with the subgroup"},
    "baseline": {
        "type": int,
        "metavar": "N",
        "help": "estimate the in-control values from the first N samples",
    },
    "exclude": {"metavar": "SAMPLES", "help": "samples with a known cause, such as 3,7-9"},
    "restart": {"action": "store_true", "help": "start again after each alarm"},
    "run": {"type": int, "metavar": "N", "help": "so many consecutive rows make a subgroup"},
    "summarised": {"action": "store_true", "help": "each row is a subgroup's mean or variance"},
    "sizes": {"metavar": "NAME", "help": "a column with each sample's number of items"},
    "label": {"metavar": "NAME", "help": "a column that names the samples"},
    "where": {
        "action": "append",
        "metavar": "NAME=VALUE",
        "help": "only the rows with that value in that column; it may be repeated",
    },
    "bad": {"metavar": "WORD", "help": "the word that marks a defective in a column of two words"},
    "cumulative": {"action": "store_true", "help": "the values are running totals"},
    "total_time": {"type": float, "metavar": "T", "help": "a life test's total time so far"},
    "status": {"metavar": "NAME", "help": "the column that says which units of a life test failed"},
    "transposed": {"action": "store_true", "help": "the samples run across the page"},
    "newest_first": {"action": "store_true", "help": "the last row is the first sample"},
    "skip_rows": {"metavar": "ROWS", "help": "rows of the file to leave out, such as 3,7-9"},
    "keep_rows": {"metavar": "ROWS", "help": "rows that are samples, although they look like none"},
    "hidden": {"choices": ("keep", "skip"), "help": "the rows that a workbook hides"},
    "encoding": {"metavar": "NAME", "help": "of a text file, such as cp1251 or shift_jis"},
    "date_order": {"choices": ("dmy", "mdy", "ymd"), "help": "of dates such as 01/02/26"},
    "sheet": {"metavar": "NAME", "help": "the sheet of a workbook"},
    "header_row": {"type": int, "metavar": "N", "help": "the row of column names; 0 for none"},
    "separator": {"metavar": "MARK", "help": ", ; | tab space or none"},
    "decimal": {"metavar": "MARK", "help": "point or comma"},
    "estimator": {"choices": ("range", "sd", "pooled"), "help": "of sigma from the baseline"},
    "units": {"choices": ("standard", "process"), "help": "of the statistic in the tables"},
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See “{self.prog} --help”.")

    def exit(self, status: int = 0, message: str | None = None) -> NoReturn:
        print(end="", flush=True)  # A closed pipe fails here, rather than as Python shuts down.
        super().exit(status, message)


def _parser(command: str | None) -> _Parser:
    if command is None:
        listing = "\n".join(f"  {name:10}{what}" for name, what in _COMMANDS.items())
        parser = _Parser(
            prog="cusumgui",
            usage="cusumgui [DESIGN]\n       cusumgui COMMAND DESIGN ...",
            description="Design CUSUM charts and sequential tests. With no command, in a window.",
            epilog=f"commands, each with its own --help:\n{listing}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        parser.add_argument("design", nargs="?", metavar="DESIGN", help="a design file to open")
        parser.add_argument("--version", action="version", version=f"cusumgui {__version__}")
        return parser
    parser = _Parser(prog=f"cusumgui {command}", description=f"{_COMMANDS[command].capitalize()}.")
    parser.add_argument("design", metavar="DESIGN", help="a design file (.toml)")
    if command in _OUTPUTS:
        parser.add_argument("-o", "--output", required=True, metavar="FILE", help=_OUTPUTS[command])
        if command == "report":
            parser.add_argument(
                "--sections", metavar="KEYS", help="such as summary,run-length; or all"
            )
        return parser
    parser.add_argument(
        "--format", choices=("table", "json", "csv"), default="table", help="default: table"
    )
    if command == "monitor":
        parser.add_argument("data", metavar="DATA", help="a CSV, text or spreadsheet file")
        for name, settings in _DATA_OPTIONS.items():
            parser.add_argument(f"--{name.replace('_', '-')}", **settings)
    return parser


def _json(value: object) -> str:
    """JSON has no word for infinity, but 1e999 is a valid number that readers take as one."""
    text = json.dumps(value)
    if "Infinity" not in text:
        return text
    return re.sub(r'("(?:[^"\\]|\\.)*")|Infinity', lambda match: match[1] or "1e999", text)


def _evaluate(arguments: argparse.Namespace) -> str:
    from cusumgui.render.csv_file import delimited
    from cusumgui.render.plain import report_text
    from cusumgui.study.designs.file import read_design
    from cusumgui.study.study import Study

    study = Study(read_design(arguments.design))
    if arguments.format == "table":
        return report_text(study.report(["summary"]))
    if study.running().design.model != study.design.model:
        _complain("Warning: These are for the file's own numbers. Its baseline gives others.")
    case = study.case
    for caution in case.cautions:
        _complain(f"Warning: {caution}")
    fields = case.reported()
    if arguments.format == "csv":
        fields |= case.plan.settings
        return delimited([list(fields), list(fields.values())], ",", ".")
    model = {"kind": case.model.kind, **case.model.arguments()}
    return _json({**fields, "model": model, "procedure": case.plan.table()})


def _design_to_write(arguments: argparse.Namespace) -> "Design":
    from cusumgui.study.designs.file import read_design

    design = read_design(arguments.design)
    source = design.data.path if design.data else None
    if source and os.path.realpath(source) == os.path.realpath(arguments.output):
        raise InputError(f"{arguments.output} holds this design's data. Choose another name.")
    return design


def _warn_of_fonts(report: "Report", suffix: str) -> None:
    if suffix == ".pdf":
        from cusumgui.render.pdf.glyphs import font_warning

        if warning := font_warning(report):
            _complain(f"Warning: {warning}")


def _report(arguments: argparse.Namespace) -> str:
    from cusumgui.render.export import ExportOptions, export, export_suffix
    from cusumgui.study.study import Study, named_sections

    suffix, design = export_suffix(arguments.output), _design_to_write(arguments)
    keys = None if arguments.sections is None else named_sections(design, arguments.sections)
    options = ExportOptions(design.report.paper, design.report.separator, design.report.decimal)
    report = Study(design).report(keys, brief=suffix == ".pdf")
    export(report, arguments.output, options)
    _warn_of_fonts(report, suffix)
    return ""


def _sheet(arguments: argparse.Namespace) -> str:
    from cusumgui.render.export import SHEET_SUFFIXES, export_sheet, export_suffix
    from cusumgui.study.study import Study

    suffix, design = export_suffix(arguments.output, SHEET_SUFFIXES), _design_to_write(arguments)
    sheet = Study(design).sheet()
    export_sheet(sheet, arguments.output, design.report.paper)
    _warn_of_fonts(sheet.report, suffix)
    return ""


def _monitor(arguments: argparse.Namespace) -> str:
    from cusumgui.render.csv_file import delimited
    from cusumgui.render.plain import report_text
    from cusumgui.study.content.blocks import Report
    from cusumgui.study.data.command import monitor_command, monitor_json
    from cusumgui.study.data.section import section_of
    from cusumgui.study.data.tables import sample_rows
    from cusumgui.study.designs.file import read_design

    design = read_design(arguments.design)
    options = {name: getattr(arguments, name) for name in _DATA_OPTIONS}
    analysis = monitor_command(design, arguments.data, **options)
    if arguments.format == "table":
        return report_text(Report(design.title, (), (section_of(analysis),)))
    for warning in analysis.warnings:
        _complain(f"Warning: {warning}")
    if arguments.format == "json":
        return _json(monitor_json(analysis))
    return delimited(sample_rows(analysis), ",", ".")


def _window(design: str | None) -> int:
    gc.disable()  # Importing Qt makes no garbage, but collecting it takes a tenth of the launch.
    try:
        from cusumgui.gui.app import run
    except ImportError as error:
        return _complain(
            f"The window cannot be loaded ({error}). To write a report with no window, use: "
            "cusumgui report DESIGN -o FILE"
        )
    finally:
        gc.freeze()
        gc.enable()
    return run(design)


def _run(words: list[str]) -> int:
    command = words.pop(0) if words and words[0] in _COMMANDS else None
    if command is None and len(words) > 1 and not words[0].startswith("-"):
        raise InputError(f"“{words[0]}” is not a command. They are {', '.join(_COMMANDS)}.")
    arguments = _parser(command).parse_args(words)

    # NumPy and SciPy each bring a pool of threads, which only a loaded library can be told of.
    import scipy.linalg  # noqa: F401
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1):
        if command is None:
            return _window(arguments.design)
        text = {"evaluate": _evaluate, "report": _report, "sheet": _sheet, "monitor": _monitor}[
            command
        ](arguments)
    if text:
        print(text.rstrip("\n"), flush=True)
    return 0


def _complain(message: str, status: int = _FAILED) -> int:
    if sys.stderr is not None:  # A windowed program on Windows has none.
        try:
            print(f"cusumgui: {message}", file=sys.stderr)
        except OSError:
            _silence(sys.stderr)
    return status


def _silence(stream: TextIO) -> None:
    """Give up on a stream that has failed, or Python would fail again as it flushes at exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _prepare_streams() -> None:
    """A pipe or a file gets UTF-8 whatever the code page; a console shows what it can."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. The status is 0 when done, 2 for bad input and 1 for anything else."""
    _prepare_streams()
    try:
        return _run(list(sys.argv[1:] if argv is None else argv))
    except InputError as error:
        return _complain(str(error), _BAD_INPUT)
    except AccuracyError as error:
        return _complain(str(error))
    except KeyboardInterrupt:
        return _complain("Interrupted.")
    except MemoryError:
        return _complain("There is not enough memory for this.")
    except OSError as error:
        if error.filename is not None:
            return _complain(str(error))
        _silence(sys.stdout)
        return _FAILED if error.errno in _CLOSED_PIPE else _complain(str(error))
