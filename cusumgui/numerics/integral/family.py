"""Walks of one exponential family on one collocation grid, from one pass over its integrals.

Any two step densities differ by a factor exp(t · step − ψ(t)), whatever k is. So the quadrature of
one law, times that factor at each of its points, is the quadrature of another. On a small grid
that is most of the work, and each law is left with a small solve.
"""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from cusumgui.numerics.arrays import Array
from cusumgui.numerics.integral.collocation import Collocation
from cusumgui.numerics.integral.concurrent import one_step
from cusumgui.numerics.kernel import Dense
from cusumgui.numerics.walk import Bounds, Cycle, Walk

MAX_PANELS = 28
"""Past this many, or half as many that a step cannot cross, a banded matrix is the better."""
MAX_STARTS = 600
MAX_FOLDS = 300.0
"""The factor must stay within this many e-folds over the interval."""


class Family:
    """The last of `walks` has the greatest natural parameter, and no walk has a last step."""

    def __init__(
        self, grid: Collocation, walks: Sequence[Walk], bounds: Bounds, starts: Array
    ) -> None:
        self._grid, self._walks, self._bounds, self._starts = grid, walks, bounds, starts
        own = np.array_equal(starts, grid.nodes)
        self._points = starts if own else np.concatenate([starts, grid.nodes])

    @cached_property
    def _rows(self) -> Callable[[int], Array]:
        *others, base = self._walks
        tilts = [base.sign * (walk.law.natural - base.law.natural) for walk in others]
        cumulants = [base.cumulant(tilt) for tilt in tilts]
        return self._grid.tilted_rows(
            base, self._points, np.array([[*tilts, 0], [*cumulants, 0]], float)
        )

    def _system(self, index: int) -> tuple[Array, Array]:
        """From each start and then each node: the nodes' weights, and one step's exits."""
        low, high, _ = self._bounds
        return self._rows(index), one_step(self._walks[index], low, high, self._points)

    def exits(self) -> Array:
        """`Exits.values`."""
        count, size = len(self._starts), len(self._grid.nodes)
        values = np.empty((len(self._walks), count, 3))
        for i in range(len(values)):
            rows, ends = self._system(i)
            later = Dense(rows[-size:]).resolvent().of_columns(ends[-size:])
            values[i] = ends[:count] + rows[:count] @ later
        return values

    def cycle(self, index: int, start: float, count: int) -> Cycle:
        """The first `count` steps of one walk, from one of the starts."""
        (rows, ends), size = self._system(index), len(self._grid.nodes)
        first = self._starts.tolist().index(start)
        later = Dense(rows[-size:]).readings(rows[first], ends[-size:], count)
        alive, low, high = np.concatenate([ends[first, None], later]).T
        return Cycle(np.append(0.0, low[:-1]), np.append(0.0, high[:-1]), alive)
