"""How walks end: picks the route for each walk, and shares work between them."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache, partial

import numpy as np

from cusumgui.numerics.arrays import EPS, LOG_RANGE, Array
from cusumgui.numerics.counts import totals
from cusumgui.numerics.integral import concurrent, many_drifts, mesh, monotone
from cusumgui.numerics.integral.collocation import ORDERS, collocation
from cusumgui.numerics.integral.grids import Grid, Nystrom
from cusumgui.numerics.integral.refine import Accuracy, Refined, refine
from cusumgui.numerics.laws import Law, NormalLaw
from cusumgui.numerics.walk import Bounds, Exits, Walk
from cusumgui.progress import stage

_SMOOTH = Accuracy(aim=2e-10, limit=1e-8)
_EDGED = Accuracy(aim=1e-8, limit=1e-7, levels=len(ORDERS))
_TABULATED = Accuracy(aim=1e-6, limit=1e-3)

_LOWEST, _HIGHEST = np.array([1.0, 0.0, 0.0]), np.array([math.inf, 1.0, 1.0])
_NARROW = 14.0
_CURVE_FOLDS = 500.0
_CURVE_ENTRIES = 2_000_000


def accuracy_for(law: Law) -> Accuracy:
    return _SMOOTH if isinstance(law, NormalLaw) else _TABULATED if law.error else _EDGED


def grids_for(walks: Sequence[Walk], bounds: Bounds, starts: Array) -> Callable[[int], Grid]:
    """The grid, at each level, that suits all these continuous walks."""
    if isinstance(law := walks[0].law, NormalLaw):
        return partial(Nystrom, bounds.low, bounds.high, law.sd)
    return partial(collocation, _panels(tuple(walks), bounds, tuple(starts.tolist())))


@lru_cache(maxsize=64)
def _panels(
    walks: tuple[Walk, ...], bounds: Bounds, points: tuple[float, ...]
) -> tuple[mesh.Panel, ...]:
    (low, high, max_n), starts = bounds, np.array(points)
    sources = {low, high} if max_n is None else {low, 0.0, high}
    kinks = mesh.kinks(walks[0].edges, sorted(sources), low, high)
    zones = [zone for walk in walks for zone in mesh.zones(walk, bounds, starts)]
    return tuple(mesh.panels(low, high, kinks, zones))


def solve_exits(
    walks: Sequence[Walk], bounds: Bounds, starts: Array, level: int | None = None
) -> Exits:
    """The mean length and exit chances of each walk, from each start.

    The walks differ only in their law, and the laws are of one family. A `level` fixes the
    grid, for a caller that estimates the error itself.
    """
    if 0 < len(walks) < 3 and (quick := _narrow_normal(walks, bounds, starts)):
        return quick
    result = Exits(np.empty((len(walks), len(starts), 3)), np.empty(len(walks)))
    if not walks:
        return result
    if walks[0].law.discrete:
        return totals.exits(walks, bounds, starts)
    left = _normal_curve(walks, bounds, starts, level, result)
    groups = _concurrent_groups(walks, left, bounds)
    for number, (group, tilts) in enumerate(groups):
        with stage(number, len(groups)):
            if tilts:
                members = [walks[i] for i in group]
                solved = _narrow_normal(members, bounds, starts)
                values, error = solved or solve_group(members, tilts, bounds, starts, level)[:2]
                result.values[group], result.error[group] = values, error
            else:
                result.values[group] = monotone.exits(walks[group[0]], bounds, starts)
                result.error[group] = monotone.ERROR
    np.clip(result.values, _LOWEST, (bounds.max_n or math.inf, 1.0, 1.0), out=result.values)
    return result


def _narrow_normal(walks: Sequence[Walk], bounds: Bounds, starts: Array) -> Exits | None:
    """One normal walk or a concurrent pair, if the first two levels are small and agree."""
    low, high, max_n = bounds
    if type(walks[0].law) is not NormalLaw or max_n or high - low > _NARROW or len(starts) > 8:
        return None
    drift = walks[0].drift
    if abs(drift) > 8 or (len(walks) > 1 and walks[1].drift != -drift):
        return None
    both = many_drifts.pair(drift, len(walks), low, high, starts)
    ratios = (both[0] / both[1]).ravel().tolist()
    error = max(max(ratios) - 1, 1 - min(ratios))
    if error > _SMOOTH.aim:
        return None
    error += rounding(high - low, abs(drift))
    return Exits(np.minimum(both[1], _HIGHEST), np.array([error] * len(walks)))


def _normal_curve(
    walks: Sequence[Walk], bounds: Bounds, starts: Array, level: int | None, result: Exits
) -> Sequence[int]:
    """Fill in the walks that one eigendecomposition serves, and give the others' indices."""
    low, high, max_n = bounds
    span = high - low
    if (
        len(walks) < 6
        or max_n
        or span > many_drifts.MAX_SPAN
        or not isinstance(walks[0].law, NormalLaw)
    ):
        return range(len(walks))
    drifts = walks[0].sign * (np.array([walk.law.mean for walk in walks]) - walks[0].centre)
    served = np.abs(drifts) < min(20.0, _CURVE_FOLDS / span)
    indices = np.flatnonzero(served)
    batch = max(1, _CURVE_ENTRIES // ((len(starts) + 3) * Nystrom.order_for(span, 2)))
    for i in range(0, len(indices), batch):
        part = indices[i : i + batch]
        compute = partial(many_drifts.curve, drifts[part], low, high, starts)
        values, error, _ = _refined(compute, _SMOOTH, level)
        result.values[part] = values
        result.error[part] = (
            error + rounding(span, 0.0) + rounding(span, np.abs(drifts[part]).max())
        )
    return [int(i) for i in np.flatnonzero(~served)]


def _concurrent_groups(
    walks: Sequence[Walk], indices: Sequence[int], bounds: Bounds
) -> list[tuple[list[int], list[float]]]:
    """The walks that share one solve, with their tilts. A monotone walk stands alone, with none.

    Only a walk that drifts down and one that drifts up can be a pair, and since drift rises with
    the tilt, the pairs are nested: one pass from both ends finds them.
    """
    groups: list[tuple[list[int], list[float]]] = []
    waiting = []
    for i in indices:
        if monotone.applies(walks[i]):
            groups.append(([i], []))
        else:
            waiting.append(i)
    waiting.sort(key=lambda i: walks[i].drift)
    while waiting:
        down, up = walks[waiting[0]], walks[waiting[-1]]
        tilt = down.tilt_to(up) if len(waiting) > 1 else None
        if tilt is not None and tilt * (bounds.high - bounds.low) < concurrent.MAX_FOLDS:
            groups.append(([waiting.pop(0), waiting.pop()], [0.0, tilt]))
        else:
            gap = up.sign * (up.law.natural - down.law.natural)
            groups.append(([waiting.pop(-1 if down.cumulant(gap) > 0 else 0)], [0.0]))
    return groups


def solve_group(
    walks: Sequence[Walk],
    tilts: Sequence[float],
    bounds: Bounds,
    starts: Array,
    level: int | None = None,
) -> Refined:
    """One concurrent solve, refined until it is accurate or else at the given level."""
    grids = grids_for(walks, bounds, starts)
    law = walks[0].law
    # Where the low exit needs only absolute accuracy, it is judged as 1 more than it is.
    slack = np.array([[[0.0, walk.renews and walk.drift > 0, 0.0]] for walk in walks])

    def compute(level: int) -> Array:
        values = concurrent.solve(grids(level), walks, tilts, bounds, starts)
        if not isinstance(law, NormalLaw) and bounds.max_n is None:
            for walk, rows in zip(walks, values, strict=True):
                _drop_unresolved(walk, bounds, starts, rows)
        return np.asarray(values + slack)

    values, error, level = _refined(compute, accuracy_for(law), level)
    span = (bounds.high - bounds.low) / law.sd
    floor = rounding(span, abs(walks[0].drift) / law.sd) + law.error * values[:, :, 0].max(axis=1)
    # Past a pole that no mapping absorbs, levels close in so slowly that two can agree by chance.
    floor += max((2e-8 if edge.order < 0.5 else 2e-11 for edge in walks[0].edges), default=0.0)
    return Refined(values - slack, error + floor, level)


def _refined(compute: Callable[[int], Array], accuracy: Accuracy, level: int | None) -> Refined:
    if level is None:
        return refine(compute, accuracy)
    return Refined(compute(level), np.full(1, np.inf), level)


def _drop_unresolved(walk: Walk, bounds: Bounds, starts: Array, values: Array) -> None:
    """Zero the rare exit where its chance is below any float: the mesh does not follow it."""
    t = walk.followed_tilt
    distance = bounds.high - starts if t > 0 else starts - bounds.low
    values[abs(t) * distance >= LOG_RANGE, 2 if t > 0 else 1] = 0.0


def rounding(span: float, drift: float) -> float:
    """The error that rounding can leave, both in units of one step's standard deviation.

    Each step of the longest walks loses about a bit, and so does each e-fold of a rare exit.
    """
    steps = span * span / (4 + drift * span)
    return EPS * (100 + steps + 4 * min(drift * (span + drift), LOG_RANGE))
