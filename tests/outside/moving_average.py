"""A chart whose memory is not its statistic, so that no ready `Step` fits: it writes its own."""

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
from cusumgui.procedures.chain_chart import StepChart
from cusumgui.procedures.recursions import ALARM
from cusumgui.procedures.run import MonitoredStatistic
from cusumgui.procedures.steps import Step
from cusumgui.results.register import ProcedureEntry
from cusumgui.results.sections import defaults
from cusumgui.results.solved.chart import SolvedChart


@dataclass(frozen=True)
class AverageStep(Step):
    """The state is the last count. Before the first stands a 0."""

    limit: float

    def take(self, last, x):
        """The average and whether it alarms, which the chain, the rule and the run all read."""
        average = (last + x) / 2
        return average, average >= self.limit

    @property
    def rule(self):
        return Rule([0.0], lambda last, x: (x[None], self.take(last[0], x)[1]))

    def cell_chain(self, at, cells=0):
        distribution = self.model.distribution(at)
        counts = np.arange(math.ceil(2 * self.limit), dtype=float)
        going = ~self.take(counts[:, None], counts)[1]
        kernel = going * (distribution.cdf(counts) - distribution.cdf(counts - 1))
        stop = distribution.sf(going.sum(axis=1) - 1.0)
        return Chain(Dense(kernel), stop, kernel[0], float(stop[0]), home=0)

    def chains(self, ats, level):
        return [self.cell_chain(at) for at in ats]

    def _side(self, measures, sign):
        mean = self.model.distribution(self.model.at0).mean
        averages = Averages(self, measures.x)
        return MonitoredStatistic(measures, True, self.limit, averages, lambda path: path <= mean)


@dataclass(frozen=True)
class Averages:
    step: AverageStep
    counts: np.ndarray

    def stepper(self, path):
        fresh = yield 0
        last, average, alarm = 0.0, 0.0, False
        for x in self.counts.tolist():
            if fresh:
                last, average, alarm = 0.0, 0.0, False
            if not math.isnan(x):
                (average, alarm), last = self.step.take(last, x), x
            path.append(average)
            fresh = yield ALARM if alarm else 0


@dataclass(frozen=True)
class MovingAverage(StepChart):
    """Alarms when the mean of the last two counts reaches `limit`."""

    model: Model
    limit: float

    directions, two_sided = ("up",), False

    def __post_init__(self):
        number("limit", self.limit, above=0, most=500)
        if not self.model.rising:
            raise InputError("This chart watches for a rise only.", self.model.changed)

    @property
    def step(self):
        return AverageStep(self.model, self.two_sided, self.limit)

    @classmethod
    def design(cls, model, arl0):
        charts = (cls(model, total / 2) for total in count(1))
        return next(chart for chart in charts if chart.arl(model.at0) >= arl0)


class MovingAverageSpec(ChartSpec, frozen=True, kw_only=True):
    kind: ClassVar = "moving-average"
    name: ClassVar = "moving average"
    label: ClassVar = "Moving average of two"
    chart: ClassVar = MovingAverage
    turns: ClassVar = False
    limit_key: ClassVar = "limit"
    keys: ClassVar = TARGET_KEYS | {
        "limit": Key("Highest average", "The mean of two counts that alarms.", symbol="limit")
    }
    modes: ClassVar = chart_modes("limit")

    limit: float | None = None

    @classmethod
    def suits(cls, model_type):
        return model_type.discrete

    def build(self, model):
        if (arl0 := self.target(model)) is None:
            return MovingAverage(model, self.limit)
        return MovingAverage.design(model, arl0)


class SolvedMovingAverage(SolvedChart):
    def rule(self):
        return f"Raise an alarm when the mean of the last two counts reaches {self.limit:g}."

    def method(self):
        return "The last count is the state of a finite Markov chain, which is solved exactly."


ENTRY = ProcedureEntry(MovingAverageSpec, SolvedMovingAverage, defaults.of_chart())
