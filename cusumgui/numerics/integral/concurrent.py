"""The paper's main result: one matrix and one factorisation serve both hypotheses.

A walk's mean length N and its chances P and Q of a low and a high exit solve equations (7) of
section 2, which all have the form of equation (8):

    u(x) = v(x) + ∫ K(y − x) u(y) dy,  over y from a to b.

Here v is 1 for N, F(a − x) for P, and 1 − F(b − x) for Q. If K₁(z) = exp(tz) K₀(z), which is Lemma
3.2 of section 3 for t = 1, then

    exp(tx) u₁(x) = exp(tx) v₁(x) + ∫ K₀(y − x) exp(ty) u₁(y) dy,

so the second hypothesis only adds right-hand sides to the first one's system.

The paper has no Q. It is solved for here, since 1 − P would lose a digit for each digit of the ARL.
Where the paper lists its four linear systems, the last should read P₁ = F₁ + K₁P₁.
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
"""Up to this many starts, it is quicker to solve for their rows than for the right-hand sides."""


def one_step(walk: Walk, low: float, high: float, points: Array) -> Array:
    """The terms v(x) of N, P and Q at each point: 1, and one step's chances of each exit."""
    values = np.empty((len(points), 3))
    values[:, 0] = 1.0
    values[:, 1] = walk.below(low - points)
    values[:, 2] = walk.above(high - points)
    return values


def solve(
    grid: Grid, walks: Sequence[Walk], tilts: Sequence[float], bounds: Bounds, starts: Array
) -> Array:
    """Solve for (N, P, Q) as [walk, start, 3], given each walk's tilt from the first."""
    low, high, max_n = bounds
    nodes, count = grid.nodes, len(starts)
    if max_n == 1:
        return np.array([one_step(walk, 0.0, 0.0, starts) for walk in walks])
    kernel = grid.kernel(walks[0])  # K₀, the only kernel that is built.
    points = np.concatenate([starts, nodes])
    # Lemma 3.2: exp(tx) for each walk, measured from the middle so that it does not overflow.
    scales = np.exp(np.multiply.outer(points - (low + high) / 2, tilts))[:, :, None]

    def scaled_forcing(low: float, high: float) -> Array:
        values = np.stack([one_step(walk, low, high, points) for walk in walks], axis=1)
        return np.asarray((values * scales).reshape(len(points), -1))

    forcing = scaled_forcing(low, high)
    if max_n is not None:
        final = scaled_forcing(0.0, 0.0)[count:]
        rows = grid.rows(walks[0], starts)
        later = np.array([truncated(kernel, row, forcing[count:], final, max_n) for row in rows])
    elif count <= _FEW_STARTS:
        later = kernel.resolvent().of_rows(grid.rows(walks[0], starts)) @ forcing[count:]
    else:
        later = grid.expected(walks[0], starts, kernel.resolvent().of_columns(forcing[count:]))
    # Equation (8) at the starts gives exp(tx) u(x), and dividing by exp(tx) leaves u(x).
    values = (forcing[:count] + later).reshape(count, len(walks), 3) / scales[:count]
    return np.asarray(values.transpose(1, 0, 2))


def truncated(kernel: Kernel, state: Array, forcing: Array, final: Array, max_n: int) -> Array:
    """What steps 2 to `max_n` add, from the state after the first."""
    width = forcing.shape[1]
    count = min(max_n - 1, 1024)
    while True:
        readings = kernel.readings(state, np.concatenate([forcing, final], axis=1), count)
        total = readings[:-1, :width].sum(axis=0) + readings[-1, width:]
        left = np.abs(readings[-1, :width:3])
        if count == max_n - 1 or (left <= 1e-18 * total.reshape(-1, 3).min(axis=1) + TINY).all():
            return np.asarray(total)
        count = min(max_n - 1, 4 * count)
