"""A random walk between two bounds: the problem that every solver here answers.

The walk is the SPRT of the paper's section 2. Its step is a log-likelihood ratio, or more generally
any sample less a reference value. `Walk.pdf` is the kernel K of equation (4), `Walk.below` is F of
equation (5), and `Walk.tilt_to` tests for the identity of Lemma 3.2.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from cusumgui.numerics.arrays import LOG_RANGE, Array
from cusumgui.numerics.distributions import Distribution, Edge
from cusumgui.numerics.roots import find_root

MAX_SPAN = 2000.0
"""The widest interval, in standard deviations of one step."""
TIE = 1e-11
"""A statistic made of logarithms has reached a limit once it is within this share of it."""

_SMOOTH_ORDER = 12
"""An edge of this order or more is too mild for a grid to notice."""

ShewhartLimits = tuple[float, float]
"""The lower and upper Shewhart limits. A sample on or past one ends a walk in that direction."""
NO_SHEWHART: ShewhartLimits = (-math.inf, math.inf)


@dataclass(unsafe_hash=True)  # Never changed; a curve makes hundreds, and freezing is slow.
class Walk:
    """A walk whose step is sign · (X − centre), with X drawn from `distribution`.

    `centre` is the reference value k. If the walk `renews` after a low exit, as in a CUSUM, the
    chance of that exit needs only absolute accuracy.
    """

    distribution: Distribution
    sign: int
    centre: float
    renews: bool = False
    shewhart_limits: ShewhartLimits = NO_SHEWHART

    @property
    def drift(self) -> float:
        return self.sign * (self.distribution.mean - self.centre)

    def _sample_for(self, step: float | Array) -> float | Array:
        return self.centre + step if self.sign > 0 else self.centre - step

    def _clipped_sample(self, step: float | Array) -> float | Array:
        sample = self._sample_for(step)
        return (
            sample
            if self.shewhart_limits == NO_SHEWHART
            else np.clip(sample, *self.shewhart_limits)
        )

    def pdf(self, step: float | Array) -> Array:
        """The density of a step, which is 0 where its sample is past a Shewhart limit."""
        sample, (low, high) = self._sample_for(step), self.shewhart_limits
        density = self.distribution.pdf(sample)
        return (
            density
            if self.shewhart_limits == NO_SHEWHART
            else density * ((low < sample) & (sample < high))
        )

    def below(self, step: float | Array) -> Array:
        """The chance of a step below `step`, for a continuous distribution.

        A sample past a Shewhart limit counts as an infinite step.
        """
        return (self.distribution.cdf if self.sign > 0 else self.distribution.sf)(
            self._clipped_sample(step)
        )

    def above(self, step: float | Array) -> Array:
        """The chance of a step above `step`, counting Shewhart limits as `below` does."""
        return (self.distribution.sf if self.sign > 0 else self.distribution.cdf)(
            self._clipped_sample(step)
        )

    def _steps_for(self, ends: tuple[float, float]) -> tuple[float, float]:
        low, high = sorted(self.sign * (end - self.centre) for end in ends)
        return low, high

    @property
    def support(self) -> tuple[float, float]:
        (lowest, highest), (low, high) = self.distribution.support, self.shewhart_limits
        return self._steps_for((max(lowest, low), min(highest, high)))

    @cached_property
    def edges(self) -> tuple[Edge, ...]:
        """The points at which the step's density is not smooth, in rising order."""
        (lowest, highest), (low, high) = self.distribution.support, self.shewhart_limits
        edges = [
            edge
            for edge in self.distribution.edges
            if edge.order < _SMOOTH_ORDER and (low < edge.position < high or edge.power > 1)
        ]
        # A jump in the density, but a low one: its kinks fade as those of a higher order do.
        cutoffs = Edge(low, 1, 2.5, 1), Edge(high, -1, 2.5, 1)
        edges += [
            cutoff
            for cutoff in cutoffs
            if lowest <= cutoff.position <= highest and math.isfinite(cutoff.position)
        ]
        as_steps = (
            edge._replace(
                position=self.sign * (edge.position - self.centre), side=self.sign * edge.side
            )
            for edge in edges
        )
        return tuple(sorted(as_steps))

    def cumulant(self, t: float) -> float:
        """The cumulant generating function, ψ(t) = log E[exp(t · step)]."""
        return self.distribution.log_mgf(self.sign * t) - self.sign * t * self.centre

    def tilted(self, t: float) -> "Walk":
        return Walk(
            self.distribution.tilted(self.sign * t),
            self.sign,
            self.centre,
            self.renews,
            self.shewhart_limits,
        )

    def tilt_to(self, other: "Walk") -> float | None:
        """The t with which the other's step density is exactly exp(t · step) times this one's.

        That is Lemma 3.2 of the paper, where t = 1, by which two hypotheses share one solve. It
        holds when `centre` makes the step a multiple of their log-likelihood ratio; otherwise this
        is None.
        """
        t = self.sign * (other.distribution.natural - self.distribution.natural)
        return t if abs(self.cumulant(t)) <= 2e-15 * abs(t * self.centre) + 1e-17 else None

    @cached_property
    def rare_tilt(self) -> float:
        """The root t ≠ 0 of E[exp(t · step)] = 1, or the nearest to it that the distribution
        allows.

        The walk gets a distance d against its drift with a chance of at most exp(−|t| d), and when
        it does, it looks like `tilted(t)`.
        """
        return _rare_tilt(self)

    @property
    def followed_tilt(self) -> float:
        """`rare_tilt`, or 0 if the chance of the rare exit needs no relative accuracy."""
        return 0.0 if self.renews and self.drift > 0 else self.rare_tilt

    @property
    def rare_folds(self) -> float:
        """The e-folds past which a gradual way to the exit against the drift is negligible.

        Its chance then underflows, or is nothing beside that of one sample past a Shewhart limit.
        """
        if self.shewhart_limits == NO_SHEWHART:
            return LOG_RANGE
        past_limit = float(self.above(math.inf) if self.drift < 0 else self.below(-math.inf))
        return min(LOG_RANGE, 40 - math.log(past_limit)) if past_limit else LOG_RANGE

    @cached_property
    def reach(self) -> tuple[float, float]:
        """The range of steps that matter, both to typical paths and to those against the drift."""
        low, high = self._steps_for(self.distribution.reach())
        if not (t := self.followed_tilt):
            return low, high
        rare_low, rare_high = self._steps_for(self.tilted(t).distribution.reach())
        most = LOG_RANGE / abs(t)
        return min(low, max(rare_low, -most)), max(high, min(rare_high, most))


@lru_cache(maxsize=512)  # It does not depend on the limit, which is what a search or an edit moves.
def _rare_tilt(walk: Walk) -> float:
    drift, sd = walk.drift, walk.distribution.sd
    side = -math.copysign(1.0, drift)
    if abs(drift) < 1e-6 * sd:
        return -2 * drift / sd**2
    size = min(abs(drift), 10 * sd)
    t, _ = find_root(
        lambda t: walk.cumulant(side * t) / (t * size),
        guess=2 * size / sd**2,
        slope=sd**2 / (2 * size),
        lowest=1e-9 * size / sd**2,
        highest=1e18 / sd,
        tolerance=1e-9,
    )
    return side * t


class Bounds(NamedTuple):
    """The walk stops at or below `low`, and at or above `high`.

    At step `max_n` it stops anyway: low if it is at or below 0, and high otherwise.
    """

    low: float
    high: float
    max_n: int | None = None


class Exits(NamedTuple):
    """How walks end. `values[walk, start]` is (mean steps, chance of low, chance of high)."""

    values: Array
    error: Array
    """The estimated relative error, for each walk."""


class Cycle(NamedTuple):
    """One walk of a CUSUM, by step number: the chance of a low exit, a high one, and going on."""

    low: Array
    high: Array
    alive: Array


Cycles = Callable[[float, int], Cycle]
"""A function from a start and a number of steps to the walk's `Cycle`."""


def passed_counts(shewhart_limits: ShewhartLimits) -> tuple[float, float]:
    """The least and the greatest count that are strictly within the Shewhart limits."""
    return float(np.floor(shewhart_limits[0])) + 1, float(np.ceil(shewhart_limits[1])) - 1
