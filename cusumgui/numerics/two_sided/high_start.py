"""A two-sided normal CUSUM whose headstarts are too high for the one-sided formula.

While both statistics are positive their sum falls by the same amount at each sample, so the pair
is one walk. It is followed until the sum is low enough for the formula to be exact.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from cusumgui.numerics.arrays import Array
from cusumgui.numerics.integral.grids import MAX_DENSE, Nystrom, too_fine
from cusumgui.numerics.kernel import too_long
from cusumgui.numerics.run_lengths.renewal import page_arl
from cusumgui.numerics.solvers import solver_for
from cusumgui.numerics.two_sided.halves import CusumSide
from cusumgui.numerics.walk import Bounds
from cusumgui.progress import checkpoint

_MAX_STEPS = 100_000


def arl_at_level(halves: Sequence[CusumSide]) -> Callable[[int], Array]:
    """The ARL as a function of the level. The limits must differ by at most the sum's fall."""
    upper, lower = halves
    fall = upper.walk.centre - lower.walk.centre
    safe = min(upper.limit, lower.limit) + fall

    def compute(level: int) -> Array:
        total = upper.start + lower.start
        if fall == 0:
            bounds, start = Bounds(total - lower.limit, upper.limit), np.array([upper.start])
            return (
                solver_for(upper.walk.distribution)
                .exits([upper.walk], bounds, start)
                .values[:, 0, 0]
            )
        points, state, steps = np.array([upper.start]), np.ones(1), 0.0
        for _ in range(_MAX_STEPS):
            checkpoint()
            steps, total = steps + state.sum(), total - fall
            ends = {total - lower.limit, upper.limit}
            ends |= {x for x in (0.0, total) if min(ends) < x < max(ends)}
            grids = [Nystrom(a, b, 1.0, level) for a, b in pairwise(sorted(ends))]
            if (size := sum(len(grid.nodes) for grid in grids)) > MAX_DENSE:
                raise too_fine(size)
            state = np.concatenate([state @ grid.rows(upper.walk, points) for grid in grids])
            points = np.concatenate([grid.nodes for grid in grids])
            if total <= safe or state.sum() < 1e-290:
                break
        else:
            raise too_long(_MAX_STEPS)
        exits = [
            solver_for(half.walk.distribution).exits(
                [half.walk], Bounds(0.0, half.limit), np.maximum(np.append(0.0, x), 0.0)
            )
            for half, x in ((upper, points), (lower, total - points))
        ]
        sides = [side.values[0] for side in exits]
        handover = [state @ side[1:] / max(state.sum(), 1e-300) for side in sides]
        rest = page_arl(handover, [side[0] for side in sides]) if state.sum() > 1e-290 else 0.0
        return np.array([steps + state.sum() * rest])

    return compute
