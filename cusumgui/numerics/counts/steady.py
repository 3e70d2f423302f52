"""A walk on counts that others take over from at any of its steps, in products of long runs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cusumgui.numerics.arrays import Array
from cusumgui.numerics.counts.exits import SharedRuns, sharing
from cusumgui.numerics.counts.runs import Move, Products, Run, itinerary
from cusumgui.numerics.counts.totals import Totals, counted
from cusumgui.numerics.walk import Bounds, Walk


class _Leg(NamedTuple):
    """What a run does from each place, summed over the steps before which a distribution takes over."""

    before: Array
    """[place, place after], where none does."""
    after: Array
    """[distribution, place, place after], in the scales of the distribution's `SharedRuns`."""
    ends: Array
    """[distribution, place] → (mean steps, chance of low, chance of high)."""


def handed_over(walk: Walk, after: Sequence[Walk], bounds: Bounds, growth: float) -> Array:
    """Σ (1 + growth)ʲ `handovers`[j] from 0, which must converge."""
    (first, *distributions), rule = counted([walk, *after], bounds, 0.0)
    own, result = Totals([first], rule), np.empty((len(distributions), 3))
    for group in sharing(distributions, rule):
        result[group] = _summed(
            own, SharedRuns(Totals([distributions[i] for i in group], rule)), growth
        )
    return result


def _summed(own: Totals, shared: SharedRuns, growth: float) -> Array:
    scales, alone = shared.scales.T[:, :, None], shared.legs()

    def step(move: Move) -> _Leg:
        leg = alone[Run(move)]
        after = leg.matrix * (leg.factor[:, None, None] / scales)
        return _Leg((1 + growth) * own.matrices(move)[0], after, leg.ends / scales)

    def then(first: _Leg, run: Run, second: _Leg) -> _Leg:
        leg = alone[run]
        moved = (first.after.reshape(-1, own.width) @ leg.matrix).reshape(first.after.shape)
        return _Leg(
            first.before @ second.before,
            moved * leg.factor[:, None, None] + first.before @ second.after,
            first.ends + first.after @ leg.ends + first.before @ second.ends,
        )

    def join(run: Run, first: _Leg, second: _Leg) -> _Leg:
        assert run.parts
        return then(first, run.parts[1], second)

    legs, count = Products(step, join), len(scales)
    state = _Leg(own.start(), np.zeros((count, 1, own.width)), np.zeros((count, 1, 3)))
    for run in itinerary(own.rule).runs():
        state = then(state, run, legs[run])
        if state.before.sum() + (state.after @ scales).max() < 1e-15:
            break
    return state.ends[:, 0]
