"""The Markov chain of Brook and Evans, extrapolated: a check that shares no nodes or weights.

It solves the paper's equations (7) with each of many equal cells taken as one state.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np

from cusumgui.errors import AccuracyError
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.decimals import as_fraction
from cusumgui.numerics.integral import concurrent
from cusumgui.numerics.integral.grids import EqualCells
from cusumgui.numerics.refine import disagreement
from cusumgui.numerics.walk import Bounds, Exits, Walk, passed_counts
from cusumgui.progress import checkpoint, stage

_LIMIT = 0.2
"""The relative error past which a cross-check says nothing, and is refused."""
_MAX_STATES = 150_000
_MAX_JUMPS = 600_000


def cells_for(span: float) -> int:
    """The coarsest chain's cells, for an interval this many standard deviations wide."""
    return max(100, math.ceil(2 * span))


def extrapolated(compute: Callable[[int], Array], cells: int, smooth: bool) -> tuple[Array, Array]:
    """Richardson's limit of positive results from 1, 2 and 4 times the cells, and its error.

    The error falls as the square of a cell's width. If the density has edges it does so
    unevenly, and the whole of the last changes counts as error.
    """
    logs = []
    for level in range(3):
        with stage(level, 3):
            logs.append(np.log(np.clip(compute(cells << level), 1e-300, 1e300)))
    rough, fine = (4 * logs[1] - logs[0]) / 3, (4 * logs[2] - logs[1]) / 3
    error = np.abs(fine - rough)
    if not smooth:
        error = 2 * np.maximum(np.abs(logs[2] - logs[1]), np.abs(logs[1] - logs[0]) / 2)
    values = np.where(fine < -680, 0.0, np.where(fine > 680, np.inf, np.exp(np.minimum(fine, 680))))
    return values, _checked(error.reshape(len(error), -1).max(axis=1) + 1e-10)


def _checked(error: Array) -> Array:
    if error.max() > _LIMIT:
        raise AccuracyError(
            f"The Markov chain is too coarse for this design: its error is above {_LIMIT:.0%}."
        )
    return error


def exits(walks: Sequence[Walk], bounds: Bounds, starts: Array) -> Exits:
    """The walks' exits, from one sequence of grids."""

    def compute(cells: int) -> Array:
        grid = EqualCells(bounds.low, bounds.high, cells)
        return np.concatenate([concurrent.solve(grid, [w], [0.0], bounds, starts) for w in walks])

    span = (bounds.high - bounds.low) / min(walk.distribution.sd for walk in walks)
    smooth = not walks[0].edges and bounds.max_n is None
    values, error = extrapolated(compute, cells_for(span), smooth)
    return Exits(
        values, error + [walk.distribution.error for walk in walks] * values[:, :, 0].max(axis=1)
    )


def count_exits(walks: Sequence[Walk], bounds: Bounds, starts: Array) -> Exits:
    """The exits of walks on counts, whose chain is exact where k is a simple fraction.

    Any other k lies between two fractions whose lattices are small enough. The exit chances are
    monotone in k, so the two chains enclose them.
    """
    span = bounds.high - bounds.low
    reach = max(walk.distribution.reach()[1] - walk.distribution.reach()[0] for walk in walks)
    states = min(_MAX_STATES, _MAX_JUMPS / min(span + 1, reach + 1))
    if walks[0].distribution.sd > 0.1:
        states = min(states, 4000)
    if span > states:
        raise AccuracyError("The Markov chain has too many states for counts this large.")
    centre = as_fraction(walks[0].centre)
    below, above = _neighbours(centre, int(min(states / span, _MAX_STATES)))
    results = [
        np.array([[_lattice(walk, k, bounds, start) for start in starts] for walk in walks])
        for k in dict.fromkeys([below, above])
    ]
    share = float((centre - below) / (above - below)) if above > below else 0.0
    values = (1 - share) * results[0] + share * results[-1]
    error = np.maximum(disagreement(results[0], values), disagreement(results[-1], values))
    return Exits(values, _checked(2 * error + 1e-9))


def _neighbours(x: Fraction, most: int) -> tuple[Fraction, Fraction]:
    """The nearest fractions on each side of x with a denominator of at most `most`."""
    near = x.limit_denominator(most)
    if near == x:
        return x, x
    # Neighbours p/q < r/s in a Farey sequence have qr − ps = 1.
    side = 1 if near < x else -1
    p, q = near.numerator, near.denominator
    s = -side * pow(p, -1, q) % q
    s += (most - s) // q * q
    other = Fraction((side + p * s) // q, s)
    return min(near, other), max(near, other)


def _rescaled_distance(walk: Walk, centre: Fraction, distance: Fraction) -> Fraction:
    """A distance under another k, such that the shortest way there takes as many steps.

    So a run of zeros that lands on a bound still does. Longer ways stay enclosed.
    """
    extreme = walk.distribution.support[walk.sign * distance > 0]
    if math.isinf(extreme) or extreme == walk.centre:
        return distance
    return distance * (int(extreme) - centre) / (int(extreme) - as_fraction(walk.centre))


def _lattice(walk: Walk, centre: Fraction, bounds: Bounds, start: float) -> Array:
    """The walk's (steps, low, high), from the chain on the points start + i / denominator."""
    from scipy import sparse
    from scipy.sparse.linalg import splu

    checkpoint()
    unit, offset, distribution = centre.denominator, centre.numerator, walk.distribution
    low, high, cut = (
        _rescaled_distance(walk, centre, as_fraction(end) - as_fraction(start)) * unit
        for end in (*bounds[:2], 0.0)
    )
    least, beyond = math.floor(low) + 1, math.ceil(high)
    points = np.append(0, np.arange(least, beyond))

    fewest, most = passed_counts(walk.shewhart_limits)

    def ends(least: int, beyond: int) -> Array:
        under, over = (offset + walk.sign * (x - points) for x in (least - 1, beyond))
        lines = (under // unit, (over - 1) // unit)
        if walk.sign < 0:
            lines = over // unit, (under - 1) // unit
        first, second = (np.clip(line, fewest - 1, most) for line in lines)
        chances = (distribution.cdf(first), distribution.sf(second))[:: walk.sign]
        return np.stack([np.ones(len(points)), *chances], axis=1)

    width = math.ceil(bounds.high - bounds.low) + 1
    first, last = (
        max(0, offset // unit - width),
        min(distribution.support[1], offset // unit + width + 1),
    )
    counts = np.arange(int(max(first, fewest)), int(min(last, most)) + 1)
    targets = points[:, None] + walk.sign * (counts * unit - offset)
    row, count = np.nonzero((least <= targets) & (targets < beyond))
    matrix = sparse.csr_array(
        (distribution.pdf(counts.astype(float))[count], (row, targets[row, count] - least + 1)),
        shape=(len(points), len(points)),
    )
    forcing = ends(least, beyond)
    if bounds.max_n is None:
        system = sparse.csc_array(sparse.eye_array(len(points)) - matrix)
        return np.asarray(splu(system, diag_pivot_thresh=0.0).solve(forcing)[0])
    if bounds.max_n * matrix.nnz > 3e9:
        raise AccuracyError("The Markov chain would take too long for this many samples.")
    values = ends(math.floor(cut) + 1, math.floor(cut) + 1)
    for _ in range(bounds.max_n - 1):
        checkpoint()
        values = forcing + matrix @ values
    return np.asarray(values[0])
