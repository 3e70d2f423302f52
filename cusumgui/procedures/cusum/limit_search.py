"""The CUSUMs of one model and k, and the search among them for a limit."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from typing import Generic, TypeVar

import numpy as np

from cusumgui.errors import AccuracyError, InputError
from cusumgui.models import Model
from cusumgui.models.checks import number
from cusumgui.numerics.decimals import as_fraction
from cusumgui.numerics.roots import find_root, least_integer
from cusumgui.numerics.run_lengths.renewal import page_arl
from cusumgui.numerics.solvers import walk_solver
from cusumgui.numerics.walk import Bounds, Walk
from cusumgui.procedures.arguments import moves_in_jumps, widest
from cusumgui.procedures.chart import Chart
from cusumgui.procedures.goals import C, Goal
from cusumgui.procedures.walker import Walker

S = TypeVar("S", bound=Chart)

_BOTH_OVERSHOOTS = 1.17
"""What Siegmund's approximation adds to h, in standard deviations of a step."""
ADVICE = " A larger k allows fewer false alarms."


def chance_past(model: Model, k: float, reached: bool = False) -> float:
    """The in-control chance that one sample is past this k or, if that counts, has `reached` it."""
    distribution, point = model.distribution(model.at0), model.centre(k)
    if model.discrete and reached == model.rising:
        point = math.ceil(point) - 1
    return float(distribution.sf(point) if model.rising else distribution.cdf(point))


def one_sample_suffices(chart: Chart, *models: Model) -> bool:
    """Whether these sides' changes are so plain that, at this ARL0, sums gain nothing."""
    chance = sum(chance_past(model, model.default_k) for model in models)
    return not chance or bool(chance * chart.arl(chart.model.at0) <= 1 + 1e-9)


def default_k_for(model: Model, goal: Goal) -> float:
    """The likelihood-ratio k, unless the change is so plain that every limit would pass the goal.

    The quickest chart then judges each sample alone. For counts k goes half way between two of
    them; otherwise the best is the limit h = 0, and a k that leaves a small h is as good.
    """
    if chance_past(model, model.default_k) > goal.hazard:
        return model.default_k
    distribution = model.distribution(model.at0)
    if distribution.discrete and distribution.summable:
        return float(distribution.summable.cut(goal.hazard, model.rising))
    if moves_in_jumps(model) and not model.discrete:  # No k gives an atom a chosen chance.
        return model.default_k
    neutral_k = model.centre(distribution.mean) + 0.0
    span = model.default_k - neutral_k

    def k_with(chance: float) -> float:
        def gap(share: float) -> float:
            return math.log(chance / max(chance_past(model, neutral_k + share * span), 1e-320))

        return neutral_k + span * find_root(gap, 0.5, 10.0, 0.0, 1.0, 1e-4)[0]

    k, alone = k_with(1.5 * goal.hazard), k_with(goal.hazard)
    return k if k == alone else round(k, 1 - math.floor(math.log10(abs(k - alone))))


@dataclass(frozen=True)
class LimitSearch(Generic[S]):
    """`make(h, headstart)` is a chart like `walker`'s. Its headstart is fixed, or a share of h."""

    make: Callable[[float, float], S]
    walker: Walker
    fraction: float
    headstart: float
    shewhart_chance: float = 0.0
    """The in-control chance of a sample past the Shewhart limit."""

    def __post_init__(self) -> None:
        number("headstart_fraction", self.fraction, least=0.0, below=1.0)
        number("headstart", self.headstart, least=0.0, below=widest(self.walker.model))
        if self.fraction and self.headstart:
            raise InputError("Give headstart or headstart_fraction, not both.", "headstart")

    def chart(self, h: float) -> S:
        share = float(as_fraction(self.fraction) * as_fraction(h)) if self.fraction else 0.0
        return self.make(h, self.headstart or min(share, math.nextafter(h, 0.0)))

    @cached_property
    def _walk(self) -> Walk:
        return self.walker.walks([self.walker.model.at0])[0]

    @property
    def _range(self) -> tuple[float, float]:
        return self.headstart + 1e-9 * self._walk.distribution.sd, widest(self.walker.model)

    def _guess(self, goal: Goal, sides: int = 1) -> tuple[float, float]:
        """h by Siegmund's approximation, and the slope of log ARL there."""
        alone = sides * self.shewhart_chance
        if (left := 1 - alone / goal.hazard) <= 0:
            raise InputError(
                f"The Shewhart limit alone raises a false alarm every {1 / alone:.4g} "
                f"samples, and the target allows one every {1 / goal.hazard:.4g}. Move shewhart "
                "further out.",
                "shewhart",
            )
        arl = sides * goal.arl / left
        drift, sd, tilt = self._walk.drift, self._walk.distribution.sd, self._walk.rare_tilt
        wide = math.sqrt(arl) * sd
        if drift >= 0 or tilt * wide < 0.5:
            h = max(wide, arl * drift)
            return max(h - _BOTH_OVERSHOOTS * sd, h / 4), 1.5 / h
        size = arl * tilt * -drift
        folds = math.log1p(size + math.log1p(size + math.sqrt(2 * size)))
        return max(folds / tilt - _BOTH_OVERSHOOTS * sd, folds / tilt / 4), tilt + 1 / wide

    def solve(self, goal: Goal, whole: Callable[[S], C], sides: int = 1) -> C:
        """The chart `whole(chart)` that meets the goal, or a narrow one if all limits pass it."""
        guess, slope = self._guess(goal, sides)
        guess = max(guess, 1.2 * self.headstart)
        if goal.within is None:
            with suppress(AccuracyError):
                guess, slope = self._on_the_coarsest_grid(goal.arl, sides, guess, slope)
        chart_at = cache(lambda h: whole(self.chart(h)))
        chart = goal.solve(chart_at, guess, slope, self._range, or_better=True, advice=ADVICE)
        return chart_at(self._narrow) if chart is chart_at(self._range[0]) else chart

    def _on_the_coarsest_grid(
        self, arl: float, sides: int, guess: float, slope: float
    ) -> tuple[float, float]:
        """A better guess of h and the slope, from solves that need not judge their error."""
        tried: list[tuple[float, float]] = []

        def gap(h: float) -> float:
            start = self.headstart or self.fraction * h
            starts = np.array([0.0, start] if start else [0.0])
            values = walk_solver(walk).exits([walk], Bounds(0.0, h), starts, level=0).values[0]
            found = float(page_arl([values[-1]] * sides, [values[0]] * sides))
            tried.append((h, math.log(found / arl) if found > 0 else -math.inf))
            return tried[-1][1]

        walk, accuracy = self._walk, walk_solver(self._walk).accuracy
        h = find_root(gap, guess, slope, *self._range, accuracy.aim / 100, accuracy.resolution)[0]
        (before, low), (after, high) = tried[max(len(tried) - 2, 0)], tried[-1]
        secant = (high - low) / (after - before) if after != before else 0.0
        return h, secant if 0 < secant < math.inf else slope

    @property
    def _narrow(self) -> float:
        """A round limit that costs next to nothing beside the narrowest."""
        scale = min(
            self._walk.distribution.sd,
            abs(self._walk.distribution.support[self._walk.sign > 0] - self._walk.centre),
        )
        return float(as_fraction(self.headstart) + Fraction(10) ** (round(math.log10(scale)) - 2))

    @cached_property
    def _spacing(self) -> Fraction:
        """For counts: the spacing of the statistic's values, or else a fine decimal one."""
        unit = math.lcm(
            as_fraction(self.walker.centre).denominator, as_fraction(self.headstart).denominator
        )
        if unit <= 10**4:
            return Fraction(1, unit)
        return Fraction(10) ** (math.floor(math.log10(max(self._walk.distribution.sd, 1.0))) - 3)

    def neighbours(
        self,
        goal: Goal,
        whole: Callable[[S], C],
        enough: float | None = None,
        surely: Callable[[C], bool] = lambda _: False,
    ) -> tuple[C | None, C]:
        """For counts: the chart `whole(chart)` that just falls short, and the first to reach it.

        `enough` is a limit that does, and little more. `surely` is a quick test that passes only
        charts that do, and leads the search down from there.
        """
        lowest = math.floor(as_fraction(self.headstart) / self._spacing) + 1
        highest = math.floor(self._range[1] / self._spacing)

        def at(index: int) -> C:
            return whole(self.chart(float(index * self._spacing)))

        def reaches(index: int) -> bool:
            return goal.gap(at(index)) >= -1e-12

        start = round((enough or self._guess(goal)[0]) / self._spacing)
        stride = 1 << (start // (128 if enough else 32)).bit_length()
        if enough:
            for holds in (lambda i: surely(at(i)), reaches):
                start = least_integer(holds, start - 1, lowest, start - 1, stride) or start
            index: int | None = start
        else:  # The limits that are tried are then those of the last search, if its goal was near.
            index = least_integer(reaches, round(start / stride) * stride, lowest, highest, stride)
        if index is None:
            raise goal.refusal(goal.gap(at(highest)), ADVICE)
        return at(index - 1) if index > lowest else None, at(index)

    def designs(self, goal: Goal) -> tuple[S | None, S]:
        """The one-sided chart that meets the goal, after the one that just falls short, if any."""
        if self.walker.model.discrete:
            return self.neighbours(goal, lambda chart: chart)
        return None, self.solve(goal, lambda chart: chart)
