"""How finely values were recorded. A rounded value stands for an interval."""

import math

import numpy as np

from cusumgui.numerics.arrays import Array

_MOST_VALUES = 5000
"""A longer series is thinned to this many, which show its digits as well."""
_MOST_DIGITS = 10
"""Values with more significant digits than these count as exact."""


def resolution(values: Array) -> float:
    """The gauge's step: the largest that divides all differences. It is 0 for exact values."""
    values = values[:: 1 + len(values) // _MOST_VALUES]
    if len(levels := np.unique(values)) < 2:
        return 0.0
    first = -math.floor(math.log10(max(np.abs(levels).max(), 1e-100)))
    for decimals in range(first, first + _MOST_DIGITS):
        if _whole(scaled := levels * 10.0**decimals):
            steps = np.gcd.reduce(np.diff(np.rint(scaled).astype(np.int64)))
            return float(f"{steps}e{-decimals}")
    # A step such as 1/3 shows only in the ties.
    return float(np.diff(levels).min()) if 2 * len(levels) <= len(values) else 0.0


def intervals(values: Array) -> tuple[Array, Array]:
    """The least and the most that each value was before it was rounded.

    With a fixed number of significant digits the step differs from value to value.
    """
    step, sizes = resolution(values), np.maximum(np.abs(values), 1e-100)
    some = sizes[:: 1 + len(sizes) // _MOST_VALUES]
    leading = some[some > 1e-100] / _power_of_ten(some[some > 1e-100] * (1 + 1e-12))
    share = next((10.0**-d for d in range(_MOST_DIGITS) if _whole(leading * 10.0**d)), 0.0)
    inward, outward = (
        np.maximum(step, share * _power_of_ten(sizes * nudge)) / 2 if share else step / 2
        for nudge in (1 - 1e-12, 1 + 1e-12)
    )
    below, above = np.where(values > 0, inward, outward), np.where(values > 0, outward, inward)
    return values - below, values + above


def _power_of_ten(sizes: Array) -> Array:
    return np.asarray(10.0 ** np.floor(np.log10(sizes)))


def _whole(values: Array) -> bool:
    return bool((np.abs(values - np.rint(values)) <= 1e-13 * np.abs(values)).all())
