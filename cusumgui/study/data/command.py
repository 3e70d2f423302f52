"""`cusumgui monitor`: from its options to the data, and from the results to JSON."""

import os
from dataclasses import replace
from typing import Any

import msgspec

from cusumgui.errors import InputError
from cusumgui.monitoring.guard import Guard
from cusumgui.monitoring.monitor import signals_of
from cusumgui.numerics.decimals import significant
from cusumgui.reading.asking import Question
from cusumgui.reading.source import DataSource
from cusumgui.study.data.advice import Advice
from cusumgui.study.data.analysis import Analysis, analyse
from cusumgui.study.data.options import command_source, option_hint
from cusumgui.study.data.tables import guarded_design
from cusumgui.study.designs.design import Design


def monitor_command(design: Design, path: str, **options: Any) -> Analysis:
    """Run the design on the file at `path`. The command's `options` are None where absent."""
    source = command_source(design.data or DataSource(), os.path.abspath(path), options)
    try:
        analysis = analyse(replace(design, data=source), lenient=False, rounded=False)
    except Question as error:
        raise InputError(f"{error}{option_hint(error.answers)}", error.field) from None
    hints = {caveat.text: option_hint(caveat.answers) for caveat in analysis.reading.caveats}
    return replace(analysis, warnings=tuple(x + hints.get(x, "") for x in analysis.warnings))


def monitor_json(analysis: Analysis) -> dict[str, Any]:
    """The results as plain values."""
    view = analysis.view
    found: dict[str, Any] = {"samples": analysis.count, "alarms": analysis.alarms.tolist()}
    found |= {key: path.tolist() for key, path in view.statistics().items()} | view.summary()
    signals = [signal for s in analysis.stages for signal in signals_of(s.run, s.offset)]
    found["gaps"], found["excluded"] = analysis.gaps.tolist(), analysis.excluded.tolist()
    found["signals"] = [
        {key: value for key, value in signal.items() if value != ""}
        for signal in msgspec.to_builtins(signals)
    ]
    if analysis.fit is not None:
        names = ("first", "last", "level", "sigma", "overall_sd", "estimator")
        found["baseline"] = {name: getattr(analysis.fit.baseline, name) for name in names}
        if isinstance(guard := view.guard(), Guard):
            found["baseline"]["arl0_low"] = significant(guard.low, 2)
            found["baseline"]["arl0_high"] = significant(guard.high, 2)
            if guard.chart is not None:
                plan = guarded_design(analysis, guard.chart)[0].plan
                found["baseline"]["guarded_limit"] = plan.given[plan.outright().needs[0]]
    if len(analysis.stages) > 1:
        found["stages"] = [
            {"first": s.first, "last": s.last, "name": s.name, "baseline": s.baseline}
            | {"model": s.design.model.arguments()}
            for s in (stage.setting for stage in analysis.stages)
        ]
    found |= Advice.of(analysis).summary()
    return found | {"read": analysis.reading.account(), "warnings": list(analysis.warnings)}
