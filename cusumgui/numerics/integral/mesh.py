"""Where the panels of a collocation grid go.

An edge of the step's density, met from a bound, leaves a kink in the solution. That kink, met
again, leaves a milder one, and so on. Panels end at the kinks and are mapped to absorb them.
"""

import heapq
import math
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cusumgui.numerics.arrays import Array
from cusumgui.numerics.distributions import Edge
from cusumgui.numerics.integral.grids import too_fine
from cusumgui.numerics.walk import Bounds, Walk

_SMOOTH_ENOUGH = 14.0
"""The order of a kink that polynomials no longer notice."""
_MAX_KINKS = 60
"""Kinks are found strongest first, and those after this many are left to refinement."""
_MAX_PANELS = 2500
_DETAILS_PER_PANEL = 5.0
"""The widest panel, in units of `Distribution.detail`."""
_FOLDS_PER_PANEL = 6.0
"""The e-folds by which the chance of the rare exit may change within one panel."""


class Kink(NamedTuple):
    """A point at which the solution is not smooth, and the powers that absorb it on each side."""

    order: float
    position: float
    power_below: int
    power_above: int


class Panel(NamedTuple):
    """An interval on which the solution is a polynomial in |y − anchor| ** (1 / power)."""

    low: float
    high: float
    anchor: float
    power: int


class Zone(NamedTuple):
    """No panel within [low, high] may be wider than `width`."""

    low: float
    high: float
    width: float


def kinks(
    edges: Sequence[Edge],
    sources: Iterable[float],
    low: float,
    high: float,
    origin: Callable[[float], float] = float,
) -> list[Kink]:
    """The strongest kinks, inside the interval and just outside it.

    `origin(s)` is the state whose next step starts from s, or infinite if there is none.
    """
    merge = 1e-12 * (high - low)
    waiting = [Kink(0.0, source, 1, 1) for source in sources]
    found: list[Kink] = []
    while waiting and len(found) < _MAX_KINKS:
        kink = heapq.heappop(waiting)
        if kink.order > 0:
            twins = [i for i, k in enumerate(found) if abs(k.position - kink.position) <= merge]
            if twins:
                twin = found[twins[0]]
                found[twins[0]] = twin._replace(
                    power_below=max(twin.power_below, kink.power_below),
                    power_above=max(twin.power_above, kink.power_above),
                )
                continue
            found.append(kink)
        if not low - merge <= kink.position <= high + merge:
            continue
        for edge in edges:
            order, position = kink.order + edge.order, origin(kink.position - edge.position)
            if (order <= _SMOOTH_ENOUGH or kink.order == 0) and math.isfinite(position):
                below = max(kink.power_below, edge.power if edge.side > 0 else 1)
                above = max(kink.power_above, edge.power if edge.side < 0 else 1)
                if order > 2:
                    below, above = min(below, 2), min(above, 2)
                heapq.heappush(waiting, Kink(order, position, below, above))
    return found


def width(walk: Walk, t: float) -> float:
    """The widest panel that follows the density, the rare exit's chance and exp(tx) anywhere."""
    tilt = max(abs(walk.followed_tilt), abs(t))
    return min(
        _DETAILS_PER_PANEL * walk.distribution.detail, _FOLDS_PER_PANEL / tilt if tilt else math.inf
    )


def zones(walk: Walk, bounds: Bounds, starts: Array) -> list[Zone]:
    """The limits on panel width that resolve the density, and the rare exit from these starts."""
    low, high, _ = bounds
    result = [Zone(low, high, _DETAILS_PER_PANEL * walk.distribution.detail)]
    if t := walk.followed_tilt:
        folds = abs(t) * (high - starts if t > 0 else starts - low)
        if (asked := folds[folds < walk.rare_folds]).size:
            depth = (asked.max() + 30) / abs(t)
            first = high - depth if t > 0 else low
            result.append(Zone(first, high if t > 0 else low + depth, _FOLDS_PER_PANEL / abs(t)))
    return result


def panels(low: float, high: float, marks: Sequence[Kink], limits: Sequence[Zone]) -> list[Panel]:
    """Panels that cover [low, high], end at the kinks and keep within the zones' widths."""
    merge = 1e-12 * (high - low)
    stops = sorted(k.position for k in marks if low + merge < k.position < high - merge)
    result: list[Panel] = []
    for start, end in pairwise([low, *stops, high]):
        for a, b in pairwise(_divided(start, end, limits)):
            near = 0.6 * (b - a)
            after = [k for k in marks if k.power_below > 1 and -merge <= k.position - b < near]
            before = [k for k in marks if k.power_above > 1 and -merge <= a - k.position < near]
            middle = (a + b) / 2 if after and before else a if after else b
            if middle > a:
                kink = max(before, key=lambda k: k.position, default=Kink(0, a, 1, 1))
                result.append(Panel(a, middle, min(kink.position, a), kink.power_above))
            if middle < b:
                kink = min(after, key=lambda k: k.position)
                result.append(Panel(middle, b, max(kink.position, b), kink.power_below))
    return result


def _divided(start: float, end: float, limits: Sequence[Zone]) -> list[float]:
    """Breaks from `start` to `end`, as few as the zones allow and evenly shared."""
    ends = sorted({start, end, *(x for zone in limits for x in zone[:2] if start < x < end)})
    needed = [0.0]
    for a, b in pairwise(ends):
        width = min(zone.width for zone in limits if zone.low <= (a + b) / 2 <= zone.high)
        needed.append(needed[-1] + (b - a) / width)
    if needed[-1] <= 1:
        return [start, end]
    if needed[-1] > _MAX_PANELS:
        raise too_fine(14 * needed[-1])
    shares = np.linspace(0, needed[-1], math.ceil(needed[-1]) + 1)
    return [float(x) for x in np.interp(shares, needed, ends)]
