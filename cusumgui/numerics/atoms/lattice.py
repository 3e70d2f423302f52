"""A walk with atoms as a Markov chain: its likeliest positions exactly, and the rest on a lattice.

Where steps have atoms, N, P and Q of the paper's equations (7) have jumps, which no quadrature
follows. So the positions that hold much of the chance are states of their own, and there a tie with
a bound is decided exactly. A step to any other position is shared between the two nearest of some
equally spaced nodes, so as to keep the mean of exp(t · step), where t is `Walk.rare_tilt`. For a
log-likelihood ratio t is 1 in control, so K₁(z) = exp(z) K₀(z) of Lemma 3.2 holds on the lattice
too, and one solve serves both hypotheses. Among the nodes the matrix is Toeplitz.
"""

import heapq
import math
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, cast

import numpy as np
from scipy import linalg

from cusumgui.numerics.arrays import FLUSH_BELOW, Array, Flags, Ints
from cusumgui.numerics.distributions.atoms import AtomDistribution
from cusumgui.numerics.integral.concurrent import truncated
from cusumgui.numerics.kernel import Dense
from cusumgui.numerics.walk import NO_SHEWHART, TIE, Bounds, Walk
from cusumgui.progress import checkpoint

_MOST_POINTS = 300
"""The most positions that are followed exactly."""
_MOST_MOVES = 60_000
"""The most of those positions times atoms."""
_HEAVY, _MOST_HEAVY = 3e-3, 24
"""Only so many atoms, each of at least this weight, lead to such positions."""
_STEEPEST = 100.0
"""The most e-folds over the interval of the exponential whose mean the sharing keeps."""


def steps_of(walk: Walk, values: Array) -> Array:
    """The step for each of these samples. One on or past a Shewhart limit is infinite."""
    if walk.shewhart_limits != NO_SHEWHART:
        low, high = walk.shewhart_limits
        values = np.where(values <= low, -np.inf, np.where(values >= high, np.inf, values))
    return walk.sign * (values - walk.centre)


def _shared(places: Array, left: Ints, fold: float) -> Array:
    """The share of each place that goes to node `left` + 1 and not to node `left`.

    It keeps the mean of exp(fold · place), or with a `fold` of 0 the mean place.
    """
    offsets = places - left
    return np.asarray(np.expm1(fold * offsets) / math.expm1(fold) if fold else offsets)


def totals(indices: Ints, chances: Array, length: int) -> Array:
    """The sum of the chances at each index, in an array of at least this `length`."""
    return np.asarray(np.bincount(indices, chances, length), dtype=float)


class Moves(NamedTuple):
    """Steps from exact positions to others: where each starts and lands, and its chance."""

    origins: Ints
    landings: Array
    chances: Array


class Positions:
    """The exact positions of a walk, with the `starts` first, and each one's next step.

    `among` is the matrix of the steps between them, and `others` has the steps that land elsewhere
    within the bounds. They are found for `walk`, unless `points` gives them.
    """

    def __init__(
        self, walk: Walk, bounds: Bounds, starts: Array, points: Array | None = None
    ) -> None:
        atoms, span = cast(AtomDistribution, walk.distribution), bounds.high - bounds.low
        self.walk, self.bounds, self._hair = walk, bounds, TIE * span
        self.steps, self.chances = steps_of(walk, atoms.values), atoms.chances
        down, up = walk.support
        tilt = walk.rare_tilt if down < 0 < up else 0.0
        self.tilt = tilt if abs(tilt) * span < _STEEPEST else math.copysign(_STEEPEST / span, tilt)
        self.points = self._likeliest(starts) if points is None else points
        count = len(self.points)
        landings = self.points[:, None] + self.steps
        origins, atom = np.nonzero(self._inside(landings))
        landings, chances = landings[origins, atom], self.chances[atom]
        order = np.argsort(self.points)
        nearest = np.searchsorted(self.points[order], landings - self._hair)
        targets = order[np.minimum(nearest, count - 1)]
        hit = np.abs(self.points[targets] - landings) <= self._hair
        cells = origins[hit] * count + targets[hit]
        self.among = totals(cells, chances[hit], count**2).reshape(count, count)
        self.others = Moves(origins[~hit], landings[~hit], chances[~hit])

    def _inside(self, places: Array) -> Flags:
        return (places > self.bounds.low + self._hair) & (places < self.bounds.high - self._hair)

    @cached_property
    def weights(self) -> Array:
        """Each atom's importance: for a likelihood ratio, the geometric mean of its two chances."""
        span = self.bounds.high - self.bounds.low
        return np.asarray(self.chances * np.exp(self.tilt / 2 * np.clip(self.steps, -span, span)))

    def _likeliest(self, starts: Array) -> Array:
        """The starts, and then the positions that most weight flows to, one after another."""
        heavy = np.flatnonzero((self.weights > _HEAVY) & np.isfinite(self.steps))
        heavy = heavy[np.argsort(-self.weights[heavy])[:_MOST_HEAVY]]
        moves = list(zip(self.steps[heavy].tolist(), self.weights[heavy].tolist(), strict=True))
        low, high = self.bounds.low + self._hair, self.bounds.high - self._hair
        most = min(_MOST_POINTS, _MOST_MOVES // len(self.steps))
        points, unit = starts.tolist(), self._hair
        taken = {round(point / unit) for point in points}
        inflow: dict[int, float] = {}
        queue: list[tuple[float, int, float]] = []

        def spread(point: float, weight: float) -> None:
            for step, share in moves:
                if low < (after := point + step) < high:
                    key = round(after / unit)
                    inflow[key] = inflow.get(key, 0.0) + weight * share
                    heapq.heappush(queue, (-inflow[key], key, after))

        for point in points:
            spread(point, 1.0)
        while queue and len(points) < most:
            weight, key, point = heapq.heappop(queue)
            if taken.isdisjoint((key - 1, key, key + 1)):
                taken.add(key)
                points.append(point)
                spread(point, -weight)
        return np.array(points)

    def ends(self, places: Array, final: bool = False) -> Array:
        """[place] → (1, low, high) of one step from there, which may be a test's `final` one."""
        low, high = self.bounds.low + self._hair, self.bounds.high - self._hair
        low, high = (self._hair, self._hair) if final else (low, high)
        order = np.argsort(self.steps, kind="stable")
        steps, chances = self.steps[order], self.chances[order]
        below, above = np.append(0.0, chances.cumsum()), np.append(chances[::-1].cumsum()[::-1], 0)
        lows, highs = (np.searchsorted(steps, end - places, side="right") for end in (low, high))
        return np.stack([np.ones(len(places)), below[lows], above[highs]], axis=1)

    @cached_property
    def visits(self) -> Array:
        """[i, j] → the mean visits to point j from point i, before any step to a node."""
        return Dense(self.among).resolvent().of_rows(np.eye(len(self.points)))


class Lattice:
    """The chain on a walk's exact `positions` and then on the middles of `size` equal cells."""

    def __init__(self, positions: Positions, size: int, tilt: float) -> None:
        low, high, _ = positions.bounds
        self.positions, self._size, width = positions, size, (high - low) / size
        self.nodes = low + width * (np.arange(size) + 0.5)
        self.states = np.concatenate([positions.points, self.nodes])
        places = np.clip(positions.steps / width, -size, size)
        left = np.floor(places).astype(np.int64)
        moved = positions.chances * _shared(places, left, tilt * width)
        # Entry size + j is the chance to move j nodes up.
        self._taps = totals(left + size, positions.chances - moved, 2 * size + 2)
        self._taps += totals(left + size + 1, moved, 2 * size + 2)
        # In the outer half of an end cell a share is negative, and still keeps both means.
        origins, landings, chances = positions.others
        places = (landings - low) / width - 0.5
        left = np.clip(np.floor(places).astype(np.int64), 0, size - 2)
        moved = chances * _shared(places, left, tilt * width)
        self._origins, self._targets = np.tile(origins, 2), np.concatenate([left, left + 1])
        self._chances = np.concatenate([chances - moved, moved])

    @cached_property
    def ends(self) -> Array:
        """[state] → (1, low, high) of its next step."""
        size = self._size
        below, above = self._taps.cumsum()[:size], self._taps[::-1].cumsum()[1 : size + 1]
        of_nodes = np.stack([np.ones(size), below[::-1], above], axis=1)
        return np.concatenate([self.positions.ends(self.positions.points), of_nodes])

    @property
    def _exact_rows(self) -> Array:
        count, size = len(self.positions.points), self._size
        onto_nodes = totals(self._origins * size + self._targets, self._chances, count * size)
        return np.hstack([self.positions.among, onto_nodes.reshape(count, size)])

    @property
    def _node_rows(self) -> Array:
        size = self._size
        return np.asarray(linalg.toeplitz(self._taps[size:0:-1], self._taps[size:-2]))

    @cached_property
    def kernel(self) -> Dense:
        count = len(self.positions.points)
        return Dense(np.vstack([self._exact_rows, np.pad(self._node_rows, ((0, 0), (count, 0)))]))

    def states_from(self, state: Array, count: int) -> Array:
        """The row `state` times K to the powers 0 to `count`, with no need of the whole matrix."""
        from scipy import sparse  # Imported late, for a quick launch.

        exact, size = len(self.positions.points), self._size
        leaving = sparse.csr_array(self._exact_rows.T)
        moves = np.flatnonzero(self._taps[1:-2]) + 1 - size
        down, up = moves.min(initial=0), moves.max(initial=0)
        taps, states = self._taps[size + down : size + up + 1], np.empty((count + 1, len(state)))
        states[0] = state
        for index, (before, after) in enumerate(pairwise(states)):
            if index % 64 == 0:
                checkpoint()
                before[np.abs(before) < FLUSH_BELOW] = 0.0
            after[:] = leaving @ before[:exact]
            after[exact:] += np.convolve(before[exact:], taps)[-down : size - down]
        return states

    def exits_from_all(self) -> Array:
        """[state] → (N, P, Q). No step leads back from a node, so the nodes are solved first."""
        count, rows = len(self.positions.points), self._exact_rows
        of_nodes = Dense(self._node_rows).resolvent().of_columns(self.ends[count:])
        forcing = self.ends[:count] + rows[:, count:] @ of_nodes
        return np.concatenate([Dense(rows[:, :count]).resolvent().of_columns(forcing), of_nodes])

    def _visits(self, start: int) -> Array:
        """The mean visits to each state from one of the exact ones, by Levinson's recursion."""
        checkpoint()
        size, exact = self._size, self.positions.visits[start]
        visits = totals(self._targets, exact[self._origins] * self._chances, size)
        if visits.any():
            column, row = -self._taps[size:-2], -self._taps[size:0:-1]
            column[0] += 1
            visits = linalg.solve_toeplitz((column, row), visits, check_finite=False)
        return np.concatenate([exact, visits])

    def exits(self, count: int, twins: Sequence[tuple["Lattice", float]] = ()) -> Array:
        """[walk, start] → (N, P, Q) from the first `count` states, for this walk and its `twins`.

        A twin is the lattice of a tilt of this walk, on the same states, and that tilt. By Lemma
        3.2 its visits are this walk's times exp(tilt · distance), so it needs no solve.
        """
        members, max_n = [(self, 0.0), *twins], self.positions.bounds.max_n
        values = np.empty((len(members), count, 3))
        for start in range(count):
            distances = (self.states - self.states[start])[:, None]
            forcing = np.hstack([one.ends * np.exp(tilt * distances) for one, tilt in members])
            if max_n is None:
                total = self._visits(start) @ forcing
            else:
                final = np.hstack(
                    [
                        one.positions.ends(self.states, final=True) * np.exp(tilt * distances)
                        for one, tilt in members
                    ]
                )
                state = 1.0 * (np.arange(len(self.states)) == start)
                total = truncated(self.kernel, state, forcing, final, max_n + 1)
            values[:, start] = total.reshape(-1, 3)
        return values
