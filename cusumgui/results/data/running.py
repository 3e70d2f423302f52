"""Running a design on its data, and the doubts that the run raises."""

from collections.abc import Iterator

import numpy as np

from cusumgui.dataset.stages import Prepared, prepare
from cusumgui.design.design import Design
from cusumgui.errors import InputError
from cusumgui.models.base import Measures
from cusumgui.monitoring.monitor import sample_notes
from cusumgui.progress import stage as progress_stage
from cusumgui.results.data_views.analysis import Analysis, StageRun
from cusumgui.results.register import solve_design

_FAR = 10
"""The standard errors from the target beyond which a sample is not from the design's process."""


def analyse(design: Design, *, lenient: bool, rounded: bool = True) -> Analysis:
    """Run the design on its data. See `prepare` for the options."""
    with progress_stage(0, 2):
        data = prepare(design, lenient=lenient, rounded=rounded)
    samples, staged, stages = data.samples, len(data.stages) > 1, []
    resets, unused = _resets(data, lenient=lenient)
    with progress_stage(1, 2):
        for setting in data.stages:
            solved = solve_design(setting.design)
            part = samples.part(setting.first, setting.last) if staged else samples
            own = (n for n in resets if setting.first <= n <= setting.last + 1)
            part = part.with_resets(n - setting.first + 1 for n in own)
            stages.append(
                StageRun(setting, solved, solved.procedure.run(part, data.source.restart))
            )
    last = stages[-1].run.measures
    measures = last.model.adapter.measure(samples) if staged else last
    doubts = (
        f"Stage {stage.setting.number}: {doubt}" if staged else doubt
        for stage in stages
        for doubt in _doubts(stage)
    )
    warnings = (*data.reading.warnings, *data.warnings, *unused, *sample_notes(measures), *doubts)
    return Analysis(
        data.source, data.design, design.model, data.reading, measures, tuple(stages), warnings
    )


def _resets(data: Prepared, *, lenient: bool) -> tuple[list[int], list[str]]:
    """The resets that apply, and a warning of any others. Unless `lenient`, that is an error."""
    given, count = data.source.reset, len(data.samples)
    if data.design.spec.decides:
        resets, fault = [], "reset applies only to a chart. A test has restart."
    else:
        resets = [n for n in given if n <= count + 1]
        last = max(given, default=0)
        fault = f"There can be no reset at sample {last:,}: the data has only {count:,}."
    if len(resets) == len(given):
        return resets, []
    if not lenient:
        raise InputError(fault, "reset")
    return resets, [fault]


def _doubts(stage: StageRun) -> Iterator[str]:
    setting = stage.setting
    yield from stage.solved.cautions
    if setting.fit is not None:
        yield from (finding.text for finding in setting.fit.findings)
    elif setting.trouble:
        yield setting.trouble
    else:
        yield from _far_from_target(stage.run.measures)


def _far_from_target(measures: Measures) -> Iterator[str]:
    """A warning if even the first samples cannot be from the process that the design describes."""
    model, first = measures.model, np.flatnonzero(measures.present[:1000])[:25]
    if model.standard_normal and len(first) >= 5 and np.abs(measures.x[first]).min() >= _FAR:
        if measures.expectation is not None:
            yield "The data starts far from its expected values. Check both columns, and sigma."
            return
        yield (
            f"The data starts near {np.median(measures.figure[first]):.4g}, far from the design's "
            f"target of {model.at0:.10g}. Check the column, the target and sigma, or estimate them "
            "from a baseline."
        )
