"""The chains of the Shiryaev–Roberts and EWMA statistics."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

from cusumgui.numerics.arrays import Array
from cusumgui.numerics.chains.finite import Chain
from cusumgui.numerics.distributions import Distribution
from cusumgui.numerics.integral import mesh
from cusumgui.numerics.integral.collocation import Collocation
from cusumgui.numerics.integral.grids import Grid, Nystrom, gauss, lagrange
from cusumgui.numerics.kernel import Dense
from cusumgui.numerics.walk import Bounds, Walk
from cusumgui.progress import checkpoint

LEAST_LOG = -27.0
"""A Shiryaev–Roberts statistic below e to this power is as good as 0."""


def carried(
    grid: Grid, walk: Walk, carry: Callable[[Array], Array], start: float, floor: float | None
) -> Chain:
    """The chain of y′ = carry(y) + step, whose first step is from `start`.

    It alarms above the grid. Below the grid it alarms too, or else takes its next step from
    `floor`.
    """
    origins = np.concatenate([[start], carry(grid.nodes), [] if floor is None else [floor]])
    return _chain(grid, walk, origins, grid.rows(walk, origins), floored=floor is not None)


def _chain(grid: Grid, walk: Walk, origins: Array, rows: Array, floored: bool) -> Chain:
    low, stop = walk.below(grid.breaks[0] - origins), walk.above(grid.breaks[-1] - origins)
    if floored:
        rows = np.concatenate([rows, low[:, None]], axis=1)
    else:
        stop = stop + low
    return Chain(Dense(rows[1:]), stop[1:], rows[0], float(stop[0]))


class Roberts:
    """R′ = (1 + R) · exp(slope · step), followed as y = log(R) / slope."""

    def __init__(self, slope: float, threshold: float, headstart: float) -> None:
        self.slope, self.threshold, self.headstart = slope, threshold, headstart
        self.high = math.log(threshold) / slope
        self._bend = 1.5 / slope

    def low(self, walks: Sequence[Walk]) -> float:
        """y is never below its last step."""
        least = max(min(walk.reach[0] for walk in walks), LEAST_LOG / self.slope)
        return min(least, self.high - walks[0].distribution.sd)

    def even_grid(self, walks: Sequence[Walk], level: int) -> Grid:
        return Nystrom(self.low(walks), self.high, min(walks[0].distribution.sd, self._bend), level)

    def panel_grid(self, walks: Sequence[Walk], level: int) -> Grid:
        low, bend = self.low(walks), self._bend
        kinks = mesh.kinks(walks[0].edges, [self.high], low, self.high, self._origin)
        zones = [mesh.Zone(-4 * bend, self.high, 2 * bend)]
        for walk in walks:
            zones += mesh.zones(walk, Bounds(self.low([walk]), self.high), np.zeros(1))
        return Collocation(mesh.panels(low, self.high, kinks, zones), level)

    def _origin(self, carried: float) -> float:
        log = carried * self.slope
        return (log + math.log(-math.expm1(-log))) / self.slope if log > 0 else math.inf

    def chains(self, grid: Grid, walks: Sequence[Walk]) -> list[Chain]:
        """If the identity links two walks, the second's matrix is the first's, rescaled."""

        def carry(y: Array) -> Array:
            return np.asarray(np.logaddexp(0.0, self.slope * y) / self.slope)

        start = math.log1p(self.headstart) / self.slope
        origins = np.concatenate([[start], carry(grid.nodes), [0.0]])
        rows = grid.rows(walks[0], origins)
        chains = [_chain(grid, walks[0], origins, rows, floored=True)]
        for walk in walks[1:]:
            tilt = walks[0].tilt_to(walk)
            if (
                tilt is not None
                and tilt * np.ptp(grid.breaks) < 300
                and walk.drift < 8 * walk.distribution.sd
            ):
                own = rows * np.exp(tilt * (grid.nodes - origins[:, None]))
            else:
                own = grid.rows(walk, origins)
            chains.append(_chain(grid, walk, origins, own, floored=True))
        return chains

    def two_sided_chain(self, distribution: Distribution, size: int) -> Chain:
        """Both statistics of a normal sample with this distribution, by collocation on a square.

        The ARL is a smooth function of the pair log(1 + R⁺), log(1 + R⁻).
        """
        mean, start = distribution.mean, math.log1p(self.headstart)
        # The samples that matter. Distributions that have the same ones share the costly part.
        furthest = math.log(self.threshold) / self.slope + self.slope / 2
        low, high = (-math.inf, math.inf) if furthest < 8 else (mean - 7.5, mean + 7.5)
        made = _kept_square if size < 30 else _square
        square = made(self.slope, self.threshold, start, size, low, high)
        stop = special.ndtr(mean - square.top) + special.ndtr(square.bottom - mean)
        checkpoint()
        weighted = square.lower * (square.weights * distribution.pdf(square.x))[:, None]
        rows = (weighted @ square.upper).reshape(len(stop), -1)
        return Chain(Dense(rows[1:]), stop[1:], rows[0], float(stop[0]), signed=True)


class _Square(NamedTuple):
    """From the start and then each state: the samples that give no alarm, and where they lead."""

    bottom: Array
    top: Array
    x: Array
    weights: Array
    lower: Array
    """[state, polynomial, x]"""
    upper: Array
    """[state, x, polynomial]"""


def _square(
    shift: float, threshold: float, start: float, size: int, low: float, high: float
) -> _Square:
    limit, side, unit = math.log(threshold), math.log1p(threshold), gauss(size)[0]
    upper, lower = (np.append(start, side * u.ravel()) for u in np.meshgrid(unit, unit))
    top, bottom = (limit - upper) / shift + shift / 2, (lower - limit) / shift - shift / 2
    top = np.maximum(top, bottom)
    first, last = (np.clip(end, low, high)[:, None] for end in (bottom, top))
    nodes, weights = gauss(size + 24)
    x = first + (last - first) * nodes

    def basis(origin: Array, step: Array) -> Array:
        checkpoint()
        after = np.minimum(np.logaddexp(0.0, origin[:, None] + step - shift**2 / 2), side)
        terms = chebyshev.chebvander(2 * after.ravel() / side - 1, size - 1) @ lagrange(size)
        return np.asarray(terms.reshape(*after.shape, size))

    lowers = np.ascontiguousarray(basis(lower, -shift * x).transpose(0, 2, 1))
    return _Square(bottom, top, x, (last - first) * weights, lowers, basis(upper, shift * x))


_kept_square = lru_cache(maxsize=3)(_square)
