"""The commands' arguments, and their help."""

import argparse
from typing import Any, NoReturn

from cusumgui.errors import InputError
from cusumgui.version import __version__

COMMANDS = {
    "evaluate": "print a design's results",
    "report": "write a design's report",
    "sheet": "write a design's sheet for the operator",
    "monitor": "run a design on data",
}
_OUTPUTS = {
    "report": "a .pdf, .csv or .xlsx file",
    "sheet": "a .pdf to fill in, or an .xlsx that calculates",
}
_YES_OR_NO = argparse.BooleanOptionalAction
DATA_OPTIONS: dict[str, dict[str, Any]] = {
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
    "reset": {"metavar": "SAMPLES", "help": "start again before these samples, such as 41,77"},
    "by": {
        "action": "append",
        "metavar": "NAME",
        "help": "each value of that column is a series of its own; it may be repeated",
    },
    "each": {"action": _YES_OR_NO, "help": "each column of values is a series of its own"},
    "expected": {"metavar": "NAME", "help": "a column with each sample's own in-control value"},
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
    "cumulative": {"action": _YES_OR_NO, "help": "the values are running totals"},
    "start_reading": {"type": float, "metavar": "T", "help": "the running total at the start"},
    "clock": {"action": _YES_OR_NO, "help": "the values are times on a life test's bench clock"},
    "blank": {"choices": ("zero", "gap"), "help": "what an empty count means"},
    "below": {"choices": ("limit", "half", "gap"), "help": "what stands in for a value such as <5"},
    "total_time": {"type": float, "metavar": "T", "help": "a life test's total time so far"},
    "status": {"metavar": "NAME", "help": "the column that says which units of a life test failed"},
    "quantity": {"metavar": "NAME", "help": "a column with the number of units in each row"},
    "serial": {"metavar": "NAME", "help": "a column that names units that are repaired and run on"},
    "failures": {"metavar": "NAME", "help": "a column with the failures in each row's period"},
    "transposed": {"action": "store_true", "help": "the samples run across the page"},
    "newest_first": {"action": _YES_OR_NO, "help": "the last row is the first sample"},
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
_RELEASED: dict[str | None, tuple[str, ...]] = {
    None: ("help version",),
    "evaluate": ("help format",),
    "report": ("help output", "sections"),
    "sheet": ("help output",),
    "monitor": (
        "help format column subgroup baseline restart run summarised sizes label sheet header-row "
        "separator decimal estimator units",
        "exclude where bad cumulative total-time status transposed newest-first skip-rows "
        "keep-rows hidden encoding date-order",
    ),
}
"""For each command, the options that each release added, from the oldest release on."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See “{self.prog} --help”.")

    def exit(self, status: int = 0, message: str | None = None) -> NoReturn:
        print(end="", flush=True)  # A closed pipe fails here, rather than as Python shuts down.
        super().exit(status, message)


def parser_for(command: str | None) -> _Parser:
    if command is None:
        listing = "\n".join(f"  {name:10}{what}" for name, what in COMMANDS.items())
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
    parser = _Parser(prog=f"cusumgui {command}", description=f"{COMMANDS[command].capitalize()}.")
    parser.add_argument("design", metavar="DESIGN", help="a design file (.toml)")
    if command in ("monitor", "report"):
        parser.add_argument(
            "--fail-on-alarm",
            action="store_true",
            help="exit with status 3 if any series is in alarm at its last sample",
        )
    if command in _OUTPUTS:
        parser.add_argument("-o", "--output", required=True, metavar="FILE", help=_OUTPUTS[command])
        if command == "report":
            parser.add_argument(
                "--sections", metavar="KEYS", help="such as summary,run-length; or all"
            )
            parser.add_argument(
                "--pages", choices=("alarms", "all", "none"), help="the series that get a page"
            )
        return parser
    parser.add_argument(
        "--format", choices=("table", "json", "csv"), default="table", help="default: table"
    )
    if command == "monitor":
        parser.add_argument("data", metavar="DATA", help="a CSV, text or spreadsheet file")
        for name, settings in DATA_OPTIONS.items():
            parser.add_argument(f"--{name.replace('_', '-')}", default=None, **settings)
        parser.add_argument(
            "--strict", action="store_true", help="fail on any doubt about how to read the data"
        )
    return parser


def spelled_out(command: str | None, words: list[str]) -> list[str]:
    """Spell out each abbreviated option, as the release that first took it understood it."""
    end = words.index("--") if "--" in words else len(words)
    releases = [names.split() for names in _RELEASED.get(command, ())]
    return [*(_spelled_out(word, releases) for word in words[:end]), *words[end:]]


def _spelled_out(word: str, releases: list[list[str]]) -> str:
    start, equals, value = word.partition("=")
    for names in releases if start.startswith("--") else ():
        if meant := [name for name in names if name.startswith(start[2:])]:
            return f"--{meant[0]}{equals}{value}" if len(meant) == 1 else word
    return word
