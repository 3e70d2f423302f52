"""Root finding from a guess: a safeguarded secant method, and bisection on the integers.

`scipy.optimize` would add half a second to the window's start, and its solvers want a bracket and
finite values. The searches here have only a guess, and meet infinite run lengths.
"""

import math
from collections.abc import Callable

from cusumgui.progress import checkpoint


def find_root(
    function: Callable[[float], float],
    guess: float,
    slope: float,
    lowest: float,
    highest: float,
    tolerance: float,
    resolution: float = 0.0,
) -> tuple[float, float]:
    """An x at which the increasing `function` is within `tolerance` of 0, and its value there.

    `slope` is a guess at the derivative. Where there is no such x in [lowest, highest], this gives
    the nearer end, or the lower side of the jump across zero: the value tells. With a `resolution`
    it gives the upper side of the jump, once that is known to this share of x.
    """
    below = above = previous = None
    x, sizes = min(max(guess, lowest), highest), [math.inf, math.inf]
    for _ in range(300):
        checkpoint()
        value = function(x)
        if abs(value) <= tolerance or x == (highest if value < 0 else lowest):
            return x, value
        if value < 0:
            below = (x, value)
        else:
            above = (x, value)
        if previous is not None and math.isfinite(value):
            secant = (value - previous[1]) / (x - previous[0]) if x != previous[0] else 0.0
            slope = secant if secant > 0 else slope / 4
        step = -value / slope if math.isfinite(value) else -math.copysign(abs(x) / 2 or 1, value)
        if below and above:
            if resolution and above[0] - below[0] <= resolution * abs(above[0]):
                return above
            if above[0] - below[0] <= 4e-16 * max(abs(above[0]), abs(below[0])):
                break
            stalled = abs(value) > sizes[-2] / 2
            if stalled or not below[0] < x + step < above[0]:
                step = (below[0] + above[0]) / 2 - x
        elif previous is not None:
            # With no bracket yet, a flat stretch must not throw the search far away.
            most = 8 * max(abs(x - previous[0]), abs(x) / 8)
            step = max(-most, min(most, step))
        if math.isfinite(value):
            previous = (x, value)
        sizes.append(abs(value))
        x = min(max(x + step, lowest), highest)
    return below or (x, value)


def least_integer(
    holds: Callable[[int], bool], guess: int, lowest: int, highest: int, stride: int = 0
) -> int | None:
    """The least integer in [lowest, highest] from which on `holds` is true, or None.

    `stride` is how far off the guess may well be.
    """
    failing, passing = lowest - 1, highest + 1
    n = min(max(guess, lowest), highest)
    stride = stride or max(1, abs(n) // 8)
    while passing - failing > 1:
        checkpoint()
        if holds(n):
            passing = n
        else:
            failing = n
        if passing > highest:
            n = min(failing + stride, highest)
        elif failing < lowest:
            n = max(passing - stride, lowest)
        else:
            n = (failing + passing) // 2
        stride *= 2
    return passing if passing <= highest else None


def minimise(
    function: Callable[[float], float], low: float, high: float, tolerance: float
) -> float:
    """Where a function with one valley in [low, high] is least."""
    from scipy.optimize import minimize_scalar

    options = {"xatol": tolerance}
    return float(minimize_scalar(function, bounds=(low, high), method="bounded", options=options).x)
