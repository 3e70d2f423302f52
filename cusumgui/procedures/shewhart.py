"""The Shewhart chart, which judges each sample alone."""

import math
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from cusumgui.errors import InputError
from cusumgui.models import Model
from cusumgui.models.adapters.measures import Measures
from cusumgui.models.checks import flag, number, store
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.chains.finite import Chain, ChainArls
from cusumgui.numerics.decimals import as_decimal, typed
from cusumgui.numerics.kernel import Dense
from cusumgui.numerics.rules import Recursion, Rule
from cusumgui.numerics.walk import TIE
from cusumgui.procedures.arguments import checked_model
from cusumgui.procedures.chain_chart import ChainChart
from cusumgui.procedures.goals import Goal
from cusumgui.procedures.on_data.recursions import LinearRecursion, slack_for
from cusumgui.procedures.on_data.run import MonitoredStatistic

_WIDEST = 1e9


@dataclass(frozen=True)
class Shewhart(ChainChart):
    """Alarms when X is `limit` in-control standard deviations from its in-control mean.

    It is two-sided for `NormalMean`, unless told not to be, and otherwise watches the side of the
    model's change.
    """

    model: Model
    limit: float
    two_sided: bool = None  # type: ignore[assignment]

    if TYPE_CHECKING:

        def __init__(self, model: Model, limit: float, two_sided: bool | None = None) -> None: ...

    def __post_init__(self) -> None:
        model = checked_model(self.model)
        both = (
            model.standard_normal if self.two_sided is None else flag("two_sided", self.two_sided)
        )
        store(self, two_sided=both)
        if self.two_sided and not model.standard_normal:
            raise InputError("A two-sided Shewhart chart is only for the normal mean.", "two_sided")
        store(self, limit=number("limit", self.limit, above=0.0, most=_WIDEST))
        if self._reached > (most := _furthest(model)):
            raise InputError(
                f"limit must be at most {most:.6g}, not {self.limit:.10g}: no sample lies further "
                "out, so the chart could never alarm.",
                "limit",
            )

    @classmethod
    def design(cls, model: Model, arl0: float, two_sided: bool | None = None) -> "Shewhart":
        """The chart whose in-control ARL is `arl0`; for counts, the narrowest that reaches it."""
        goal, most = Goal.of_arl(arl0), _furthest(checked_model(model))
        distribution = model.distribution(model.at0)
        if not (distribution.discrete and distribution.summable):
            return goal.solve(lambda x: cls(model, x, two_sided), 3.0, 3.0, (1e-9, most))
        # Half way between two counts, no rounding can move the limit past either.
        cut = float(distribution.summable.cut((1 + TIE) / goal.arl, upper=model.rising))
        limit = max((cut - distribution.mean) / distribution.sd * model.sign, 1e-6)
        if limit > most:
            gap = goal.gap(cls(model, most * (1 - 1e-9), two_sided))
            raise goal.refusal(gap, " No count lies further out.")
        return cls(model, limit, two_sided)

    @property
    def _reached(self) -> float:
        """The limit, less a hair for counts: their mean and deviation are rounded either way."""
        return self.limit * (1 - TIE * self.model.discrete)

    @cached_property
    def alarm_range(self) -> tuple[float, float]:
        """A sample alarms at or below the first of these, and at or above the second."""
        model = self.model
        mean, reach = (
            typed(model.distribution(model.at0).mean),
            typed(self._reached) * typed(model.step_sd),
        )
        low, high = mean - reach, mean + reach
        ends = (math.floor(low), math.ceil(high)) if model.discrete else (float(low), float(high))
        return (
            ends[0] if self.two_sided or not model.rising else -math.inf,
            ends[1] if self.two_sided or model.rising else math.inf,
        )

    def _cell_chain(self, at: float, cells: int = 1) -> Chain:
        distribution, (low, high) = self.model.distribution(at), self.alarm_range
        high -= self.model.discrete
        under = float(distribution.cdf(low)) if low > -math.inf else 0.0
        over = float(distribution.sf(high)) if high < math.inf else 0.0
        if over > 0.5:
            going = float(distribution.cdf(high)) - under
        else:
            going = float(distribution.sf(low)) - over if under > 0.5 else 1 - under - over
        state, stop = np.array([going]), under + over
        return Chain(Dense(state[None]), np.array([stop]), state, stop, home=0)

    def _chains(self, ats: list[float], level: int) -> list[Chain]:
        return [self._cell_chain(at) for at in ats]

    def _means(self, ats: list[float], level: int) -> list[ChainArls]:
        stops = (chain.first_stop for chain in self._chains(ats, level))
        arls = (1 / stop if stop >= 1e-300 else math.inf for stop in stops)
        return [ChainArls(arl, np.array([arl])) for arl in arls]

    def _delays(self, ats: list[float], runs: Array | None) -> Array:
        return np.tile(self._arls(ats)[0], (1 if runs is None else len(runs), 1))

    @property
    def _rule(self) -> Rule:
        return Recursion((), cut=self.alarm_range).rule

    def monitored_statistics(self, measures: Measures) -> list[MonitoredStatistic]:
        sides = (True, False) if self.two_sided else (self.model.rising,)
        return [self._monitored(measures, rising) for rising in sides]

    def _monitored(self, measures: Measures, rising: bool) -> MonitoredStatistic:
        sign, model, limit = 1 if rising else -1, self.model, self.limit
        mean, sd, shares = model.distribution(model.at0).mean, model.step_sd, measures.shares

        def exact(index: int) -> Decimal:
            share = measures.exact_share(index)
            offset = measures.exact(index) - as_decimal(mean) * share
            return sign * offset / (as_decimal(sd) * share.sqrt())

        alone = LinearRecursion(
            sign * (measures.x - mean * shares) / (sd * np.sqrt(shares)),
            exact,
            lambda: as_decimal(self._reached),
            slack_for(measures, limit) + 2 * (limit - self._reached),
            carry=Decimal(),
            floor=-math.inf,
        )
        return MonitoredStatistic(
            measures, rising, limit, alone, lambda path: path < self._reached, "statistic", sign
        )

    def _magnified(self, ratio: float) -> "Shewhart":
        return self.widened(ratio)


def _furthest(model: Model) -> float:
    """The largest limit that a sample can reach."""
    distribution = model.distribution(model.at0)
    return min(
        abs(distribution.support[model.rising] - distribution.mean) / distribution.sd, _WIDEST
    )
