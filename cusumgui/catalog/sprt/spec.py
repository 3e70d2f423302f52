"""How an SPRT is asked for: its keys in the design file, and its form."""

from collections.abc import Mapping
from typing import ClassVar

from cusumgui.design.decision_spec import RISK_KEYS, DecisionSpec
from cusumgui.design.spec import Key, Mode, needed
from cusumgui.errors import InputError
from cusumgui.form.procedure import ProcedureForm
from cusumgui.models.base import Model
from cusumgui.procedures import Sprt
from cusumgui.results.headline import Headline


class SprtSpec(DecisionSpec, frozen=True, kw_only=True):
    kind: ClassVar[str] = "sprt"
    name: ClassVar[str] = "SPRT"
    label: ClassVar[str] = "Sequential test (SPRT)"
    keys: ClassVar[Mapping[str, Key]] = RISK_KEYS | {
        "a": Key(
            "Accept bound a",
            "The test accepts when the log-likelihood ratio falls to this.",
            start="-3",
            symbol="a",
        ),
        "b": Key(
            "Reject bound b",
            "The test rejects when the log-likelihood ratio rises to this.",
            start="3",
            symbol="b",
        ),
        "start": Key(
            "Start",
            "The log-likelihood ratio before the first sample, usually 0.",
            empty="0",
            symbol="start",
            folded=True,
        ),
        "max_n": Key(
            "Most samples",
            "The test decides at this sample at the latest.",
            "whole",
            empty="no limit",
            symbol="most samples",
        ),
        "cut": Key(
            "Last cut",
            "At the last sample, the test accepts if the log-likelihood ratio is at most this.",
            empty="0",
            symbol="cut",
            folded=True,
        ),
    }
    modes: ClassVar[Mapping[str, Mode]] = {
        "risks": Mode("Risks, met exactly", ("alpha", "beta"), ("max_n",)),
        "wald": Mode("Risks, by Wald's formulas", ("alpha", "beta"), ("max_n",), flags=("wald",)),
        "bounds": Mode("Bounds that I give", ("a", "b"), ("max_n", "start", "cut"), outright=True),
    }

    a: float | None = None
    b: float | None = None
    start: float = 0.0
    wald: bool = False
    max_n: int | None = None
    cut: float = 0.0

    def check(self, model: Model) -> None:
        super().check(model)
        if self.cut and self.max_n is None:
            raise InputError("cut is for the last sample, and so needs max_n.", "cut")

    def build(self, model: Model) -> Sprt:
        if self.alpha is None or self.beta is None:
            return Sprt(model, needed(self.a), needed(self.b), self.start, self.max_n, self.cut)
        return (Sprt.wald if self.wald else Sprt.design)(model, self.alpha, self.beta, self.max_n)


class SprtForm(ProcedureForm):
    def changes_for_mode(
        self, new: Mode, solution: Headline | None
    ) -> dict[str, float | str | None]:
        """A cut that the design has moved goes with its bounds."""
        changes = super().changes_for_mode(new, solution)
        if solution and "cut" in new.keys:
            changes["cut"] = solution.numbers.get("cut")
        return changes
