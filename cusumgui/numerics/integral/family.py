"""Walks of one exponential family, all solved with one matrix.

This extends the paper's Lemma 3.2 from two hypotheses to a whole curve. Whatever k is, any two step
densities differ by a factor exp(t · step − ψ(t)), where ψ is the cumulant generating function. So
exp(tx) u(x) solves equation (8) with the kernel exp(−ψ(t)) K. The powers of K then serve every
walk, and no term cancels another.
"""

from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np

from cusumgui.numerics.arrays import Array
from cusumgui.numerics.integral.concurrent import one_step
from cusumgui.numerics.integral.grids import Grid
from cusumgui.numerics.integral.stepwise import sharing_first_steps
from cusumgui.numerics.kernel import Dense
from cusumgui.numerics.walk import Bounds, Cycle, Cycles, Walk

MAX_PANELS = 28
"""Past this many panels, or half as many that a step cannot cross, a banded matrix is quicker."""
MAX_STARTS = 600
"""The most starts whose rows are held at once."""
MAX_FOLDS = 300.0
"""The factor exp(tx) must stay within this many e-folds over the interval."""


def tilts_from_base(walks: Sequence[Walk]) -> tuple[Walk, Array]:
    """The walk that lasts longest, whose powers underflow last, and each one's tilt from it."""
    tilts = np.array([walk.sign * walk.distribution.natural for walk in walks])
    index = int(np.argmin([walks[0].cumulant(t) for t in (tilts - tilts[0]).tolist()]))
    return walks[index], tilts - tilts[index]


class TiltedWalks:
    """Untruncated walks on one grid, which must be fine enough for exp(tx) at each one's tilt."""

    def __init__(self, grid: Grid, walks: Sequence[Walk], bounds: Bounds) -> None:
        self._grid, self._walks, self._bounds = grid, walks, bounds
        self._base, self._tilts = tilts_from_base(walks)
        self._cumulants = np.array([t and self._base.cumulant(t) for t in self._tilts.tolist()])
        self._kernel = Dense(grid.rows(self._base, grid.nodes))

    def _scales(self, points: Array) -> Array:
        middle = (self._bounds.low + self._bounds.high) / 2
        return np.asarray(np.exp(np.multiply.outer(points - middle, self._tilts))[:, :, None])

    def _ends(self, points: Array) -> Array:
        """[point, walk]: one step, and its chances of ending low and high."""
        return np.stack([one_step(walk, *self._bounds[:2], points) for walk in self._walks], axis=1)

    @cached_property
    def _sides(self) -> Array:
        return self._ends(self._grid.nodes) * self._scales(self._grid.nodes)

    @cached_property
    def _solved(self) -> Array:
        return self._kernel.solve_scaled(self._sides, np.exp(-self._cumulants))

    def exits(self, starts: Array) -> Array:
        """Solve for (mean steps, chance of low, chance of high) as [walk, start, 3]."""
        if np.array_equal(starts, self._grid.nodes):
            return (self._solved / self._scales(starts)).transpose(1, 0, 2)
        later = self._grid.rows(self._base, starts) @ self._solved.reshape(self._kernel.size, -1)
        factors = np.exp(-self._cumulants)[:, None] / self._scales(starts)
        values = self._ends(starts) + later.reshape(len(starts), -1, 3) * factors
        return np.asarray(values).transpose(1, 0, 2)

    def cycles(self) -> Sequence[Cycles]:
        alone = [partial(self._cycle, index) for index in range(len(self._walks))]
        return sharing_first_steps(partial(self._steps, slice(None)), alone)

    def _cycle(self, index: int, start: float, count: int) -> Cycle:
        return Cycle(*self._steps(slice(index, index + 1), start, count)[0])

    def _steps(self, walks: slice, start: float, count: int) -> Array:
        """[walk] → the rows of its `Cycle`."""
        point, size = np.array([start]), self._kernel.size
        sides = (self._sides / self._scales(point))[:, walks]
        state = self._grid.rows(self._base, point)[0]
        later = self._kernel.readings(state, sides.reshape(size, -1), count).T.reshape(-1, 3, count)
        later *= np.exp(-self._cumulants[walks, None, None] * np.arange(1, count + 1))
        first = np.array([one_step(w, *self._bounds[:2], point).T for w in self._walks[walks]])
        readings = np.concatenate([first, later], axis=2)
        rows = np.zeros((len(later), 3, count + 1))
        rows[:, :2, 1:], rows[:, 2] = readings[:, 1:, :-1], readings[:, 0]
        return rows
