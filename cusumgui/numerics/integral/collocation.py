"""Piecewise polynomial collocation, for a step whose density has edges.

Far from an edge, a panel's weights are those of Gauss–Legendre. Near one, each of the panel's
Lagrange polynomials is integrated against the density, from the edge outwards.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cusumgui.numerics.arrays import Array, Ints
from cusumgui.numerics.integral.grids import Grid, step_probabilities
from cusumgui.numerics.integral.mesh import Panel
from cusumgui.numerics.quadrature import chebyshev_to_lagrange, gauss_legendre
from cusumgui.numerics.walk import Walk

ORDERS = (11, 15, 21, 29, 39)
"""The nodes in a panel, at each level."""
_KEPT_ENTRIES = 150**2
"""The largest matrix that is cached."""


class _SmoothPiece(NamedTuple):
    """The steps in [low, high], over which the density is smooth but for one end."""

    low: float
    high: float
    edge_is_low: bool
    power: int


def _pieces(walk: Walk) -> Iterator[_SmoothPiece]:
    powers: dict[float, int] = {}
    for edge in walk.edges:
        powers[edge.position] = max(edge.power, powers.get(edge.position, 1))
    lowest, highest = walk.support
    ends = sorted(end for end in powers if lowest <= end <= highest)
    if len(ends) < len(powers):  # A Shewhart limit has cut an edge off, and may stand close by it.
        powers = dict.fromkeys(ends, 4)
    if lowest < ends[0]:
        yield _SmoothPiece(-math.inf, ends[0], False, powers[ends[0]])
    for low, high in pairwise(ends):
        yield _SmoothPiece(low, (low + high) / 2, True, powers[low])
        yield _SmoothPiece((low + high) / 2, high, False, powers[high])
    if highest > ends[-1]:
        yield _SmoothPiece(ends[-1], math.inf, True, powers[ends[-1]])


@cache
def _rule_from_edge(order: int, singular: bool) -> tuple[Array, Array]:
    """A rule on [0, 1] that crowds towards a singular 0. Its first node is 0, with no weight."""
    power = 4 if singular else 1
    nodes, weights = gauss_legendre(order + (order // 2 + 8 if singular else 4))
    return np.append(0.0, nodes**power), np.append(0.0, power * nodes ** (power - 1) * weights)


class Collocation(Grid):
    """A grid in whose panels y = anchor + side · τ ** power, with Gauss–Legendre nodes in τ."""

    def __init__(self, panels: Sequence[Panel], level: int) -> None:
        self.order = ORDERS[level]
        low, high, self._anchor, self._power = np.array(panels).T
        self.breaks = np.append(low, high[-1])
        self._side = np.where(self._anchor <= low, 1.0, -1.0)
        everywhere = np.arange(len(panels))
        self._tau_low = self._tau(everywhere, low)
        self._tau_width = self._tau(everywhere, high) - self._tau_low
        unit, weights = gauss_legendre(self.order)
        nodes, slope = self._position(everywhere, unit)
        self.nodes, self._node_weights = nodes.ravel(), (slope * weights).ravel()
        margin = 0.6 * (high - low)
        self._near = low - margin, high + margin

    def rows(self, walk: Walk, points: Array) -> Array:
        if len(points) * len(self.nodes) > _KEPT_ENTRIES:
            return super().rows(walk, points)
        return _kept_rows(self, walk, points.tobytes())

    def _tau(self, panel: Ints, y: Array) -> Array:
        return np.asarray(np.abs(y - self._anchor[panel]) ** (1 / self._power[panel]))

    def _position(self, panel: Ints, unit: Array) -> tuple[Array, Array]:
        """The points y at these shares of the way through each panel, and their derivatives."""
        width, power = self._tau_width[panel, None], self._power[panel, None]
        tau = self._tau_low[panel, None] + width * unit
        lesser = np.where(power == 1, 1.0, np.where(power == 2, tau, tau * tau * tau))
        y = self._anchor[panel, None] + self._side[panel, None] * lesser * tau
        return y, power * np.abs(width) * lesser

    def _weights(self, walk: Walk, points: Array, first: int, last: int) -> Array:
        columns = slice(first * self.order, last * self.order)
        weights = walk.pdf(self.nodes[columns] - points[:, None]) * self._node_weights[columns]
        edges = points[:, None, None] + np.array([edge.position for edge in walk.edges])
        lowest, highest = (end[first:last, None] for end in self._near)
        row, panel = np.nonzero(((lowest < edges) & (edges < highest)).any(axis=2))
        moments = np.zeros((len(row), self.order))
        for piece in _pieces(walk) if len(row) else ():
            self._add_moments(moments, walk, piece, points[row], panel + first)
        weights.reshape(len(points), -1, self.order)[row, panel] = moments @ chebyshev_to_lagrange(
            self.order
        )
        return weights

    def _add_moments(
        self, moments: Array, walk: Walk, piece: _SmoothPiece, points: Array, panel: Ints
    ) -> None:
        """Add the integrals of a panel's Chebyshev polynomials over one piece of the density."""
        low = np.maximum(self.breaks[panel] - points, piece.low)
        high = np.minimum(self.breaks[panel + 1] - points, piece.high)
        met = np.flatnonzero(low < high)
        points, panel, low, high = points[met], panel[met], low[met], high[met]
        near, far = (
            (self._tau(panel, points + step) - self._tau_low[panel]) / self._tau_width[panel]
            for step in ((low, high) if piece.edge_is_low else (high, low))
        )
        # An end that is the panel's own is exact; a root would magnify its rounding.
        at_low, at_high = low > piece.low, high < piece.high
        near[at_low if piece.edge_is_low else at_high] = 0.0 if piece.edge_is_low else 1.0
        far[at_high if piece.edge_is_low else at_low] = 1.0 if piece.edge_is_low else 0.0
        nodes, rule = _rule_from_edge(self.order, piece.power > 1)
        unit = near[:, None] + (far - near)[:, None] * nodes
        y, slope = self._position(panel, unit)
        terms = np.empty((self.order, *unit.shape))
        terms[0] = walk.pdf(y - points[:, None]) * slope * (np.abs(far - near)[:, None] * rule)
        # What the rule misses of the exact mass lies at the edge.
        terms[0, :, 0] = step_probabilities(walk, np.stack([low, high], axis=1))[:, 0] - terms[
            0
        ].sum(axis=1)
        twice = 4 * unit - 2
        terms[1] = terms[0] * twice / 2
        for n in range(2, self.order):
            np.multiply(twice, terms[n - 1], out=terms[n])
            terms[n] -= terms[n - 2]
        moments[met] += (terms @ np.ones(len(nodes))).T


# A table asks for the same walk's mean, steady state and distribution in turn, and building a small
# matrix takes much longer than solving it. So the last few grids and matrices are kept.
collocation = lru_cache(maxsize=64)(Collocation)


@lru_cache(maxsize=256)
def _kept_rows(grid: Collocation, walk: Walk, points: bytes) -> Array:
    rows = Grid.rows(grid, walk, np.frombuffer(points))
    rows.flags.writeable = False
    return rows
