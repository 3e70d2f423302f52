"""What a design's chart does on the process of its baseline, and how to adjust it."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Self

from msgspec import structs

from cusumgui.content.blocks import Action, Text
from cusumgui.content.wording import result_text, setting_text
from cusumgui.design.conditions import Conditions
from cusumgui.design.design import Design
from cusumgui.errors import AccuracyError, InputError
from cusumgui.monitoring.baseline import Fit
from cusumgui.monitoring.departures import Departures, departures, nearest_shape
from cusumgui.numerics.decimals import significant
from cusumgui.procedures import Chart
from cusumgui.procedures.stressed import SKETCH
from cusumgui.results.diagnosis.limits import limit_text
from cusumgui.results.register import solve_design
from cusumgui.results.solved.base import SolvedDesign
from cusumgui.results.solved.chart import SolvedChart

_ADJUSTABLE = frozenset({"autocorrelation", "shape", "between-subgroups"})
"""The findings that a tuned limit can make up for."""
_HARMFUL = 0.25
"""An autocorrelation that takes about three quarters off a CUSUM's ARL0."""
_STRONG, _FAINT = 0.5, 0.1
"""An autocorrelation at which to offer sampling less often, and what that should leave of it."""
_LEAST_ARL0 = 10
"""Sampling less often is not offered if it would leave an ARL0 of fewer samples than this."""
_LIMIT_DIGITS = 4
_ENDLESS = 0.98
"""An autocorrelation above this cannot be told from a random walk."""


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """A baseline's departures from the model. `solved` runs around the estimates of `fit`."""

    solved: SolvedChart
    fit: Fit
    found: Departures

    @classmethod
    def of(cls, solved: SolvedDesign, fit: Fit) -> Self | None:
        """Diagnose a baseline, unless it is too short or has a finding that no tuning describes."""
        kinds = {finding.kind for finding in fit.findings}
        tunable = isinstance(solved, SolvedChart) and solved.asked.tunable(solved.design.model)
        if not (tunable and kinds <= _ADJUSTABLE):
            return None
        x = fit.measures.x[fit.measures.present]
        two_valued = not ((x.min() < x) & (x < x.max())).any()  # No continuous process is like it.
        if two_valued or (found := departures(fit.measures)) is None:
            return None
        assert isinstance(solved, SolvedChart)
        return None if "shape" in kinds and found.skewness is None else cls(solved, fit, found)

    @cached_property
    def conditions(self) -> Conditions:
        """The process that the findings describe. Any of them may mislead about sigma."""
        r, kinds = self.found.autocorrelation, {finding.kind for finding in self.fit.findings}
        if not kinds:
            return Conditions()
        rounded = round(float(r.value), 2 if r.high - r.low > 0.03 else 3)
        return Conditions(
            autocorrelation=rounded if "autocorrelation" in kinds else 0.0,
            shape=nearest_shape(self.fit.measures.values) if "shape" in kinds else None,
            sigma_ratio=significant(self.found.sigma_ratio.value, 3),
        )

    def on_process(self) -> SolvedChart:
        """The chart as it is, with its figures on the baseline's process. May raise."""
        design = replace(self.solved.design, tuned_for=self.conditions)
        solved = _solve_chart(design, self.solved.procedure)
        solved.sentence()  # All that it needs is solved here, where a refusal can be caught.
        return solved

    @cached_property
    def adjusted(self) -> SolvedChart:
        """The design whose limit keeps its promise on the baseline's process."""
        solved = self.solved
        if self.found.autocorrelation.high > _ENDLESS:
            raise AccuracyError("No limit is offered for a series that may have no steady mean.")
        design = replace(solved.design, tuned_for=self.conditions)
        if not solved.asked.holds_target(solved.model):
            design = with_chart(design, _retuned(self.conditions, solved.procedure, solved.promise))
        return _solve_chart(design)

    def doubt(self, on_process: SolvedChart) -> str:
        """Why the figures for this process may be further off than its estimates are, if so."""
        if self.found.autocorrelation.high > _ENDLESS:
            return "the series moves so slowly that it may have no steady mean at all"
        if not self.found.first_order:
            return "the series also wanders or cycles in a way that one autocorrelation misses"
        if self.conditions.shape and on_process.promise > 2 * self.solved.promise:
            return "it rests on the short tail of a fitted shape, so the wider limit is the safer"
        return ""

    def details(self) -> Iterator[Text]:
        """Yield how well the autocorrelation is known, and what follows for a tuned chart."""
        r = self.found.autocorrelation
        text = (
            f"The baseline's {self.fit.samples:,} samples leave the autocorrelation anywhere from "
            f"{r.low:.2f} to {r.high:.2f}"
        )
        if self.conditions.autocorrelation:
            try:
                yield Text(text + self._tuned_range())
                yield from self._less_often()
            except (AccuracyError, InputError) as error:
                yield Text(str(error).replace("arl0 =", "An ARL0 of"))
        elif max(-r.low, r.high) > _HARMFUL:
            yield Text(f"{text}: it is too short to tell whether samples are independent.")
        else:
            yield Text(f"{text}, with no clear sign of any.")

    def _tuned_range(self) -> str:
        """The end of the sentence on the autocorrelation's range."""
        conditions, final, r, text = self.conditions, self.adjusted, self.found.autocorrelation, "."
        with suppress(AccuracyError, InputError):
            ends = (
                structs.replace(conditions, autocorrelation=round(end, 3))
                .stress(final.procedure, SKETCH)
                .estimate(final.model.at0)
                for end in (r.high, r.low)
            )
            low, high = sorted(significant(end.arl, 2) for end in ends)
            text = f", and so the tuned ARL0 from {setting_text(low)} to {setting_text(high)}."
        if conditions.autocorrelation >= _FAINT:
            with suppress(AccuracyError):
                gap, error, _ = conditions.stress(final.procedure, SKETCH).between_restarts()
                if gap < final.promise * (1 - error):
                    text += (
                        " ARLs count from a fresh start. False alarms cluster, so a chart that "
                        f"restarts at once has one about every {significant(gap, 2):,.0f} samples."
                    )
        return text

    def _less_often(self) -> Iterator[Text]:
        """The chart on every mth sample, with false alarms as far apart in time as promised."""
        if (r := self.conditions.autocorrelation) < _STRONG:
            return
        solved, every = self.adjusted, math.ceil(math.log(_FAINT) / math.log(r))
        if (arl0 := solved.promise / every) < _LEAST_ARL0:
            return
        conditions = structs.replace(solved.conditions, autocorrelation=round(r**every, 2))
        design = with_chart(solved.design, _retuned(conditions, solved.procedure, arl0))
        if solved.clock.steady:
            interval = significant(solved.clock.scale * every)
            design = replace(design, interval=interval, interval_unit=solved.clock.unit)
        sparse = _solve_chart(replace(design, tuned_for=conditions, data=None))
        delay = sparse.results()[1].value
        text = (
            f"You could also take only one sample in {every}, which leaves an autocorrelation of "
            f"{conditions.autocorrelation}. A {sparse.limit_name} of {limit_text(sparse)} then "
            "keeps false alarms as far apart in time, and catches the shift in "
            f"{result_text(delay, sparse.error, 3)} such samples: the time of "
            f"{result_text(every * delay, sparse.error, 3)} of the present ones. The data, "
            "which has the old pace, leaves the design."
        )
        tip = "Design for that pace."
        yield Text(text, action=Action(f"Sample 1 in {every}", tip, sparse.design))


@lru_cache(maxsize=16)
def _retuned(conditions: Conditions, chart: Chart, arl0: float) -> Chart:
    return conditions.stress(chart).retuned(arl0).widened(1.0, _LIMIT_DIGITS)


def _solve_chart(design: Design, chart: Chart | None = None) -> SolvedChart:
    solved = solve_design(design, chart)
    assert isinstance(solved, SolvedChart)
    return solved


def with_chart(design: Design, chart: Chart) -> Design:
    """The design with this chart's own numbers in place of its requirements."""
    model, spec = design.spec.solved(chart, design.model.rising)
    return replace(design, model=model, spec=spec)
