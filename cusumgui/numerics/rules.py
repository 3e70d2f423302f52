"""A chart's rule, described so that it can be solved and simulated on any process."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from cusumgui.numerics.arrays import Array, Flags
from cusumgui.numerics.roots import find_root


def softplus(y: Array, slope: float) -> Array:
    """log(1 + exp(slope · y)) / slope, cut off far above any limit so that it cannot overflow."""
    z = np.asarray(slope * y)  # A copy, which is then worked in place.
    np.exp(np.minimum(z, 700.0, out=z), out=z)
    z += 1
    np.log(z, out=z)  # Quicker than log1p, and only the absolute error matters.
    z /= slope
    return z


@dataclass(frozen=True)
class Statistic:
    """From `start`, each sample makes the sum w = keep · state + sign · (X − centre).

    It alarms at w ≥ `high` and at w ≤ `low`. Otherwise w is the next state, held at 0 from below
    if `low` is infinite.
    """

    sign: int
    centre: float
    high: float
    start: float = 0.0
    keep: float = 1.0
    low: float = -math.inf

    linear: ClassVar[bool] = True
    """Whether scaling the samples up is the same as scaling all its constants down."""

    @property
    def span(self) -> tuple[float, float]:
        """The range of the state."""
        return self.low if math.isfinite(self.low) else 0.0, float(self.state(np.array(self.high)))

    def state(self, sums: Array) -> Array:
        return sums if math.isfinite(self.low) else np.maximum(sums, 0.0)

    def sum_for(self, states: Array) -> Array:
        """The greatest sum that leads to each state."""
        return states


@dataclass(frozen=True)
class SoftStatistic(Statistic):
    """The next state is log(1 + exp(slope · w)) / slope, as in a Shiryaev–Roberts chart."""

    slope: float = 1.0

    linear = False

    def state(self, sums: Array) -> Array:
        return softplus(sums, self.slope)

    def sum_for(self, states: Array) -> Array:
        with np.errstate(divide="ignore"):
            return np.asarray(states + np.log(-np.expm1(-self.slope * states)) / self.slope)


@dataclass(frozen=True)
class Recursion:
    """Alarms when one of its `statistics` does, or when a sample is not strictly within `cut`.

    It is `separate` if, whenever one statistic alarms, any other stands at 0.
    """

    statistics: tuple[Statistic, ...]
    cut: tuple[float, float] = (-math.inf, math.inf)
    separate: bool = True

    @property
    def rule(self) -> "Rule":
        return Rule([statistic.start for statistic in self.statistics], self._update, self)

    @property
    def linear(self) -> bool:
        return all(statistic.linear for statistic in self.statistics)

    def left_by_rival(self) -> list[float]:
        """The highest state at which each statistic can stand when the other alarms.

        A sample adds to one of two opposite sums what it takes from the other, less the gap between
        their centres. A state is convex in its sum, so the total gains most with one at its limit.
        """
        if self.separate:
            return [0.0] * len(self.statistics)
        fall = sum(one.sign * one.centre for one in self.statistics)
        tops = [one.span[1] for one in self.statistics]

        def left(total: float) -> list[float]:
            pairs = zip(self.statistics, self.statistics[::-1], strict=True)
            return [float(own.state(np.array(total - fall - rival.high))) for own, rival in pairs]

        def loss(total: float) -> float:
            return total - float(np.add(left(total), tops[::-1]).max())

        start = sum(one.start for one in self.statistics)
        return left(find_root(loss, max(tops), 1.0, start, sum(tops), 1e-9)[0])

    def detects(self, sign: float) -> bool:
        """Whether the chart alarms on samples that lie far out on the side of this sign."""
        return math.isfinite(self.cut[sign > 0]) or any(
            one.sign * sign > 0 or math.isfinite(one.low) for one in self.statistics
        )

    def _update(self, states: Array, x: Array) -> tuple[Array, Flags]:
        # Simulations spend their time here, so limits that are infinite are not compared.
        low, high = self.cut
        unlimited = math.isinf(low) and math.isinf(high)
        alarms = np.zeros(len(x), dtype=bool) if unlimited else (x <= low) | (x >= high)
        after = np.empty_like(states)
        for i, one in enumerate(self.statistics):
            kept = states[i] if one.keep == 1 else one.keep * states[i]
            sums = kept + (x - one.centre if one.sign > 0 else one.centre - x)
            alarms |= sums >= one.high
            if math.isfinite(one.low):
                alarms |= sums <= one.low
            after[i] = one.state(sums)
        return after, alarms


@dataclass(frozen=True)
class Rule:
    """Enough to simulate a chart, and with a `recursion` to solve it.

    `update(states, samples)` gives the next states of many runs, one row a statistic, and which
    of the runs alarm.
    """

    start: list[float]
    update: Callable[[Array, Array], tuple[Array, Flags]]
    recursion: Recursion | None = None
