"""The chain of the Shiryaev–Roberts statistic on counts, and on other steps with atoms.

R takes ever more values, so each is shared between two neighbouring nodes. The shares keep the mean
of R, on which the in-control ARL depends. The likeliest values of R are nodes themselves, and so
are both sides of the likeliest points at which the ARL jumps: those that lead to the threshold.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from cusumgui.numerics.arrays import Array
from cusumgui.numerics.chains.finite import Chain
from cusumgui.numerics.chains.statistics import LEAST_LOG, Roberts
from cusumgui.numerics.kernel import Dense
from cusumgui.numerics.walk import TIE, Walk
from cusumgui.progress import checkpoint

_HAIR = TIE / 10
"""The two nodes beside a jump of the ARL lie this relative distance from it."""
_RARE = 1e-6
"""A value or a jump that is rarer than this gets no node."""
_BLOCK = 2**17
"""The most nodes times counts that are worked on at once."""


def chains(statistic: Roberts, walks: Sequence[Walk], size: int) -> list[Chain]:
    """The statistic under each walk, on the same nodes, of which there are about `size`."""
    first = walks[0]
    variance = statistic.slope**2 * min(first.centre, first.distribution.support[1] - first.centre)
    return on_nodes(statistic, *_samples(statistic, walks), variance, size)


def on_nodes(
    statistic: Roberts, ratios: Array, chances: Array, variance: float, size: int
) -> list[Chain]:
    """One chain for each row of `chances` of these `ratios`, whose logs have this `variance`."""
    limit, walks = statistic.threshold * (1 - TIE), len(chances)
    nodes = _nodes(statistic, variance, limit, ratios, chances.max(axis=0), size)
    origins, size = 1 + np.append(statistic.headstart, nodes), len(nodes)
    at_jump = np.diff(nodes) < 3 * _HAIR * nodes[1:]
    rows, stops = np.zeros((walks, (size + 1) * size)), np.zeros((walks, size + 1))
    for i in range(0, len(ratios), block := _BLOCK // size):
        checkpoint()
        after, part = np.outer(origins, ratios[i : i + block]), chances[:, i : i + block]
        stops += part @ (after >= limit).T
        origin, count = np.nonzero(after < limit)
        after = after[origin, count]
        left = np.clip(np.searchsorted(nodes, after) - 1, 0, size - 2)
        share = np.minimum((after - nodes[left]) / (nodes[left + 1] - nodes[left]), 1.0)
        share = np.where(at_jump[left], share.round(), share)
        for row, chance in zip(rows, part[:, count], strict=True):
            np.add.at(row, origin * size + left, chance * (1 - share))
            np.add.at(row, origin * size + left + 1, chance * share)
    pairs = zip(rows.reshape(walks, size + 1, size), stops, strict=True)
    return [Chain(Dense(row[1:]), stop[1:], row[0], float(stop[0])) for row, stop in pairs]


def _samples(statistic: Roberts, walks: Sequence[Walk]) -> tuple[Array, Array]:
    """The likelihood ratios of the counts that matter, and their chances under each walk.

    The first and the last count stand for all beyond them, which alarm or leave R at 0.
    """
    first, slope = walks[0], statistic.slope * walks[0].sign
    logs = LEAST_LOG - math.log1p(statistic.threshold), math.log(statistic.threshold)
    least, most = sorted(first.centre + log / slope for log in logs)
    ends = np.clip([walk.distribution.reach() for walk in walks], least - 1, most + 1)
    counts = np.arange(math.floor(ends.min()), math.ceil(ends.max()) + 2.0)
    chances = np.array([walk.distribution.pdf(counts) for walk in walks])
    chances[:, 0] = [walk.distribution.cdf(counts[0]) for walk in walks]
    chances[:, -1] = [walk.distribution.sf(counts[-2]) for walk in walks]
    possible = chances.any(axis=0)
    ratios = np.exp(np.clip(slope * (counts - first.centre), -300.0, 300.0))
    return ratios[possible], chances[:, possible]


def _nodes(
    statistic: Roberts, variance: float, limit: float, ratios: Array, chances: Array, size: int
) -> Array:
    def likeliest(first: float, step: Callable[[Array, Array], Array], most: int) -> Array:
        """The points below the limit that the likeliest series of samples make of `first`."""
        commonest = np.argsort(-chances)[:most]
        points, weights, fresh = np.array([first]), np.ones(1), np.ones(1, dtype=bool)
        for _ in range(min(most, 40)):
            found = step(points[fresh, None], ratios[commonest]).ravel()
            odds = np.outer(weights[fresh], chances[commonest]).ravel()
            good = (found > 0) & (found < limit) & (odds > _RARE)
            known = len(points)
            points, weights = np.append(points, found[good]), np.append(weights, odds[good])
            kept = np.argsort(-weights, kind="stable")[:most]
            points, weights, fresh = points[kept], weights[kept], kept >= known
            if not fresh.any():
                break
        return points

    # Until R is as large as this, it grows by the 1 of each sample more than by chance.
    steady = max(1.0, 1 / variance)
    even = steady * np.expm1(np.linspace(0.0, math.log1p(limit / steady), size * 3 // 4))
    values = likeliest(statistic.headstart, lambda r, ratio: (1 + r) * ratio, size // 16)
    jumps = likeliest(limit, lambda r, ratio: r / ratio - 1, size // 8)
    nodes = np.concatenate([even[:-1], values, jumps * (1 - _HAIR), jumps * (1 + _HAIR)])
    return np.unique(nodes[nodes < limit])
