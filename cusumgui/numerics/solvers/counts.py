"""The solver for counts, where the integrals of the paper's equations (7) are finite sums.

The distribution of the total count is stepped exactly: see `counts/totals.py`.
"""

from collections.abc import Sequence

from cusumgui.numerics.arrays import Array
from cusumgui.numerics.chains import count_roberts
from cusumgui.numerics.chains.finite import Chain
from cusumgui.numerics.chains.statistics import Roberts
from cusumgui.numerics.counts.exits import exits
from cusumgui.numerics.counts.stepwise import CountStepper, cycles
from cusumgui.numerics.cross_checks import markov
from cusumgui.numerics.integral.grids import Grid
from cusumgui.numerics.integral.stepwise import Stepper
from cusumgui.numerics.refine import Accuracy
from cusumgui.numerics.solvers.base import Solver
from cusumgui.numerics.walk import Bounds, Cycles, Exits, Walk


class CountSolver(Solver):
    def exits(
        self, walks: Sequence[Walk], bounds: Bounds, starts: Array, level: int | None = None
    ) -> Exits:
        return exits(walks, bounds, starts)

    def markov_exits(self, walks: Sequence[Walk], bounds: Bounds, starts: Array) -> Exits:
        return markov.count_exits(walks, bounds, starts)

    def stepper(
        self, walk: Walk, bounds: Bounds, starts: Array, after: Sequence[Walk], level: int
    ) -> Stepper:
        return CountStepper(walk, bounds, after)

    def cycles(self, walks: Sequence[Walk], bounds: Bounds, starts: Array) -> list[list[Cycles]]:
        return [[each] for each in cycles(walks, bounds)]

    def moment_grid(self, walk: Walk, bounds: Bounds, starts: Array) -> Grid | None:
        return None

    def roberts_chains(self, statistic: Roberts, walks: Sequence[Walk], level: int) -> list[Chain]:
        return count_roberts.chains(statistic, walks, 200 << level)


COUNTS = CountSolver(Accuracy(aim=1e-8, limit=1e-7))
