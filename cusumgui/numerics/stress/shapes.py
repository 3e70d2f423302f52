"""The shape of a sample, as the rising map from a standard normal score to the sample.

Seen through that map every distribution is normal: its edges and poles move out to infinity, and
autocorrelation is that of the scores.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from cusumgui.numerics.arrays import Array, Numbers
from cusumgui.numerics.quadrature import gauss_legendre
from cusumgui.numerics.roots import find_root
from cusumgui.numerics.stress import hermite
from cusumgui.progress import checkpoint

_FURTHEST = 8.2
"""The score to which a table reaches, where a float can no longer tell the cdf from 1."""
_MOST_ENTRIES = 2**16
_TERMS = 80
"""The Hermite polynomials in Mehler's formula."""


class Shape(ABC):
    """A distribution with mean 0 and standard deviation 1."""

    support = (-math.inf, math.inf)
    error = 0.0
    """The relative error that the map itself may leave in an ARL."""
    beyond = 1e-40
    """The chance of a sample too far out to be followed."""

    @abstractmethod
    def value(self, scores: Array) -> Array: ...

    @abstractmethod
    def score(self, values: Numbers) -> Array:
        """The inverse of `value`, infinite outside the support."""

    @abstractmethod
    def correlation(self, of_scores: float) -> float:
        """The correlation of two samples, given that of their scores."""

    def score_correlation(self, of_samples: float) -> float:
        """The inverse of `correlation`."""
        gap = lambda r: self.correlation(r) - of_samples  # noqa: E731
        return find_root(gap, of_samples, 1.0, -1.0, 1.0, 1e-12)[0]


@dataclass(frozen=True)
class NormalShape(Shape):
    def value(self, scores: Array) -> Array:
        return scores

    def score(self, values: Numbers) -> Array:
        return np.asarray(values)

    def correlation(self, of_scores: float) -> float:
        return of_scores


class TabulatedShape(Shape):
    """A smooth curve through some scores and their values, kept as a fine table.

    The more `points` the curve rests on, the finer is the table too.
    """

    error = 3e-7

    def __init__(
        self, scores: Array, values: Array, support: tuple[float, float], points: int
    ) -> None:
        from scipy.interpolate import PchipInterpolator, make_interp_spline

        self.support = support
        self._scores = np.linspace(scores[0], scores[-1], min(points**3 // 1000, _MOST_ENTRIES))
        heights = np.arcsinh(values)  # Heavy tails grow too fast for polynomials.
        curve = make_interp_spline(scores, heights, k=5)(self._scores)
        if np.diff(curve).min() < -1e-9:  # A spline rings at a gap in the distribution.
            curve = PchipInterpolator(scores, heights)(self._scores)
        self._values = np.clip(np.maximum.accumulate(np.sinh(curve)), *support)
        self._rises = np.append(np.diff(self._values), 0.0)
        self.beyond = float(special.ndtr(scores[0]) + special.ndtr(-scores[-1]))

    @classmethod
    def of(cls, distribution: Any, points: int) -> "TabulatedShape":
        """Tabulate a frozen SciPy distribution, standardised, from about `points` quantiles."""
        scores = np.linspace(-_FURTHEST, _FURTHEST, points // 2 * 2 + 1)
        values, chances = np.empty((2, len(scores)))
        tails = special.ndtr(-np.abs(scores))
        for side, quantile, tail in (
            (scores <= 0, distribution.ppf, distribution.cdf),
            (scores > 0, distribution.isf, distribution.sf),
        ):
            for part in np.array_split(np.flatnonzero(side), 4):
                checkpoint()
                values[part] = _quantiles(quantile, tails[part])
                chances[part] = tail(values[part])
        mean, sd = float(distribution.mean()), float(distribution.std())
        low, high = ((end - mean) / sd for end in map(float, distribution.support()))
        values = (values - mean) / sd
        # Far quantiles may be wrong. Those that rounding has put on an edge do no harm.
        on_edge = np.minimum(values - low, high - values) < 1e-9
        sound = np.isfinite(values) & (on_edge | (np.abs(chances / tails - 1) < 1e-3))
        return cls(scores[sound], values[sound], (low, high), points)

    def value(self, scores: Array) -> Array:
        first, last = self._scores[0], self._scores[-1]
        place = (np.clip(scores, first, last) - first) * ((len(self._scores) - 1) / (last - first))
        index = place.astype(np.intp)
        return np.asarray(self._values[index] + (place - index) * self._rises[index])

    def score(self, values: Numbers) -> Array:
        low, high = self.support
        inside = np.interp(values, self._values, self._scores)
        return np.where(values <= low, -np.inf, np.where(values >= high, np.inf, inside))

    def _moments(self, count: int) -> Array:
        """The mean of the value times each Hermite polynomial of the score."""
        scores, values = self._scores[::8], self._values[::8]
        weighted = values * hermite.density(scores) * (scores[1] - scores[0])
        return np.asarray(hermite.polynomials(scores, count) @ weighted)

    @cached_property
    def _shares(self) -> Array:
        return self._moments(_TERMS)[1:] ** 2

    def correlation(self, of_scores: float) -> float:
        """Sum Mehler's formula. The variance that its terms miss lies in far tails."""
        powers = of_scores ** np.arange(1, _TERMS)
        return float(self._shares @ powers + (1 - self._shares.sum()) * max(powers[-1], 0.0))

    def mean_of(self, count: int, points: int) -> "TabulatedShape":
        """The standardised mean of `count` independent samples, by repeated doubling."""
        total, size = self, 1
        for bit in f"{count:b}"[1:]:
            total, size = _blend(total, total, 0.5, points), 2 * size
            if bit == "1":
                total, size = _blend(total, self, size / (size + 1), points), size + 1
        return total


def _quantiles(function: Callable[[Array], Array], chances: Array) -> Array:
    """The quantiles at these chances, with NaN where SciPy's search for one fails."""
    try:
        return function(chances)
    except (ValueError, RuntimeError, OverflowError):
        if len(chances) == 1:
            return np.full(1, np.nan)
        return np.concatenate([_quantiles(function, half) for half in np.array_split(chances, 2)])


def _blend(one: TabulatedShape, other: TabulatedShape, share: float, points: int) -> TabulatedShape:
    """The standardised sum of two distributions, the first of which has `share` of its variance."""
    checkpoint()
    parts = ((one, math.sqrt(share)), (other, math.sqrt(1 - share)))
    guesses = np.linspace(-_FURTHEST, _FURTHEST, points)
    values = np.unique(sum(weight * part.value(guesses) for part, weight in parts))
    low, high = (sum(weight * part.support[end] for part, weight in parts) for end in (0, 1))
    scores = np.concatenate(
        [
            -side * special.ndtri(_tail(parts, values[half], side, points // 4))
            for side, half in ((-1, values <= 0), (1, values > 0))
        ]
    )
    sound = np.abs(scores) < _FURTHEST + 0.1
    scores, values = scores[sound], values[sound]
    apart = np.diff(np.maximum.accumulate(scores), prepend=-np.inf) > 1 / points
    scores, values = scores[apart], values[apart]
    # An error in the mean would grow with each doubling.
    bias = float(TabulatedShape(scores, values, (low, high), points)._moments(1)[0])
    return TabulatedShape(scores, values - bias, (low - bias, high - bias), points)


def _tail(
    parts: tuple[tuple[TabulatedShape, float], ...], sums: Array, side: int, nodes: int
) -> Array:
    """The chance that the weighted sum lies beyond each of `sums`, on this side.

    Either both parts are beyond their shares of the sum, or one falls short and the other makes
    up for it. Integrating over the one that falls short keeps clear of edges and far tails.
    """
    unit, weights = gauss_legendre(nodes)
    both, either = np.ones(len(sums)), np.zeros(len(sums))
    for (short, weight), (long, other_weight) in (parts, parts[::-1]):
        own_share = side * short.score(sums * weight)
        least = side * short.score((sums - other_weight * long.support[side > 0]) / weight)
        high = np.clip(own_share, -_FURTHEST, _FURTHEST)[:, None]
        low = np.clip(least[:, None], -_FURTHEST, high)
        scores = low + (high - low) * unit
        rest = (sums[:, None] - weight * short.value(side * scores)) / other_weight
        chances = special.ndtr(-side * long.score(rest))
        either += ((high - low) * hermite.density(scores) * chances) @ weights
        both *= special.ndtr(-own_share)
    return both + either
