"""The Hermite polynomials that are orthonormal under the standard normal distribution.

If the scores are an AR(1) series with correlation r, the mean of polynomial k of the next score
is rᵏ times that of the last. So a few of them hold all that the past says of the future.
"""

import math

import numpy as np
from scipy import special

from cusumgui.numerics.arrays import Array

_FAR = 38.0
"""The score at which the normal density leaves the range of a float."""


def density(scores: Array) -> Array:
    return np.asarray(np.exp(-0.5 * scores * scores) / math.sqrt(2 * math.pi))


def polynomials(scores: Array, count: int) -> Array:
    """The first `count` polynomials at each score, along a new first axis."""
    values = np.empty((count + 1, *scores.shape))
    values[0], values[-1] = 1.0, 0.0
    for k in range(count - 1):
        values[k + 1] = (scores * values[k] - math.sqrt(k) * values[k - 1]) / math.sqrt(k + 1)
    return values[:count]


def products(ends: Array, count: int) -> Array:
    """[interval, …, k, l]: the mean of polynomials k and l together, over scores in each interval.

    Along their first axis the `ends` of the intervals all rise, or all fall.
    """
    # Each is taken from the nearer tail, which keeps its digits.
    tails = _above(np.minimum(np.abs(ends), _FAR).ravel(), count).reshape(*ends.shape, count, count)
    negative, signs = ends < 0, (-1.0) ** np.arange(count)
    tails[negative] *= -np.outer(signs, signs)
    result = tails[:-1] - tails[1:]
    result[ends[:-1] > ends[1:]] *= -1
    result[negative[:-1] != negative[1:]] += np.eye(count)
    return result


def _above(scores: Array, count: int) -> Array:
    """The `products` from each score up: by Hermite's equation, and on the diagonal by parts."""
    order = np.arange(count)
    values = np.ascontiguousarray((polynomials(scores, count) * np.sqrt(density(scores))).T)
    slopes = np.sqrt(order) * values[:, order - 1]
    crossed = slopes[:, :, None] * values[:, None, :]
    steps = (slopes * values / np.maximum(order, 1)).cumsum(axis=1)
    result = (crossed - crossed.transpose(0, 2, 1)) / (order[:, None] - order + np.eye(count))
    result[:, order, order] = special.ndtr(-scores)[:, None] + steps
    return np.asarray(result)
