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
from cusumgui.numerics.stress.transitions import LEVELS, Basis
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
_ROUGH = 1e-4
"""An aim above this is for a sketch, which two levels may settle."""
_FINE = 1e-6
"""An aim below this needs more matrices to interpolate a stretch."""
_BUILDING = 200
"""The steps with a matrix that cost as much as to build it."""


def solved_arl(
    recursion: Recursion, process_at: Callable[[int], Process], aim: float, limit: float
) -> tuple[float, float] | None:
    """The ARL and its relative error, or None if that would pass `limit`.

    It raises an `AccuracyError` instead where the ARL is plainly too long to simulate as well.
    `process_at(level)` is the process, with its shape tabled more finely at each level.
    """

    def solve(level: int, raised: bool = False) -> float:
        basis = Basis(recursion, process := process_at(level), level, raised)
        return _drifting(basis, process, aim) if process.drift else _steady(basis, process)

    values, error, overlap = [], math.inf, 0.0
    for level in range(LEVELS):
        try:
            values.append(solve(level))
            if level == 1 and not recursion.separate:
                overlap = disagreement(np.array([solve(level, True)]), np.array(values[-1:])).item()
        except AccuracyError:
            break
        gaps = disagreement(np.array(values[:-1]), np.array(values[1:])).tolist() if level else []
        # Two levels may agree by chance, so the one before has a say too. For a rough aim, two
        # that agree far better than it asks will do.
        if level >= 2:
            error = max(2 * gaps[-1], gaps[-2] / 8) + overlap
        elif level and aim > _ROUGH and gaps[0] <= aim / 10:
            error = aim + overlap
        if error <= aim + 1.5 * overlap or overlap > limit:
            break
    if error <= limit:
        arl, shape = values[-1], process_at(len(values) - 1).shape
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
    homes = basis.left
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


def _drifting(basis: Basis, process: Process, aim: float) -> float:
    """The ARL under a drift, as the sum of the chances of no alarm so far."""
    if basis.level == 0 and basis.ends[-1] > _MOST_AT_FIRST:
        raise AccuracyError("This process needs too fine a grid for a drift to be followed.")
    state = basis.transition(replace(process, mean=process.mean + process.drift)).first
    # Each level follows the runs further, so that the levels' disagreement covers what is left out.
    negligible = max(1e-12, aim / 100 / 3**basis.level)
    most = 5 + 2 * basis.level if aim < _FINE else 4 + round(0.8 * basis.level)
    if most * basis.ends[-1] ** 2 > _MOST_ENTRIES:
        raise AccuracyError("This process needs too fine a grid for a drift to be followed.")
    alive = float(state @ basis.ones[0])
    total, work, sample = 1 + alive, 0.0, 2
    while abs(alive) >= negligible:
        # The fewer runs are left, the fewer digits their steps need.
        order = max(2, math.ceil(most * (1 - math.log(min(abs(alive), 1.0), negligible))))
        length = int(min(_STRETCH * process.sd / abs(process.drift), 2**16))
        order = 1 if length <= order else order
        work += order * basis.ends[-1] ** 2 * _BUILDING
        for matrix in _stretch(basis, process, sample, length, order):
            if sample % 64 == 0:
                checkpoint()
            state = state @ matrix
            alive = float(state @ basis.ones[0])
            total, work, sample = total + alive, work + order * matrix.size + 2e4, sample + 1
            if abs(alive) < negligible:
                break
            if work > _MOST_WORK or abs(alive) > 2:
                raise AccuracyError("The drift is too slow to be followed sample by sample.")
    return total


def _stretch(
    basis: Basis, process: Process, first: int, length: int, order: int
) -> Iterator[Array]:
    """The matrices of `length` samples from `first`, interpolated from `order` of them.

    An order of 1 gives the first alone. Later matrices overwrite the earlier ones.
    """

    def at(sample: float) -> Array:
        return basis.transition(replace(process, mean=process.mean + sample * process.drift)).matrix

    if order == 1:
        yield at(first)
        return
    nodes, size = chebyshev.chebpts1(order), basis.ends[-1]
    weights = chebyshev.chebvander(np.linspace(-1, 1, length), order - 1)
    weights = weights @ np.linalg.inv(chebyshev.chebvander(nodes, order - 1))
    known, block = np.empty((2, order, size * size))
    for row, node in zip(known, nodes, strict=True):
        row[:] = at(first + (length - 1) * (node + 1) / 2).ravel()
    # The time goes in reading the known matrices, so one reading serves a block of samples.
    for start in range(0, length, order):
        rows = weights[start : start + order]
        yield from np.matmul(rows, known, out=block[: len(rows)]).reshape(-1, size, size)
