"""The chance that a CUSUM alarms among samples that each have their own distribution.

The distribution of the sum is stepped along the samples, and what leaves through the limit is the
chance of an alarm. While the sum has few possible values they are followed exactly, ties included.
After that it lives on equally spaced nodes from 0, with the limit half a spacing above the last.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from typing import NamedTuple, cast

import numpy as np

from cusumgui.errors import AccuracyError
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.atoms.lattice import steps_of, totals
from cusumgui.numerics.distributions.atoms import AtomDistribution
from cusumgui.numerics.integral.grids import step_probabilities
from cusumgui.numerics.walk import TIE, Walk
from cusumgui.progress import checkpoint

_SIZES = (181, 400)
"""The nodes of the two lattices whose results give the error."""
_MOST_MOVES = 8000
"""The most values of the sum times atoms of a step that are followed exactly."""
_MOST_POINTS = 600
_MOST_COUNTS = 200_000
_BLOCK = 64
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
        total = 0.0
        for index in range(done, count):
            total += _step(sums, index)
            if early + total > 1 - _ROUNDING:
                break
        late.append(max(total, 0.0))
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
        self.side, self._atoms = side, atoms
        self.points, self.chances = np.array([0.0, side.start]), np.array([0.0, 1.0])

    def atoms(self, row: Row) -> _Atoms:
        return self._atoms(row, self.side.limit)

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
        self._before, self._size, self._width = before, size, before.side.limit / (size - 0.5)
        points = np.minimum(before.points, (size - 1) * self._width)
        self.chances: Array = self._shared([(points, before.chances)])[0, size : 2 * size]
        self._first, self._moves, self._ends = 0, np.empty((0, 0)), np.empty((0, 0, 0))
        self._of_density = lru_cache(maxsize=_BLOCK)(self._cells)

    def _shared(self, rows: Sequence[tuple[Array, Array]]) -> Array:
        """[row, size + j] → the chance to move j nodes up, from each row's steps and chances."""
        size, length = self._size, 2 * self._size + 2
        steps, chances = (np.concatenate(each) for each in zip(*rows, strict=True))
        places = np.clip(steps / self._width, -size, size) + size
        left = places.astype(np.int64)
        moved = chances * (places - left)
        left += np.repeat(length * np.arange(len(rows)), [len(each) for each, _ in rows])
        indices, shares = np.append(left, left + 1), np.append(chances - moved, moved)
        return totals(indices, shares, length * len(rows)).reshape(-1, length)

    def _cells(self, row: Row) -> Array:
        """A row of `_shared` for a density, whose steps go to the nearest node."""
        edges = (np.arange(-self._size, self._size + 3) - 0.5) * self._width / row.scale
        moves = step_probabilities(row.walk, edges)
        moves[0], moves[-1] = row.walk.below(edges[1]), row.walk.above(edges[-2])
        return moves

    def _prepare(self, first: int) -> None:
        """Work out the moves of a block of rows at once, which is much quicker than one by one."""
        size, rows = self._size, self._before.side.rows[first : first + _BLOCK]
        atoms = [self._before.atoms(row) for row in rows]
        moves = self._shared([each or (np.empty(0), np.empty(0)) for each in atoms])
        for index in (index for index, each in enumerate(atoms) if each is None):
            moves[index] = self._of_density(rows[index])
        self._first, self._moves = first, moves[:, 1 : 2 * size]
        # [row, end, node] → the chance to go from that node to below 0, and past the limit.
        below, above = moves[:, :size].cumsum(axis=1), moves[:, :size:-1].cumsum(axis=1)
        self._ends = np.stack([below[:, ::-1], above[:, 1:]], axis=1)

    def take(self, index: int) -> float:
        if index >= self._first + len(self._moves):
            self._prepare(index)
        below, alarm = (self._ends[index - self._first] @ self.chances).tolist()
        self.chances = np.convolve(self._moves[index - self._first], self.chances, "valid")
        self.chances[0] += below
        return float(alarm)
