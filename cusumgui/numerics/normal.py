"""Walks with standard normal steps, for many drifts from one matrix.

With drift d the kernel is exp(−d²/2) exp(−dx) φ(y − x) exp(dy): a number and a diagonal times one
symmetric matrix A. So (I − ρA)⁻¹ with ρ = exp(−d²/2) serves the drift. Its first terms come from
the Neumann series, in which nothing cancels, and the rest from one eigendecomposition, whose
rounding no longer matters once those terms have spread over the whole interval.
"""

import math

import numpy as np
from scipy import special
from scipy.linalg import lapack

from cusumgui.numerics.arrays import Array
from cusumgui.numerics.grids import Nystrom, gauss

MAX_SPAN = 60.0
"""The widest interval for which one eigendecomposition beats a solve for each drift."""

_ROOT_TWO_PI = math.sqrt(2 * math.pi)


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
