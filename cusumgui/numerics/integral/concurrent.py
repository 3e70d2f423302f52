"""The concurrent solve: one matrix and one factorisation for both hypotheses.

The mean length and the exit chances of a walk all solve u(x) = v(x) + ∫ K(y − x) u(y) dy. If the
second walk's kernel is K₁(z) = exp(tz) K₀(z), then exp(tx) u₁(x) solves the equation of K₀
(Polunchenko's identity). Each exit has its own positive right-hand side: no chance is ever found
by taking another from 1.
"""

from collections.abc import Sequence

import numpy as np

from cusumgui.numerics.arrays import TINY, Array
from cusumgui.numerics.integral.grids import Grid
from cusumgui.numerics.kernel import Kernel
from cusumgui.numerics.walk import Bounds, Walk

MAX_FOLDS = 600.0
"""exp(tx) must stay within this many e-folds over the interval, or the walks are solved apart."""
_FEW_STARTS = 8


def one_step(walk: Walk, low: float, high: float, points: Array) -> Array:
    """For each point: one step, and its chances of ending low and high."""
    values = np.empty((len(points), 3))
    values[:, 0] = 1.0
    values[:, 1] = walk.below(low - points)
    values[:, 2] = walk.above(high - points)
    return values


def solve(
    grid: Grid, walks: Sequence[Walk], tilts: Sequence[float], bounds: Bounds, starts: Array
) -> Array:
    """`Exits.values` of walks whose densities are exp(tilt · step) times the first one's."""
    low, high, max_n = bounds
    nodes, count = grid.nodes, len(starts)
    if max_n == 1:
        return np.array([one_step(walk, 0.0, 0.0, starts) for walk in walks])
    kernel = grid.kernel(walks[0])
    points = np.concatenate([starts, nodes])
    scales = np.exp(np.multiply.outer(points - (low + high) / 2, tilts))[:, :, None]

    def sides(low: float, high: float) -> Array:
        values = np.stack([one_step(walk, low, high, points) for walk in walks], axis=1)
        return np.asarray((values * scales).reshape(len(points), -1))

    usual = sides(low, high)
    if max_n is not None:
        final = sides(0.0, 0.0)[count:]
        rows = grid.rows(walks[0], starts)
        later = np.array([_truncated(kernel, row, usual[count:], final, max_n) for row in rows])
    elif count <= _FEW_STARTS:
        later = kernel.resolvent().of_rows(grid.rows(walks[0], starts)) @ usual[count:]
    else:
        later = grid.expected(walks[0], starts, kernel.resolvent().of_columns(usual[count:]))
    values = (usual[:count] + later).reshape(count, len(walks), 3) / scales[:count]
    return np.asarray(values.transpose(1, 0, 2))


def _truncated(kernel: Kernel, state: Array, usual: Array, final: Array, max_n: int) -> Array:
    """What steps 2 to `max_n` add, from the state after the first."""
    width = usual.shape[1]
    count = min(max_n - 1, 1024)
    while True:
        readings = kernel.readings(state, np.concatenate([usual, final], axis=1), count)
        total = readings[:-1, :width].sum(axis=0) + readings[-1, width:]
        left = np.abs(readings[-1, :width:3])
        if count == max_n - 1 or (left <= 1e-18 * total.reshape(-1, 3).min(axis=1) + TINY).all():
            return np.asarray(total)
        count = min(max_n - 1, 4 * count)
