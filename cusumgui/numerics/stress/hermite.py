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
    """The first `count` polynomials at each score, along a new last axis."""
    values = np.zeros((count + 1, *scores.shape))
    values[0] = 1.0
    for k in range(count - 1):
        values[k + 1] = (scores * values[k] - math.sqrt(k) * values[k - 1]) / math.sqrt(k + 1)
    return np.moveaxis(values[:count], 0, -1)


def products(low: Array, high: Array, count: int) -> Array:
    """[interval, k, l]: the mean of polynomials k and l together, over scores in each interval."""
    low, high = np.clip(low, -_FAR, _FAR), np.clip(np.maximum(high, low), -_FAR, _FAR)
    mirrored = low + high < 0  # Take each from the nearer tail, which keeps its digits.
    result = _above(np.where(mirrored, -high, low), count)
    result -= _above(np.where(mirrored, -low, high), count)
    result[mirrored] *= (-1.0) ** np.add.outer(np.arange(count), np.arange(count))
    return result


def _above(scores: Array, count: int) -> Array:
    """The `products` from each score up: by Hermite's equation, and on the diagonal by parts."""
    order = np.arange(count)
    values = polynomials(scores, count) * np.sqrt(density(scores))[:, None]
    slopes = np.sqrt(order) * np.roll(values, 1, axis=1)
    crossed = slopes[:, :, None] * values[:, None, :]
    steps = (slopes * values / np.maximum(order, 1)).cumsum(axis=1)
    result = (crossed - crossed.transpose(0, 2, 1)) / (order[:, None] - order + np.eye(count))
    result[:, order, order] = special.ndtr(-scores)[:, None] + steps
    return np.asarray(result)
