"""A life test run on a log of failures, with its clock in decimals so that ties are exact."""

from array import array
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import accumulate, repeat

import numpy as np

from cusumgui.errors import InputError
from cusumgui.models.adapters.samples import Samples
from cusumgui.models.base import Measures
from cusumgui.numerics.arrays import Array, Flags
from cusumgui.numerics.decimals import as_decimal
from cusumgui.procedures.recursions import ACCEPT, ALARM, Outcomes
from cusumgui.procedures.run import DecidingRun, Decision, MonitoredStatistic
from cusumgui.progress import checkpoint

_MAX_TESTS = 1_000_000
_BLOCK = 10_000
"""Failures between two chances to cancel."""


@dataclass(frozen=True, eq=False)
class FailureLog(Samples):
    """The total times on test between failures, and what they were made from."""

    units: int | None = None
    periods: int | None = None
    leeway: Array | None = None
    """In a log of periods, which has each failure at its period's end: how much sooner it may
    have come."""


@dataclass
class Attempt:
    """One test, which began at the log's time `start`. Its own times count from there."""

    start: Decimal
    first: int
    """The number of the log's failures before it."""
    failures: list[float] = field(default_factory=list)
    time: Decimal = Decimal(0)
    decision: Decision = "continue"
    extremes: "tuple[Attempt, Attempt] | None" = None
    """In a log of periods: the test with each failure at its period's start, and at its end."""

    @property
    def untold(self) -> bool:
        """Whether the decision depends on where in their periods the failures fell."""
        return self.extremes is not None and len({each.decision for each in self.extremes}) > 1


@dataclass(frozen=True, eq=False)
class LifeRun(DecidingRun):
    """Its path is the test's clock at each failure, and `attempts` are the tests."""

    attempts: tuple[Attempt, ...] = ()

    @property
    def decision(self) -> Decision:
        return self.attempts[-1].decision

    @property
    def decided_at(self) -> int | None:
        return None if self.decision == "continue" else len(self.attempts[-1].failures)

    @property
    def decided_time(self) -> float | None:
        return None if self.decision == "continue" else float(self.attempts[-1].time)


@dataclass(frozen=True, eq=False)
class _Clock:
    """A plan, and the log's time at each failure and `now`.

    `earliest` is given for a log of periods, whose `latest` are the periods' ends.
    """

    accept: Sequence[float]
    reject: Sequence[float]
    latest: list[Decimal]
    earliest: list[Decimal] | None
    now: Decimal

    def attempts(self, restart: bool) -> list[Attempt]:
        """With `restart`, a test begins at each decision, or after its period if that is vague."""
        tests = [self._attempt(Decimal(0), 0)]
        while restart:
            test = tests[-1]
            if any(each.decision == "continue" for each in test.extremes or (test,)):
                break
            start, first = test.start + test.time, test.first + len(test.failures)
            if self.earliest is not None:
                if test.failures:
                    start = max(start, self.latest[first - 1])
                first = bisect_right(self.latest, start, lo=first)
            if test.decision != "accept" and first == len(self.latest) and start >= self.now:
                break
            if len(tests) == _MAX_TESTS:
                raise InputError(
                    f"The log holds more than {_MAX_TESTS:,} tests. Check that its times are "
                    "in the unit of the plan.",
                    "data",
                )
            tests.append(self._attempt(start, first))
        return tests

    def _attempt(self, start: Decimal, first: int) -> Attempt:
        """A later failure never harms a test, so what both extremes decide holds in between."""
        late = self._followed(self.latest, Attempt(start, first))
        if self.earliest is None:
            return late
        early = self._followed(self.earliest, Attempt(start, first))
        test = Attempt(start, first, time=max(early.time, late.time), extremes=(early, late))
        count = max(len(early.failures), len(late.failures))
        test.failures = [float(time - start) for time in self.latest[first : first + count]]
        test.decision = "continue" if test.untold else late.decision
        return test

    def _followed(self, times: list[Decimal], test: Attempt) -> Attempt:
        for count, accept in enumerate(self.accept, 1):
            if (index := test.first + count - 1) % _BLOCK == 0:
                checkpoint()
            test.time = (times[index] if index < len(times) else self.now) - test.start
            if test.time >= (due := as_decimal(accept)):
                test.time, test.decision = due, "accept"
                return test
            if index == len(times):
                return test
            test.failures.append(float(test.time))
            limit = self.reject[count] if count < len(self.reject) else 0
            if limit and test.time <= as_decimal(limit):
                break
        test.decision = "reject"
        return test


@dataclass(frozen=True, eq=False)
class _Replay:
    """The tests as a path, with a value for each sample, of which `present` are failures."""

    tests: list[Attempt]
    present: Flags

    def _failures(self) -> Iterator[tuple[float, int]]:
        """The clock and the outcome at each failure. One that no test counts has no outcome."""
        for test, following in zip(self.tests, [*self.tests[1:], None], strict=True):
            for count, time in enumerate(test.failures, 1):
                rejects = test.decision == "reject" and count == len(test.failures)
                yield time, ALARM if rejects else 0
            if following is None:
                yield from repeat((float(test.time), ACCEPT if test.decision == "accept" else 0))
            else:
                passed = following.first - test.first - len(test.failures)
                yield from repeat((float(test.time), 0), passed)

    def stepper(self, path: "array[float]") -> Outcomes:
        yield 0
        failures, time = self._failures(), 0.0
        for present in self.present.tolist():
            time, outcome = next(failures) if present else (time, 0)
            path.append(time)
            yield outcome

    def rests(self, path: Array) -> Flags:
        """The sample before each test's first."""
        samples = np.append(np.flatnonzero(self.present), len(path))
        return np.isin(np.arange(1, len(path) + 1), samples[[test.first for test in self.tests]])


def run(
    accept: Sequence[float], reject: Sequence[float], measures: Measures, restart: bool
) -> LifeRun:
    log, present = measures.samples, measures.present
    latest = list(accumulate(map(as_decimal, measures.figure[present].tolist())))
    now = logged = latest[-1] if latest else Decimal(0)
    if log.total_time is not None:
        if log.total_time < float(logged) * (1 - 1e-12):
            raise InputError(
                f"total_time must be at least the {float(logged):.10g} at which the last failure "
                f"came, not {log.total_time:.10g}. It is the time on test of all units together.",
                "total_time",
            )
        now = max(logged, as_decimal(log.total_time))
    earliest = None
    if isinstance(log, FailureLog) and log.leeway is not None:
        lengths = map(as_decimal, log.leeway[present].tolist())
        earliest = [end - length for end, length in zip(latest, lengths, strict=True)]
    tests = _Clock(accept, reject, latest, earliest, now).attempts(restart)
    replay = _Replay(tests, present)
    statistic = MonitoredStatistic(measures, False, accept[-1], replay, replay.rests, "statistic")
    return LifeRun(LifeRun.of([statistic], restart).paths, restart, tuple(tests))
