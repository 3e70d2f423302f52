"""Which walks can be solved together, and the panels that suit them all."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from cusumgui.numerics.distributions import Edge
from cusumgui.numerics.integral import concurrent, family, mesh, monotone
from cusumgui.numerics.integral.collocation import collocation
from cusumgui.numerics.walk import Bounds, Walk


@lru_cache(maxsize=64)
def panels(
    walks: tuple[Walk, ...], bounds: Bounds, points: tuple[float, ...]
) -> tuple[mesh.Panel, ...]:
    zones = [zone for walk in walks for zone in mesh.zones(walk, bounds, np.array(points))]
    return tuple(mesh.panels(*bounds[:2], _kinks(walks[0].edges, bounds), zones))


@lru_cache(maxsize=16)
def _kinks(edges: tuple[Edge, ...], bounds: Bounds) -> list[mesh.Kink]:
    low, high, max_n = bounds
    return mesh.kinks(edges, sorted({low, high} if max_n is None else {low, 0.0, high}), low, high)


@lru_cache(maxsize=24)  # A table asks for the same walks' means, steady states and steps in turn.
def family_of(walks: tuple[Walk, ...], bounds: Bounds, level: int) -> family.TiltedWalks:
    """The `TiltedWalks` of one of the `related` groups, on even panels."""
    zone = mesh.Zone(*bounds[:2], min(_widths(walks)))
    even = mesh.panels(*bounds[:2], _kinks(walks[0].edges, bounds), [zone])
    return family.TiltedWalks(collocation(tuple(even), level), walks, bounds)


def _widths(walks: Sequence[Walk]) -> list[float]:
    return list(map(mesh.width, walks, family.tilts_from_base(walks)[1].tolist()))


@lru_cache(maxsize=16)
def related(walks: tuple[Walk, ...], bounds: Bounds) -> list[list[int]]:
    """The indices of walks that can share one `TiltedWalks`."""
    span, by_shape = bounds.high - bounds.low, dict[object, list[list[int]]]()
    order = sorted(
        (
            i
            for i, w in enumerate(walks)
            if abs(w.drift) <= 15 * w.distribution.sd and not monotone.applies(w)
        ),
        key=lambda i: walks[i].distribution.natural,
    )
    for i, width in zip(order, _widths([walks[i] for i in order]) if order else (), strict=True):
        walk, needed = walks[i], span / width
        stops = sum(bounds.low < kink.position < bounds.high for kink in _kinks(walk.edges, bounds))
        if needed + max(needed, stops) > family.MAX_PANELS:
            continue
        # Those that need many more panels than the kinks make would slow the others down.
        groups = by_shape.setdefault((walk.edges, needed > stops + 1), [])
        if (
            not groups
            or span * (walk.distribution.natural - walks[groups[-1][0]].distribution.natural)
            > family.MAX_FOLDS
        ):
            groups.append([])
        groups[-1].append(i)
    return [group for groups in by_shape.values() for group in groups]


def concurrent_groups(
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
            gap = up.sign * (up.distribution.natural - down.distribution.natural)
            groups.append(([waiting.pop(-1 if down.cumulant(gap) > 0 else 0)], [0.0]))
    return groups
