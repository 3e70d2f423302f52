"""The recursions of the procedures, stepped through the samples.

They run in floats, where `x == x` is a quick test that x is no gap.
Where a statistic comes within rounding of a limit, its steps are taken again in decimals
on the digits as typed, so that 3 × (1 − 0.1) reaches 2.7.
"""

import math
from array import array
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, replace
from decimal import Context, Decimal, localcontext
from itertools import pairwise
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from cusumgui.models.base import Measures
from cusumgui.numerics.arrays import Array, joined
from cusumgui.numerics.decimals import as_decimal
from cusumgui.numerics.walk import TIE
from cusumgui.progress import checkpoint

ALARM, ACCEPT = 1, -1
NO_GAP = Decimal("1e-50")
"""Roots and quotients are held to 80 digits, so a difference below this is none."""

Outcomes = Generator[int, bool, None]
"""Is sent whether to start afresh, takes a sample, and yields `ALARM`, `ACCEPT` or 0."""

EXACT = Context(prec=80)
_BLOCK = 8192
"""The samples between two checkpoints."""
_LANE = 500
"""The samples in each of the stretches of a long CUSUM that are summed side by side."""

Stepped = tuple[Array, NDArray[np.int8]]
"""A statistic's value and its outcome after each sample."""


def slack_for(measures: Measures, limit: float) -> float:
    """A generous bound on the rounding in a sum of steps."""
    model = measures.model
    offset = abs(model.at0) / (model.process_scale or 1) if model.standard_normal else 0
    size = offset + limit + min(float(np.nanmax(np.abs(measures.x), initial=0)), 1e6 * limit)
    return 1e-12 * size * math.sqrt(len(measures.x))


class DataRecursion(Protocol):
    """One statistic's recursion over given samples."""

    def stepper(self, path: "array[float]") -> Outcomes:
        """Appends the statistic after each sample to `path`. A gap leaves it as it is."""


@dataclass(frozen=True, eq=False)
class LinearRecursion:
    """S = max(floor, keep·S + step), with an alarm at S ≥ limit: CUSUM, EWMA and Shewhart.

    `exact_step(i)` is `steps[i]` in decimals, and `slack` bounds the rounding error of S.
    """

    steps: Array
    exact_step: Callable[[int], Decimal]
    limit: Decimal
    slack: float
    start: float = 0.0
    keep: Decimal = Decimal(1)
    floor: float = 0.0

    def stepper(self, path: "array[float]") -> Outcomes:
        floor, keep, record = self.floor, float(self.keep), path.append
        limit = float(self.limit)
        clear, near, past = floor - self.slack, limit - self.slack, limit + self.slack
        start, zero = as_decimal(self.start), Decimal()
        s, outcome = self.start, 0
        known_at, known = 0, start
        fresh = yield 0
        for index, step in enumerate(self.steps.data):
            if fresh:
                s, outcome, known_at, known = self.start, 0, index, start
            if step == step:
                s = keep * s + step
                if s <= floor:
                    if s < clear:
                        known_at, known = index + 1, zero
                    s = floor
                if s < near:
                    outcome = 0
                elif s > past:
                    outcome = ALARM
                else:
                    known, outcome = self._replayed(known, known_at if keep else index, index)
                    s, known_at = float(known), index + 1
            elif not keep:
                outcome = 0
            record(s)
            fresh = yield outcome

    def part(self, first: int, end: int, start: float) -> "LinearRecursion":
        """The recursion over the samples from index `first` up to `end`, from S = `start`."""
        return replace(
            self,
            steps=self.steps[first:end],
            exact_step=lambda index: self.exact_step(first + index),
            start=start,
        )

    def _replayed(self, s: Decimal, first: int, last: int) -> tuple[Decimal, int]:
        floor = Decimal(self.floor)
        with localcontext(EXACT):
            for index in range(first, last + 1):
                if index % _BLOCK == 0:
                    checkpoint()
                if not math.isnan(self.steps[index]):
                    s = max(self.keep * s + self.exact_step(index), floor)
            return s, ALARM if s >= self.limit - NO_GAP else 0


@dataclass(frozen=True, eq=False)
class FunctionRecursion:
    """S = update(S, X) from 0. The path is sign · S, with an alarm when it reaches `limit`."""

    x: Array
    update: Callable[[Array, Array], Array]
    sign: int
    limit: float

    def stepper(self, path: "array[float]") -> Outcomes:
        s = zero = np.zeros(())
        fresh = yield 0
        for x in self.x:
            if fresh:
                s = zero
            if x == x:
                s = self.update(s, x)
            path.append(value := self.sign * float(s))
            fresh = yield ALARM if value >= self.limit else 0


@dataclass(frozen=True, eq=False)
class RatioRecursion:
    """R = (1 + R)·LR, with an alarm at R ≥ limit. Held as log R, which cannot overflow."""

    log_ratios: Array
    limit: float
    start: float

    def stepper(self, path: "array[float]") -> Outcomes:
        """Records R itself, cut off at 1e300."""
        start = math.log(self.start) if self.start else -math.inf
        log_r, r, most = start, self.start, math.log(1e300)
        fresh = yield 0
        for step in self.log_ratios.data:
            if fresh:
                log_r, r = start, self.start
            if step == step:
                log_r = step + (log_r if log_r > 40 else math.log1p(r))  # Past e⁴⁰, 1 + R is R.
                r = math.exp(log_r) if log_r < most else 1e300
            path.append(r)
            fresh = yield ALARM if r >= self.limit * (1 - TIE) else 0


@dataclass(frozen=True, eq=False)
class BoundedRecursion:
    """Z = Z + log LR between the bounds a and b.

    `settle(first, last, final)` decides a test of those samples whose Z is within rounding of
    a bound, or of `cut` at its `final` sample.
    """

    log_ratios: Array
    a: float
    b: float
    cut: float
    start: float
    max_n: int | None
    slack: float
    settle: Callable[[int, int, bool], int]

    def stepper(self, path: "array[float]") -> Outcomes:
        a, b, cut, slack = self.a, self.b, self.cut, self.slack
        z, first, count = self.start, 0, 0
        fresh = yield 0
        for index, step in enumerate(self.log_ratios.data):
            if fresh:
                z, first, count = self.start, index, 0
            outcome = 0
            if step == step:
                z += step
                count += 1
                final = count == self.max_n
                if final or not a + slack < z < b - slack:
                    if min(abs(z - a), abs(z - b), abs(z - cut) if final else math.inf) <= slack:
                        with localcontext(EXACT):
                            outcome = self.settle(first, index, final)
                    else:
                        outcome = ALARM if z > cut else ACCEPT
            path.append(z)
            fresh = yield outcome


def step_through(
    recursions: Sequence[DataRecursion],
    count: int,
    restart: bool,
    stop: bool,
    resets: Sequence[int] = (),
) -> list[Stepped]:
    """Each one's path and outcomes. At an outcome of any, all `restart`, or else may `stop`.

    All start afresh before the indices in `resets`, which are in order.
    """
    if restart or stop or count < _LANE * 4 * (len(resets) + 1):
        return _in_step(recursions, count, restart, stop, resets)
    return [_alone(one, count, resets) for one in recursions]


def _alone(one: DataRecursion, count: int, resets: Sequence[int]) -> Stepped:
    if not (isinstance(one, LinearRecursion) and one.keep == 1 and one.floor == 0):
        return _in_step([one], count, resets=resets)[0]
    spans = pairwise(sorted({0, *resets, count}))
    paths, outcomes = zip(*(_cusum(one.part(*span, one.start)) for span in spans), strict=True)
    return joined(paths), np.concatenate(outcomes)


def _cusum(one: LinearRecursion) -> Stepped:
    """What a CUSUM's stepper gives, to the last bit, at the speed of arrays.

    The stepper itself takes only those excursions from zero that come within rounding of the limit.
    """
    path, limit = _floored_sums(one.steps, one.start), float(one.limit)
    outcomes = (path > limit).view(np.int8)
    if len(
        near := np.flatnonzero((path >= limit - 2 * one.slack) & (path <= limit + 2 * one.slack))
    ):
        cleared = np.append(one.start, path[:-1]) + one.steps < -3 * one.slack
        bounds = np.concatenate(([0], np.flatnonzero(cleared) + 1, [len(path)]))
        for at in np.unique(bounds.searchsorted(near, side="right")).tolist():
            first, end = bounds[at - 1 : at + 1].tolist()
            excursion = one.part(first, end, 0.0 if first else one.start)
            path[first:end], outcomes[first:end] = _in_step([excursion], end - first)[0]
    return path, outcomes


def _floored_sums(steps: Array, start: float) -> Array:
    """S = max(0, S + step) from `start`, rounded just as a loop would round it. NaN is no step.

    All lanes are first run from 0 together. Then each is summed from where the last one ended,
    until that reaches 0: the run from 0 is never higher, so from there on the two are the same.
    """
    lanes = np.zeros((-(-len(steps) // _LANE), _LANE))
    np.copyto(lanes.ravel()[: len(steps)], steps, where=~np.isnan(steps))
    across, sums = lanes.T.copy(), np.zeros(len(lanes))
    for row in across:
        row += sums
        sums = np.maximum(row, 0.0, out=row)
    checkpoint()
    for lane, path in zip(lanes, across.T, strict=True):
        if start:
            lane[0] += start
            sums = lane.cumsum()
            end = at if sums[at := (sums <= 0).argmax()] <= 0 else _LANE
            path[:end] = sums[:end]
        start = path[-1]
    lanes[:] = across.T
    return lanes.ravel()[: len(steps)]


def _in_step(
    recursions: Sequence[DataRecursion],
    count: int,
    restart: bool = False,
    stop: bool = False,
    resets: Sequence[int] = (),
) -> list[Stepped]:
    paths = [array("d") for _ in recursions]
    outcomes = [array("b") for _ in recursions]
    steppers = [one.stepper(path) for one, path in zip(recursions, paths, strict=True)]
    turns = [(one.send, seen.append) for one, seen in zip(steppers, outcomes, strict=True)]
    for stepper in steppers:
        next(stepper)
    fresh, afresh_after = False, {index - 1 for index in resets}
    for index in range(count):
        if index % _BLOCK == 0:
            checkpoint(index / count)
        ended = False
        for send, record in turns:
            record(outcome := send(fresh))
            if outcome:
                ended = True
        if ended and stop and not restart:
            break
        fresh = (ended and restart) or index in afresh_after
    return [
        (np.frombuffer(path, dtype=np.float64), np.frombuffer(seen, dtype=np.int8))
        for path, seen in zip(paths, outcomes, strict=True)
    ]
