"""A sampling plan's keys, and the plan that they ask for."""

from collections.abc import Iterable, Mapping
from typing import Any, ClassVar, Self

from cusumgui.design.decision_spec import RISK_KEYS, DecisionSpec
from cusumgui.design.spec import Key, Mode, needed
from cusumgui.models.base import Model
from cusumgui.procedures import SamplingPlan
from cusumgui.procedures.procedure import Procedure

NO_NUMBER = "-"
"""In a file, which has no word for None."""
_NO_NUMBERS = (NO_NUMBER, "#", "*", "", "none", "None", -1)
_LINES = ("slope", "h_accept", "h_reject", "max_n", "last_accept")

Numbers = tuple[int | str, ...]


def read_numbers(column: Numbers | None) -> list[Any]:
    return [None if cell in _NO_NUMBERS else cell for cell in column or ()]


def written_numbers(column: Iterable[int | None]) -> Numbers:
    return tuple(NO_NUMBER if cell is None else cell for cell in column)


class SamplingPlanSpec(DecisionSpec, frozen=True, kw_only=True):
    kind: ClassVar[str] = "sampling-plan"
    name: ClassVar[str] = "Sampling plan"
    label: ClassVar[str] = "Sampling plan (accept or reject)"
    takes_baseline: ClassVar[bool] = False
    turns: ClassVar[bool] = False
    keys: ClassVar[Mapping[str, Key]] = RISK_KEYS | {
        "slope": Key("Slope g", "By how much both lines rise with each sample.", start="0.0394"),
        "h_accept": Key(
            "Accept intercept hA", "The accept line starts this far below 0.", start="0.931"
        ),
        "h_reject": Key(
            "Reject intercept hR", "The reject line starts this far above 0.", start="0.922"
        ),
        "max_n": Key(
            "Most samples",
            "The plan decides at this sample at the latest: the nt of ISO 28591.",
            "whole",
            start="65",
            empty="automatic",
        ),
        "last_accept": Key(
            "Last number Act",
            "The greatest total that is accepted at the last sample.",
            "count",
            start="2",
        ),
        "accept": Key(
            "Table",
            "Type or paste a row for each stage: the items so far, or a span such as 24 to 27, "
            "then the accept and the reject number, with # where there is none.",
            "text",
            start="sample  accept  reject\n",
        ),
        "reject": Key("Reject numbers", "The table's other column.", "text"),
        "lot_size": Key(
            "Lot size",
            "The items in one lot. With it, the figures are for drawing without replacement.",
            "whole",
            empty="very large",
        ),
    }
    modes: ClassVar[Mapping[str, Mode]] = {
        "risks": Mode("Risks", ("alpha", "beta"), ("max_n", "lot_size")),
        "lines": Mode("ISO 28591's parameters", _LINES, ("lot_size",)),
        "table": Mode("A table that I give", ("accept", "reject"), ("lot_size",), outright=True),
    }

    slope: float | None = None
    h_accept: float | None = None
    h_reject: float | None = None
    max_n: int | None = None
    last_accept: int | None = None
    accept: Numbers | None = None
    reject: Numbers | None = None
    lot_size: int | None = None

    def build(self, model: Model) -> SamplingPlan:
        if self.mode.outright:
            accept, reject = read_numbers(self.accept), read_numbers(self.reject)
            return SamplingPlan(model, accept, reject, self.lot_size)
        if self.slope is None:
            alpha, beta = needed(self.nominal)
            return SamplingPlan.design(model, alpha, beta, self.max_n, self.lot_size)
        lines = self.slope, needed(self.h_accept), needed(self.h_reject)
        last = needed(self.max_n), needed(self.last_accept)
        return SamplingPlan.from_lines(model, *lines, *last, self.lot_size)

    def solved(self, procedure: Procedure, rising: bool) -> tuple[Model, Self]:
        assert isinstance(procedure, SamplingPlan)
        accept, reject = (
            written_numbers(column[: procedure.max_n])
            for column in (procedure.accept, procedure.reject)
        )
        return procedure.model, type(self)(accept=accept, reject=reject, lot_size=self.lot_size)

    @classmethod
    def suits(cls, family: type[Model]) -> bool:
        return family.discrete
