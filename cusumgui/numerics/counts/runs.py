"""The steps of a walk on counts, gathered into ever longer runs, of which few ever differ.

How the window of totals moves in a step depends only on the phase: how far the lower bound lies
past a whole count. Each step turns the phase by the same amount around a circle. Euclid's
algorithm gives ever shorter arcs of it, from which only three runs lead back in, and each is a
short product of the runs of the arc before. So n steps take about log n products, whatever k is.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache, reduce
from typing import Generic, NamedTuple, TypeVar
from weakref import ref

from cusumgui.numerics.counts.rule import CountRule

T = TypeVar("T")

ENDLESS = 10**290
"""More steps than any walk is followed for."""


class Move(NamedTuple):
    """A number of `steps`, after which the window has risen by `shift` and holds `size` totals."""

    shift: int
    size: int
    steps: int


@dataclass(eq=False)
class StepRun:
    """One step, or its two `parts` in turn.

    In a `plain` run the window moves only at the start, so the distribution of a sum gives the
    run's matrix directly.
    """

    move: Move
    parts: "tuple[StepRun, StepRun] | None" = None
    plain: bool = True
    _twice: "ref[StepRun] | None" = None

    def then(self, other: "StepRun") -> "StepRun":
        first, second = self.move, other.move
        move = Move(first.shift + second.shift, second.size, first.steps + second.steps)
        still = self.plain and other.plain and move[:2] == (0, first.size)
        return StepRun(move, (self, other), still)

    @property
    def twice(self) -> "StepRun":
        """This run twice over. The cache is weak, since collecting cycles would stall the GUI."""
        if self._twice is None or (run := self._twice()) is None:
            self._twice = ref(run := self.then(self))
        return run

    def times(self, count: int, longest: int = ENDLESS) -> Iterator["StepRun"]:
        """Runs that make `count` of this one. They double, so a walk that ends needs few."""
        run, ladder = self, [self]
        while count >= 1 << len(ladder) and 2 * run.move.steps <= longest:
            yield run
            count -= 1 << (len(ladder) - 1)
            ladder.append(run := run.twice)
        for power in reversed(range(len(ladder))):
            while count >= 1 << power:
                yield ladder[power]
                count -= 1 << power

    def power(self, count: int) -> "StepRun":
        run, factors = self, []
        while count:
            if count & 1:
                factors.append(run)
            run, count = run.twice, count >> 1
        return reduce(StepRun.then, factors)


class _PhaseRange(NamedTuple):
    """The phases from `low` up to `high` all take this run, which turns them by `turn`."""

    low: int
    high: int
    turn: int
    run: StepRun

    def repeats(self, phase: int, arc: int) -> int:
        """How often it is taken in a row, before the phase leaves it or comes in below `arc`."""
        if self.turn > 0:
            return 1 if phase + self.turn < arc else -((phase - self.high) // self.turn)
        return max(1, (phase - max(self.low, arc)) // -self.turn + 1) if self.turn else ENDLESS


def _arcs(circle: int, turn: int) -> list[int]:
    """The lengths, down to 0, of the arcs on which a turn of the circle is a turn again."""
    arcs, short, long = [circle], *sorted((turn, circle - turn))
    while long > short > 0:
        short, long = (long - 1) % short + 1, short
        arcs.append(short + long)
    return [*arcs, 1, 0] if circle > 1 else [*arcs, 0]


class Itinerary:
    """The runs of one rule. Each level has the ways back into a shorter arc, from phase 0 on."""

    def __init__(self, rule: CountRule) -> None:
        self._rule = rule
        gap = math.gcd(rule.unit, rule.rise)
        circle, rise, low = rule.unit // gap, rule.rise // gap, rule.low // gap
        span = -(-rule.high // gap) - low
        self._arcs, self._phase = _arcs(circle, rise % circle), (low + rise) % circle
        ends = sorted({0, -rise % circle, (1 - span - rise) % circle})
        steps = []
        for start, end in zip(ends, [*ends[1:], circle], strict=True):
            shift, phase = divmod(start + rise, circle)
            size = (phase + span - 1) // circle
            steps.append(_PhaseRange(start, end, phase - start, StepRun(Move(shift, size, 1))))
        self._levels = [steps]

    def _way(self, level: int, phase: int) -> _PhaseRange:
        if level == len(self._levels):
            self._levels.append([])
        for way in self._levels[level]:
            if way.low <= phase < way.high:
                return way
        arc = self._arcs[level]
        low, high, turn, runs = 0, arc, 0, list[StepRun]()
        while not runs or phase + turn >= arc:
            part = self._way(level - 1, phase + turn)
            count = part.repeats(phase + turn, arc)
            before, last, turn = turn, turn + (count - 1) * part.turn, turn + count * part.turn
            # The phases that take the same parts, and are outside the arc until the same moment.
            low = max(low, part.low - min(before, last))
            high = min(high, part.high - max(before, last))
            if count > 1:
                low = max(low, arc - min(before + part.turn, last))
            if phase + turn >= arc:
                low = max(low, arc - turn)
            runs.append(part.run.power(count))
        way = _PhaseRange(low, min(high, arc - turn), turn, reduce(StepRun.then, runs))
        self._levels[level].append(way)
        return way

    def runs(self, longest: int = ENDLESS) -> Iterator[StepRun]:
        """The walk from a total of 0, which stands at place 0, in runs of up to `longest` steps."""
        rule = self._rule
        least, beyond = rule.window(1, final=rule.max_n == 1)
        yield StepRun(Move(least, beyond - least, 1))
        left, level, phase = (rule.max_n or ENDLESS) - 2, 0, self._phase
        while left > 0:
            while level and (
                phase >= self._arcs[level]
                or self._way(level, phase).run.move.steps > min(left, longest)
            ):
                level -= 1
            way, arc = self._way(level, phase), self._arcs[level + 1]
            count = min(way.repeats(phase, arc), left // way.run.move.steps)
            yield from way.run.times(count, longest)
            left, phase = left - count * way.run.move.steps, phase + count * way.turn
            level += phase < arc
        if rule.max_n and rule.max_n > 1:
            shift = rule.window(rule.max_n, final=True)[0] - rule.window(rule.max_n - 1)[0]
            yield StepRun(Move(shift, 0, 1))


itinerary = lru_cache(maxsize=16)(Itinerary)
"""A cached `Itinerary`, since a curve asks for one rule under one true value after another."""


class Products(Generic[T]):
    """What each run does, made once: from its move if it is one step, or else from its parts."""

    def __init__(self, step: Callable[[Move], T], join: Callable[[StepRun, T, T], T]) -> None:
        self._step, self._join = step, join
        self._known: dict[StepRun | Move, T] = {}

    def __getitem__(self, run: StepRun) -> T:
        key = run.move if run.plain else run
        if (known := self._known.get(key)) is None:
            if run.parts:
                known = self._join(run, self[run.parts[0]], self[run.parts[1]])
            else:
                known = self._step(run.move)
            self._known[key] = known
        return known
