"""Walks with standard normal steps, for many drifts from one matrix.

With drift d the kernel is exp(−d²/2) exp(−dx) φ(y − x) exp(dy): a number and a diagonal times one
symmetric matrix A. So (I − ρA)⁻¹ with ρ = exp(−d²/2) serves the drift. Its first terms come from
the Neumann series, in which nothing cancels, and the rest from one eigendecomposition, whose
rounding no longer matters once those terms have spread over the whole interval.

This is the paper's Lemma 3.2 for the normal model of its equation (10), taken to every drift.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.linalg import lapack

from cusumgui.numerics.arrays import Array
from cusumgui.numerics.integral.grids import Nystrom
from cusumgui.numerics.quadrature import gauss_legendre

MAX_SPAN = 60.0
"""The widest interval for which one eigendecomposition beats a solve for each drift."""

_ROOT_TWO_PI = math.sqrt(2 * math.pi)


class _PairArrays(NamedTuple):
    """Two rules' nodes in a row on [0, 1], followed by the starts."""

    exponents: Array
    """Times (span², span · d, log span − d²/2): the logs of span · √(2π) · φ(step − d) from each
    point to each node, and then of each walk's tilt from each start."""
    scores: Array
    """Times (span, d, 1): [walk, point] → the z whose Φ is 1, the low exit's chance, the high's."""
    weights: Array
    """Each rule's own, and 0 at the other's nodes."""
    negated: Array
    """[i, j]: less the weight of node i, if node j is of the same rule."""


@lru_cache(maxsize=128)
def _pair_arrays(coarse: int, fine: int, walks: int, starts: tuple[float, ...]) -> _PairArrays:
    nodes, weights = np.concatenate([gauss_legendre(coarse), gauss_legendre(fine)], axis=1)
    points, signs = np.append(nodes, starts), np.array([1.0, -1.0])[:walks, None]
    steps = nodes - points[:, None]
    tilts = ((signs - 1) * steps[len(nodes) :].ravel()).reshape(-1, len(nodes))
    exponents = np.zeros((len(points) + len(tilts), len(nodes), 3))
    exponents[: len(points)] = np.stack([-0.5 * steps**2, steps, np.ones_like(steps)], axis=2)
    exponents[len(points) :, :, 1] = tilts
    scores = np.zeros((walks, len(points), 3, 3))
    scores[:, :, 0, 2] = 40.0  # Φ(40) is 1, the term v of the mean length.
    scores[:, :, 1, 0], scores[:, :, 1, 1] = -points, -signs
    scores[:, :, 2, 0], scores[:, :, 2, 1] = points - 1, signs
    rule = (np.arange(len(nodes)) >= coarse).astype(int)
    own = (rule == [[0], [1]]) * weights / _ROOT_TWO_PI
    flat = (np.asfortranarray(terms.reshape(-1, 3)) for terms in (exponents, scores))
    return _PairArrays(next(flat), next(flat), own[:, None, None], -own[rule].T.copy())


def pair(drift: float, walks: int, low: float, high: float, starts: Array) -> Array:
    """Solve for (N, P, Q) as [coarse or fine, walk, start, 3]. A second walk has the opposite
    drift.

    This is `concurrent.solve` for the commonest case. At this size the time goes into calls, not
    arithmetic, so two rules stand in one matrix, and all that they fix is laid out beforehand.
    """
    span = high - low
    order, shares = math.ceil(2 * span), tuple([(x - low) / span for x in starts.tolist()])
    exponents, scores, weights, negated = _pair_arrays(order + 5, order + 7, walks, shares)
    size, count = len(negated), len(shares)
    factors = (span * span, span * drift, math.log(span) - drift * drift / 2)
    rows = np.exp(exponents.dot(factors)).reshape(-1, size)
    # The weights go to the other side of the solve, where they tell the two rules apart.
    system = rows[:size] * negated
    system.ravel()[:: size + 1] += 1.0
    visits = lapack.dgesv(system.T, rows[size : size + count].T, 1)[2].T
    tilted = rows[size + count :].reshape(walks, count, size) * visits
    values = special.ndtr(scores.dot((span, drift, 1.0))).reshape(walks, -1, 3)
    return np.asarray(values[:, size:] + (tilted * weights) @ values[:, :size])


def curve(drifts: Array, low: float, high: float, starts: Array, renews: bool, level: int) -> Array:
    """Solve for (N, P, Q) as [drift, start, 3]. For walks that renew, P is left at 1."""
    span = high - low
    unit, weights = gauss_legendre(Nystrom.order_for(span, level))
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

    next_means = points + drifts[:, None]
    scales = np.exp(np.multiply.outer(drifts, points - span / 2))
    visits *= (scales[:, :size] * root)[:, None]

    def total(ends: Array) -> Array:
        later = np.einsum("dsn,dn->ds", visits, ends[:, :size])
        return np.asarray(ends[:, size:] + later / scales[:, size:])

    values = np.empty((len(drifts), count, 3))
    values[:, :, 0] = (
        1 + (visits.reshape(-1, size) @ np.ones(size)).reshape(-1, count) / scales[:, size:]
    )
    values[:, :, 2] = total(special.ndtr(next_means - span))
    values[:, :, 1] = 1.0 if renews else total(special.ndtr(-next_means))
    return values
