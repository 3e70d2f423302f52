"""`cusumgui monitor`: from its options to the data, and from the results to JSON."""

import os
from dataclasses import replace
from typing import Any

import msgspec

from cusumgui.errors import InputError
from cusumgui.monitoring.guard import Guard
from cusumgui.monitoring.monitor import result_of
from cusumgui.procedures.procedure import Procedure
from cusumgui.reading.asking import Question
from cusumgui.reading.source import DataSource
from cusumgui.study.data.analysis import Analysis, analyse
from cusumgui.study.data.options import command_source, option_hint
from cusumgui.study.design import Design


def monitor_command(design: Design, procedure: Procedure, path: str, **options: Any) -> Analysis:
    """Run the design on the file at `path`. The command's `options` are None where absent."""
    source = command_source(design.data or DataSource(), os.path.abspath(path), options)
    try:
        analysis = analyse(replace(design, data=source), procedure, lenient=False)
    except Question as error:
        raise InputError(f"{error}{option_hint(error.answers)}", error.field) from None
    hints = {caveat.text: option_hint(caveat.answers) for caveat in analysis.reading.caveats}
    return replace(analysis, warnings=tuple(x + hints.get(x, "") for x in analysis.warnings))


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
