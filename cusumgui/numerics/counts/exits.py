"""How walks on counts end: by products of long runs, or if the window is wide, step by step.

The distributions of one exponential family differ by a factor exp(t · total − steps · ψ(t)), which
is the paper's Lemma 3.1 taken to any tilt. So a whole curve shares each run's matrix. Every term is
positive, and the rarest exit keeps its digits.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from cusumgui.numerics.arrays import EPS, FLUSH_BELOW, Array
from cusumgui.numerics.counts.rule import CountRule
from cusumgui.numerics.counts.runs import Move, Products, StepRun, itinerary
from cusumgui.numerics.counts.totals import Totals, distributions_and_rule, is_exhausted
from cusumgui.numerics.distributions.counts import CountDistribution
from cusumgui.numerics.walk import Bounds, Exits, Walk
from cusumgui.progress import checkpoint, stage

_FOLDS = 100.0
"""Distributions share matrices if their factor stays within this many e-folds over the window."""
_MOST_ENTRIES = 50_000
"""The most distributions times window places in one group."""


def exits(walks: Sequence[Walk], bounds: Bounds, starts: Array) -> Exits:
    """The mean length and exit chances of each walk, from each start."""
    result = Exits(np.empty((len(walks), len(starts), 3)), np.zeros(len(walks)))
    for i, start in enumerate(starts.tolist()):
        with stage(i, len(starts)):
            result.values[:, i], error = _exits_from(tuple(walks), bounds, start)
            np.maximum(result.error, 1e-12 + error, out=result.error)
    np.clip(result.values, (1.0, 0.0, 0.0), (math.inf, 1.0, 1.0), out=result.values)
    return result


# The search for a limit goes much the same way for one target as for the last.
@lru_cache(maxsize=1024)
def _exits_from(walks: tuple[Walk, ...], bounds: Bounds, start: float) -> tuple[Array, Array]:
    distributions, rule = distributions_and_rule(walks, bounds, start)
    values, errors = np.empty((len(distributions), 3)), np.empty(len(distributions))
    groups = sharing_groups(distributions, rule)
    for number, group in enumerate(groups):
        totals = Totals([distributions[i] for i in group], rule)
        with stage(number, len(groups)):
            if totals.suits_runs():
                values[group], errors[group] = SharedRuns(totals).exits()
            else:
                for i in group:
                    values[i], errors[i] = _exits_by_steps(Totals([distributions[i]], rule))
    # With k = 0 and no counts, the walk stays where it is. A CUSUM may as well start again there.
    values[values[:, 0] > 1e280] = (1.0, 1.0, 0.0) if walks[0].renews else (math.inf, 0.0, 0.0)
    return values, errors


def sharing_groups(distributions: Sequence[CountDistribution], rule: CountRule) -> list[list[int]]:
    """The indices of the distributions that can share matrices."""
    reach, most = _FOLDS / (rule.width + abs(rule.centre)), max(2, _MOST_ENTRIES // rule.width)

    def near(first: CountDistribution, distribution: CountDistribution) -> bool:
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


def _exits_by_steps(totals: Totals) -> tuple[Array, float]:
    state, result, number = totals.start(), np.zeros((1, 3)), 0
    often = 16 if totals.width < 1000 else 1
    for number, move in enumerate(totals.moves(), 1):
        state, added = totals.transfer(move).forward(state)
        result += added
        if number % often == 0:
            checkpoint()
            if is_exhausted(state, result):
                break
            state[state < FLUSH_BELOW] = 0.0
    return result[0], 4 * EPS * number


class _RunProduct(NamedTuple):
    """A run's `matrix` under the base distribution, and each distribution's `factor` on that."""

    matrix: Array
    factor: Array
    ends: Array
    """[distribution, place] → (mean steps, chance of low, chance of high), times `scales`."""
    moves: float
    """A bound on the mean number of moves that a walk makes in it, each with its rounding."""
    lasting: float
    """A bound on the chance to outlast it."""


class SharedRuns:
    """Several distributions' runs, as multiples of one base distribution's.

    The base is the one whose walks last longest, so that no factor overflows.
    """

    def __init__(self, totals: Totals) -> None:
        self._totals, distributions, rule = totals, totals.members, totals.rule

        def tilts_from(base: CountDistribution) -> Array:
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

    def _step(self, move: Move) -> _RunProduct:
        ends = self._totals.ends(move) * self.scales.T[:, :, None]
        return _RunProduct(self._base.matrices(move)[0], self._factor(move), ends, 1.0, 1.0)

    def _join(self, run: StepRun, first: _RunProduct, second: _RunProduct) -> _RunProduct:
        checkpoint()
        if not first.lasting:
            return first
        ends = first.ends + first.matrix @ second.ends * first.factor[:, None, None]
        matrix = self._base.joined(run, first.matrix, second.matrix)
        moves = 1.0 if run.plain else first.moves + first.lasting * second.moves
        return _RunProduct(
            matrix, self._factor(run.move), ends, moves, float(matrix.sum(axis=1).max())
        )

    def legs(self) -> Products[_RunProduct]:
        return Products(self._step, self._join)

    def exits(self) -> tuple[Array, Array]:
        """Each distribution's (mean steps, chance of low, chance of high), and their error."""
        totals, scales, rule = self._totals, self.scales.T, self._totals.rule
        state, result = totals.start() / scales, np.zeros((totals.count, 3))
        legs, moves, lasting = self.legs(), 0.0, 1.0
        for run in itinerary(rule).runs():
            leg = legs[run]
            result += (state[:, None] @ leg.ends)[:, 0]
            state = state @ leg.matrix * leg.factor[:, None]
            moves, lasting = moves + lasting * leg.moves, lasting * leg.lasting
            if is_exhausted(state * scales, result):
                break
        return result, EPS * moves * (40 + 4 * np.abs(self._tilts) * max(rule.centre, 1.0))


class _RunHandover(NamedTuple):
    """What a run does from each place, summed over the steps at which the change may come."""

    before: Array
    """[place, place after] → the weight of the paths with no change yet."""
    after: Array
    """[distribution, place, place after] → that of paths after it, in `SharedRuns.scales`."""
    ends: Array
    """[distribution, place] → (mean steps, chance of low, chance of high)."""


def summed_handovers(walk: Walk, after: Sequence[Walk], bounds: Bounds, growth: float) -> Array:
    """The sum over j of (1 + growth)ʲ `Stepper.handovers`[j] from 0, which must converge."""
    (first, *distributions), rule = distributions_and_rule([walk, *after], bounds, 0.0)
    own, result = Totals([first], rule), np.empty((len(distributions), 3))
    for group in sharing_groups(distributions, rule):
        result[group] = _summed(
            own, SharedRuns(Totals([distributions[i] for i in group], rule)), growth
        )
    return result


def _summed(own: Totals, shared: SharedRuns, growth: float) -> Array:
    scales, alone = shared.scales.T[:, :, None], shared.legs()

    def step(move: Move) -> _RunHandover:
        leg = alone[StepRun(move)]
        after = leg.matrix * (leg.factor[:, None, None] / scales)
        return _RunHandover((1 + growth) * own.matrices(move)[0], after, leg.ends / scales)

    def then(first: _RunHandover, run: StepRun, second: _RunHandover) -> _RunHandover:
        leg = alone[run]
        advanced = (first.after.reshape(-1, own.width) @ leg.matrix).reshape(first.after.shape)
        return _RunHandover(
            first.before @ second.before,
            advanced * leg.factor[:, None, None] + first.before @ second.after,
            first.ends + first.after @ leg.ends + first.before @ second.ends,
        )

    def join(run: StepRun, first: _RunHandover, second: _RunHandover) -> _RunHandover:
        assert run.parts
        return then(first, run.parts[1], second)

    legs, count = Products(step, join), len(scales)
    state = _RunHandover(own.start(), np.zeros((count, 1, own.width)), np.zeros((count, 1, 3)))
    for run in itinerary(own.rule).runs():
        state = then(state, run, legs[run])
        if state.before.sum() + (state.after @ scales).max() < 1e-15:
            break
    return state.ends[:, 0]
