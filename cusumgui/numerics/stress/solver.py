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
_PIECES = 16
"""The pieces of a long stretch. On one so short, half the nodes interpolate as accurately."""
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
    entries, first, stop = basis.transition(process)
    if np.abs(stop).max() < TINY:
        return math.inf
    homes, blocks = basis.left, basis.blocks(entries)
    if len(homes) == 1:
        visits = Dense(blocks[0][:, : len(first)]).resolvent(1 - 1e-9).of_rows(first[None])[0]
        homes = [int((np.abs(visits) * basis.ones[0]).argmax())]
    solved = _until_home(basis, blocks, homes, np.stack([*basis.ones, stop], axis=1))
    steps, rates = solved[homes, :-1], solved[homes, -1]
    if np.abs(rates).max() < TINY:
        return math.inf
    shares = np.linalg.solve(steps, rates)
    from_home = 1 / shares.sum()
    solved[homes] = 0.0
    *own, lost = first @ solved
    return float(1 + from_home * (first @ basis.ones[0] - lost + shares @ own))


def _until_home(basis: Basis, blocks: list[Array], homes: list[int], sides: Array) -> Array:
    """Solve u = sides + K u, where K is the matrix of `blocks` without the columns of `homes`.

    Each statistic is solved alone, for a quarter of the work. They meet only in the few unknowns
    that a rival's alarm takes off, and those are then a small system of their own.
    """
    terms, count = basis.terms, len(blocks)
    solved, effects = np.empty_like(sides), np.zeros((len(sides), count, terms - 1))
    for i, (own, home, block) in enumerate(zip(basis.spans, homes, blocks, strict=True)):
        block[:, home - own.start] = 0.0
        # An alarm's first term is taken off at the rival's home.
        kernel, alarm = Dense(block[:, :-terms]), block[:, -terms:][:, 1:]
        found = kernel.resolvent().of_columns(np.concatenate([sides[own], alarm], axis=1))
        solved[own] = found[:, : sides.shape[1]]
        effects[own, np.arange(count) != i] = found[:, None, sides.shape[1] :]
    met = np.add.outer(basis.left, np.arange(1, terms)).ravel()
    joint = effects.reshape(len(sides), len(met))
    return np.asarray(solved - joint @ np.linalg.solve(np.eye(len(met)) + joint[met], solved[met]))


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
        work += order * basis.entries * _BUILDING
        for blocks, weights in _stretch(basis, process, sample, length, order):
            if sample % 64 == 0:
                checkpoint()
            state = basis.step(state, blocks, weights)
            alive = float(state @ basis.ones[0])
            total, sample = total + alive, sample + 1
            work += weights.size * basis.entries + 2e4
            if abs(alive) < negligible:
                break
            if work > _MOST_WORK or abs(alive) > 2:
                raise AccuracyError("The drift is too slow to be followed sample by sample.")
    return total


def _stretch(
    basis: Basis, process: Process, first: int, length: int, order: int
) -> Iterator[tuple[list[Array], Array]]:
    """For `length` samples from `first`: the blocks of a few matrices, and their weights in it.

    They are interpolated from `order` matrices. An order of 1 gives the first sample alone. Later
    blocks overwrite the earlier ones.
    """
    nodes = _nodes(length, order) if order > 1 else np.zeros(1)
    known = np.empty((order, basis.entries))
    for row, sample in zip(known, first + nodes, strict=True):
        row[:] = basis.transition(replace(process, mean=process.mean + sample * process.drift))[0]
    fewer, short = -(-order // 2), length // _PIECES
    if short <= order or order <= 2:
        blocks = basis.blocks(known)
        samples = np.arange(float(length if order > 1 else 1))
        yield from ((blocks, row) for row in _weights(nodes, samples))
        return
    # The time goes in reading the matrices, so each piece has fewer of its own.
    local = _nodes(short, fewer)
    weights, piece = _weights(local, np.arange(float(short))), np.empty((fewer, basis.entries))
    for start in range(0, length, short):
        blocks = basis.blocks(np.matmul(_weights(nodes, start + local), known, out=piece))
        yield from ((blocks, row) for row in weights[: length - start])


def _nodes(length: int, order: int) -> Array:
    """Chebyshev points between samples 0 and `length` − 1."""
    return np.asarray((length - 1) * (chebyshev.chebpts1(order) + 1) / 2)


def _weights(nodes: Array, points: Array) -> Array:
    """[point, node]: Lagrange's interpolation weights."""
    own = np.eye(len(nodes), dtype=bool)
    factors = (points[:, None, None] - nodes) / (nodes[:, None] - nodes + own)
    return np.asarray(np.where(own, 1.0, factors).prod(axis=2))
