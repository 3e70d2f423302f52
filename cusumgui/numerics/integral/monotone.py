"""Walks that all but never step against their drift, in closed form.

Such a walk is still going after n steps exactly when the sum of n steps lies inside the bounds,
and the distribution of that sum is known. A grid would need very many nodes for so narrow a step.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from cusumgui.numerics.arrays import TINY, Array
from cusumgui.numerics.kernel import too_long
from cusumgui.numerics.walk import NO_SHEWHART, Bounds, Cycle, Walk
from cusumgui.progress import checkpoint

ERROR = 1e-12
"""The relative error stated for a closed form."""
_AGAINST = 1e-15
"""A step against the drift must be rarer than this."""
_MAX_STEPS = 2**20


@lru_cache(maxsize=512)  # It does not depend on the limit.
def applies(walk: Walk) -> bool:
    """Whether a step against the drift is rare enough to leave out twice in one path."""
    drift = walk.drift
    if drift > 0 and walk.shewhart_limits != NO_SHEWHART:
        return False
    if abs(drift) < 0.2 * walk.distribution.sd or not walk.distribution.summable:
        return False
    return bool((walk.below if drift > 0 else walk.above)(0.0) < _AGAINST)


def cycle(walk: Walk, bounds: Bounds, start: float, count: int) -> Cycle:
    """The walk's first `count` steps, from the distributions of its partial sums."""
    assert walk.distribution.summable
    low, high, max_n = bounds
    n = np.arange(1.0, min(count, max_n or count) + 1)
    centres: Any = n * walk.centre
    sums = Walk(walk.distribution.summable.total(n), walk.sign, centres)
    lows, highs = np.full(len(n), low - start), np.full(len(n), high - start)
    if len(n) == max_n:
        lows[-1] = highs[-1] = -start
    if walk.drift > 0:
        rare, passed, short = sums.below(lows), sums.above(highs), sums.below(highs)
    else:
        rare, passed, short = sums.above(highs), sums.below(lows), sums.above(lows)
    by_passed, by_short = np.diff(passed, prepend=0.0), -np.diff(short, prepend=1.0)
    with_drift = np.maximum(np.where(passed < 0.5, by_passed, by_short), 0.0)
    result = np.zeros((3, count + 1))
    result[2, 0] = 1.0
    ends = (rare, with_drift) if walk.drift > 0 else (with_drift, rare)
    result[:, 1 : len(n) + 1] = *ends, np.maximum(short - rare, 0.0)
    if walk.shewhart_limits != NO_SHEWHART:
        # A Shewhart limit only hastens the low exit of a side that all but never alarms.
        result[1, 1:] = np.maximum(result[1, 1:], result[2, :-1] * walk.above(math.inf))
    return Cycle(*result)


def exits(walk: Walk, bounds: Bounds, starts: Array) -> Array:
    """The walk's (mean steps, chance of low, chance of high) from each start."""
    values = []
    for start in starts:
        # The likeliest way to the rare exit takes about as many steps as the way to the other.
        distance = (bounds.high - bounds.low) * (1 + abs(walk.distribution.mean / walk.drift))
        count = min(2 * math.ceil(min(distance / abs(walk.drift), 1e9)) + 8, 64)
        while True:
            checkpoint()
            low, high, alive = cycle(walk, bounds, start, count)
            rare = low if walk.drift > 0 else high
            if (
                alive[-1] < 1e-20
                and rare[-1] <= 1e-17 * rare.sum() + TINY
                and _past_peak(walk, bounds, start, count)
            ):
                break
            if (count := 4 * count) > _MAX_STEPS:
                raise too_long(count)
        values.append((alive.sum(), low.sum(), high.sum()))
    return np.array(values)


def _past_peak(walk: Walk, bounds: Bounds, start: float, count: int) -> bool:
    """Whether steps with a bounded size have had time to reach the rare exit at all."""
    down, up = walk.support
    distance, size = (start - bounds.low, -down) if walk.drift > 0 else (bounds.high - start, up)
    return size <= 0 or count * size > 2 * distance or count >= 1024
