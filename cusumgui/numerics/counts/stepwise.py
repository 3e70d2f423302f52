"""A walk on counts, followed step by step."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from cusumgui.numerics.arrays import TINY, Array
from cusumgui.numerics.counts.exits import summed_handovers
from cusumgui.numerics.counts.runs import Move, Products, StepRun, itinerary
from cusumgui.numerics.counts.totals import (
    MATRIX_WIDTH,
    Totals,
    batches,
    distributions_and_rule,
    is_exhausted,
)
from cusumgui.numerics.integral.stepwise import Stepper, sharing_first_steps, unsettled
from cusumgui.numerics.kernel import too_long
from cusumgui.numerics.walk import Bounds, Cycle, Cycles, Walk
from cusumgui.progress import checkpoint

_MAX_ENTRIES = 2e7
"""The most steps times window places of a stored path, which then takes 160 MB."""
_MOVE_ENTRIES = 2**18
"""The most steps times window places in one move."""
_READOUT_ENTRIES = 2**15
"""About the most places times steps in one run's readout."""


class _RunReadout(NamedTuple):
    matrix: Array
    readout: Array
    """[distribution, place, 3 · step] → that step's chances of low, high and going on."""


class Readings:
    """The step-by-step chances under each distribution, read off the cached products of runs."""

    def __init__(self, totals: Totals) -> None:
        def step(move: Move) -> _RunReadout:
            matrix = totals.matrices(move)
            return _RunReadout(matrix, np.dstack([totals.ends(move)[:, :, 1:], matrix.sum(axis=2)]))

        def join(run: StepRun, first: _RunReadout, second: _RunReadout) -> _RunReadout:
            checkpoint()
            readout = np.concatenate([first.readout, first.matrix @ second.readout], axis=2)
            return _RunReadout(totals.joined(run, first.matrix, second.matrix), readout)

        self._legs, self._totals = Products(step, join), totals

    def up_to(self, count: int, least: float) -> Array:
        """Each distribution's `Cycle` rows, to `count` steps or a mass below `least`."""
        totals = self._totals
        state, steps = totals.start()[:, None], 0
        parts = [np.tile((0.0, 0.0, 1.0), (totals.count, 1, 1))]
        for run in itinerary(totals.rule).runs(
            max(256, _READOUT_ENTRIES // totals.width) // totals.count
        ):
            if steps >= count or parts[-1][:, 0, -1].max() < least:
                break
            checkpoint()
            leg = self._legs[run]
            parts.append(state @ leg.readout)
            state, steps = state @ leg.matrix, steps + run.move.steps
        readings = np.concatenate(parts, axis=2).reshape(totals.count, -1, 3)
        return readings[:, : count + 1].transpose(0, 2, 1)


def _upper_toeplitz(vectors: Array, size: int) -> Array:
    """[..., t, j] = vectors[..., j − t] for t ≤ j < size, and otherwise 0."""
    gap = np.arange(size) - np.arange(size)[:, None]
    return np.asarray(vectors[..., np.maximum(gap, 0)] * (gap >= 0))


def _padded(rows: Array, count: int) -> Array:
    result = np.zeros((*rows.shape[:-1], count + 1))
    result[..., : rows.shape[-1]] = rows
    return result


def cycles(walks: Sequence[Walk], bounds: Bounds) -> Iterator[Cycles]:
    """The `Cycles` of each walk."""

    def together(part: slice, start: float, count: int) -> Array:
        totals = Totals(*distributions_and_rule(walks[part], bounds, start))
        return _padded(Readings(totals).up_to(count, TINY), count)

    for part in batches(walks, bounds, 32):
        alone = [CountStepper(walk, bounds).cycle for walk in walks[part]]
        yield from sharing_first_steps(partial(together, part), alone)


class _Sums:
    """A growing table: [distribution, j, t] → the chance that j samples total t."""

    def __init__(self, totals: Totals) -> None:
        self._totals, self._table = totals, totals.start()[:, None]

    def up_to(self, steps: int, size: int) -> Array:
        if steps >= self._table.shape[1]:
            counts = np.arange(1.0, steps + steps // 8 + 2)[:, None, None]
            table = self._totals.distributions.total(counts).pdf(
                np.arange(float(self._totals.width))
            )
            self._table = np.concatenate([self._table[:, :1], table.transpose(1, 0, 2)], axis=1)
        return self._table[:, : steps + 1, :size]


class CountStepper(Stepper):
    """A walk on counts. The states within a long move come at once, from sums' distributions."""

    @cached_property
    def _readings(self) -> dict[float, Readings | None]:
        """The `Readings` from each start so far, or None where single steps are quicker."""
        return {}

    def _longest(self, count: int) -> int:
        return min(count, max(1, _MOVE_ENTRIES // math.ceil(self.bounds.high - self.bounds.low)))

    def _path(self, start: float, count: int, least: float) -> Iterator[tuple[Move, Array, Array]]:
        """Each move, the state after each of its steps, and each step's (low, high).

        It ends after `count` steps or more, or when the mass is below `least`.
        """
        totals = Totals(*distributions_and_rule([self.walk], self.bounds, start))
        state, sums, done = totals.start(), _Sums(totals), 0
        for number, move in enumerate(totals.moves(self._longest(count))):
            _, size, steps = move
            if steps == 1:
                state, ends = totals.transfer(move).forward(state)
                yield move, state, ends[:, 1:]
            else:
                states = np.zeros((steps + 1, totals.width))
                states[:, :size] = sums.up_to(steps, size)[0] @ _upper_toeplitz(state[0], size)
                ends = states[:-1] @ totals.transfer(move._replace(steps=1)).ends[0, :, 1:]
                state = states[-1:]
                yield move, states[1:], ends
            if (done := done + steps) >= count:
                return
            if number % 16 == 15 or steps > 16 or totals.width > 1000:
                checkpoint()
                if state.sum() < least:
                    return

    def _cycle(self, start: float, count: int, least: float) -> Array:
        """The rows of a `Cycle`, for `count` steps or until the mass is below `least`."""
        if start not in self._readings:
            totals = Totals(*distributions_and_rule([self.walk], self.bounds, start))
            self._readings[start] = Readings(totals) if totals.suits_runs() else None
        if readings := self._readings[start]:
            return np.asarray(readings.up_to(count, least)[0])
        ends, alive = [np.zeros((1, 2))], [np.ones(1)]
        ones = np.ones(math.ceil(self.bounds.high - self.bounds.low) + 1)
        for _, states, stops in self._path(start, count, least):
            ends.append(stops)
            alive.append(states @ ones[: states.shape[1]])
        return np.vstack([np.concatenate(ends).T, np.concatenate(alive)])[:, : count + 1]

    def cycle(self, start: float, count: int) -> Cycle:
        return Cycle(*_padded(self._cycle(start, count, TINY), count))

    def handovers(self, start: float, count: int) -> Array:
        path = self._kept_path(start, count, 1e-40)
        result = np.zeros((count + 1, len(self.after), 3))
        for part in batches(self.after, self.bounds, self._batch(path)):
            known = self._handovers(start, count, path, part)[: count + 1]
            result[: len(known), part] = known
        return result

    def _kept_path(self, start: float, count: int, least: float) -> list[tuple[Move, Array]]:
        path, entries = [], 0
        for move, states, _ in self._path(start, count, least):
            path.append((move, states))
            if (entries := entries + states.size) > _MAX_ENTRIES:
                raise too_long(entries // states.shape[1])
        return path

    @staticmethod
    def _batch(path: list[tuple[Move, Array]]) -> int:
        return min(64, 2_000_000 // sum(move.steps for move, _ in path))

    def _handovers(
        self, start: float, count: int, path: list[tuple[Move, Array]], part: slice
    ) -> Array:
        """Work backwards over the same windows, from so far on that nothing is left undecided."""
        totals = Totals(*distributions_and_rule(self.after[part], self.bounds, start))
        ahead = islice(totals.moves(self._longest(count)), len(path), None)
        state, moves = np.ones((totals.count, totals.width)), []
        state[:, path[-1][0].size :] = 0.0
        # One that can never move is as good as back at 0, where its chart does not alarm either.
        frozen = [distribution.mean == totals.rule.centre == 0 for distribution in totals.members]
        state[frozen], ended = 0.0, np.zeros((totals.count, 3))
        for move in ahead:
            moves.append(move)
            state, added = totals.transfer(move).forward(state)
            ended += added
            if len(moves) % 16 == 0:
                checkpoint()
                if is_exhausted(state, ended):
                    break
        values = np.zeros((totals.count, totals.width, 3))
        values[frozen, :, 1] = 1.0
        sums, result = _Sums(totals), []
        schedule: list[tuple[Move, Array | None]] = [*path, *((move, None) for move in moves)]
        for number, (move, states) in enumerate(reversed(schedule)):
            if number % 16 == 0 or move.steps > 16:
                checkpoint()
            if states is not None and move.steps == 1:
                result.append((states[0] @ values)[None])
            elif states is not None:
                result.append(self._within(totals, sums, move, states, values))
            transfer = totals.transfer(move)
            values = transfer.backward(values) + transfer.ends
        return np.concatenate([values[None, :, 0], *result[::-1]])

    @staticmethod
    def _within(totals: Totals, sums: _Sums, move: Move, states: Array, values: Array) -> Array:
        """The handovers after each step of a long move, given the values at its end."""
        _, size, steps = move
        spread = sums.up_to(steps - 1, size)
        one = totals.transfer(move._replace(steps=1)).ends

        def after_sums(vectors: Array) -> Array:
            """[distribution, j, place, column] → the expectation of `vectors` after j samples."""
            shifted = _upper_toeplitz(vectors[:, :size][:, ::-1].transpose(0, 2, 1), size)[
                ..., ::-1
            ]
            flat = shifted.transpose(0, 2, 3, 1).reshape(len(vectors), size, size * 3)
            return np.asarray((spread @ flat).reshape(len(vectors), steps, size, 3))

        left = after_sums(values)
        left[:, 1:] += np.cumsum(after_sums(one)[:, :-1], axis=1)
        return np.asarray((states[:, None, :size] @ left[:, ::-1])[:, :, 0].transpose(1, 0, 2))

    @cached_property
    def _wholes(self) -> dict[float, Cycle]:
        return {}

    def _whole(self, growth: float) -> tuple[Cycle, Array]:
        """The walk from 0 until its mass is negligible, and its steps' weights (1 + growth)ʲ."""
        most = int(_MAX_ENTRIES / max(math.ceil(self.bounds.high - self.bounds.low), 3))
        for least in (1e-20, 1e-70, 1e-240):
            if least not in self._wholes:
                rows = self._cycle(0.0, most, least)
                # Further on the mass may underflow, and so look negligible however it is weighed.
                self._wholes[least] = Cycle(*rows[:, : np.count_nonzero(rows[2] >= least) + 1])
            if len((cycle := self._wholes[least]).alive) > most:
                raise too_long(most)
            powers = np.exp(np.minimum(np.arange(len(cycle.alive)) * math.log1p(growth), 600.0))
            if powers[-1] * cycle.alive[-1] < 1e-11:
                break
        return cycle, powers

    def alarm_ratio(self, growth: float) -> float:
        cycle, powers = self._whole(growth)
        return float(powers @ cycle.high / (powers @ cycle.alive))

    def settled_handover(self, growth: float, zero: Array) -> Array:
        cycle, powers = self._whole(growth)
        alive, bounds = powers * cycle.alive, self.bounds
        if alive[-1] > 1e-9 or not cycle.low.any():
            raise unsettled()
        # With k at an end of the counts, a walk that takes over may stay where it is for ever.
        if (
            bounds.high - bounds.low < MATRIX_WIDTH
            and self.walk.centre not in self.walk.distribution.support
        ):
            return np.asarray(summed_handovers(self.walk, self.after, bounds, growth) / alive.sum())
        count = int(np.flatnonzero(alive > 1e-20)[-1]) + 1
        path = self._kept_path(0.0, count, 0.0)
        parts = [
            np.tensordot(powers[:count], self._handovers(0.0, count, path, part)[:count], 1)
            for part in batches(self.after, bounds, self._batch(path))
        ]
        return np.asarray(np.concatenate(parts) / alive.sum())
