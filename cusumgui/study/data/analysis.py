"""A design run on its data, and the designs that its baseline suggests."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from cusumgui.errors import AccuracyError, InputError
from cusumgui.models.base import Model
from cusumgui.monitoring.baseline import Fit, fit_baseline, self_alarm_warning
from cusumgui.monitoring.guard import Guard, guard
from cusumgui.monitoring.monitor import sample_notes
from cusumgui.procedures import Chart
from cusumgui.procedures.following.run import Run
from cusumgui.procedures.procedure import Procedure
from cusumgui.progress import stage
from cusumgui.reading.reader import Reading, read
from cusumgui.reading.source import DataSource
from cusumgui.reading.wanted import Wanted
from cusumgui.study.design import Design
from cusumgui.study.plan import solve

_FAR = 10
"""Standard errors."""


@dataclass(frozen=True, eq=False)
class Analysis:
    """`design` is the one that ran: with a baseline, the user's moved to its estimates."""

    source: DataSource
    design: Design
    given: Model
    """The user's own model."""
    reading: Reading
    procedure: Procedure
    run: Run
    fit: Fit | None
    warnings: tuple[str, ...]

    @property
    def model(self) -> Model:
        """The model of the procedure that ran."""
        return self.run.measures.model

    @property
    def name(self) -> str:
        """Of the data."""
        return source_name(self.source)

    def label(self, sample: int) -> str:
        """Of a sample counted from 1, or "" where there is none."""
        labels = self.reading.samples.labels
        return labels[sample - 1] if labels else ""

    @cached_property
    def guard(self) -> Guard | str | None:
        """The range of the true ARL0, or why it cannot be had; None where it does not apply."""
        procedure = self.procedure
        if self.fit is None or not self.model.symmetric or not isinstance(procedure, Chart):
            return None
        try:
            return guard(procedure, self.fit)
        except (AccuracyError, InputError) as error:
            return str(error)

    def guarded_design(self) -> Design | None:
        """The design with the estimates, and the limit that holds its ARL0 with 90% confidence."""
        if not isinstance(self.guard, Guard):
            return None
        model, plan = self.design.plan.solved(self.guard.chart, self.design.model.rising)
        return replace(self.design, model=model, plan=plan)


def source_name(source: DataSource) -> str:
    """What the data is called in a title."""
    return "Pasted data" if source.path is None else Path(source.path).name


def wanted_by(design: Design, procedure: Procedure | None) -> Wanted:
    """What the design asks of its data. It has no `procedure` where it cannot be solved."""
    sampling = (design if procedure is None else procedure).model.sampling
    clocked = procedure is not None and procedure.clocked
    return Wanted(sampling.reads, sampling.size, sampling.summary, design.unit, clocked)


def analyse(design: Design, procedure: Procedure, *, lenient: bool) -> Analysis:
    """Run `procedure`, the design's own, on the design's data.

    If `lenient`, a baseline that gives no estimates is a warning, and the design runs as it is.
    """
    source, given = design.data or DataSource(), procedure.model
    with stage(0, 2):
        reading = read(source, wanted_by(design, procedure))
    samples, fit, doubts = reading.samples, None, list[str]()
    if source.baseline is not None:
        try:
            fit = fit_baseline(given, samples, source.baseline, source.estimator)
            design, procedure = _moved(design, procedure, fit)
        except InputError as error:
            if not lenient or error.field == "data":
                raise
            fit, doubts = None, [f"{error} The chart uses the design's own values."]
        else:
            doubts = [*self_alarm_warning(procedure, samples, fit.baseline), *fit.baseline.warnings]
    with stage(1, 2):
        run = procedure.follow(samples, source.restart)
    if source.baseline is None:
        doubts = _far_from_target(run)
    warnings = (*reading.warnings, *sample_notes(samples, run), *doubts)
    return Analysis(source, design, given, reading, procedure, run, fit, warnings)


def _far_from_target(run: Run) -> list[str]:
    """A warning if even the first samples cannot be from the process that the design describes."""
    measures, model = run.measures, run.measures.model
    first = np.flatnonzero(measures.present[:1000])[:25]
    if not model.symmetric or len(first) < 5 or np.abs(measures.x[first]).min() < _FAR:
        return []
    return [
        f"The data starts near {np.median(measures.figure[first]):.4g}, far from the design's "
        f"target of {model.at0:.10g}. Check the column, the target and sigma, or estimate them "
        "from a baseline."
    ]


def _moved(design: Design, procedure: Procedure, fit: Fit) -> tuple[Design, Procedure]:
    """The design and its procedure around the estimates."""
    moved = design.with_model(fit.move(design.model))
    # The k and h of counts are in the process's units, so a target must be met afresh.
    afresh = moved.model.discrete
    return moved, solve(moved.model, moved.plan) if afresh else procedure.rebased(fit.move)
