"""A random walk between two bounds: the problem that every solver here answers."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from cusumgui.numerics.arrays import LOG_RANGE, Array
from cusumgui.numerics.distributions import Distribution, Edge
from cusumgui.numerics.roots import crossing

MAX_SPAN = 2000.0
"""The widest interval, in standard deviations of one step."""
TIE = 1e-11
"""A statistic made of logarithms has reached a limit once it is within this share of it."""

Fence = tuple[float, float]
"""One sample at or below the first, or at or above the second, ends a walk in its direction."""
OPEN: Fence = (-math.inf, math.inf)


@dataclass(unsafe_hash=True)  # Never changed; a curve makes hundreds, and freezing is slow.
class Walk:
    """A walk whose step is sign · (X − centre), with X drawn from `distribution`.

    If it `renews` after a low exit, as in a CUSUM, a tiny chance of that exit is as good as 0.
    """

    distribution: Distribution
    sign: int
    centre: float
    renews: bool = False
    fence: Fence = OPEN

    @property
    def drift(self) -> float:
        return self.sign * (self.distribution.mean - self.centre)

    def _sample_for(self, step: Any) -> Any:
        return self.centre + step if self.sign > 0 else self.centre - step

    def _held(self, step: Any) -> Any:
        sample = self._sample_for(step)
        return sample if self.fence == OPEN else np.clip(sample, *self.fence)

    def pdf(self, step: Any) -> Array:
        """The density of a step that the fence lets pass."""
        sample, (low, high) = self._sample_for(step), self.fence
        density = self.distribution.pdf(sample)
        return density if self.fence == OPEN else density * ((low < sample) & (sample < high))

    def below(self, step: Any) -> Array:
        """The chance of a lesser step, for a continuous distribution. One past the fence is infinite."""
        return (self.distribution.cdf if self.sign > 0 else self.distribution.sf)(self._held(step))

    def above(self, step: Any) -> Array:
        """The chance of a greater step, likewise."""
        return (self.distribution.sf if self.sign > 0 else self.distribution.cdf)(self._held(step))

    def _steps_for(self, ends: tuple[float, float]) -> tuple[float, float]:
        low, high = sorted(self.sign * (end - self.centre) for end in ends)
        return low, high

    @property
    def support(self) -> tuple[float, float]:
        (lowest, highest), (low, high) = self.distribution.support, self.fence
        return self._steps_for((max(lowest, low), min(highest, high)))

    @cached_property
    def edges(self) -> tuple[Edge, ...]:
        """The points at which the step's density is not smooth, in rising order."""
        (lowest, highest), (low, high) = self.distribution.support, self.fence
        edges = [
            edge
            for edge in self.distribution.edges
            if edge.order < 12 and (low < edge.position < high or edge.power > 1)
        ]
        # A jump in the density, but a low one: its kinks fade as those of a higher order do.
        posts = Edge(low, 1, 2.5, 1), Edge(high, -1, 2.5, 1)
        edges += [
            post
            for post in posts
            if lowest <= post.position <= highest and math.isfinite(post.position)
        ]
        moved = (
            edge._replace(
                position=self.sign * (edge.position - self.centre), side=self.sign * edge.side
            )
            for edge in edges
        )
        return tuple(sorted(moved))

    def cumulant(self, t: float) -> float:
        """log E[exp(t · step)]."""
        return self.distribution.log_mgf(self.sign * t) - self.sign * t * self.centre

    def tilted(self, t: float) -> "Walk":
        return Walk(
            self.distribution.tilted(self.sign * t), self.sign, self.centre, self.renews, self.fence
        )

    def tilt_to(self, other: "Walk") -> float | None:
        """The t with which the other's step density is exactly exp(t · step) times this one's.

        That is the identity by which two hypotheses share one solve. It holds when `centre`
        makes the step a multiple of their log-likelihood ratio; otherwise this is None.
        """
        t = self.sign * (other.distribution.natural - self.distribution.natural)
        return t if abs(self.cumulant(t)) <= 2e-15 * abs(t * self.centre) + 1e-17 else None

    @cached_property
    def rare_tilt(self) -> float:
        """The t, against the drift, with E[exp(t · step)] = 1, or as near as the distribution allows.

        The walk gets a distance d against its drift with a chance of at most exp(−|t| d), and
        when it does, it looks like `tilted(t)`.
        """
        return _rare_tilt(self)

    @property
    def followed_tilt(self) -> float:
        """`rare_tilt`, or 0 if the chance of the rare exit needs no relative accuracy."""
        return 0.0 if self.renews and self.drift > 0 else self.rare_tilt

    @property
    def rare_folds(self) -> float:
        """The e-folds past which the way to the rare exit is lost beside a float, or the fence."""
        if self.fence == OPEN:
            return LOG_RANGE
        leap = float(self.above(math.inf) if self.drift < 0 else self.below(-math.inf))
        return min(LOG_RANGE, 40 - math.log(leap)) if leap else LOG_RANGE

    @cached_property
    def reach(self) -> tuple[float, float]:
        """The steps that matter, to the usual paths and to those against the drift."""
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
    t, _ = crossing(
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
    """Step by step from 0: the chance of a low exit, of a high exit, and of going on."""

    low: Array
    high: Array
    alive: Array


Cycles = Callable[[float, int], Cycle]
"""A walk's first steps, from a start."""


def passed_counts(fence: Fence) -> tuple[float, float]:
    """The least and the greatest count that a fence lets pass."""
    return float(np.floor(fence[0])) + 1, float(np.ceil(fence[1])) - 1
