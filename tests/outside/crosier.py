"""Crosier's two-sided CUSUM, added through the register alone."""

from dataclasses import dataclass

import numpy as np

from cusumgui.design.chart_spec import TARGET_KEYS, ChartSpec, chart_modes
from cusumgui.design.spec import Key
from cusumgui.models import Model
from cusumgui.models.checks import number
from cusumgui.procedures.chain_chart import StepChart
from cusumgui.procedures.goals import Goal
from cusumgui.procedures.steps import FunctionStep
from cusumgui.results.register import ProcedureEntry
from cusumgui.results.sections import defaults
from cusumgui.results.solved.chart import SolvedChart


@dataclass(frozen=True)
class Crosier(StepChart):
    model: Model
    limit: float
    k: float = 0.5

    directions, two_sided = ("both",), True

    def __post_init__(self):
        number("limit", self.limit, above=0, most=100)
        number("k", self.k, least=0, most=10)

    @property
    def step(self):
        def update(s, x):
            return np.sign(s + x) * np.maximum(np.abs(s + x) - self.k, 0)

        return FunctionStep(self.model, self.two_sided, self.limit, update)

    @classmethod
    def design(cls, model, arl0, k=0.5):
        goal = Goal.of_arl(arl0)
        # The search starts at h = 4, where log ARL0 rises by about 1 for each unit of h.
        return goal.solve(lambda h: cls(model, h, k), guess=4, slope=1, limits=(0.001, 100))


class CrosierSpec(ChartSpec, frozen=True, kw_only=True):
    kind, name, label = "crosier", "Crosier", "Crosier's CUSUM"
    chart, limit_key = Crosier, "limit"
    keys = TARGET_KEYS | {
        "limit": Key("Limit h", "How far from 0 the sum alarms.", start="4", symbol="h"),
        "k": Key("Allowance k", "How far each sample shrinks the sum.", empty="0.5", symbol="k"),
    }
    modes = chart_modes("limit", options=("k",))

    limit: float | None = None
    k: float | None = None

    @classmethod
    def suits(cls, model_type):
        return model_type.standard_normal

    def build(self, model):
        k = 0.5 if self.k is None else self.k
        if (arl0 := self.target(model)) is None:
            return Crosier(model, self.limit, k)
        return Crosier.design(model, arl0, k)


class SolvedCrosier(SolvedChart):
    def rule(self):
        return (
            f"Add each standardised sample to a sum, and move the sum {self.procedure.k:g} towards "
            f"0 but not past it. Raise an alarm when it is {self.limit:.4g} or more from 0."
        )

    def method(self):
        return "The run lengths solve the sum's integral equation by quadrature."


ENTRY = ProcedureEntry(CrosierSpec, SolvedCrosier, defaults.of_chart())
