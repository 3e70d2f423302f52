"""The exponentially weighted moving average chart."""

import math
from dataclasses import dataclass
from functools import partial

from scipy import special

from cusumgui.errors import InputError
from cusumgui.models import Model
from cusumgui.models.adapters.measures import Measures
from cusumgui.models.checks import flag, number, store
from cusumgui.numerics.chains.finite import Chain
from cusumgui.numerics.chains.statistics import carried
from cusumgui.numerics.decimals import as_decimal
from cusumgui.numerics.integral.grids import EqualCells, Grid, Nystrom
from cusumgui.numerics.roots import minimum
from cusumgui.numerics.rules import Recursion, Rule, Statistic
from cusumgui.numerics.walk import Walk
from cusumgui.procedures.arguments import checked_model
from cusumgui.procedures.chain_chart import ChainChart
from cusumgui.procedures.goals import Goal
from cusumgui.procedures.on_data.recursions import LinearRecursion, slack_for
from cusumgui.procedures.on_data.run import MonitoredStatistic

_LEAST_WEIGHT = 1e-4
_WIDEST = 35.0


@dataclass(frozen=True)
class Ewma(ChainChart):
    """Z = (1 − weight) Z + weight · X from 0, for `NormalMean`.

    It alarms when |Z| reaches `limit` asymptotic standard deviations of Z. If not `two_sided`, it
    watches the side of the model's shift, and is held at 0 when it would cross to the other.
    """

    model: Model
    weight: float
    limit: float
    two_sided: bool = True

    def __post_init__(self) -> None:
        if not checked_model(self.model).standard_normal:
            raise InputError("An EWMA chart is only for the normal mean.", "model")
        store(
            self,
            weight=number("weight", self.weight, least=_LEAST_WEIGHT, most=1.0),
            limit=number("limit", self.limit, above=0.0, most=_WIDEST),
            two_sided=flag("two_sided", self.two_sided),
        )

    @classmethod
    def design(
        cls, model: Model, arl0: float, weight: float | None = None, two_sided: bool = True
    ) -> "Ewma":
        """The chart whose in-control ARL is `arl0`. With no weight, the one with the least ARL1."""
        goal = Goal.of_arl(arl0)
        guess = -float(special.ndtri(0.5 / goal.arl))

        def tuned(weight: float, tolerance: float | None = None) -> Ewma:
            nonlocal guess
            chart_at = partial(cls, model, weight, two_sided=two_sided)
            chart = goal.solve(chart_at, guess, guess, (1e-6, _WIDEST), tolerance)
            guess = chart.limit
            return chart

        if weight is not None:
            return tuned(weight)
        best = minimum(
            lambda log: tuned(math.exp(log), 1e-6).arl(model.at1), math.log(0.005), 0.0, 0.01
        )
        return tuned(float(f"{math.exp(best):.2g}"))

    @property
    def _reach(self) -> float:
        """The limit of Z / weight, whose steps are X itself."""
        return self.limit / math.sqrt(self.weight * (2 - self.weight))

    def _chain(self, grid: Grid, at: float) -> Chain:
        walk = Walk(self.model.distribution(at), self.model.sign, 0.0)
        floor = None if self.two_sided else 0.0
        return carried(grid, walk, lambda z: (1 - self.weight) * z, 0.0, floor)

    @property
    def _fixed_states(self) -> bool:
        return True

    def _chains(self, ats: list[float], level: int) -> list[Chain]:
        grid = Nystrom(-self._reach * self.two_sided, self._reach, 1.0, level + 1)
        return [self._chain(grid, at) for at in ats]

    def _cell_chain(self, at: float, cells: int) -> Chain:
        return self._chain(EqualCells(-self._reach * self.two_sided, self._reach, cells), at)

    @property
    def _rule(self) -> Rule:
        sign, low = self.model.sign, -self._reach if self.two_sided else -math.inf
        return Recursion((Statistic(sign, 0.0, self._reach, keep=1 - self.weight, low=low),)).rule

    def monitored_statistics(self, measures: Measures) -> list[MonitoredStatistic]:
        sides = (True, False) if self.two_sided else (self.model.rising,)
        return [self._monitored(measures, rising) for rising in sides]

    def _monitored(self, measures: Measures, rising: bool) -> MonitoredStatistic:
        sign, weight = 1 if rising else -1, as_decimal(self.weight)
        z = LinearRecursion(
            sign * self.weight * measures.x,
            lambda index: sign * weight * measures.exact(index),
            lambda: as_decimal(self.limit) * (weight / (2 - weight)).sqrt(),
            slack_for(measures, self.limit),
            carry=1 - weight,
            floor=-math.inf if self.two_sided else 0.0,
        )
        return MonitoredStatistic(
            measures, rising, z.limit, z, lambda path: path <= 0, "statistic", sign
        )

    def _magnified(self, ratio: float) -> "Ewma":
        return self.widened(ratio)
