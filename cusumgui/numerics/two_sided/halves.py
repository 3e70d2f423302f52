"""The sides of a two-sided CUSUM, and how much it matters that one can alarm beside the other."""

import math
from typing import NamedTuple

import numpy as np

from cusumgui.numerics.arrays import Array
from cusumgui.numerics.walk import Walk

_MAX_STEPS = 2000
"""If the sum needs more steps than this to fall far enough, no bound is given."""


class CusumSide(NamedTuple):
    """One side of the chart: its walk, limit and headstart."""

    walk: Walk
    limit: float
    start: float


def interference(own: CusumSide, rival: CusumSide, arl: float) -> float:
    """A bound on the chance that the one-sided formulas go wrong through the rival's alarm.

    They take `own` to be at 0 then. While both statistics are positive, their sum drops by `fall`
    in each step. So for `own` to be at z > 0, the rival must have reached its limit in m steps from
    a point where the sum was above that limit + m · fall. That matters only if `own` would go on
    from z to its limit, and it gains a distance d with a chance of at most exp(−t d), where t is
    `Walk.rare_tilt`.
    """
    fall = own.walk.sign * (own.walk.centre - rival.walk.centre)
    rooms = own.limit - rival.limit, own.start + rival.start - rival.limit
    if fall <= 0 or max(rooms) > _MAX_STEPS * fall:
        return 0.0 if max(rooms) <= fall else math.inf
    total = 0.0
    for first, room in enumerate(rooms):
        steps = np.arange(1.0, math.ceil(room / fall + 1e-9))
        if (
            len(steps)
            and (chances := _covers(rival.walk, rival.limit - first * rival.start, steps)).any()
        ):
            tilt = own.walk.rare_tilt if own.walk.drift < 0 < own.walk.distribution.sd else 0.0
            left = room - fall * steps
            if first:
                weights = np.exp(-tilt * np.maximum(own.limit - left, 0.0))
            else:
                rare = np.exp(-tilt * (2 * own.limit - left - own.start)) * (1 + tilt * left)
                weights = min(arl, 1e300) * np.minimum(rare, 1.0)
            total += float(chances @ weights)
    return total


def _covers(walk: Walk, distance: float, steps: Array) -> Array:
    """The chance that so many steps add up to this distance or more."""
    if (summable := walk.distribution.summable) is None:
        return np.ones(len(steps))
    distribution, point = (
        summable.total(steps),
        steps * walk.centre + walk.sign * distance * (1 - 1e-9),
    )
    return distribution.sf(point) if walk.sign > 0 else distribution.cdf(point)
