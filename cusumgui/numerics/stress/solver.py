"""A recursion's ARL on a process: one solve if that is steady, and step by step if it drifts.

The steady ARL solves L(w, z) = 1 + E[L(w′, z′); no alarm], for the statistic w and the last normal
score z. That is the paper's equation (3), with z added to the state for autocorrelation.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from numpy.polynomial import chebyshev

from cusumgui.errors import AccuracyError
from cusumgui.numerics.arrays import TINY, Array
from cusumgui.numerics.kernel import Dense
from cusumgui.numerics.refine import disagreement
from cusumgui.numerics.rules import Recursion
from cusumgui.numerics.stress.process import Process
from cusumgui.numerics.stress.transitions import LEVELS, Basis, Transition
from cusumgui.progress import checkpoint

_STRETCH = 0.75
"""The drift, in standard deviations, over which one set of matrices is interpolated."""
_MOST_WORK = 1e10
"""The multiplications, some ten seconds' worth, that following a drift may take."""
_VAST = 1e5
"""An ARL above this is too long to simulate when the solver fails."""
_MOST_ENTRIES = 1.5e7
_MOST_AT_FIRST = 300
"""Unknowns at the coarsest level, past which a drift is sooner simulated."""
_BUILDING = 200
"""The steps with a matrix that cost as much as to build it."""


def solved_arl(
    recursion: Recursion, process_at: Callable[[int], Process], aim: float, limit: float
) -> tuple[float, float] | None:
    """The ARL and its relative error, or None if that would pass `limit`.

    It raises an `AccuracyError` instead where the ARL is plainly too long to simulate as well.
    `process_at(level)` is the process, with its shape tabled more finely at each level.
    """
    values, error = [], math.inf
    for level in range(LEVELS):
        process = process_at(level)
        try:
            basis = Basis(recursion, process, level)
            values.append((_drifting if process.drift else _steady)(basis, process))
        except AccuracyError:
            break
        if level >= 2:
            # Two levels may agree by chance, so the one before has a say too.
            earlier, last = disagreement(np.array(values[-3:-1]), np.array(values[-2:])).tolist()
            error = max(2 * last, earlier / 8)
            if error <= aim:
                break
    if error <= limit:
        arl, shape = values[-1], process.shape
        error += 1e-11 + shape.error + (shape.beyond * arl if arl < math.inf else 0.0)
        if error <= limit and arl > 1 - limit:
            return max(arl, 1.0), error
    if len(values) > 2 and min(map(abs, values[-2:])) > _VAST:
        raise AccuracyError(
            f"The ARL on this process is too long to be had: it is above {_VAST:,.0f}, and rests "
            "on events too rare for the solver."
        )
    return None


def _steady(basis: Basis, process: Process) -> float:
    """The ARL with no drift. Runs are cut at each return to a home state, to lose no digits.

    Each statistic has its own home, and takes such a share of each sample's count that all give the
    same ARL from there.
    """
    matrix, first, stop = basis.transition(process)
    if np.abs(stop).max() < TINY:
        return math.inf
    homes = basis.ends[:-1]
    if len(homes) == 1:
        visits = Dense(matrix).resolvent(1 - 1e-9).of_rows(first[None])[0]
        homes = [int((np.abs(visits) * basis.ones[0]).argmax())]
    sides = np.stack([*basis.ones, stop], axis=1)
    matrix[:, homes] = 0.0
    solved = Dense(matrix).resolvent().of_columns(sides)
    steps, rates = solved[homes, :-1], solved[homes, -1]
    if np.abs(rates).max() < TINY:
        return math.inf
    shares = np.linalg.solve(steps, rates)
    from_home = 1 / shares.sum()
    solved[homes] = 0.0
    *own, lost = first @ solved
    return float(1 + from_home * (first @ basis.ones[0] - lost + shares @ own))


def _drifting(basis: Basis, process: Process) -> float:
    """The ARL under a drift, as the sum of the chances of no alarm so far."""
    if basis.level == 0 and basis.ends[-1] > _MOST_AT_FIRST:
        raise AccuracyError("This process needs too fine a grid for a drift to be followed.")
    state = basis.transition(replace(process, mean=process.mean + process.drift)).first
    total, work, last = 1.0, 0.0, None
    for count, (weights, matrices) in enumerate(_later_steps(basis, process)):
        alive = float(state @ basis.ones[0])
        total += alive
        if abs(alive) < 1e-12:
            break
        if count % 64 == 0:
            checkpoint()
        work += matrices.size * (1 if matrices is last else _BUILDING) + 2e4
        last = matrices
        if work > _MOST_WORK or abs(alive) > 2:
            raise AccuracyError("The drift is too slow to be followed sample by sample.")
        state = weights @ (state @ matrices)
    return total


def _later_steps(basis: Basis, process: Process) -> Iterator[tuple[Array, Array]]:
    """For samples 2, 3, …: weights, and matrices whose sum with those weights is the sample's."""

    def at(sample: float) -> Transition:
        return basis.transition(replace(process, mean=process.mean + sample * process.drift))

    order, sample = 5 + 2 * basis.level, 2
    length = int(min(_STRETCH * process.sd / abs(process.drift), 2**16))
    if order * basis.ends[-1] ** 2 > _MOST_ENTRIES:
        raise AccuracyError("This process needs too fine a grid for a drift to be followed.")
    while length <= order:
        yield np.ones(1), at(sample).matrix[None]
        sample += 1
    nodes = chebyshev.chebpts1(order)
    weights = chebyshev.chebvander(np.linspace(-1, 1, length), order - 1)
    weights = weights @ np.linalg.inv(chebyshev.chebvander(nodes, order - 1))
    while True:
        matrices = np.array([at(sample + (length - 1) * (x + 1) / 2).matrix for x in nodes])
        yield from ((row, matrices) for row in weights)
        sample += length
