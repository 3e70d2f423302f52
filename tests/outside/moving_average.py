"""A chart that the product does not have, added through the register alone.

docs/contributing.md walks through it. The first half would be `procedures/moving_average.py`, and
the second `study/kinds/moving_average.py`.
"""

import math
from dataclasses import dataclass
from itertools import count
from typing import ClassVar

import numpy as np

from cusumgui.design.chart_spec import TARGET_KEYS, ChartSpec, chart_modes
from cusumgui.design.spec import Key
from cusumgui.errors import InputError
from cusumgui.models import Model
from cusumgui.models.checks import number
from cusumgui.numerics.chains.finite import Chain
from cusumgui.numerics.kernel import Dense
from cusumgui.numerics.rules import Rule
from cusumgui.procedures.chain_chart import ChainChart
from cusumgui.procedures.on_data.recursions import ALARM
from cusumgui.procedures.on_data.run import MonitoredStatistic
from cusumgui.results.register import ProcedureEntry
from cusumgui.results.sections import defaults
from cusumgui.results.solved.chart import SolvedChart


@dataclass(frozen=True)
class Averages:
    """The step on data."""

    counts: np.ndarray
    limit: float

    def stepper(self, path):
        last = average = 0.0
        fresh = yield 0
        for x in self.counts.tolist():
            if fresh:
                last = average = 0.0
            if not math.isnan(x):
                last, average = x, (last + x) / 2
            path.append(average)
            fresh = yield ALARM if average >= self.limit else 0


@dataclass(frozen=True)
class MovingAverage(ChainChart):
    """Alarms when the mean of the last two counts reaches `limit`. Before the first stands a 0."""

    model: Model
    limit: float
    two_sided: bool = False

    def __post_init__(self):
        number("limit", self.limit, above=0, most=500)
        if not self.model.rising:
            raise InputError("This chart watches for a rise only.", self.model.changed)

    @classmethod
    def design(cls, model, arl0, two_sided=False):
        charts = (cls(model, total / 2) for total in count(1))
        return next(chart for chart in charts if chart.arl(model.at0) >= arl0)

    def _cell_chain(self, at, cells=0):
        """The state is the last count."""
        distribution, last = (
            self.model.distribution(at),
            np.arange(math.ceil(2 * self.limit), dtype=float),
        )
        chances = distribution.cdf(last) - distribution.cdf(last - 1)
        kernel = chances * (last[:, None] + last < len(last))
        stop = distribution.sf(len(last) - 1 - last)
        return Chain(Dense(kernel), stop, kernel[0], float(stop[0]), home=0)

    def _chains(self, ats, level):
        return [self._cell_chain(at) for at in ats]

    @property
    def _rule(self):
        return Rule([0.0], lambda last, x: (x[None], (last[0] + x) / 2 >= self.limit))

    def monitored_statistics(self, measures):
        averages = Averages(measures.x, self.limit)
        usual_count = self.model.distribution(self.model.at0).mean
        return [
            MonitoredStatistic(
                measures, True, self.limit, averages, lambda path: path <= usual_count
            )
        ]


class MovingAverageSpec(ChartSpec, frozen=True, kw_only=True):
    kind: ClassVar = "moving-average"
    name: ClassVar = "moving average"
    label: ClassVar = "Moving average of two"
    chart: ClassVar = MovingAverage
    limit_key: ClassVar = "limit"
    keys: ClassVar = TARGET_KEYS | {
        "limit": Key("Highest average", "The mean of two counts that alarms.", symbol="limit")
    }
    modes: ClassVar = chart_modes("limit")

    limit: float | None = None

    @classmethod
    def suits(cls, family):
        return family.discrete


class SolvedMovingAverage(SolvedChart):
    def rule(self):
        return f"Raise an alarm when the mean of the last two counts reaches {self.limit:g}."

    def method(self):
        return "The last count is the state of a finite Markov chain, which is solved exactly."


ENTRY = ProcedureEntry(MovingAverageSpec, SolvedMovingAverage, defaults.of_chart())
