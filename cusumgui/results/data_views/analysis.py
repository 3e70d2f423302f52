"""A design's run on its data, stage by stage: what a view of the data is made from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cusumgui.dataset.loading import NoFailures
from cusumgui.dataset.stages import StageDesign
from cusumgui.design.design import Design
from cusumgui.errors import InputError
from cusumgui.models.adapters.base import vary_about
from cusumgui.models.base import Measures, Model
from cusumgui.monitoring.baseline import Fit
from cusumgui.monitoring.state import State, state_of
from cusumgui.numerics.arrays import Array, Ints, joined
from cusumgui.procedures.run import Run
from cusumgui.reading.reader import Reading
from cusumgui.reading.source import EVERY, DataSource
from cusumgui.results.solved.base import SolvedDesign


@dataclass(frozen=True, eq=False)
class StageRun:
    """One stage's solved design, and its run, whose indices count from the stage's start."""

    setting: StageDesign
    solved: SolvedDesign
    run: Run

    @property
    def offset(self) -> int:
        """The number of samples before the stage."""
        return self.setting.first - 1

    @cached_property
    def numbers(self) -> Array:
        """The numbers of the stage's samples, counted from the data's first."""
        return np.arange(self.setting.first, self.setting.last + 1.0)


@dataclass(frozen=True, eq=False)
class Analysis:
    """A design's run on its data. With a baseline, `design` is rebased to its estimates.

    `solved`, `run` and `fit` are those of the last stage, which is mostly the only one.
    """

    source: DataSource
    design: Design
    given: Model
    """The user's own model."""
    reading: Reading | NoFailures
    measures: Measures
    """The measures of all the samples, with gaps for the excluded ones."""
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
    def name(self) -> str:
        """The name of the data's file."""
        return self.source.name

    @property
    def subject(self) -> str:
        """What is charted, as in "weight, line=A (fills.csv)"."""
        series = (each for each in self.source.where if each.partition("=")[2].strip() != EVERY)
        return f"{', '.join((self.value_name, *series))} ({self.name})"

    @cached_property
    def mild_warnings(self) -> tuple[str, ...]:
        """Those `warnings` that call for no action: the samples' sizes vary about the design's."""
        measures = self.measures
        own = measures.per or measures.model.adapter.size
        mild = measures.notes and vary_about(measures.sizes, own)
        return measures.notes if mild else ()

    @cached_property
    def state(self) -> State | None:
        """Where the last stage's chart stands now. A test has no state."""
        return state_of(self.run, self.stages[-1].offset)

    @property
    def count(self) -> int:
        """The number of samples."""
        return len(self.measures.x)

    @cached_property
    def alarms(self) -> Ints:
        """Sample numbers through all stages, counted from 1."""
        return np.concatenate([stage.run.alarms + stage.offset for stage in self.stages])

    @property
    def gaps(self) -> Ints:
        """Sample numbers through all stages, counted from 1."""
        return np.concatenate([stage.run.gaps + stage.offset for stage in self.stages])

    @property
    def excluded(self) -> Ints:
        """The numbers of the excluded samples, counted from 1."""
        flags = self.measures.samples.excluded
        return np.flatnonzero([] if flags is None else flags) + 1

    def figure(self, measures: Sequence[Measures]) -> Array:
        """The plotted figures of all stages, with those of the excluded samples if possible."""
        return self._completed(measures, lambda each: each.figure)

    def sizes(self, measures: Sequence[Measures]) -> Array:
        """The sample sizes of all stages, with those of the excluded samples if possible."""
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
        """Return the label of a sample counted from 1, or "" where there is none."""
        labels = self.reading.samples.labels
        return labels[sample - 1] if labels else ""

    @property
    def label_name(self) -> str:
        return self.reading.label_name

    @property
    def value_name(self) -> str:
        return self.reading.value_name
