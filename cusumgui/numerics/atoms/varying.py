"""The chance that a CUSUM alarms among samples that each have their own distribution.

The distribution of the sum is stepped along the samples, and what leaves through the limit is the
chance of an alarm. While the sum has few possible values they are followed exactly, ties included.
After that it lives on equally spaced nodes from 0, with the limit half a spacing above the last.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import NamedTuple, cast

import numpy as np

from cusumgui.errors import AccuracyError
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.atoms.lattice import steps_of
from cusumgui.numerics.distributions.atoms import AtomDistribution
from cusumgui.numerics.integral.grids import step_probabilities
from cusumgui.numerics.walk import TIE, Walk
from cusumgui.progress import checkpoint

_SIZES = (283, 600)
"""The nodes of the two lattices whose results give the error."""
_MOST_MOVES = 8000
"""The most values of the sum times atoms of a step that are followed exactly."""
_MOST_POINTS = 600
_MOST_COUNTS = 200_000
_ROUNDING = 1e-12


class Row(NamedTuple):
    """One sample, which adds `scale` times a step of `walk` to the sum."""

    walk: Walk
    scale: float = 1.0


class Side(NamedTuple):
    """One sum: what each sample does to it, its limit and its headstart."""

    rows: Sequence[Row]
    limit: float
    start: float = 0.0


class Chance(NamedTuple):
    value: float
    error: float
    """The estimated absolute error."""


def alarm_chance(sides: Sequence[Side], separate: bool = False) -> Chance:
    """The chance that one of these sums, of which there are one or two, alarms within its rows.

    Two sums take the same samples, one for a rise and one for a fall, and each one's walks have the
    Shewhart limits of both. They are `separate` if one is sure to be at 0 when the other alarms.
    If not, their alarms are at worst independent and at best exclusive (Harris's inequality), and
    the error covers that range.
    """
    if len(sides) == 2 and not separate:
        (one, error), (other, other_error) = (alarm_chance([side]) for side in sides)
        least, most = one + other - one * other, min(one + other, 1.0)
        return Chance((least + most) / 2, (most - least) / 2 + error + other_error)
    atoms = cache(_atoms)
    exact = [_Points(side, atoms) for side in sides]
    count, done, early = len(sides[0].rows), 0, 0.0
    while done < count and all(each.can_take(done) for each in exact):
        early += _step(exact, done)
        done += 1
    if done == count:
        return Chance(min(early, 1.0), _ROUNDING * count * early)
    late = []
    for size in _SIZES:
        sums = [_Nodes(each, size) for each in exact]
        late.append(max(sum(_step(sums, index) for index in range(done, count)), 0.0))
    value = min(early + late[-1], 1.0)
    # The chance falls by about e for each e-fold of the limit, which atoms blur by about a cell.
    lumpy = any(atoms(side.rows[done], side.limit) for side in sides)
    folds = 2 + math.log(count / max(value, 1e-300))
    blur = folds / _SIZES[-1] * (0.5 if lumpy else 0.01) * min(late[-1], 1 - value)
    return Chance(value, abs(late[1] - late[0]) + blur + _ROUNDING * count * value)


def _step(sums: Sequence["_Points | _Nodes"], index: int) -> float:
    """Take one sample, and give its chance of an alarm, whose runs the other sum loses from 0."""
    checkpoint()
    alarms = [each.take(index) for each in sums]
    total = sum(alarms)
    for each, own in zip(sums, alarms, strict=True):
        each.chances[0] -= total - own
    return total


_Atoms = tuple[Array, Array] | None


def _atoms(row: Row, limit: float) -> _Atoms:
    """The row's steps, held within twice the limit, and their chances; or None for a density."""
    walk, distribution = row.walk, row.walk.distribution
    if isinstance(distribution, AtomDistribution):
        values, chances = distribution.values, distribution.chances
    elif distribution.discrete:
        # The first and the last count stand for all beyond them, which alarm or lead to 0.
        reach = limit / row.scale + 1
        if reach > _MOST_COUNTS:
            raise AccuracyError("The limit spans too many counts to follow the sum along the rows.")
        first, last = max(math.floor(walk.centre - reach), 0), math.ceil(walk.centre + reach)
        values = np.arange(first, max(min(last, distribution.support[1]), first + 1) + 1.0)
        chances = distribution.pdf(values)
        chances[0], chances[-1] = distribution.cdf(values[0]), distribution.sf(values[-2])
    else:
        return None
    steps = row.scale * steps_of(walk, values)
    return np.minimum(np.maximum(steps, -2 * limit), 2 * limit), chances


class _Points:
    """The sum's possible values, the first of which is 0, and their chances with no alarm yet."""

    def __init__(self, side: Side, atoms: Callable[[Row, float], _Atoms]) -> None:
        self.side, self.atoms = side, lambda row: atoms(row, side.limit)
        self.points, self.chances = np.array([0.0, side.start]), np.array([0.0, 1.0])

    def can_take(self, index: int) -> bool:
        atoms, count = self.atoms(self.side.rows[index]), len(self.points)
        return atoms is not None and count <= _MOST_POINTS and count * len(atoms[0]) <= _MOST_MOVES

    def take(self, index: int) -> float:
        steps, chances = cast(tuple[Array, Array], self.atoms(self.side.rows[index]))
        after = np.append(0.0, np.maximum(self.points[:, None] + steps, 0.0))
        masses, hair = np.append(0.0, np.outer(self.chances, chances)), TIE * self.side.limit
        going = after < self.side.limit - hair
        order = np.flatnonzero(going)[np.argsort(after[going])]
        firsts = np.flatnonzero(np.diff(after[order], prepend=-math.inf) > hair)
        self.points, self.chances = after[order[firsts]], np.add.reduceat(masses[order], firsts)
        return float(masses[~going].sum())


class _Nodes:
    """The chances of `size` nodes. A step is shared between two of them so as to keep its mean."""

    def __init__(self, before: _Points, size: int) -> None:
        self._rows, self._width = before.side.rows, before.side.limit / (size - 0.5)
        self._size, self._taps = size, cache(partial(self._taps_of, before.atoms))
        first, taps = self._shared(
            np.minimum(before.points / self._width, size - 1), before.chances
        )
        self.chances: Array = np.zeros(size + 1)
        self.chances[first : first + len(taps)] = taps
        self.chances = self.chances[:size]

    @staticmethod
    def _shared(places: Array, chances: Array) -> tuple[int, Array]:
        """The first node that gets a share, and the chances from that one on."""
        left = np.floor(places)
        moved, first = chances * (places - left), int(left.min())
        index = left.astype(np.int64) - first
        taps = np.bincount(index + 1, moved)
        taps[:-1] += np.bincount(index, chances - moved)
        return first, taps

    def _taps_of(self, atoms: Callable[[Row], _Atoms], row: Row) -> tuple[int, Array]:
        """The furthest move down, in nodes, and the chances of the moves from that one up."""
        if (steps := atoms(row)) is not None:
            places = np.minimum(np.maximum(steps[0] / self._width, -self._size), self._size)
            return self._shared(places, steps[1])
        edges = (np.arange(-self._size, self._size + 2) - 0.5) * self._width / row.scale
        taps = step_probabilities(row.walk, edges)
        taps[0], taps[-1] = row.walk.below(edges[1]), row.walk.above(edges[-2])
        return -self._size, taps

    def take(self, index: int) -> float:
        (first, taps), size = self._taps(self._rows[index]), self._size
        # Entry `zero` is node 0, and the array has room for the furthest moves either way.
        after, zero = np.zeros(3 * size + 2), size
        moves = np.flatnonzero(taps)
        if 16 * len(moves) < len(taps) + 64:
            for move in moves.tolist():
                after[zero + first + move : zero + first + move + size] += taps[move] * self.chances
        else:
            moved = np.convolve(self.chances, taps)
            after[zero + first : zero + first + len(moved)] = moved
        self.chances = after[zero : zero + size]
        self.chances[0] += after[:zero].sum()
        return float(after[zero + size :].sum())
