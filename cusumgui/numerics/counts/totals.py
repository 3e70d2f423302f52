"""Walks on counts, exactly: the distribution of the total count, moved on within its window.

The *window* is the range of totals at which the walk goes on, and a *place* is a total less the
window's least. Summing the exits over all steps solves the paper's equations (7). Where counts are
rare the window stays put for many steps, and those are taken in one *move*.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple, cast

import numpy as np

from cusumgui.errors import AccuracyError
from cusumgui.numerics.arrays import FLUSH_BELOW, TINY, Array
from cusumgui.numerics.counts.rule import CountRule
from cusumgui.numerics.counts.runs import Move, StepRun
from cusumgui.numerics.distributions.counts import CountDistribution
from cusumgui.numerics.walk import NO_SHEWHART, Bounds, Walk, passed_counts

_LONGEST_MOVE = 2**44
MATRIX_WIDTH = 64
"""Up to this many totals a move is one matrix product, and past it a convolution."""
_RUNS_WIDTH = 1000
"""Up to this many totals, the matrices of runs fit in memory."""
_MAX_WIDTH = 20_000
"""The widest window. Counts that need more are close to normal."""
_MAX_WORK = 1.5e11
"""The most multiplications, some twenty seconds' worth. A move counts as 30,000 more."""


class Transfer(NamedTuple):
    """One move. `jumps[distribution, width − 1 + j − i]` is the chance to go from place i to j."""

    jumps: Array
    ends: Array
    """[distribution, place] → (mean steps within the move, chance of low, chance of high)."""
    size: int
    matrix: Array | None

    def forward(self, state: Array) -> tuple[Array, Array]:
        """The state [distribution, place] after the move, and what the move adds to the exits."""
        width = state.shape[1]
        if self.matrix is not None:
            both = (state[:, None] @ self.matrix)[:, 0]
            return both[:, :width], both[:, width:]
        after = np.zeros_like(state)
        for i, jumps in enumerate(self.jumps):
            after[i, : self.size] = np.convolve(jumps, state[i], "valid")[: self.size]
        return after, (state[:, None] @ self.ends)[:, 0]

    def backward(self, values: Array) -> Array:
        """The expectation before the move of `values`, given as [distribution, place, column]."""
        if self.matrix is not None:
            return np.asarray(self.matrix[:, :, :-3] @ values)
        before = np.empty_like(values)
        inside = np.arange(values.shape[1]) < self.size
        for i, column in np.ndindex(len(values), values.shape[2]):
            after = values[i, :, column] * inside
            before[i, ::-1, column] = np.correlate(self.jumps[i], after, "valid")
        return before


def distributions_and_rule(
    walks: Sequence[Walk], bounds: Bounds, start: float
) -> tuple[list[CountDistribution], CountRule]:
    """The distributions and stopping rule of these walks. Of good and bad items, it counts the
    rarer.
    """
    distributions = [cast(CountDistribution, walk.distribution) for walk in walks]
    rule, most = (
        CountRule.of(walks[0].sign, walks[0].centre, bounds, start),
        distributions[0].support[1],
    )
    rule = rule._replace(passed=passed_counts(walks[0].shewhart_limits))
    if rule.width > _MAX_WIDTH:
        raise AccuracyError(
            f"The limit spans {rule.width:,} counts, and the exact solver stops at "
            f"{_MAX_WIDTH:,}. Counts this large are close to normal: chart their mean."
        )
    if 2 * rule.centre > most and (
        mirrors := [m for distribution in distributions if (m := distribution.mirrored())]
    ):
        return mirrors, rule.mirrored(int(most))
    return distributions, rule


def is_exhausted(state: Array, ends: Array) -> bool:
    """Whether what is left of each walk is nothing beside the rarer of its exits so far."""
    return bool((state.sum(axis=1) <= 1e-15 * np.minimum(ends[:, 1], ends[:, 2]) + TINY).all())


_Chance = Callable[[CountDistribution, Array], Array]


def _pdf(distribution: CountDistribution, counts: Array) -> Array:
    return distribution.pdf(counts)


def _cdf(distribution: CountDistribution, counts: Array) -> Array:
    return distribution.cdf(counts)


def _sf(distribution: CountDistribution, counts: Array) -> Array:
    return distribution.sf(counts)


@lru_cache(maxsize=96)  # A search for a limit, and each step of a walk, ask for the same.
def _table(
    distributions: tuple[CountDistribution, ...], function: _Chance, first: int, last: int
) -> Array:
    counts = np.arange(first, last + 1, dtype=float)
    return np.asarray(function(distributions[0].stacked(distributions), counts))


class Totals:
    """The moves of the total count under several distributions of one exponential family."""

    def __init__(self, members: Sequence[CountDistribution], rule: CountRule) -> None:
        self.members, self.rule = tuple(members), rule
        self.distributions, self.count, self.width = (
            members[0].stacked(members),
            len(members),
            rule.width,
        )
        self._transfers: dict[Move, Transfer] = {}
        self._work = 0.0

    def suits_runs(self) -> bool:
        """Whether some fifty products of matrices cost less than following each walk's steps."""
        width, centre = self.width, self.rule.centre
        if not MATRIX_WIDTH < width <= _RUNS_WIDTH:
            return width <= MATRIX_WIDTH
        # A walk's mass falls by a factor e in about this many steps, of which it takes some 35.
        lives = sum(
            2
            / (
                (math.pi * distribution.sd / width) ** 2
                + ((distribution.mean - centre) / distribution.sd) ** 2
            )
            for distribution in self.members
            if distribution.sd
        )
        steps = min(35 * lives, self.count * (self.rule.max_n or math.inf))
        return not centre or steps * min(2 * centre, 1.0) * (0.3 * width**2 + 1e4) > 2 * width**3

    def moves(self, longest: int = _LONGEST_MOVE) -> Iterator[Move]:
        """The moves from a total of 0, which stands at place 0. They end only at `max_n`."""
        rule = self.rule
        n, bottom, last = 0, 0, rule.max_n or math.inf
        while (n := n + 1) < last:
            least, beyond = rule.window(n)
            yield Move(least - bottom, beyond - least, 1)
            bottom = least
            if 2 * rule.rise < rule.unit and rule.passed == NO_SHEWHART:
                room = min(least * rule.unit - 1 - rule.low, beyond * rule.unit - rule.high)
                still = room // rule.rise - n if rule.rise else longest
                if (still := int(min(still, longest, last - 1 - n))) > 0:
                    yield Move(0, beyond - least, still)
                    n += still
        yield Move(rule.window(n, final=True)[0] - bottom, 0, 1)

    def transfer(self, move: Move) -> Transfer:
        self._work += self.count * self.width**2 + 30_000
        if self._work > _MAX_WORK:
            raise AccuracyError(
                "The exact solver for counts would take too long: the walk needs too many "
                "samples to cross so wide a limit. Lower the limit, or ask for a larger change."
            )
        if (known := self._transfers.get(move)) is None:
            known = self._transfers[move] = self._made(move)
        return known

    def _made(self, move: Move) -> Transfer:
        jumps, ends, matrix = self._jumps(move), self.ends(move), None
        if self.width <= MATRIX_WIDTH:
            matrix = np.concatenate([self._matrices(jumps, move.size), ends], axis=2)
        return Transfer(jumps, ends, move.size, matrix)

    def _chances(self, function: _Chance, steps: int, counts: Array) -> Array:
        """[distribution, count] → `function` of the total of `steps` samples, at ordered counts."""
        middle, reach = math.floor(self.rule.centre), 16 * (self.width // 8 + 1) + 2
        if steps == 1 and max(abs(counts[0] - middle), abs(counts[-1] - middle)) <= reach:
            first = max(middle - reach, -1)
            table = _table(self.members, function, first, middle + reach)
            return table.take((counts - first).astype(int), axis=1, mode="clip")
        return np.asarray(function(self.distributions.total(float(steps)), counts))

    def _jumps(self, move: Move) -> Array:
        counts = move.shift + np.arange(1.0 - self.width, self.width)
        least, most = self.rule.passed
        return self._chances(_pdf, move.steps, counts) * ((least <= counts) & (counts <= most))

    def _matrices(self, jumps: Array, size: int) -> Array:
        index = np.arange(self.width)
        return np.asarray(jumps[:, self.width - 1 + index - index[:, None]] * (index < size))

    def matrices(self, move: Move) -> Array:
        """[distribution, place before, place after] → the chance of that transition."""
        return self._matrices(self._jumps(move), move.size)

    def joined(self, run: StepRun, first: Array, second: Array) -> Array:
        """The transition matrices of a run, given those of its two parts."""
        if run.plain and run.move.steps > 32 and self.rule.passed == NO_SHEWHART:
            return self.matrices(run.move).reshape(first.shape)
        product = first @ second
        product[product < FLUSH_BELOW] = 0.0
        return product

    def ends(self, move: Move) -> Array:
        """[distribution, place] → (mean steps within the move, chance of low, chance of high)."""
        shift, size, steps = move
        places = np.arange(self.width, dtype=float)
        ends = np.ones((self.count, self.width, 3))
        low, high = (2, 1) if self.rule.flipped else (1, 2)
        least, most = self.rule.passed

        def clipped(counts: Array) -> Array:
            return counts if self.rule.passed == NO_SHEWHART else np.clip(counts, least - 1, most)

        ends[:, :, low] = self._chances(_cdf, steps, clipped(shift - 1 - places))
        ends[:, :, high] = self._chances(_sf, steps, clipped(shift + size - 1 - places))
        if steps > 1:
            ends[:, :size, 0] = np.cumsum(self._visits(steps, size), axis=1)[:, ::-1]
        return ends

    def _visits(self, steps: int, size: int) -> Array:
        """The mean number of j < steps at which a total of j samples is 0, 1, ..., size − 1."""
        totals = np.arange(size, dtype=float)
        if steps <= 256:
            counts = np.arange(1.0, steps)[:, None, None]
            return np.asarray(
                (totals == 0) + self.distributions.total(counts).pdf(totals).sum(axis=0)
            )
        half = steps // 2
        visits, spread = self._visits(half, size), self.distributions.total(half).pdf(totals)
        if size:
            visits += [np.convolve(a, b)[:size] for a, b in zip(visits, spread, strict=True)]
        return visits + self.distributions.total(steps - 1).pdf(totals) if steps % 2 else visits

    def start(self) -> Array:
        state = np.zeros((self.count, self.width))
        state[:, 0] = 1.0
        return state


def batches(walks: Sequence[Walk], bounds: Bounds, most: int = 256) -> list[slice]:
    """The slices of `walks` that are best stepped together."""
    size = max(1, most) if bounds.high - bounds.low <= MATRIX_WIDTH - 1 else 1
    return [slice(i, i + size) for i in range(0, len(walks), size)]
