"""`cusumgui monitor`: from its options to the data, and from the results to JSON."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import msgspec

from cusumgui.content.wording import counted
from cusumgui.dataset.estimates import values_text
from cusumgui.dataset.options import command_source, is_own_file, option_hint
from cusumgui.dataset.stages import prepare
from cusumgui.design.design import Design
from cusumgui.errors import AccuracyError, InputError
from cusumgui.monitoring.arl0_range import Arl0Range
from cusumgui.monitoring.monitor import signals_of
from cusumgui.numerics.decimals import significant
from cusumgui.reading.asking import Question
from cusumgui.reading.marks import parse_spans
from cusumgui.reading.source import DataSource
from cusumgui.results.data.advice import Advice
from cusumgui.results.data.running import analyse
from cusumgui.results.data.tables import widened_design
from cusumgui.results.data_views.analysis import Analysis
from cusumgui.results.register import view_of


def monitor_command(design: Design, path: str, **options: Any) -> Analysis:
    """Run the design on the file at `path`. The command's `options` are None where absent."""
    remembered, path = design.data or DataSource(), os.path.abspath(path)
    own = is_own_file(remembered, path)
    if own and remembered.marked and any(options.values()):
        # What has become of the file is found first, apart from what the options change.
        with suppress(InputError, AccuracyError):
            remembered = prepare(design, lenient=True, last_only=True).source
    source = command_source(remembered, path, options)
    try:
        analysis = analyse(replace(design, data=source), lenient=False, rounded=False)
    except Question as error:
        raise InputError(f"{error}{option_hint(error.answers)}", error.field) from None
    hints = {caveat.text: option_hint(caveat.answers) for caveat in analysis.reading.caveats}
    warnings = (
        *(() if own else _left_aside(remembered, path, analysis)),
        *(x + hints.get(x, "") for x in analysis.warnings),
        *_other_numbers(design, analysis),
    )
    return replace(analysis, warnings=warnings)


def _left_aside(saved: DataSource, path: str, analysis: Analysis) -> Iterator[str]:
    """A warning that names the marks which hold only for the design's own file."""
    counts = {
        "exclusion": sum(last - first + 1 for first, last in parse_spans(saved.exclude)),
        "note": len(saved.notes),
        "later stage": len(saved.stages),
        "chosen row": len(saved.skip_rows) + len(saved.keep_rows),
    }
    marks = [counted(count, name) for name, count in counts.items() if count]
    if saved.baseline is not None:
        marks.insert(0, "the baseline of samples {:,} to {:,}".format(*saved.baseline))
    if marks and saved.has_rows:
        kept = analysis.fit is None and analysis.model.adapter.has_level
        yield (
            f"The design's marks are for {saved.path or 'pasted data'}, not for {path}, and are "
            f"left aside: {', '.join(marks)}."
        ) + (f" The chart uses the design's {values_text(analysis.model)}." if kept else "")


def _other_numbers(design: Design, analysis: Analysis) -> Iterator[str]:
    if analysis.design.model == design.model:
        return
    if (old := values_text(design.model)) != (new := values_text(analysis.design.model)):
        yield f"The chart runs with the baseline's {new}, in place of the design's {old}."


def monitor_json(analysis: Analysis) -> dict[str, object]:
    """Return the results as the command's JSON has them."""
    view = view_of(analysis)
    found: dict[str, object] = {"samples": analysis.count, "alarms": analysis.alarms.tolist()}
    found |= {key: path.tolist() for key, path in view.statistics().items()} | view.summary()
    signals = [signal for s in analysis.stages for signal in signals_of(s.run, s.offset)]
    found["gaps"], found["excluded"] = analysis.gaps.tolist(), analysis.excluded.tolist()
    found["signals"] = [
        {key: value for key, value in signal.items() if value != ""}
        for signal in msgspec.to_builtins(signals)
    ]
    if analysis.fit is not None:
        estimate = analysis.fit.baseline
        baseline: dict[str, object] = {
            "first": estimate.first,
            "last": estimate.last,
            "level": estimate.level,
            "sigma": estimate.sigma,
            "overall_sd": estimate.overall_sd,
            "estimator": estimate.estimator,
        }
        found["baseline"] = baseline
        if isinstance(guard := view.true_arl0_range(), Arl0Range):
            baseline["arl0_low"] = significant(guard.low, 2)
            baseline["arl0_high"] = significant(guard.high, 2)
            if guard.chart is not None:
                spec = widened_design(analysis, guard.chart)[0].spec
                baseline["guarded_limit"] = spec.given[spec.outright().needs[0]]
    if len(analysis.stages) > 1:
        found["stages"] = [
            {"first": s.first, "last": s.last, "name": s.name, "baseline": s.baseline}
            | {"model": s.design.model.arguments()}
            for s in (stage.setting for stage in analysis.stages)
        ]
    found |= Advice.of(analysis).summary()
    return found | {"read": analysis.reading.account(), "warnings": list(analysis.warnings)}
