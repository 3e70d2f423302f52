"""Walks with standard normal steps, for many drifts from one matrix.

With drift d the kernel is exp(−d²/2) exp(−dx) φ(y − x) exp(dy): a number and a diagonal times one
symmetric matrix A. So (I − ρA)⁻¹ with ρ = exp(−d²/2) serves the drift. Its first terms come from
the Neumann series, in which nothing cancels, and the rest from one eigendecomposition, whose
rounding no longer matters once those terms have spread over the whole interval.
"""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy import special
from scipy.linalg import lapack

from cusumgui.numerics.arrays import Array
from cusumgui.numerics.grids import Nystrom, gauss

MAX_SPAN = 60.0
"""The widest interval for which one eigendecomposition beats a solve for each drift."""

_ROOT_TWO_PI = math.sqrt(2 * math.pi)
_SLOPES = np.array([0.0, -1.0, 1.0])


@cache
def _two_rules(coarse: int, fine: int) -> tuple[Array, Array, Array]:
    """Two rules' nodes in a row, each rule's own weights, and those negated for each node."""
    nodes, weights = np.concatenate([gauss(coarse), gauss(fine)], axis=1)
    rule = (np.arange(coarse + fine) >= coarse).astype(int)
    own = (rule == [[0], [1]]) * weights / _ROOT_TWO_PI
    return nodes, own[:, None, None], -own[rule].T.copy()


def pair(drifts: Sequence[float], low: float, high: float, starts: Array) -> Array:
    """[coarse or fine, drift, start, 3] for one drift, or for a drift and its opposite.

    This is `concurrent.solve` for the commonest case. At this size the time goes into calls, not
    arithmetic, so two rules stand in one matrix.
    """
    span = high - low
    order = math.ceil(2 * span)
    unit, weights, negated = _two_rules(order + 5, order + 8)
    size, drift = len(unit), drifts[0]
    points = np.concatenate((span * unit, starts - low))
    steps = points[:size] - points[:, None]
    density = np.exp(np.square(steps - drift) * -0.5 + math.log(span))
    # The weights go to the other side of the solve, where they tell the two rules apart.
    system = density[:size] * negated
    system.ravel()[:: size + 1] += 1.0
    visits = lapack.dgesv(system.T, density[size:].T, 1)[2].T
    # A step ends low or high with the chance Φ(−(x + d)) or Φ(x + d − span); Φ(40) counts it.
    sides = np.array([[[40.0, -d, d - span]] for d in drifts])
    values = special.ndtr(points[:, None] * _SLOPES + sides)
    if len(drifts) == 2:
        visits = np.array((visits, visits * np.exp(steps[size:] * (-2 * drift))))
    return np.asarray(values[:, size:] + (visits * weights) @ values[:, :size])


def curve(drifts: Array, low: float, high: float, starts: Array, level: int) -> Array:
    """`Exits.values` for each drift."""
    span = high - low
    unit, weights = gauss(Nystrom.order_for(span, level))
    size, count = len(unit), len(starts)
    points = np.concatenate([span * unit, starts - low])
    root = np.sqrt(weights * (span / _ROOT_TWO_PI))
    rows = np.exp(-0.5 * np.subtract.outer(points, points[:size]) ** 2) * root
    matrix, state = rows[:size] * root[:, None], rows[size:]

    terms = np.empty((math.ceil(span**2 / 12) + 2, count, size))
    for term in terms:
        term[:] = state
        state = state @ matrix
    eigenvalues, vectors, _ = lapack.dsyevd(matrix)
    half_squares = 0.5 * drifts[:, None] ** 2
    powers = np.exp(-half_squares * np.arange(1, len(terms) + 2))
    tail = powers[:, -1:] / (1 - eigenvalues - np.expm1(-half_squares) * eigenvalues)
    visits = (powers[:, :-1] @ terms.reshape(len(terms), -1)).reshape(-1, count, size)
    visits += ((tail[:, None] * (state @ vectors)).reshape(-1, size) @ vectors.T).reshape(
        visits.shape
    )

    moved = points + drifts[:, None]
    values = np.empty((len(drifts), len(points), 3))
    values[:, :, 0] = 1.0
    values[:, :, 1] = special.ndtr(-moved)
    values[:, :, 2] = special.ndtr(moved - span)
    scales = np.exp(np.multiply.outer(drifts, points - span / 2))
    visits *= (scales[:, :size] * root)[:, None]
    return np.asarray(values[:, size:] + visits @ values[:, :size] / scales[:, size:, None])
