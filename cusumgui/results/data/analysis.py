"""A design run on its data, stage by stage."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cusumgui.dataset.log import NoFailures
from cusumgui.dataset.stages import StageDesign, prepare
from cusumgui.design.design import Design
from cusumgui.errors import InputError
from cusumgui.models.adapters.fit_tests import DOUBT
from cusumgui.models.adapters.measures import Measures
from cusumgui.models.adapters.samples import Samples
from cusumgui.models.base import Model
from cusumgui.monitoring.baseline import Fit, self_alarm_warning
from cusumgui.monitoring.monitor import sample_notes
from cusumgui.numerics.arrays import Array, Ints
from cusumgui.procedures.on_data.run import Run
from cusumgui.progress import stage as progress_stage
from cusumgui.reading.reader import Reading
from cusumgui.reading.source import DataSource
from cusumgui.results.data_views.base import DataView, joined
from cusumgui.results.register import CATALOG, solve_design
from cusumgui.results.solved.base import SolvedDesign

_FAR = 10
"""Standard errors."""


@dataclass(frozen=True, eq=False)
class StageRun:
    """One stage's solved design, and its run, whose indices count from the stage's start."""

    setting: StageDesign
    solved: SolvedDesign
    run: Run

    @property
    def offset(self) -> int:
        """The samples before it."""
        return self.setting.first - 1

    @cached_property
    def numbers(self) -> Array:
        """Of its samples."""
        return np.arange(self.setting.first, self.setting.last + 1.0)


@dataclass(frozen=True, eq=False)
class Analysis:
    """`design` is the one that runs now: with a baseline, the user's moved to its estimates.

    `solved`, `run` and `fit` are those of the last stage, which is mostly the only one.
    """

    source: DataSource
    design: Design
    given: Model
    """The user's own model."""
    reading: Reading | NoFailures
    measures: Measures
    """Of all the samples, with gaps for the excluded ones."""
    stages: tuple[StageRun, ...]
    warnings: tuple[str, ...]

    @property
    def solved(self) -> SolvedDesign:
        return self.stages[-1].solved

    @property
    def run(self) -> Run:
        return self.stages[-1].run

    @property
    def fit(self) -> Fit | None:
        return self.stages[-1].setting.fit

    @property
    def model(self) -> Model:
        """The model of the procedure that ran."""
        return self.measures.model

    @property
    def view(self) -> DataView:
        """The words and figures that the design's kind has for it."""
        return CATALOG[self.design.spec.kind].data(self)

    @property
    def name(self) -> str:
        """Of the data."""
        return self.source.name

    @property
    def count(self) -> int:
        """Of the samples."""
        return len(self.measures.x)

    @cached_property
    def alarms(self) -> Ints:
        """Of all stages, counted from 1."""
        return np.concatenate([stage.run.alarms + stage.offset for stage in self.stages])

    @property
    def gaps(self) -> Ints:
        """Of all stages, counted from 1."""
        return np.concatenate([stage.run.gaps + stage.offset for stage in self.stages])

    @property
    def excluded(self) -> Ints:
        """Counted from 1."""
        flags = self.measures.samples.excluded
        return np.flatnonzero([] if flags is None else flags) + 1

    def figure(self, measures: Sequence[Measures]) -> Array:
        """The plotted figures of all stages, with those of the excluded samples if possible."""
        return self._completed(measures, lambda each: each.figure)

    def sizes(self, measures: Sequence[Measures]) -> Array:
        """Likewise the items behind them."""
        return self._completed(measures, lambda each: each.sizes)

    def _completed(self, measures: Sequence[Measures], of: Callable[[Measures], Array]) -> Array:
        values, flags = joined([of(each) for each in measures]), self.measures.samples.excluded
        if flags is None:
            return values
        try:
            apart = measures[-1].model.adapter.measure(self.reading.samples.only(flags))
        except InputError:
            return values
        values = values.copy()
        values[flags] = of(apart)
        return values

    def label(self, sample: int) -> str:
        """Of a sample counted from 1, or "" where there is none."""
        labels = self.reading.samples.labels
        return labels[sample - 1] if labels else ""

    @property
    def label_name(self) -> str:
        return self.reading.label_name

    @property
    def value_name(self) -> str:
        return self.reading.value_name


def analyse(design: Design, *, lenient: bool, rounded: bool = True) -> Analysis:
    """Run the design on its data. See `prepare` for the options."""
    with progress_stage(0, 2):
        data = prepare(design, lenient=lenient, rounded=rounded)
    samples, staged, stages = data.samples, len(data.settings) > 1, []
    with progress_stage(1, 2):
        for setting in data.settings:
            solved = solve_design(setting.design)
            part = samples.part(setting.first, setting.last) if staged else samples
            stages.append(
                StageRun(setting, solved, solved.procedure.run(part, data.source.restart))
            )
    last = stages[-1].run.measures
    measures = last.model.adapter.measure(samples) if staged else last
    doubts = (
        f"Stage {stage.setting.number}: {doubt}" if staged else doubt
        for stage in stages
        for doubt in _doubts(stage, samples)
    )
    warnings = (*data.reading.warnings, *data.warnings, *sample_notes(measures), *doubts)
    return Analysis(
        data.source, data.design, design.model, data.reading, measures, tuple(stages), warnings
    )


def _doubts(stage: StageRun, samples: Samples) -> Iterator[str]:
    setting = stage.setting
    yield from stage.solved.cautions
    if setting.fit is not None:
        alarms = self_alarm_warning(stage.solved.procedure, samples, setting.fit.baseline)
        if failed := list(setting.fit.failed.values()):
            # The doubt is said once, and for a tuned design the advice says what holds.
            last = [] if alarms or setting.design.tuned_for else [failed.pop()]
            failed = [warning.replace(f", {DOUBT}", "") for warning in failed] + last
        if alarms or failed:
            yield " ".join((*alarms, *failed))
    elif setting.trouble:
        yield setting.trouble
    else:
        yield from _far_from_target(stage.run.measures)


def _far_from_target(measures: Measures) -> Iterator[str]:
    """A warning if even the first samples cannot be from the process that the design describes."""
    model, first = measures.model, np.flatnonzero(measures.present[:1000])[:25]
    if model.standard_normal and len(first) >= 5 and np.abs(measures.x[first]).min() >= _FAR:
        yield (
            f"The data starts near {np.median(measures.figure[first]):.4g}, far from the design's "
            f"target of {model.at0:.10g}. Check the column, the target and sigma, or estimate them "
            "from a baseline."
        )
