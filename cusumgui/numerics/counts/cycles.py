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
    """One walk's steps. Only its runs are kept: a million steps are soon read off them again."""

    def __init__(self, totals: Totals) -> None:
        def step(move: Move) -> _Leg:
            matrix = totals.matrix(move)
            return _Leg(matrix, np.column_stack([totals.ends(move)[0, :, 1:], matrix.sum(axis=1)]))

        def join(run: Run, first: _Leg, second: _Leg) -> _Leg:
            checkpoint()
            readout = np.concatenate([first.readout, first.matrix @ second.readout], axis=1)
            return _Leg(totals.joined(run, first.matrix, second.matrix), readout)

        self._legs, self._totals = Products(step, join), totals

    def up_to(self, count: int, least: float) -> Array:
        """The rows of a `Cycle`, for `count` steps or until the mass is below `least`."""
        totals = self._totals
        state, steps, parts = totals.start()[0], 0, [np.array([0.0, 0.0, 1.0])]
        for run in itinerary(totals.rule).runs(max(256, _ENTRIES // totals.width)):
            if steps >= count or parts[-1][-1] < least:
                break
            checkpoint()
            leg = self._legs[run]
            parts.append(state @ leg.readout)
            state, steps = state @ leg.matrix, steps + run.move.steps
        return np.concatenate(parts).reshape(-1, 3).T[:, : count + 1]
