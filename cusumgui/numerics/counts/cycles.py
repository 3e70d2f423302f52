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
    """[distribution, place, 3 · step]: the chances of that step's low exit, its high one, and going on."""


class Readings:
    """Each distribution's steps. Only its runs are kept: a million steps are soon read off them again."""

    def __init__(self, totals: Totals) -> None:
        def step(move: Move) -> _Leg:
            matrix = totals.matrices(move)
            return _Leg(matrix, np.dstack([totals.ends(move)[:, :, 1:], matrix.sum(axis=2)]))

        def join(run: Run, first: _Leg, second: _Leg) -> _Leg:
            checkpoint()
            readout = np.concatenate([first.readout, first.matrix @ second.readout], axis=2)
            return _Leg(totals.joined(run, first.matrix, second.matrix), readout)

        self._legs, self._totals = Products(step, join), totals

    def up_to(self, count: int, least: float) -> Array:
        """[distribution] → the rows of a `Cycle`, for `count` steps or until the mass is below `least`."""
        totals = self._totals
        state, steps = totals.start()[:, None], 0
        parts = [np.tile((0.0, 0.0, 1.0), (totals.count, 1, 1))]
        for run in itinerary(totals.rule).runs(max(256, _ENTRIES // totals.width) // totals.count):
            if steps >= count or parts[-1][:, 0, -1].max() < least:
                break
            checkpoint()
            leg = self._legs[run]
            parts.append(state @ leg.readout)
            state, steps = state @ leg.matrix, steps + run.move.steps
        readings = np.concatenate(parts, axis=2).reshape(totals.count, -1, 3)
        return readings[:, : count + 1].transpose(0, 2, 1)
