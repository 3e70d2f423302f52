"""Any solved control chart, with ARLs as the answer."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from cusumgui.content.blocks import Axis
from cusumgui.content.round_numbers import round_steps
from cusumgui.content.tables import Row
from cusumgui.content.wording import accuracy_text, every_text, listed, result_text
from cusumgui.design.chart_spec import ChartSpec
from cusumgui.design.conditions import Conditions
from cusumgui.models.base import Model
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.decimals import significant
from cusumgui.procedures import Chart, ChartResult, RunLength
from cusumgui.procedures.stressed import Arl
from cusumgui.results.solved.base import MainFigures, Result, SolvedDesign
from cusumgui.results.solved.curves import result_of, values_of

_IMPLAUSIBLE_ARL0 = 20
"""Nobody means to have false alarms this often: the limit is more likely in the wrong units."""

AT_ONCE = 1.05
"""An ARL1 below this means that the first sample nearly always alarms."""

_WIDEST_LINEAR_RATIO = 30
"""The ratio of an axis's ends beyond which it is drawn logarithmic."""
_STEEP_SHARES = (0.125, 0.375, 0.625, 1.25)
"""The shares of the shift at which an ARL curve needs points between those of its table."""
_FAIR = 1.02
"""The ratio within which two ARL0s count as the same."""


class SolvedChart(SolvedDesign):
    category = "Charts"
    figure_titles = ("ARL0", "ARL1")
    ending = "an alarm"
    length_name = "Run length"
    long_runs = True
    other_sizes = "For another size, multiply the number that is set against the count by size/{}."

    procedure: Chart
    spec: ChartSpec
    asked: ChartSpec

    @cached_property
    def result(self) -> ChartResult:
        return result_of(self.procedure)

    def figures_by(self, method: str | None, seed: int | None = None) -> MainFigures:
        result = self.procedure.evaluate(method, seed) if method else self.result
        return MainFigures([result.arl0, result.arl1], result.error)

    def run_lengths(self) -> dict[str, RunLength]:
        """The run length's distribution in control and at each change to catch, by `state`."""
        first, second = self.procedure.run_lengths()
        return {self.state(self.model.at0): first} | {
            self.state(m.at1): second if self._is_arl1_at(m) else self.procedure.run_length(m.at1)
            for m in self.models
        }

    def _is_arl1_at(self, model: Model) -> bool:
        """Whether the chart's own figures out of control are those at this model's change."""
        return len(self.models) == 1 or model.at1 == self.procedure.model.at1

    @property
    def limit(self) -> float:
        return float(self.spec.settings[self.spec.limit_key])

    @property
    def target(self) -> float | None:
        """The ARL0 that the design asks for, if it does."""
        return self.asked.target(self.model)

    @property
    def limit_name(self) -> str:
        """What the chart's limit is called, such as "limit" or "threshold"."""
        return self.spec.keys[self.spec.limit_key].label.split()[0].lower()

    @property
    def conditions(self) -> Conditions:
        """The process for which the headline holds."""
        return self.design.tuned_for or Conditions()

    @property
    def promise(self) -> float:
        """The ARL0 that the headline gives."""
        return self._true_arls[0]

    @property
    def has_headstart(self) -> bool:
        return any(self.spec.given.get(key) for key in ("headstart", "headstart_fraction"))

    @property
    def mirrored(self) -> bool:
        """Whether a shift either way is caught alike."""
        return self.spec.two_sided and len(self.models) == 1

    @property
    def sides(self) -> str:
        return "Two-sided" if self.spec.two_sided else "Upper" if self.model.rising else "Lower"

    @property
    def title(self) -> str:
        return f"{self.sides} {self.spec.name}"

    def arls(self, chart: Chart, result: ChartResult) -> list[float]:
        """A like chart's ARL in control, and at each change to catch, given its `evaluate`."""
        changed = (result.arl1 if self._is_arl1_at(m) else chart.arl(m.at1) for m in self.models)
        return [result.arl0, *changed]

    @cached_property
    def ideal_arls(self) -> list[float]:
        """The chart's `arls` on the model's own process, whatever it is tuned for."""
        return self.arls(self.procedure, self.result)

    @cached_property
    def _tuned(self) -> list[Arl]:
        """The chart's ARLs on the process for which the design is tuned, if it is."""
        if (conditions := self.design.tuned_for) is None:
            return []
        ats = (self.model.at0, *(model.at1 for model in self.models))
        return list(map(conditions.stress(self.procedure).estimate, ats))

    @property
    def _true_arls(self) -> list[float]:
        return [each.arl for each in self._tuned] or self.ideal_arls

    @property
    def error(self) -> float:
        return max((each.error for each in self._tuned), default=super().error)

    @property
    def caveat(self) -> str:
        if (conditions := self.design.tuned_for) is None:
            return ""
        arl0, *arls = (result_text(arl, self.result.error, 3) for arl in self.ideal_arls)
        return (
            f"The design is tuned for a process with {conditions.words}. For independent normal "
            f"samples its ARL0 is {arl0} and its ARL1 {listed(arls)}."
        )

    def reported(self) -> dict[str, float | str]:
        tuned: dict[str, float | str] = {
            f"tuned_{name}": each.arl
            for name, each in zip(("arl0", "arl1"), self._tuned, strict=False)
        }
        return super().reported() | tuned | ({"tuned_error": self.error} if tuned else {})

    def input_rows(self) -> Iterator[Row]:
        if self.design.tuned_for:
            yield "Tuned for", self.design.tuned_for.words

    def results(self) -> list[Result]:
        arl0, *arls = self._true_arls
        tip = "The average number of samples to a false alarm."
        first = Result("ARL0, in control", arl0, tip, self.model.at0)
        tip = "The average number of samples to the alarm, if the shift is there from the start."
        return [first] + [
            Result(f"ARL1, {self.when(each.at1)}", arl, tip, each.at1)
            for each, arl in zip(self.models, arls, strict=True)
        ]

    def sentence(self) -> str:
        arl0, *arls = self._true_arls
        changes, alike = list(zip(self.models, arls, strict=True)), self.mirrored
        if alike and self.conditions.shape:  # A skewed process shows a rise and a fall unlike.
            other, alike = self.model.mirrored(), False
            changes.append((other, self.conditions.stress(self.procedure).estimate(other.at1).arl))
        caught: list[str] = []
        for model, arl in changes:
            shift, length = self._shift_text(model, alike), self.length_text(arl, model.at1)
            subject = f"a shift {shift}" if model.has_axis else "the change"
            caught.append(
                f"one {shift} in {length}" if caught else f"{subject} is caught in {length}"
            )
        every = every_text(self.length_text(arl0, self.model.at0))
        tuned = self.design.tuned_for
        opening = f"With {tuned.words}, on average" if tuned else "On average"
        if self.has_expected and self.model.discrete:
            opening = f"At a mean count of {self.at_text(self.model.at0)}, on average"
        return f"{opening} a false alarm comes {every}; {', and '.join(caught)}."

    def _shift_text(self, model: Model, either_way: bool) -> str:
        if self.has_expected and model.standard_normal:
            sign = "±" if either_way else "+" if model.rising else "−"
            size = significant(abs(model.at1 - model.at0), 3)
            return f"of {sign}{size:g} {self.at_unit}".rstrip()
        other = f" or {self.at_text(model.mirrored().at1)}" if either_way else ""
        return f"to {self.at_text(model.at1)}{other}"

    def assumptions(self) -> str:
        if not self.caveat:
            return super().assumptions()
        return (
            f"{self.caveat} The summary's figures are for the tuned process. They take it and its "
            "in-control values as known, and any autocorrelation as that of a first-order "
            f"autoregression. {accuracy_text(self.error)}."
        )

    def warnings(self) -> Iterator[str]:
        yield from super().warnings()
        met_if_tuned = self.asked.holds_target(self.model) or self.asked.mode.outright
        if self.design.tuned_for and not met_if_tuned:
            yield (
                "The requirement is met for independent normal samples, and not on the process "
                "that the design is tuned for. A target ARL0 would be."
            )
        if self.promise < _IMPLAUSIBLE_ARL0:
            yield "False alarms are very frequent. Check that the limit is in the right units."
        elif self.one_sample_suffices:
            yield self.plain_change()

    @property
    def one_sample_suffices(self) -> bool:
        return max(self.ideal_arls[1:]) < AT_ONCE

    def own_figures(self) -> list[float]:
        return self.ideal_arls[:2]

    def arls_at_sigmas(self, at: float, sigmas: Array) -> tuple[Array, float]:
        """The ARLs of a chart of a mean where those are the true sigmas, and their error."""
        found = [self.procedure.stressed(sigma).estimate(at) for sigma in sigmas.tolist()]
        return np.array([each.arl for each in found]), max(each.error for each in found)

    def arl_error(self, at: Array) -> float:
        """The greatest relative error of the ARLs at these true values."""
        return float(np.nanmax(values_of(self.procedure.arl_error, at)))

    def numbers(self) -> dict[str, float]:
        # On counts, a target that was rounded up would ask for the next step.
        arl0 = min(self.promise, 1e300) * (1 - 5e-4 * self.model.discrete)
        return super().numbers() | {"arl0": significant(max(arl0, 1.001), 4)}

    def unlike(self, other: "SolvedChart") -> str:
        """Why ranking another chart of the same process against this one is unfair, if it is."""
        if other.sides != self.sides:
            watched = "both ways" if other.spec.two_sided else "one way only"
            opposite = not (self.spec.two_sided or other.spec.two_sided)
            return f"it watches {'the other way' if opposite else watched}"
        ours, theirs = self.result.arl0, other.result.arl0
        if max(ours, theirs) > _FAIR * min(ours, theirs):
            texts = (
                result_text(solved.result.arl0, solved.result.error, 3) for solved in (other, self)
            )
            return "its ARL0 is {}, not {}".format(*texts)
        return ""

    @cached_property
    def shifts(self) -> Array:
        if self.design.shifts:
            return np.array(self.design.shifts, dtype=float)
        if len(self.models) == 1:
            return np.array(self.model.shifts(), dtype=float)
        return np.unique(np.concatenate([model.shifts() for model in self.models]))

    @cached_property
    def points(self) -> Array:
        return self.spaced(self.costly)

    def spaced(self, sparse: bool) -> Array:
        """Return the true values of a curve, few of them if `sparse`."""
        at = [*self.shifts, self.model.at0]
        for model in self.models:
            at += model.shifts()
            if not sparse:
                at += model.curve(61 if model.standard_normal else 25).tolist()
            elif not self.slow:
                at += map(model.at_share, _STEEP_SHARES)
        defaults = [value for model in self.models for value in model.shifts()]
        for end, beyond in ((min(defaults), min(at)), (max(defaults), max(at))):
            at += np.linspace(end, beyond, 6 if sparse else 30).tolist()
        return np.unique(at)

    @property
    def at_axis(self) -> Axis:
        """The axis is logarithmic where the design's own values would crowd into one end."""
        wide = 0 < _WIDEST_LINEAR_RATIO * self.points[0] < self.points[-1]
        ratios = self.model.has_axis and not self.model.standard_normal
        return replace(super().at_axis, log=bool(wide and ratios))

    # The ARL tables

    @property
    def limit_axis(self) -> Axis:
        return Axis(self.spec.keys[self.spec.limit_key].label)

    @property
    def limit_digits(self) -> int:
        """On counts the ARL jumps, so a rounded limit could make another chart."""
        return 10 if self.model.discrete else 5

    def table_limits(self) -> list[float]:
        """Round limits on both sides of the design's own."""
        return round_steps(self.limit, 12, 4)

    def table_headstarts(self) -> list[float]:
        """The tables' headstarts as shares of the limit, with the design's own among them."""
        return [self.spec.given.get("headstart", 0.0) / self.limit]

    def table_row(self, limit: float, fractions: list[float]) -> list[tuple[list[float], float]]:
        """For each headstart, `arls` at this limit and their error."""
        specs = (self.spec.with_limit(limit, each) for each in fractions)
        results = [(spec.build(self.model), _evaluated(self.model, spec)) for spec in specs]
        return [(self.arls(chart, result), result.error) for chart, result in results]


@lru_cache(maxsize=64)
def _evaluated(model: Model, spec: ChartSpec) -> ChartResult:
    """Evaluate a chart. It is cached, since a new target leaves most rows of the ARL tables."""
    return spec.build(model).evaluate()
