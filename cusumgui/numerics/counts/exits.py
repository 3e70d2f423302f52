"""How walks on counts end: by products of long runs, or if the window is wide, step by step.

The distributions of one family differ by a factor exp(t · total − steps · ψ(t)), so those of a whole curve
share each run's matrix. Every term is positive, and the rarest exit keeps its digits.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from cusumgui.numerics.arrays import EPS, Array
from cusumgui.numerics.counts.rule import CountRule
from cusumgui.numerics.counts.runs import Move, Products, Run, itinerary
from cusumgui.numerics.counts.totals import Totals, counted, spent
from cusumgui.numerics.walk import Bounds, Exits, Walk
from cusumgui.progress import checkpoint, stage

if TYPE_CHECKING:
    from cusumgui.numerics.distributions.counts import CountDistribution

_FOLDS = 100.0
"""Distributions share matrices if their factor stays within this many e-folds over the window."""
_MOST_ENTRIES = 50_000


def exits(walks: Sequence[Walk], bounds: Bounds, starts: Array) -> Exits:
    """The mean length and exit chances of each walk, from each start."""
    result = Exits(np.empty((len(walks), len(starts), 3)), np.zeros(len(walks)))
    for i, start in enumerate(starts.tolist()):
        with stage(i, len(starts)):
            result.values[:, i], error = _solved(tuple(walks), bounds, start)
            np.maximum(result.error, 1e-12 + error, out=result.error)
    np.clip(result.values, (1.0, 0.0, 0.0), (math.inf, 1.0, 1.0), out=result.values)
    return result


# The search for a limit goes much the same way for one target as for the last.
@lru_cache(maxsize=1024)
def _solved(walks: tuple[Walk, ...], bounds: Bounds, start: float) -> tuple[Array, Array]:
    distributions, rule = counted(walks, bounds, start)
    values, errors = np.empty((len(distributions), 3)), np.empty(len(distributions))
    groups = sharing(distributions, rule)
    for number, group in enumerate(groups):
        totals = Totals([distributions[i] for i in group], rule)
        with stage(number, len(groups)):
            if totals.suits_runs():
                values[group], errors[group] = SharedRuns(totals).exits()
            else:
                for i in group:
                    values[i], errors[i] = _stepped(Totals([distributions[i]], rule))
    # With k = 0 and no counts, the walk stays where it is. A CUSUM may as well start again there.
    values[values[:, 0] > 1e280] = (1.0, 1.0, 0.0) if walks[0].renews else (math.inf, 0.0, 0.0)
    return values, errors


def sharing(distributions: Sequence["CountDistribution"], rule: CountRule) -> list[list[int]]:
    """The indices of the distributions that can share matrices."""
    reach, most = _FOLDS / (rule.width + abs(rule.centre)), max(2, _MOST_ENTRIES // rule.width)

    def near(first: "CountDistribution", distribution: "CountDistribution") -> bool:
        # A spread that soars is the sign of a pole in ψ, beside which that loses digits.
        return distribution.natural - first.natural < reach and distribution.sd < 1e3 * first.sd

    groups: list[list[int]] = []
    for i in sorted(range(len(distributions)), key=lambda i: distributions[i].natural):
        if (
            groups
            and len(groups[-1]) < most
            and near(distributions[groups[-1][0]], distributions[i])
        ):
            groups[-1].append(i)
        else:
            groups.append([i])
    return groups


def _stepped(totals: Totals) -> tuple[Array, float]:
    state, result, number = totals.start(), np.zeros((1, 3)), 0
    often = 16 if totals.width < 1000 else 1
    for number, move in enumerate(totals.moves(), 1):
        state, added = totals.transfer(move).forward(state)
        result += added
        if number % often == 0:
            checkpoint()
            if spent(state, result):
                break
            state[state < 1e-305] = 0.0
    return result[0], 4 * EPS * number


class _Leg(NamedTuple):
    """What a run does: `matrix` under the base distribution, and each distribution's `factor` on that."""

    matrix: Array
    factor: Array
    ends: Array
    """[distribution, place] → (mean steps, chance of low, chance of high), times the place's scale."""
    moves: float
    """A bound on the mean number of moves that a walk makes in it, each with its rounding."""
    lasting: float
    """A bound on the chance to outlast it."""


class SharedRuns:
    """Runs under the base distribution: the one whose walks last longest, so that no factor overflows."""

    def __init__(self, totals: Totals) -> None:
        self._totals, distributions, rule = totals, totals.members, totals.rule

        def tilts_from(base: "CountDistribution") -> Array:
            tilts = [
                0.0 if distribution is base else distribution.natural - base.natural
                for distribution in distributions
            ]
            return np.array([tilts, [base.log_mgf(t) for t in tilts]])

        base = distributions[int(np.argmax((rule.centre, -1.0) @ tilts_from(distributions[0])))]
        self._base = Totals([base], rule)
        self._tilts, self._cumulants = tilts_from(base)
        places = np.arange(rule.width)[:, None] - rule.width * (self._tilts < 0)
        self.scales = np.exp(places * self._tilts)

    def _factor(self, move: Move) -> Array:
        logs: Array = float(move.shift) * self._tilts - float(move.steps) * self._cumulants
        return np.exp(logs)

    def _step(self, move: Move) -> _Leg:
        ends = self._totals.ends(move) * self.scales.T[:, :, None]
        return _Leg(self._base.matrices(move)[0], self._factor(move), ends, 1.0, 1.0)

    def _join(self, run: Run, first: _Leg, second: _Leg) -> _Leg:
        checkpoint()
        if not first.lasting:
            return first
        ends = first.ends + first.matrix @ second.ends * first.factor[:, None, None]
        matrix = self._base.joined(run, first.matrix, second.matrix)
        moves = 1.0 if run.plain else first.moves + first.lasting * second.moves
        return _Leg(matrix, self._factor(run.move), ends, moves, float(matrix.sum(axis=1).max()))

    def legs(self) -> Products[_Leg]:
        return Products(self._step, self._join)

    def exits(self) -> tuple[Array, Array]:
        """Each distribution's (mean steps, chance of low, chance of high), and their relative error."""
        totals, scales, rule = self._totals, self.scales.T, self._totals.rule
        state, result = totals.start() / scales, np.zeros((totals.count, 3))
        legs, moves, lasting = self.legs(), 0.0, 1.0
        for run in itinerary(rule).runs():
            leg = legs[run]
            result += (state[:, None] @ leg.ends)[:, 0]
            state = state @ leg.matrix * leg.factor[:, None]
            moves, lasting = moves + lasting * leg.moves, lasting * leg.lasting
            if spent(state * scales, result):
                break
        return result, EPS * moves * (40 + 4 * np.abs(self._tilts) * max(rule.centre, 1.0))
