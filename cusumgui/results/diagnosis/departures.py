"""What a design's chart does on the process of its baseline, and how to adjust it."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Self

from msgspec import structs

from cusumgui.content.blocks import Action, Text
from cusumgui.content.wording import format_number, result_text, setting_text
from cusumgui.dataset.stages import prepare
from cusumgui.design.conditions import Conditions, false_alarms
from cusumgui.design.design import Design
from cusumgui.errors import AccuracyError, InputError
from cusumgui.monitoring.baseline import Fit
from cusumgui.monitoring.departures import LEAST_SAMPLES, Departures, departures, nearest_shape
from cusumgui.numerics.decimals import significant
from cusumgui.procedures import Chart
from cusumgui.procedures.stressed import SKETCH, own_sigma
from cusumgui.results.diagnosis.better_model import better_model
from cusumgui.results.diagnosis.limits import limit_text
from cusumgui.results.register import solve_design
from cusumgui.results.solved.chart import SolvedChart

_SAME_SIGMA = 0.005
"""A ratio of sigmas this near to 1 is 1.00 to the three digits that are shown."""

ADJUSTABLE = frozenset({"autocorrelation", "shape", "drift"})
"""The tests of fit whose failure a tuned limit can make up for."""
_AS_PROMISED = 1.05
"""The ratio within which an ARL0 needs no adjusting."""
_STRONG, _FAINT = 0.5, 0.1
"""An autocorrelation at which to offer sampling less often, and what that should leave of it."""
_LEAST_ARL0 = 10
"""Sampling less often is not offered if it would leave an ARL0 of fewer samples than this."""
_LIMIT_DIGITS = 4
_ENDLESS = 0.98
"""An autocorrelation above this cannot be told from a random walk."""


def conditions_of(fit: Fit, found: Departures) -> Conditions:
    """The departures that are too plain to be chance. Any of them may mislead about sigma."""
    r, ratio = found.autocorrelation, found.sigma_ratio
    correlated = "autocorrelation" in fit.failed or (r.rules_out(0.0) and abs(r.value) > 0.02)
    misshapen = "shape" in fit.failed and found.skewness is not None
    if not (correlated or misshapen or "drift" in fit.failed or ratio.rules_out(1.0)):
        return Conditions()
    return Conditions(
        autocorrelation=round(r.value, 2 if r.high - r.low > 0.03 else 3) * correlated + 0.0,
        shape=nearest_shape(fit.measures.values) if misshapen else None,
        sigma_ratio=significant(ratio.value, 3),
    )


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """A baseline's departures from the model. `design` runs around the estimates of `fit`."""

    design: Design
    fit: Fit
    found: Departures

    @classmethod
    def of(cls, design: Design) -> Self:
        """Diagnose the baseline of the design's data, or raise `InputError` to say why not."""
        prepared = prepare(design, lenient=True)
        if (last := prepared.stages[-1]).fit is None:
            raise InputError(last.trouble or "The last stage has no baseline.")
        return cls.of_fit(prepared.design, last.fit)

    @classmethod
    def of_fit(cls, design: Design, fit: Fit) -> Self:
        """Diagnose a baseline that has already been read and fitted."""
        if (found := departures(fit.measures)) is None:
            raise InputError(f"It needs at least {LEAST_SAMPLES} successive samples.")
        return cls(design, fit, found)

    @cached_property
    def solved(self) -> SolvedChart:
        return _solve_chart(self.design)

    @cached_property
    def conditions(self) -> Conditions:
        return conditions_of(self.fit, self.found)

    @cached_property
    def _corrected(self) -> "Diagnosis":
        """The diagnosis with the standard deviation as sigma, where samples are single values.

        A moving range is right only for independent normal values.
        """
        source, measures = self.design.data, self.fit.measures
        if source is None or source.estimator != "range" or len(measures.values) > self.fit.samples:
            return self
        return self.of(replace(self.design, data=structs.replace(source, estimator="pooled")))

    @cached_property
    def adjusted(self) -> SolvedChart:
        """The design that keeps its promise on the baseline's process."""
        design, conditions = self._corrected.design, self._corrected.conditions
        if abs(conditions.sigma_ratio - 1) < _SAME_SIGMA:
            conditions = structs.replace(conditions, sigma_ratio=1.0)
        design = replace(design, tuned_for=conditions or None)
        if not self.solved.asked.holds_target(self.solved.model):
            chart = _retuned(conditions, self._corrected.solved.procedure, self.solved.promise)
            design = _outright(design, chart)
        return _solve_chart(design)

    def texts(self) -> Iterator[Text]:
        """Yield the verdict, what it rests on, and any other remedies."""
        if not self.conditions and not self.design.tuned_for:
            r = self.found.autocorrelation
            yield Text(
                "The baseline shows no sign of autocorrelation or of another shape. Its "
                f"{self.fit.samples:,} samples leave the autocorrelation anywhere from "
                f"{r.low:.2f} to {r.high:.2f}.",
                "lead",
            )
            return
        try:
            verdict = self.verdict()
        except (AccuracyError, InputError) as error:
            yield Text(f"The baseline has {self.conditions.words}. {error}", "warning")
            return
        yield verdict
        yield Text(self._grounds(self.adjusted if verdict.action else self.solved))
        with suppress(AccuracyError, InputError):
            yield from self._less_often()
        if (better := better_model(self.solved, self.fit)) is not None:
            yield better.text

    def verdict(self) -> Text:
        """Say what the chart will really do, and offer the adjusted limit if one is needed."""
        solved = self.solved
        arl, error, _ = self.conditions.stress(solved.procedure, SKETCH).estimate(solved.model.at0)
        expect, doubts = f"On this process, expect {false_alarms(arl, error)}", self._doubts(arl)
        if 1 / _AS_PROMISED < arl / solved.promise < _AS_PROMISED:
            return Text(f"{expect}, as the design promises.{doubts}", "lead")
        promised = result_text(solved.promise, solved.error, 3)
        expect += f", not one every {promised}." if math.isinf(arl) else f", not {promised}."
        try:
            adjusted = self.adjusted
            name, limit = adjusted.limit_name, limit_text(adjusted)
            old, new = (result_text(c.results()[1].value, c.error, 3) for c in (solved, adjusted))
        except (AccuracyError, InputError) as refusal:
            return Text(f"{expect} {str(refusal).replace('arl0 =', 'An ARL0 of')}", "lead")
        text = (
            f"{expect} A {name} of {limit} restores that, and catches the shift in {new} samples"
            f"{f', not {old}' if new != old else ''}.{doubts}"
        )
        tip = "Tune the design for this process. It records what it was tuned for."
        return Text(text, "lead", Action(f"Use {name.title()} {limit}", tip, adjusted.design))

    def _doubts(self, arl0: float) -> str:
        """Why the figures for this process, on which the chart has `arl0`, may be far off."""
        if self.found.autocorrelation.high > _ENDLESS:
            why = "the series moves so slowly that it may have no steady mean at all"
        elif not self.found.first_order:
            why = "the series also wanders or cycles in a way that one autocorrelation misses"
        elif self.conditions.shape and arl0 > 2 * self.solved.promise:
            why = "they rest on the short tail of a fitted shape, so the wider limit is the safer"
        else:
            return ""
        return f" These figures are only a guide: {why}."

    def _grounds(self, final: SolvedChart) -> str:
        """What the baseline shows, and how far `final`, the design to run, can be trusted."""
        conditions = final.conditions
        text = f"The baseline has {(self if final is self.solved else self._corrected).shown}."
        old, new = (own_sigma(each.model) for each in (self.solved, final))
        if abs(new / old - 1) > 0.01:
            text += (
                f" The moving range puts sigma at {format_number(old, 3)}, which is too "
                f"{'low' if old < new else 'high'} for such a series, so the tuning takes the "
                f"standard deviation, {format_number(new, 3)}. The shift to catch moves with it, "
                f"to {final.at_text(final.model.at1)}."
            )
        if conditions.autocorrelation and self.conditions.autocorrelation:
            r = self.found.autocorrelation
            with suppress(AccuracyError, InputError):
                ends = (
                    structs.replace(conditions, autocorrelation=round(end, 3))
                    .stress(final.procedure, SKETCH)
                    .estimate(final.model.at0)
                    for end in (r.high, r.low)
                )
                low, high = sorted(significant(end.arl, 2) for end in ends)
                text += (
                    f" Its {self.fit.samples:,} samples leave the autocorrelation anywhere from "
                    f"{r.low:.2f} to {r.high:.2f}, and so the tuned ARL0 from {setting_text(low)} "
                    f"to {setting_text(high)}."
                )
        if conditions.autocorrelation >= _FAINT:
            with suppress(AccuracyError):
                gap, error, _ = conditions.stress(final.procedure, SKETCH).between_restarts()
                if gap < final.promise * (1 - error):
                    text += (
                        " ARLs count from a fresh start. False alarms cluster, so a chart that "
                        f"restarts at once has one about every {significant(gap, 2):,.0f} samples."
                    )
        return text

    @property
    def shown(self) -> str:
        """The conditions in words, without a sigma that is as good as right."""
        near = abs(self.conditions.sigma_ratio - 1) < _SAME_SIGMA
        return (
            structs.replace(self.conditions, sigma_ratio=1.0) if near else self.conditions
        ).words

    def _less_often(self) -> Iterator[Text]:
        """The chart on every mth sample, with false alarms as far apart in time as promised."""
        if (r := self.conditions.autocorrelation) < _STRONG:
            return
        solved, every = self.adjusted, math.ceil(math.log(_FAINT) / math.log(r))
        if (arl0 := solved.promise / every) < _LEAST_ARL0:
            return
        conditions = structs.replace(solved.conditions, autocorrelation=round(r**every, 2))
        design = _outright(solved.design, _retuned(conditions, solved.procedure, arl0))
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
            f"{result_text(every * delay, sparse.error, 3)} of the present ones."
        )
        tip = "Design for that pace. The data, which has the old pace, leaves the design."
        yield Text(text, action=Action(f"Sample 1 in {every}", tip, sparse.design))


@lru_cache(maxsize=16)
def _retuned(conditions: Conditions, chart: Chart, arl0: float) -> Chart:
    return conditions.stress(chart).retuned(arl0).widened(1.0, _LIMIT_DIGITS)


def _solve_chart(design: Design) -> SolvedChart:
    solved = solve_design(design)
    assert isinstance(solved, SolvedChart)
    return solved


def _outright(design: Design, chart: Chart) -> Design:
    model, spec = design.spec.solved(chart, design.model.rising)
    return replace(design, model=model, spec=spec)
