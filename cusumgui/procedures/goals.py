"""Solving for a chart's limit from what is asked of its false alarms."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import TypeVar

from cusumgui.errors import AccuracyError, InputError
from cusumgui.models.checks import number, whole
from cusumgui.numerics.roots import find_root
from cusumgui.procedures.arguments import accuracy_for
from cusumgui.procedures.chart import Chart

C = TypeVar("C", bound=Chart)


@dataclass(frozen=True)
class Goal:
    """An in-control ARL, or with `within` a chance of a false alarm in that many samples.

    The chance is held as the ARL of the chart with a constant hazard that has it.
    """

    arl: float
    within: int | None = None

    @classmethod
    def of_arl(cls, arl0: float) -> "Goal":
        return cls(number("arl0", arl0, above=1.0, most=1e290))

    @classmethod
    def of_chance(cls, probability: float, within: int) -> "Goal":
        chance = number("probability", probability, least=1e-200, below=1.0)
        within = whole("within", within, most=10**15)
        return cls(within / -math.log1p(-chance), within)

    @property
    def hazard(self) -> float:
        """The chance of an alarm with which a chart that judges each sample alone meets it."""
        return 1 / self.arl if self.within is None else -math.expm1(-1 / self.arl)

    def rarer(self, factor: float) -> "Goal":
        return replace(self, arl=self.arl * factor)

    def gap(self, chart: Chart) -> float:
        """The log of the factor by which the chart's false alarms are rarer than asked."""
        if self.within is None:
            return math.log(chart.arl(chart.model.at0) / self.arl)
        chance = chart.run_length(chart.model.at0).cdf(self.within)
        if not 0 < chance < 1:
            return -math.inf if chance else math.inf
        return math.log(self.within / self.arl) - math.log(-math.log1p(-chance))

    def _shown(self, gap: float) -> str:
        arl = self.arl * math.exp(max(-600.0, gap)) if gap < 700 - math.log(self.arl) else math.inf
        return f"{arl if self.within is None else -math.expm1(-self.within / arl):.6g}"

    def refusal(self, gap: float, advice: str = "") -> InputError:
        """The error for a goal that the nearest chart misses by `gap`."""
        field = "arl0" if self.within is None else "probability"
        end = "narrowest limit" if gap > 0 else "widest limit"
        side = "above" if (gap > 0) == (self.within is None) else "below"
        return InputError(
            f"{field} = {self._shown(0.0)} cannot be reached: it must be {side} "
            f"{self._shown(gap)}, which the {end} gives.{advice}",
            field,
        )

    def solve(
        self,
        chart_at: Callable[[float], C],
        guess: float,
        slope: float,
        limits: tuple[float, float],
        tolerance: float | None = None,
        *,
        or_better: bool = False,
        advice: str = "",
    ) -> C:
        """The chart that meets the goal, among `chart_at(x)`, which alarm less as x grows.

        The search keeps x within `limits`. It starts at `guess`, where log ARL0 has about `slope`.
        With `or_better`, the narrowest chart will do if its false alarms are rarer than asked.
        Where false alarms jump past the goal, it is the chart just past the jump.
        `advice` is for a goal that `limits` do not allow.
        """
        chart_at = cache(chart_at)
        accuracy = accuracy_for(chart_at(min(max(guess, limits[0]), limits[1])).model)
        tolerance = max(tolerance or accuracy.aim / 20, accuracy.resolution / 2)
        x, gap = find_root(
            lambda x: self.gap(chart_at(x)), guess, slope, *limits, tolerance, accuracy.resolution
        )
        chart = chart_at(x)
        if abs(gap) > 10 * tolerance and not (or_better and x == limits[0] and gap > 0):
            if x in limits:
                raise self.refusal(gap, advice)
            past_a_jump = accuracy.resolution and gap > 0
            if not past_a_jump and abs(gap) > 2 * chart.evaluate().error + 1e-7:
                raise AccuracyError(
                    f"The search for a limit ended at {self._shown(gap)}, not at the target of "
                    f"{self._shown(0.0)}. Give the limit itself instead."
                )
        return chart
