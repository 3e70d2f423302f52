"""Both statistics of a two-sided CUSUM on one grid, for when the one-sided formula is not exact.

The grid is coarse, but its marginals are the two one-sided chains. So the amount by which the
formula misses on the grid is known, and that small correction carries over to the accurate
one-sided results.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cusumgui.numerics.arrays import Array
from cusumgui.numerics.chains.finite import Chain
from cusumgui.numerics.decimals import as_fraction
from cusumgui.numerics.integral.grids import step_probabilities
from cusumgui.numerics.kernel import Dense, Sparse
from cusumgui.numerics.run_lengths.renewal import page_arl
from cusumgui.numerics.two_sided.halves import CusumSide
from cusumgui.numerics.walk import Walk
from cusumgui.progress import checkpoint

STATES = (220, 880, 3500)
"""The grid's size at each level."""
_LATTICE_STATES = 6000
"""The most pairs of values for which the exact lattice is used."""


class _StatisticAxis(NamedTuple):
    """The statistic takes the values 0, width, ..., (size − 1) · width."""

    size: int
    width: float


def lattice(halves: Sequence[CusumSide]) -> list[_StatisticAxis] | None:
    """For counts, the axes that hold every value which the statistics can take, if they are few."""
    if not halves[0].walk.distribution.discrete:
        return None
    axes = []
    for walk, limit, start in halves:
        unit = math.lcm(as_fraction(walk.centre).denominator, as_fraction(start).denominator)
        axes.append(_StatisticAxis(math.ceil(as_fraction(limit) * unit), 1 / unit))
    return axes if axes[0].size * axes[1].size <= _LATTICE_STATES else None


class JointGrid:
    """The upper and the lower half on the grid of this level, or on their exact lattice."""

    def __init__(self, halves: Sequence[CusumSide], level: int) -> None:
        self._halves = halves
        ratio = min(16.0, max(1 / 16, halves[0].limit / halves[1].limit))
        sizes = [round(math.sqrt(STATES[0] * ratio**power)) << level for power in (1, -1)]
        self._axes = lattice(halves) or [
            _StatisticAxis(size, half.limit / (size - 0.5))
            for size, half in zip(sizes, halves, strict=True)
        ]
        offsets = [h.start / axis.width for h, axis in zip(halves, self._axes, strict=True)]
        self._later, self._first = self._jumps([0.0, 0.0]), self._jumps(offsets)

    def _jumps(self, offsets: Sequence[float]) -> tuple[Array, Array]:
        """The chances of the joint jumps, and [side, jump] → cells moved, from these offsets."""
        distribution = self._halves[0].walk.distribution
        low, high = self._halves[1].walk.shewhart_limits[0], self._halves[0].walk.shewhart_limits[1]
        sides = list(zip(self._halves, self._axes, offsets, strict=True))
        if distribution.discrete:
            reach = max(half.limit for half in self._halves) + 1
            centres = [half.walk.centre for half in self._halves]
            x = np.arange(max(0, math.floor(min(centres) - reach)), max(centres) + reach + 1.0)
            chances = distribution.pdf(x)
            chances[0], chances[-1] = distribution.cdf(x[0]), distribution.sf(x[-2])
        else:
            cuts = np.sort(
                np.concatenate(
                    [
                        half.walk.centre
                        + half.walk.sign * width * (np.arange(-size, size + 1) + 0.5 - offset)
                        for half, (size, width), offset in sides
                    ]
                )
            )
            cuts = np.union1d(cuts, [end for end in (low, high) if math.isfinite(end)])
            x = np.concatenate([[cuts[0] - 1], (cuts[1:] + cuts[:-1]) / 2, [cuts[-1] + 1]])
            chances = step_probabilities(
                Walk(distribution, 1, 0.0), np.concatenate([[-np.inf], cuts, [np.inf]])
            )
        moves = np.array(
            [offset + h.walk.sign * (x - h.walk.centre) / axis.width for h, axis, offset in sides]
        )
        leaps = np.array([[1], [-1]]) * (1.0 * (x >= high) - (x <= low))
        moves = np.where(leaps, leaps * (1 + np.array([[axis.size] for axis in self._axes])), moves)
        if not distribution.discrete:
            return chances, np.round(moves)
        # A count's move falls between two cells. Sharing it keeps its mean, and rounding one side
        # up when the other goes down keeps their sum as steady as it can be.
        whole = np.floor(moves + 1e-9)
        up, other_up = np.where(moves - whole < 1e-9, 0.0, moves - whole)
        both = np.maximum(up + other_up - 1, 0.0)
        shares = [1 - up - other_up + both, up - both, other_up - both, both]
        corners = np.array([[0, 1, 0, 1], [0, 0, 1, 1]])[:, :, None]
        chances = (np.array(shares) * chances).ravel()
        return chances[chances > 0], (whole[:, None] + corners).reshape(2, -1)[:, chances > 0]

    def chain(self) -> Chain:
        from scipy import sparse

        checkpoint()
        (size, width), (other_size, other_width) = self._axes
        upper, lower = np.divmod(np.arange(size * other_size), other_size)
        # While both are positive their sum only moves one way, so this order has little fill.
        order = np.lexsort((upper * width + lower * other_width, upper * lower == 0))
        rank = np.argsort(order)

        def step(upper: Array, lower: Array, jumps: tuple[Array, Array]) -> tuple[object, Array]:
            chances, moves = jumps
            i, j = (
                np.maximum(cells[:, None] + move, 0).astype(np.int32)
                for cells, move in zip((upper, lower), moves, strict=True)
            )
            going = (i < size) & (j < other_size)
            row, jump = np.nonzero(going)
            entries = chances[jump], (row, rank[i[going] * other_size + j[going]])
            return sparse.csr_array(entries, shape=(len(upper), len(rank))), ~going @ chances

        matrix, stop = step(upper[order], lower[order], self._later)
        first, first_stop = step(np.zeros(1), np.zeros(1), self._first)
        state = Sparse(first).dense()[0]
        return Chain(Sparse(matrix), stop, state, float(first_stop[0]), home=int(rank[0]))

    def _one_sided(self, side: int) -> Array:
        """One side's (steps, low, high) on this grid, from its headstart and from 0."""
        size = self._axes[side].size
        rows = []
        for cells, (chances, moves) in ((np.zeros(1), self._first), (np.arange(size), self._later)):
            after = np.clip(cells[:, None] + moves[side], 0, size).astype(int)
            index = after + (size + 1) * np.arange(len(cells))[:, None]
            weights = np.tile(chances, len(cells))
            rows.append(np.bincount(index.ravel(), weights, len(cells) * (size + 1)))
        table = np.concatenate(rows, dtype=float).reshape(size + 1, size + 1)
        values = np.stack([np.ones(size + 1), table[:, 0], table[:, -1]], axis=1)
        if size == 1:
            return values
        inner = Dense(table[2:, 1:-1]).resolvent().of_columns(values[2:])
        return np.asarray(values[:2] + table[:2, 1:-1] @ inner)

    def correction(self) -> float:
        """The chart's ARL less the formula's, as a share of the formula's ARL with no headstart."""
        starts, zeros = zip(self._one_sided(0), self._one_sided(1), strict=True)
        plain, true = float(page_arl(zeros, zeros)), self.chain().arl
        if not (math.isfinite(plain) and math.isfinite(true)):
            return 0.0
        return (true - float(page_arl(starts, zeros))) / plain
