"""A walk on counts read step by step, but moved on in whole runs."""

from typing import NamedTuple

import numpy as np

from cusumgui.numerics.arrays import Array
from cusumgui.numerics.counts.runs import Move, Products, Run, itinerary
from cusumgui.numerics.counts.totals import Totals
from cusumgui.progress import checkpoint

_ENTRIES = 2**15
"""About the most places times steps in one run's readout."""


class _Leg(NamedTuple):
    matrix: Array
    readout: Array
    """[place, 3 · step]: the chances of that step's low exit, of its high one, and of going on."""


class Readings:
    """One walk's steps, as far as they have been asked for."""

    def __init__(self, totals: Totals) -> None:
        def step(move: Move) -> _Leg:
            matrix = totals.matrix(move)
            return _Leg(matrix, np.column_stack([totals.ends(move)[0, :, 1:], matrix.sum(axis=1)]))

        def join(run: Run, first: _Leg, second: _Leg) -> _Leg:
            checkpoint()
            readout = np.concatenate([first.readout, first.matrix @ second.readout], axis=1)
            return _Leg(totals.joined(run, first.matrix, second.matrix), readout)

        self._legs = Products(step, join)
        self._runs = itinerary(totals.rule).runs(max(256, _ENTRIES // totals.width))
        self._next: Run | None = next(self._runs)
        self._state, self._steps, self._parts = totals.start()[0], 0, [np.array([0.0, 0.0, 1.0])]

    def up_to(self, count: int, least: float) -> Array:
        """The rows of a `Cycle`, for `count` steps or until the mass is below `least`."""
        while self._next and self._steps < count and self._parts[-1][-1] >= least:
            checkpoint()
            leg = self._legs[self._next]
            self._parts.append(self._state @ leg.readout)
            self._state, self._steps = self._state @ leg.matrix, self._steps + self._next.move.steps
            self._next = next(self._runs, None)
        self._parts = [np.concatenate(self._parts)]
        return self._parts[0].reshape(-1, 3).T[:, : count + 1]
