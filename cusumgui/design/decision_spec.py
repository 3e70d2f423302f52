"""What is asked of any test that stops to accept or reject: its two risks."""

from typing import ClassVar

from cusumgui.design.spec import Key, ProcedureSpec, relabelled
from cusumgui.models.base import Model
from cusumgui.models.fields import Field

RISK_KEYS = {
    "alpha": Key(
        "Producer's risk α",
        "The chance of rejecting good quality, such as 5% or 0.05.",
        "chance",
        start="0.05",
    ),
    "beta": Key(
        "Consumer's risk β",
        "The chance of accepting bad quality, such as 10% or 0.1.",
        "chance",
        start="0.1",
    ),
}


class DecisionSpec(ProcedureSpec, frozen=True, kw_only=True):
    decides: ClassVar[bool] = True

    alpha: float | None = None
    beta: float | None = None

    @property
    def nominal(self) -> tuple[float, float] | None:
        """The risks that were asked for."""
        return None if self.alpha is None or self.beta is None else (self.alpha, self.beta)

    @classmethod
    def model_fields(cls, model_type: type[Model]) -> tuple[Field, ...]:
        good, bad = model_type.words.qualities or ("Good quality", "Bad quality")
        what = f"The {model_type.words.parameter}" if model_type.has_axis else "The distribution"
        if model_type.words.fall_improves:  # Its own labels suit a change either way.
            return model_type.fields
        aql, ltpd = ("", "") if model_type.words.qualities else (" (the AQL)", " (the LTPD or RQL)")
        words = {
            model_type.baseline: (good, f"{what} that should be accepted{aql}."),
            model_type.changed: (bad, f"{what} that should be rejected{ltpd}."),
        }
        return relabelled(model_type.fields, **words)
