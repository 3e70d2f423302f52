"""The Markov chains of charts' statistics: any monotone step, linear, and Shiryaev–Roberts."""

import math
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

from cusumgui.errors import AccuracyError
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.chains.finite import Chain
from cusumgui.numerics.distributions import Distribution
from cusumgui.numerics.integral import mesh
from cusumgui.numerics.integral.collocation import Collocation
from cusumgui.numerics.integral.grids import (
    MAX_DENSE,
    EqualCells,
    Grid,
    Nystrom,
    step_probabilities,
    too_fine,
)
from cusumgui.numerics.kernel import Dense
from cusumgui.numerics.quadrature import chebyshev_to_lagrange, gauss_legendre
from cusumgui.numerics.rules import Statistic, softplus
from cusumgui.numerics.walk import Bounds, Walk
from cusumgui.progress import checkpoint

LEAST_LOG = -27.0
"""A Shiryaev–Roberts statistic below e to this power is as good as 0."""
SQUARE_SIZES = (14, 19, 26, 34, 43)
"""The nodes along each side of `Roberts.two_sided_chain`'s square, at each level."""

_FURTHEST_SAMPLE = 1e6
_HALVINGS = 75
"""Enough to bisect from ±`_FURTHEST_SAMPLE` down to the last bit of a sample near 1."""
_LOST_CHANCE = 1e-5
"""The most by which the chances of a smooth step's outcomes may fail to add up to 1."""


def single_sample_chain(distribution: Distribution, low: float, high: float) -> Chain:
    """The one state of a chart that alarms on a sample at or below `low`, or from `high` on."""
    high -= distribution.discrete
    under = float(distribution.cdf(low)) if low > -math.inf else 0.0
    over = float(distribution.sf(high)) if high < math.inf else 0.0
    if over > 0.5:  # Take the chance of going on from the tail that keeps its digits.
        going = float(distribution.cdf(high)) - under
    else:
        going = float(distribution.sf(low)) - over if under > 0.5 else 1 - under - over
    state, stop = np.array([going]), under + over
    return Chain(Dense(state[None]), np.array([stop]), state, stop, home=0)


def linear_chain(grid: Grid, statistic: Statistic, distribution: Distribution) -> Chain:
    """The chain of a linear statistic on a grid over its span."""
    walk, floored = Walk(distribution, statistic.sign, statistic.centre), math.isinf(statistic.low)
    states = np.concatenate([[statistic.start], grid.nodes, [0.0] if floored else []])
    origins = statistic.keep * states
    return _chain(grid, walk, origins, grid.rows(walk, origins), floored)


def _chain(grid: Grid, walk: Walk, origins: Array, rows: Array, floored: bool) -> Chain:
    """The first origin is the start. A step below the grid alarms, or if `floored` is a state."""
    low, stop = walk.below(grid.breaks[0] - origins), walk.above(grid.breaks[-1] - origins)
    if floored:
        rows = np.concatenate([rows, low[:, None]], axis=1)
    else:
        stop = stop + low
    return Chain(Dense(rows[1:]), stop[1:], rows[0], float(stop[0]))


class InvertedStep:
    """The chains of S′ = update(S, X) from S = 0, which alarms at `low` and `high` unless 0.

    `update` rises with X, so bisection finds the sample x(s, y) that takes S from s to y. Then
    S′ has the density pdf(x) · ∂x/∂y on either side of 0, and 0 itself is the first state.
    """

    def __init__(self, update: Callable[[Array, Array], Array], low: float, high: float) -> None:
        self._update, self._low, self._high = update, low, high
        self._sides = [ends for ends in ((low, 0.0), (0.0, high)) if ends[0] < ends[1]]
        # Neither depends on the distribution, and a curve asks for many distributions.
        self._nodes, self._cells = cache(self._node_samples), cache(self._cell_samples)

    def _samples(self, states: Array, targets: Array, greatest: bool) -> Array:
        """[state, target]: the least or the greatest sample that leads to the target."""
        states, targets = np.broadcast_arrays(states[:, None], targets)
        x, width = np.zeros(states.shape), _FURTHEST_SAMPLE
        for _ in range(_HALVINGS):
            checkpoint()
            after, width = self._update(states, x), width / 2
            x += np.where(after <= targets if greatest else after < targets, width, -width)
        return x

    def _ends(self, states: Array) -> Array:
        """[state, 4]: the samples that part the low alarm, S′ < 0, 0, S′ > 0 and the high alarm."""
        greatest = self._samples(states, np.array([self._low, 0.0]), greatest=True)
        least = self._samples(states, np.array([0.0, self._high]), greatest=False)
        ends = np.stack([greatest[:, 0], least[:, 0], greatest[:, 1], least[:, 1]], axis=1)
        if not self._low:
            ends[:, :2] = -np.inf
        if not self._high:
            ends[:, 2:] = np.inf
        return ends

    def _node_samples(self, level: int) -> tuple[Array, Array, Array]:
        """`_ends`, and [state, node] the sample that leads there with its quadrature weight."""
        grids = []
        for low, high in self._sides:
            quartiles = np.linspace(low, high, 5)[[1, 3]]
            ((first, last),) = self._samples(np.zeros(1), quartiles, greatest=False)
            if not 0 < last - first < MAX_DENSE:
                raise _not_smooth()
            # How far one standard deviation of X moves the statistic.
            spread = (high - low) / 2 / (last - first)
            grids.append(Nystrom(low, high, min(spread, high - low), level + 1))
        states = np.concatenate([[0.0], *(grid.nodes for grid in grids)])
        if len(states) > MAX_DENSE:
            raise too_fine(len(states))
        samples, weights = [], []
        for grid in grids:
            x, (unit, shares) = self._samples(states, grid.nodes, False), gauss_legendre(grid.order)
            derivative = chebyshev.chebder(chebyshev_to_lagrange(grid.order), scl=2)
            slopes = chebyshev.chebval(2 * unit - 1, derivative)
            samples.append(x)
            weights.append((x.reshape(-1, grid.order) @ slopes * shares).reshape(x.shape))
        return self._ends(states), np.hstack(samples), np.hstack(weights)

    def _cell_samples(self, cells: int) -> tuple[Array, list[Array]]:
        """`_ends`, and for each side [state, edge] the sample that leads to each cell's edge."""
        grids = [EqualCells(*ends, cells // len(self._sides)) for ends in self._sides]
        states = np.concatenate([[0.0], *(grid.nodes for grid in grids)])
        edges = [self._samples(states, grid.breaks, grid.breaks[0] == 0) for grid in grids]
        return self._ends(states), edges

    def chain(self, distribution: Distribution, level: int) -> Chain:
        """By Gauss–Legendre quadrature, with more nodes at each level."""
        ends, x, weights = self._nodes(level)
        return self._with_zero(distribution, ends, distribution.pdf(x) * weights)

    def cell_chain(self, distribution: Distribution, cells: int) -> Chain:
        """On equal cells."""
        (ends, edges), walk = self._cells(cells), Walk(distribution, 1, 0.0)
        return self._with_zero(
            distribution, ends, np.hstack([step_probabilities(walk, x) for x in edges])
        )

    @staticmethod
    def _with_zero(distribution: Distribution, ends: Array, rows: Array) -> Chain:
        rows = np.hstack([step_probabilities(Walk(distribution, 1, 0.0), ends[:, 1:3]), rows])
        stop = distribution.cdf(ends[:, 0]) + distribution.sf(ends[:, 3])
        if not np.abs(rows.sum(axis=1) + stop - 1).max() < _LOST_CHANCE:
            raise _not_smooth()
        return Chain(Dense(rows), stop, rows[0], float(stop[0]))


def _not_smooth() -> AccuracyError:
    return AccuracyError(
        "This chart's step cannot be solved: it must rise with the sample, smoothly but at 0, and "
        "not by too little beside the limit."
    )


class Roberts:
    """R′ = (1 + R) · exp(slope · step), followed as y = log(R) / slope."""

    def __init__(self, slope: float, threshold: float, headstart: float) -> None:
        self.slope, self.threshold, self.headstart = slope, threshold, headstart
        self.high = math.log(threshold) / slope
        self._bend = 1.5 / slope  # The width over which softplus turns from flat to straight.

    def low(self, walks: Sequence[Walk]) -> float:
        """The foot of the grid: y is never below its last step."""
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

    def _origin(self, state: float) -> float:
        log = state * self.slope
        return (log + math.log(-math.expm1(-log))) / self.slope if log > 0 else math.inf

    def chains(self, grid: Grid, walks: Sequence[Walk]) -> list[Chain]:
        """One chain for each walk. Where one is a tilt of the first, its matrix is rescaled."""
        start = math.log1p(self.headstart) / self.slope
        origins = np.concatenate([[start], softplus(grid.nodes, self.slope), [0.0]])
        rows = grid.rows(walks[0], origins)
        chains = [_chain(grid, walks[0], origins, rows, floored=True)]
        for walk in walks[1:]:
            tilt = walks[0].tilt_to(walk)
            # Past these bounds the factors overflow, or multiply weights that have underflowed.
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
        made = _cached_square if size < 30 else _square
        square = made(self.slope, self.threshold, start, size, low, high)
        stop = special.ndtr(mean - square.top) + special.ndtr(square.bottom - mean)
        checkpoint()
        weighted = square.lower * (square.weights * distribution.pdf(square.x))[:, None]
        rows = (weighted @ square.upper).reshape(len(stop), -1)
        return Chain(Dense(rows[1:]), stop[1:], rows[0], float(stop[0]), signed=True)


class _Square(NamedTuple):
    """From the start and then each state: the samples that give no alarm, and where they lead.

    `lower` is indexed [state, polynomial, x], and `upper` [state, x, polynomial].
    """

    bottom: Array
    top: Array
    x: Array
    weights: Array
    lower: Array
    upper: Array


def _square(
    shift: float, threshold: float, start: float, size: int, low: float, high: float
) -> _Square:
    limit, side, unit = math.log(threshold), math.log1p(threshold), gauss_legendre(size)[0]
    upper, lower = (np.append(start, side * u.ravel()) for u in np.meshgrid(unit, unit))
    top, bottom = (limit - upper) / shift + shift / 2, (lower - limit) / shift - shift / 2
    top = np.maximum(top, bottom)
    first, last = (np.clip(end, low, high)[:, None] for end in (bottom, top))
    nodes, weights = gauss_legendre(size + 24)
    x = first + (last - first) * nodes

    def basis(origin: Array, step: Array) -> Array:
        checkpoint()
        after = np.minimum(np.logaddexp(0.0, origin[:, None] + step - shift**2 / 2), side)
        terms = chebyshev.chebvander(
            2 * after.ravel() / side - 1, size - 1
        ) @ chebyshev_to_lagrange(size)
        return np.asarray(terms.reshape(*after.shape, size))

    lowers = np.ascontiguousarray(basis(lower, -shift * x).transpose(0, 2, 1))
    return _Square(bottom, top, x, (last - first) * weights, lowers, basis(upper, shift * x))


_cached_square = lru_cache(maxsize=3)(_square)
