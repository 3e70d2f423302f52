"""A life test's keys, and the test that they ask for."""

from collections.abc import Mapping
from typing import ClassVar, Self

import msgspec

from cusumgui.design.decision_spec import DecisionSpec
from cusumgui.design.spec import Key, Mode, relabelled
from cusumgui.errors import InputError
from cusumgui.models.base import Model
from cusumgui.models.checks import whole
from cusumgui.models.fields import Field
from cusumgui.numerics.decimals import significant
from cusumgui.procedures import LifeTest
from cusumgui.procedures.life_test import handbook
from cusumgui.procedures.procedure import Procedure

_CAPS = ("max_time", "max_failures", "units")


class LifeTestSpec(DecisionSpec, frozen=True, kw_only=True):
    kind: ClassVar[str] = "life-test"
    name: ClassVar[str] = "Life test"
    label: ClassVar[str] = "Life test (MTBF)"
    takes_baseline: ClassVar[bool] = False
    supersedes: ClassVar[tuple[str, ...]] = ("sprt",)
    turns: ClassVar[bool] = False
    keys: ClassVar[Mapping[str, Key]] = {
        "alpha": Key(
            "Producer's risk α",
            "The chance of rejecting equipment of the acceptable MTBF, such as 10% or 0.1.",
            "chance",
            start="0.1",
        ),
        "beta": Key(
            "Consumer's risk β",
            "The chance of accepting equipment of the lower MTBF, such as 10% or 0.1.",
            "chance",
            start="0.1",
        ),
        "name": Key(
            "Plan",
            "The handbook's plan, with its ratio of the two MTBFs and its nominal risks.",
            "choice",
            start="III-D",
            choices=tuple(
                (name, f"{name}: ratio {spec.ratio:g}, risks {spec.risk:.0%}")
                for name, spec in handbook.PLANS.items()
            ),
        ),
        "accept": Key(
            "Table",
            "Type or paste a row for each number of failures from 0 on: the failures, the time "
            "up to which they reject, and the time from which they accept.",
            "text",
            start="failures  reject  accept\n",
        ),
        "reject": Key("Reject times", "The table's other column.", "text"),
        "multiples": Key(
            "The times are multiples of the lower MTBF",
            "Handbooks state their plans so.",
            "flag",
        ),
        "max_time": Key(
            "Longest time",
            "The total time on test, of all units together, by which the test must end.",
            "large",
            empty="no limit",
        ),
        "max_failures": Key(
            "Most failures",
            "This failure rejects, whenever it comes.",
            "whole",
            empty="no limit",
        ),
        "units": Key(
            "Units on test",
            "How many run at once, which gives the calendar time.",
            "whole",
            empty="1",
        ),
    }
    modes: ClassVar[Mapping[str, Mode]] = {
        "risks": Mode("Risks: the shortest plan", ("alpha", "beta"), _CAPS),
        "wald": Mode("Risks: Wald's lines", ("alpha", "beta"), _CAPS, flags=("wald",)),
        "standard": Mode("A handbook plan", ("name",), ("units",)),
        "table": Mode(
            "A table that I give", ("accept", "reject"), ("multiples", "units"), outright=True
        ),
    }

    wald: bool = False
    standard: str | None = msgspec.field(default=None, name="name")
    mean1: float | None = None
    """As in `LifeTest.standard`. It can only repeat the model's."""
    accept: tuple[float, ...] | None = None
    reject: tuple[float, ...] | None = None
    multiples: bool = False
    max_failures: int | None = None
    max_time: float | None = None
    units: int | None = None

    def build(self, model: Model) -> LifeTest:
        if self.alpha is not None and self.beta is not None:
            make = LifeTest.wald if self.wald else LifeTest.design
            return make(model, self.alpha, self.beta, self.max_failures, self.max_time)
        if self.standard is not None:
            test = LifeTest.standard(self.standard, model.at1)
            return LifeTest(model, test.accept, test.reject)
        test = LifeTest(model, self.accept or (), self.reject or ())
        if not self.multiples:
            return test
        accept, reject = (
            [significant(time * model.at1, 14) for time in column]
            for column in (test.accept, test.reject)
        )
        return LifeTest(model, accept, reject)

    def solved(self, procedure: Procedure, rising: bool) -> tuple[Model, Self]:
        assert isinstance(procedure, LifeTest)
        table = type(self)(
            accept=tuple(procedure.accept), reject=tuple(procedure.reject), units=self.units
        )
        return procedure.model, table

    def check(self, model: Model) -> None:
        super().check(model)
        if self.units is not None:
            whole("units", self.units)
        if self.mean1 not in (None, model.at1):
            raise InputError(f"mean1 must be the model's, {model.at1:.10g}, or left out.", "mean1")

    @property
    def endless(self) -> bool:
        """Whether its lines go on for ever, though its table cannot."""
        return self.wald and self.max_failures is None and self.max_time is None

    @property
    def nominal(self) -> tuple[float, float] | None:
        """The risks that were asked for, or that the handbook names."""
        if self.standard is not None:
            return (handbook.PLANS[self.standard].risk,) * 2
        return super().nominal

    @classmethod
    def suits(cls, family: type[Model]) -> bool:
        return LifeTest.suits(family)

    @classmethod
    def model_fields(cls, family: type[Model]) -> tuple[Field, ...]:
        return relabelled(
            family.fields,
            mean0=("Acceptable MTBF", "The upper test MTBF θ0, which should be accepted."),
            mean1=("Lower MTBF", "The lower test MTBF θ1, which should be rejected."),
        )
