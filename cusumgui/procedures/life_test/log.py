"""A life test run on a log of failures, with its clock in decimals so that ties are exact."""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np

from cusumgui.errors import InputError
from cusumgui.models.base import Measures
from cusumgui.numerics.arrays import Array, Flags
from cusumgui.numerics.decimals import as_decimal
from cusumgui.procedures.recursions import ACCEPT, ALARM, Outcomes
from cusumgui.procedures.run import DecidingRun, Decision, MonitoredStatistic

_MAX_TESTS = 1_000_000


@dataclass
class Attempt:
    """One test, which began at the log's time `start`. Its own times count from there."""

    start: Decimal
    first: int
    """The index of the sample in which it began."""
    failures: list[float] = field(default_factory=list)
    time: Decimal = Decimal(0)
    decision: Decision = "continue"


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


class _Clock:
    """A life test's clock. With `restart`, the next test begins at the moment of each decision."""

    def __init__(
        self, accept: Sequence[float], reject: Sequence[float], times: Array, restart: bool
    ) -> None:
        self._accept, self._reject, self._times, self._restart = accept, reject, times, restart
        self.attempts = [Attempt(Decimal(0), 0)]

    def run(self, span: Decimal, index: int) -> Attempt:
        """Let this much time pass with no failure, and give the test that is then the last."""
        while True:
            test = self.attempts[-1]
            if test.decision != "continue":
                if not self._restart:
                    return test
                if len(self.attempts) == _MAX_TESTS:
                    raise InputError(
                        f"The log holds more than {_MAX_TESTS:,} tests. Check that its times are "
                        "in the unit of the plan.",
                        "data",
                    )
                self.attempts.append(test := Attempt(test.start + test.time, index))
            due = as_decimal(self._accept[len(test.failures)])
            if test.time + span < due:
                test.time += span
                return test
            span, test.time, test.decision = span - (due - test.time), due, "accept"

    def stepper(self, path: "array[float]") -> Outcomes:
        yield 0
        for index, time in enumerate(self._times.data):
            test, outcome = self.attempts[-1], 0
            if time == time:
                test = self.run(as_decimal(time), index)
                outcome = ACCEPT if test.decision == "accept" else self._fail(test)
            path.append(float(test.time))
            yield outcome

    def _fail(self, test: Attempt) -> int:
        test.failures.append(float(test.time))
        count = len(test.failures)
        if count < len(self._accept):
            limit = self._reject[count]
            if not limit or test.time > as_decimal(limit):
                return 0
        test.decision = "reject"
        return ALARM

    def rests(self, path: Array) -> Flags:
        """The sample before each test's first."""
        return np.isin(np.arange(1, len(path) + 1), [test.first for test in self.attempts])


def run(
    accept: Sequence[float], reject: Sequence[float], measures: Measures, restart: bool
) -> LifeRun:
    logged, now = float(np.nansum(measures.figure)), measures.samples.total_time
    if now is not None and now < logged * (1 - 1e-12):
        raise InputError(
            f"total_time must be at least the {logged:.10g} at which the last failure came, not "
            f"{now:.10g}. It is the time on test of all units together.",
            "total_time",
        )
    clock = _Clock(accept, reject, np.ascontiguousarray(measures.figure), restart)
    run = LifeRun.of(
        [MonitoredStatistic(measures, False, accept[-1], clock, clock.rests, "statistic")], restart
    )
    last = clock.attempts[-1]
    if now is not None and (rest := as_decimal(now) - last.start - last.time) > 0:
        clock.run(rest, len(measures.x))
    return LifeRun(run.paths, restart, tuple(clock.attempts))
