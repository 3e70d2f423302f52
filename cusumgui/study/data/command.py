"""`cusumgui monitor`: from its options to the data, and from the results to JSON."""

import os
from dataclasses import replace
from typing import Any

import msgspec

from cusumgui.errors import InputError
from cusumgui.models.fields import whole
from cusumgui.monitoring.guard import Guard
from cusumgui.monitoring.monitor import result_of
from cusumgui.procedures.procedure import Procedure
from cusumgui.reading.delimited import SEPARATOR_NAMES
from cusumgui.reading.numbers import MARK_NAMES
from cusumgui.reading.source import DataSource
from cusumgui.study.data.analysis import Analysis, analyse
from cusumgui.study.design import Design
from cusumgui.text import quoted

_OF_THE_FILE = ("text", "sheet", "header_row", "separator", "decimal", "label", "baseline")
"""What a design remembers of its own data, and does not hold for another file."""
_GROUPING = ("subgroup", "run", "summarised")
_CHOICES: dict[str, dict[Any, str]] = {"separator": SEPARATOR_NAMES, "decimal": MARK_NAMES}


def monitor_command(design: Design, procedure: Procedure, path: str, **options: Any) -> Analysis:
    """Run the design on the file at `path`. The command's `options` are None where absent."""
    source = _command_source(design.data or DataSource(), os.path.abspath(path), options)
    try:
        return analyse(replace(design, data=source), procedure, lenient=False)
    except InputError as error:
        flag = {"columns": "column"}.get(error.field or "", error.field or "")
        if flag not in options or "hoose" not in str(error):
            raise
        raise InputError(f"{error} The option is --{flag.replace('_', '-')}.", flag) from None


def _command_source(remembered: DataSource, path: str, options: dict[str, Any]) -> DataSource:
    """The options, over what the design remembers."""
    given = {k: value for k, value in options.items() if value is not None and value is not False}
    if "column" in given:
        given["columns"] = tuple(given.pop("column"))
    if "baseline" in given:
        given["baseline"] = 1, whole("baseline", given["baseline"])
    for key, names in _CHOICES.items():
        if key in given:
            typed = "\t" if given[key] == r"\t" else given[key]
            marks = [mark for mark, name in names.items() if typed in (mark, name)]
            if not marks:
                known = ", ".join(names.values())
                raise InputError(f"{key} must be one of {known}, not {quoted(typed)}.", key)
            given[key] = marks[0]
    if sum(key in given for key in _GROUPING) > 1:
        raise InputError("Give only one of --subgroup, --run and --summarised.")
    dropped: tuple[str, ...] = () if remembered.path == path else _OF_THE_FILE
    if any(key in given for key in _GROUPING):
        dropped = (*dropped, *_GROUPING)
    kept = {k: v for k, v in msgspec.structs.asdict(remembered).items() if k not in dropped}
    return DataSource(**{**kept, **given, "path": path})


def monitor_json(analysis: Analysis) -> dict[str, Any]:
    """The results as plain values. The side that a one-sided CUSUM does not watch stays at 0."""
    baseline = analysis.fit.baseline if analysis.fit else None
    result = result_of(analysis.procedure, analysis.run, baseline, analysis.warnings)
    found: dict[str, Any] = {"samples": result.samples, "alarms": list(result.alarms)}
    for name in ("upper", "lower", "statistic"):
        if (path := getattr(result, name)) is not None:
            found[name] = path.tolist()
        elif analysis.design.plan.kind == "cusum" and name != "statistic":
            found[name] = [0.0] * result.samples
    if result.decision is not None:
        found |= {"decision": result.decision, "decided_at": result.decided_at}
        if analysis.procedure.clocked:
            found["decided_time"] = result.decided_time
    else:
        found["sides"] = list(dict.fromkeys(track.side for track in analysis.run.tracks))
    signals = [
        {key: value for key, value in signal.items() if value != ""}
        for signal in msgspec.to_builtins(result.signals)
    ]
    found |= {"gaps": list(result.gaps), "signals": signals}
    if baseline is not None:
        names = ("first", "last", "level", "sigma", "overall_sd", "estimator")
        found["baseline"] = {name: getattr(baseline, name) for name in names}
        if isinstance(guard := analysis.guard, Guard):
            _, plan = analysis.design.plan.solved(guard.chart, analysis.design.model.rising)
            found["baseline"] |= {
                "arl0_low": float(f"{guard.low:.2g}"),
                "arl0_high": float(f"{guard.high:.2g}"),
                "guarded_limit": plan.given[plan.outright().needs[0]],
            }
    return found | {"read": analysis.reading.account(), "warnings": list(result.warnings)}
