"""Sampling plans with given risks: the smallest single plan, and a short one within a cap.

`lesser` and `higher` are the lot or process at the two quality levels. The first risk is that of a
high total from `lesser`, and the second that of a low total from `higher`. A sequential plan is
Wald's SPRT, truncated, with its bounds searched for on their exact risks.
"""

import heapq
import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from cusumgui.numerics.arrays import TINY
from cusumgui.numerics.roots import least_integer
from cusumgui.numerics.sampling_plans.populations import Population
from cusumgui.numerics.sampling_plans.windows import NEVER, AcceptanceTable, Windows

_GRID = 1000
"""The bounds on the log-likelihood ratio are multiples of 1 / _GRID."""
_LONG = 5000
"""Past so many rows, a table costs far more to judge than its two lines do."""
_LINES_WORK = 10**7
"""The `Windows.work` that is charged for evaluating a plan by its two lines."""
_WORK = 4e8
"""No further last number is tried once the `work` of the trials has passed this."""
_STEPS_WORK = 2e9
"""The further `work` that tables with steps may take."""


class SinglePlan(NamedTuple):
    """A single sampling plan: it takes `samples`, and a total of at most `number` is low."""

    samples: int
    number: int

    def table(self) -> AcceptanceTable:
        lower, upper = np.full(self.samples, -1), np.full(self.samples, NEVER)
        lower[-1], upper[-1] = self.number, self.number + 1
        return AcceptanceTable(lower, upper)


def _least_number(lesser: Population, samples: int, risk: float, guess: int) -> int:
    """The least total that so many samples pass with at most this chance."""
    found = least_integer(lambda c: lesser.tails(samples, c)[1] <= risk, guess, 0, NEVER, 2)
    return NEVER if found is None else found


def single(
    lesser: Population, higher: Population, risks: tuple[float, float], most: int
) -> SinglePlan | None:
    """The single plan with the fewest samples, up to `most`, that has at most these risks.

    The number that the first risk needs and the samples that the second needs raise each other,
    and so come to rest at the least pair that will do.
    """
    plan, gained = SinglePlan(1, 0), SinglePlan(1, 0)
    while True:
        number = _least_number(lesser, plan.samples, risks[0], plan.number + gained.number)

        def enough(samples: int, number: int = number) -> bool:
            return higher.tails(samples, number)[0] <= risks[1]

        samples = least_integer(enough, plan.samples + gained.samples, plan.samples, most, 2)
        if samples is None or samples == plan.samples:
            return None if samples is None else SinglePlan(samples, number)
        plan, gained = (
            SinglePlan(samples, number),
            SinglePlan(samples - plan.samples, number - plan.number),
        )


class MostPowerful(NamedTuple):
    """Neyman and Pearson's test, which takes all the samples and tosses a coin at one total.

    No plan within so many samples, and within the first risk, has a lower second `risk`.
    """

    number: int
    """The total at which the test is randomised."""
    risk: float
    ratio: float
    """The likelihood ratio there: what the second risk loses as the first gains."""

    @classmethod
    def of(
        cls, lesser: Population, higher: Population, samples: int, first_risk: float
    ) -> "MostPowerful":
        number = _least_number(lesser, samples, first_risk, 1)
        more, less = (lesser.tails(samples, total)[1] for total in (number - 1, number))
        low, high = (higher.tails(samples, total)[0] for total in (number - 1, number))
        ratio = (high - low) / (more - less)
        return cls(number, low + ratio * (more - first_risk), ratio)


def _with_step(table: AcceptanceTable, side: int, rows: int, number: int) -> AcceptanceTable:
    """The table with `number` high in its first `rows` rows (side 0) or low in its last (1)."""
    lower, upper = table.lower.copy(), table.upper.copy()
    if side == 0:
        lower[:rows] = np.minimum(lower[:rows], number - 1)
        upper[:rows] = np.minimum(upper[:rows], number)
    else:
        lower[-rows:] = np.maximum(lower[-rows:], number)
        upper[-rows:] = np.maximum(upper[-rows:], number + 1)
    return AcceptanceTable(lower, upper)


class _PlanTrial(NamedTuple):
    gaps: tuple[float, float]
    """By how much, in logs, each risk is below the one asked."""
    length: float
    table: AcceptanceTable


class PlanSearch:
    """The search for the shortest plan within `rows` samples. It leaves its result in `best`."""

    def __init__(
        self, lesser: Population, higher: Population, risks: tuple[float, float], rows: int
    ):
        self._usual, self._higher, self._risks, self._rows = lesser, higher, risks, rows
        self._trials: dict[int, _PlanTrial] = {}
        self._work = 0
        self.best: _PlanTrial | None = None

    def tried(self, table: AcceptanceTable) -> _PlanTrial:
        """Judge a table, and keep it if it is the shortest so far that has the risks."""
        table = table.curtailed(self._usual.most)
        if (known := self._trials.get(key := hash(np.array(table).tobytes()))) is not None:
            return known._replace(table=table)
        windows = Windows(table)
        self._work += 2 * windows.work
        lesser, higher = self._usual.endings(windows), self._higher.endings(windows)
        gaps = self._gaps(lesser.high.sum(), higher.low.sum())
        trial = _PlanTrial(gaps, lesser.mean_length + higher.mean_length, table)
        self._trials[key] = trial
        if min(trial.gaps) >= 0 and (self.best is None or trial.length < self.best.length):
            self.best = trial
        return trial

    def _gaps(self, *risks: float) -> tuple[float, float]:
        first, second = (
            math.log(asked / max(true, TINY)) - 1e-12
            for asked, true in zip(self._risks, risks, strict=True)
        )
        return first, second

    def _bounded_gaps(self, steps: list[int], last: int) -> tuple[float, float]:
        """The `gaps` of the `_bounded` plan, found without its table where that is quicker."""
        if self._rows > _LONG:
            levels = -steps[1] / _GRID, steps[0] / _GRID
            if risks := self._usual.risks_between(self._higher, levels, self._rows, last):
                self._work += _LINES_WORK
                return self._gaps(*risks)
        return self._bounded(steps, last).gaps

    def _bounded(self, steps: list[int], last: int) -> _PlanTrial:
        """The plan whose upper and lower bounds are so many steps out, with this last number."""
        upper, lower = (
            np.minimum(self._usual.totals_at(self._higher, level / _GRID, self._rows), last)
            for level in (steps[0], -steps[1])
        )
        lower[-1] = upper[-1] = last
        return self.tried(AcceptanceTable(lower, upper + 1))

    def run(self) -> None:
        """Try the last numbers, outwards from the likeliest, until they stop helping."""
        lesser, higher, rows = self._usual, self._higher, self._rows
        alpha, beta = self._risks
        steps = [round(_GRID * math.log((1 - b) / a)) for a, b in ((alpha, beta), (beta, alpha))]
        middle = int(lesser.totals_at(higher, (steps[0] - steps[1]) / 2 / _GRID, rows)[-1])
        least = _least_number(lesser, rows, alpha, middle)
        too_many = _least_number(higher, rows, 1 - beta, middle)
        middle = max(0, min(max(middle, least), too_many - 1))
        self._narrowest(steps, middle)
        for way in (1, -1):
            last, idle = middle + way, 0
            while last >= 0 and idle < 2 and (self._work < _WORK or self.best is None):
                before = self.best
                self._narrowest(steps.copy(), last)
                last, idle = last + way, idle + 1 if self.best is before else 0

    def run_steps(self, ideal: MostPowerful) -> None:
        """Under a cap too tight for straight bounds, add steps to the single plan.

        A step decides some runs early, and so trades one risk for the other as the coin of the
        `ideal` test does. The table that is nearest to both risks gets the next step. Once one has
        them, steps only shorten it.
        """
        if 2 * ideal.number > self._rows * self._usual.most:
            self._run_mirrored()
        else:
            self._add_steps(ideal)

    def _run_mirrored(self) -> None:
        """Steps suit the rarer kind of item, so count those."""
        lesser, higher, risks = self._higher.mirrored(), self._usual.mirrored(), self._risks[::-1]
        other = PlanSearch(lesser, higher, risks, self._rows)
        other._add_steps(MostPowerful.of(lesser, higher, self._rows, risks[0]))
        if other.best is not None:
            lower, upper = other.best.table
            drawn = int(lesser.most) * np.arange(1, len(lower) + 1)
            self.tried(AcceptanceTable(np.maximum(drawn - upper, -1), drawn - lower))

    def _add_steps(self, ideal: MostPowerful) -> None:
        self._work, seen = 0, set[int]()
        queue = [(0.0, 0, SinglePlan(self._rows, ideal.number).table())]
        prices = np.array([ideal.ratio, 1.0]) * self._risks
        while queue and self._work < (_STEPS_WORK if self.best is None else _WORK):
            table = heapq.heappop(queue)[-1]
            before, gaps = self.best, self.tried(table).gaps
            for stepped in (t for s in (0, 1) if gaps[s] >= 0 for t in self._steps(table, s)):
                trial = self.tried(stepped)
                key = hash(np.array(trial.table).tobytes())
                # A table that is worse at the ideal rate of trade cannot be traded into shape.
                hopeful = prices @ np.exp(-np.array(trial.gaps)) <= prices.sum()
                if self.best is not None:
                    if self.best is not before and trial.length == self.best.length:
                        queue = [(0.0, 0, stepped)]
                elif hopeful and key not in seen:
                    seen.add(key)
                    heapq.heappush(queue, (-min(trial.gaps), len(seen), stepped))
                if self._work > _STEPS_WORK:
                    return

    def _steps(self, table: AcceptanceTable, side: int) -> Iterator[AcceptanceTable]:
        """The table with each greatest step that keeps that side's risk, and with one row more."""
        last = int(table.lower[-1])
        numbers = range(last + 1) if side else range(last, 0, -1)

        def fails(rows: int, index: int) -> bool:
            return self.tried(_with_step(table, side, rows, numbers[index])).gaps[side] < 0

        rows, index = self._rows, 0
        while rows and index < len(numbers):
            if too_many := least_integer(partial(fails, index=index), rows, 1, rows):
                yield _with_step(table, side, too_many, numbers[index])
                rows = too_many - 1
            if rows:
                beyond = least_integer(partial(fails, rows), index + 1, index + 1, len(numbers) - 1)
                index = beyond or len(numbers)
                yield _with_step(table, side, rows, numbers[index - 1])

    def _narrowest(self, steps: list[int], last: int) -> None:
        """Move `steps` to the narrowest bounds that have the risks, if any do.

        A wider bound lowers its own risk, and raises the other and the length. So each is widened
        in turn, just enough, from bounds that are a little too narrow.
        """
        widest = [round(_GRID * (10 - math.log(risk))) for risk in self._risks]
        for _ in range(6):  # A risk falls about as exp(−bound), which comes near in a few moves.
            gaps = np.clip(self._bounded_gaps(steps, last), -1, 1)
            steps[:] = np.clip(steps - np.floor(_GRID * gaps), 0, widest).astype(int).tolist()
            if np.abs(gaps).max() < 0.002:
                break
        # The coarser the plan, the further from these the narrowest pair can lie.
        coarseness = min(20 / self._rows, 3 / (last + 1) ** 1.5)
        stride = max(2, round(_GRID * min(0.4, coarseness + np.abs(gaps).max())))
        steps[:] = (max(0, step - 2 * stride) for step in steps)
        for turn in range(200):
            side = turn % 2

            def holds(step: int, side: int = side) -> bool:
                trial = [step, steps[1]] if side == 0 else [steps[0], step]
                return self._bounded_gaps(trial, last)[side] >= 0

            found = least_integer(holds, steps[side], steps[side], widest[side], stride)
            if found is None:
                return
            if turn and found == steps[side]:
                self._bounded(steps, last)
                return
            steps[side], stride = found, max(1, (found - steps[side]) // 2)
            if self.best and self._bounded(steps, last).length > self.best.length:
                return
