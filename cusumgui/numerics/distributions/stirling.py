"""Log probabilities by way of Stirling's series, so that a large parameter loses no digits."""

import math

import numpy as np
from scipy import special

from cusumgui.numerics.arrays import Array, Numbers

LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)
_SERIES_FROM = 30
"""From this n on, four terms of Stirling's series are exact to rounding."""


def stirling_error(n: Numbers) -> float | Array:
    """The amount by which log n! exceeds Stirling's formula, for n > 0."""
    if isinstance(n, float) and n < _SERIES_FROM:
        return math.lgamma(n + 1) - (n + 0.5) * math.log(n) + n - LOG_ROOT_TWO_PI
    direct = special.gammaln(n + 1) - (n + 0.5) * np.log(n) + n - LOG_ROOT_TWO_PI
    square = 1 / (n * n)
    series = (1 / 12 - square * (1 / 360 - square * (1 / 1260 - square / 1680))) / n
    return np.where(n < _SERIES_FROM, direct, series)


def log_poisson(count: Numbers, rate: Numbers) -> Array:
    """The log of a Poisson probability, in a form in which large terms do not cancel."""
    n, at_zero, possible = np.where(count > 0, count, 1.0), -rate, (count > 0) & (rate > 0)
    rate = np.maximum(rate, 1e-300)
    excess = n - rate
    near = np.abs(excess) < 0.5 * rate
    log_ratio = np.where(near, np.log1p(near * excess / rate), np.log(n) - np.log(rate))
    log = excess - n * log_ratio - stirling_error(n) - 0.5 * np.log(n) - LOG_ROOT_TWO_PI
    return np.where(possible, log, np.where(count == 0, at_zero, -np.inf))
