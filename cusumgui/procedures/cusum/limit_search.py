"""The CUSUMs of one model and k, as a family in their limit."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Generic, TypeVar

from cusumgui.errors import InputError
from cusumgui.models.fields import number
from cusumgui.numerics.roots import least_integer
from cusumgui.numerics.walk import Walk, typed
from cusumgui.procedures.chart import Chart
from cusumgui.procedures.common.arguments import widest
from cusumgui.procedures.common.goals import C, Goal
from cusumgui.procedures.common.walker import Walker

S = TypeVar("S", bound=Chart)

ADVICE = (" A smaller k allows more false alarms.", " A larger k allows fewer false alarms.")


@dataclass(frozen=True)
class LimitSearch(Generic[S]):
    """`make(h, headstart)` is a chart like `walker`'s. Its headstart is fixed, or a share of h."""

    make: Callable[[float, float], S]
    walker: Walker
    fraction: float
    headstart: float

    def __post_init__(self) -> None:
        number("headstart_fraction", self.fraction, least=0.0, below=1.0)
        number("headstart", self.headstart, least=0.0, below=widest(self.walker.model))
        if self.fraction and self.headstart:
            raise InputError("Give headstart or headstart_fraction, not both.", "headstart")

    def chart(self, h: float) -> S:
        share = float(typed(self.fraction) * typed(h)) if self.fraction else 0.0
        return self.make(h, self.headstart or min(share, math.nextafter(h, 0.0)))

    @cached_property
    def _walk(self) -> Walk:
        return self.walker.walks([self.walker.model.at0])[0]

    @property
    def _range(self) -> tuple[float, float]:
        return self.headstart + 1e-9 * self._walk.law.sd, widest(self.walker.model)

    def _guess(self, arl: float) -> tuple[float, float]:
        """h by Siegmund's approximation, and the slope of log ARL there."""
        drift, sd, tilt = self._walk.drift, self._walk.law.sd, self._walk.rare_tilt
        wide = math.sqrt(arl) * sd
        if drift >= 0 or tilt * wide < 0.5:
            h = max(wide, arl * drift)
            return max(h - 1.17 * sd, h / 4), 1.5 / h
        size = arl * tilt * -drift
        folds = math.log1p(size + math.log1p(size + math.sqrt(2 * size)))
        return max(folds / tilt - 1.17 * sd, folds / tilt / 4), tilt + 1 / wide

    def solve(self, goal: Goal, whole: Callable[[S], C], sides: int = 1) -> C:
        """The chart `whole(chart)` that meets the goal."""
        guess, slope = self._guess(sides * goal.arl)
        guess = max(guess, 1.2 * self.headstart)
        return goal.solve(lambda h: whole(self.chart(h)), guess, slope, self._range, ADVICE)

    @cached_property
    def _spacing(self) -> Fraction:
        """For counts: the spacing of the statistic's values, or else a fine decimal one."""
        unit = math.lcm(typed(self.walker.centre).denominator, typed(self.headstart).denominator)
        if unit <= 10**4:
            return Fraction(1, unit)
        return Fraction(10) ** (math.floor(math.log10(max(self._walk.law.sd, 1.0))) - 3)

    def neighbours(
        self, goal: Goal, whole: Callable[[S], C], guess: float | None = None
    ) -> tuple[C | None, C]:
        """For counts: the chart `whole(chart)` that just falls short, and the first to reach it."""
        lowest = math.floor(typed(self.headstart) / self._spacing) + 1
        highest = math.floor(self._range[1] / self._spacing)

        def at(index: int) -> C:
            return whole(self.chart(float(index * self._spacing)))

        start = round((guess or self._guess(goal.arl)[0]) / self._spacing)
        index = least_integer(lambda i: goal.gap(at(i)) >= -1e-12, start, lowest, highest)
        if index is None:
            raise goal.refusal(goal.gap(at(highest)), ADVICE[1])
        return at(index - 1) if index > lowest else None, at(index)

    def designs(self, goal: Goal) -> tuple[S | None, S]:
        """The one-sided chart that meets the goal, after the one that just falls short, if any."""
        if self.walker.model.discrete:
            return self.neighbours(goal, lambda chart: chart)
        return None, self.solve(goal, lambda chart: chart)
