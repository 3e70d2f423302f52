"""Grids, which turn the integral operator of the paper's equation (9) into a matrix."""

import math
from abc import ABC, abstractmethod

import numpy as np
from numpy.lib.stride_tricks import as_strided

from cusumgui.errors import AccuracyError
from cusumgui.numerics.arrays import Array, Ints
from cusumgui.numerics.kernel import Banded, Dense, Kernel
from cusumgui.numerics.quadrature import gauss_legendre
from cusumgui.numerics.walk import Walk
from cusumgui.progress import checkpoint

MAX_DENSE = 2000
"""The most nodes of a dense matrix, which then takes 32 MB."""
_MAX_BAND_ENTRIES = 1.2e7
"""The most entries of a banded matrix, which then takes about 100 MB."""
_ALWAYS_DENSE = 150
"""Up to this many nodes, finding the band costs more than it saves."""
_ROWS_AT_ONCE = 96
"""The rows that are built between two chances to cancel."""


def too_fine(nodes: float) -> AccuracyError:
    return AccuracyError(
        f"This needs {nodes:,.0f} nodes, which is past the solver's limit: one step is too small "
        "beside the limit. Lower the limit, or ask at a true value nearer to the design's."
    )


class Grid(ABC):
    """Panels between `breaks`, each with `order` of the `nodes`."""

    breaks: Array
    nodes: Array
    order: int

    @abstractmethod
    def _weights(self, walk: Walk, points: Array, first: int, last: int) -> Array:
        """The weights, one step after each point, of the nodes of panels first to last − 1."""

    def rows(self, walk: Walk, points: Array) -> Array:
        """The weights of all nodes, one step after each point."""
        panels = len(self.breaks) - 1
        if len(points) * len(self.nodes) <= 50_000:
            return self._weights(walk, points, 0, panels)
        if len(points) * len(self.nodes) > MAX_DENSE**2:
            raise too_fine(len(self.nodes))
        rows = np.empty((len(points), len(self.nodes)))
        for i in range(0, len(points), _ROWS_AT_ONCE):
            checkpoint()
            part = slice(i, i + _ROWS_AT_ONCE)
            rows[part] = self._weights(walk, points[part], 0, panels)
        return rows

    def expected(self, walk: Walk, points: Array, values: Array) -> Array:
        """Compute `rows(walk, points) @ values` without holding all the rows."""
        if len(self.nodes) <= _ALWAYS_DENSE:
            return self.rows(walk, points) @ values
        parts = []
        for i in range(0, len(points), _ROWS_AT_ONCE):
            checkpoint()
            part = points[i : i + _ROWS_AT_ONCE]
            first, last = self._panels_reached(walk, part)
            reached = values[first * self.order : last * self.order]
            parts.append(self._weights(walk, part, first, last) @ reached)
        return np.concatenate(parts)

    def _panels_reached(self, walk: Walk, points: Array) -> tuple[int, int]:
        down, up = walk.reach
        inner = self.breaks[1:-1]
        first = int(np.searchsorted(inner, points.min() + min(down, 0.0)))
        return first, int(np.searchsorted(inner, points.max() + max(up, 0.0))) + 1

    def _band(self, walk: Walk) -> tuple[int, int] | None:
        """How many nodes a step reaches back and ahead, or None if the matrix is best dense."""
        size = len(self.nodes)
        if size <= _ALWAYS_DENSE:
            return None
        first, last = self._nodes_reached(walk)
        back = max(0, int((np.arange(size) - first).max()))
        ahead = max(0, int((last - 1 - np.arange(size)).max()))
        if back + ahead >= 0.8 * size and size <= MAX_DENSE:
            return None
        if size * (back + 2 * ahead) > 2 * _MAX_BAND_ENTRIES or size * back * ahead > 3e9:
            raise too_fine(size)
        return back, ahead

    def _nodes_reached(self, walk: Walk) -> tuple[Ints, Ints]:
        """For each node, the range of nodes that have weight one step later."""
        first, last = (np.searchsorted(self.breaks[1:-1], self.nodes + end) for end in walk.reach)
        return first * self.order, (last + 1) * self.order

    def kernel(self, walk: Walk) -> Kernel:
        """The weights of the nodes, one step after each node."""
        if (band := self._band(walk)) is None:
            return Dense(self.rows(walk, self.nodes))
        back, ahead = band
        result = np.empty((len(self.nodes), back + ahead + 1))
        for i in range(0, len(self.nodes), _ROWS_AT_ONCE):
            checkpoint()
            points = self.nodes[i : i + _ROWS_AT_ONCE]
            first, last = self._panels_reached(walk, points)
            weights = self._weights(walk, points, first, last)
            offset = i - back - first * self.order
            result[i : i + _ROWS_AT_ONCE] = _diagonals(weights, offset, back + ahead + 1)
        return Banded(result, back)


def _diagonals(block: Array, offset: int, width: int) -> Array:
    """The band whose entry [i, j] is block[i, offset + i + j], or 0 outside the block."""
    height, length = block.shape
    before, after = max(0, -offset), max(0, offset + height + width - length)
    padded = np.zeros((height, before + length + after))
    padded[:, before : before + length] = block
    row, item = padded.strides
    return as_strided(padded[:, before + offset :], (height, width), (row + item, item))


class Nystrom(Grid):
    """Gauss–Legendre panels of equal width, for a smooth density of the given spread."""

    def __init__(self, low: float, high: float, spread: float, level: int) -> None:
        span = (high - low) / spread
        panels = 1 if span <= 60 else math.ceil(span / 20)
        self.order = self.order_for(span / panels, level + (span > 250))
        self._width = (high - low) / panels
        unit, weights = gauss_legendre(self.order)
        self._offsets, self._node_weights = unit * self._width, weights * self._width
        self.breaks = low + self._width * np.arange(panels + 1, dtype=np.float64)
        self.nodes = (self.breaks[:-1, None] + self._offsets).ravel()

    @staticmethod
    def order_for(span: float, level: int) -> int:
        """The nodes of a panel `span` standard deviations wide. Level 0 is good to about 1e-11."""
        return math.ceil((2 + 0.2 * level) * span) + 7 + 3 * level

    def _weights(self, walk: Walk, points: Array, first: int, last: int) -> Array:
        nodes = self.nodes[first * self.order : last * self.order]
        density = walk.pdf(nodes - points[:, None]).reshape(len(points), -1, self.order)
        return (density * self._node_weights).reshape(len(points), -1)

    def _nodes_reached(self, walk: Walk) -> tuple[Ints, Ints]:
        first, last = (np.searchsorted(self.nodes, self.nodes + end) for end in walk.reach)
        return first, last

    def kernel(self, walk: Walk) -> Kernel:
        if (band := self._band(walk)) is None:
            return Dense(self.rows(walk, self.nodes))
        # Every panel has the same rows. Steps are measured from the panel, where they do not
        # suffer the rounding of far positions.
        back, ahead = band
        panel, node = np.divmod(
            np.arange(self.order)[:, None] + np.arange(-back, ahead + 1), self.order
        )
        steps = panel * self._width + (self._offsets[node] - self._offsets[:, None])
        rows = walk.pdf(steps) * self._node_weights[node]
        return Banded(np.tile(rows, (len(self.breaks) - 1, 1)), back)


class EqualCells(Grid):
    """Brook and Evans's Markov chain: equal cells, each taken as its midpoint."""

    order = 1

    def __init__(self, low: float, high: float, count: int) -> None:
        self.breaks = np.linspace(low, high, count + 1)
        self.nodes = (self.breaks[1:] + self.breaks[:-1]) / 2

    def _weights(self, walk: Walk, points: Array, first: int, last: int) -> Array:
        return step_probabilities(walk, self.breaks[first : last + 1] - points[:, None])


def step_probabilities(walk: Walk, steps: Array) -> Array:
    """The chance of a step between neighbours along the last axis, from the nearer tail."""
    upper = steps > walk.drift
    tails = np.empty_like(steps)
    tails[upper], tails[~upper] = -walk.above(steps[upper]), walk.below(steps[~upper])
    return np.asarray(np.diff(tails) + (upper[..., 1:] != upper[..., :-1]))
