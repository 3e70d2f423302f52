"""The answer in a few figures and one sentence."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from cusumgui.content.wording import accuracy_text
from cusumgui.design.spec import Plan
from cusumgui.models.base import Model
from cusumgui.results.solved.base import Case, KeyFigure


@dataclass(frozen=True, eq=False)
class Headline:
    """What the window keeps of a `Case`, with nothing left to compute."""

    figures: tuple[KeyFigure, ...]
    sentence: str
    accuracy: str
    warnings: tuple[str, ...]
    model: Model
    plan: Plan
    result: Any
    numbers: Mapping[str, float]
    ranges: Mapping[str, tuple[float, float]]

    @classmethod
    def of(cls, case: Case) -> Self:
        return cls(
            figures=tuple(case.key_figures()),
            sentence=case.sentence(),
            accuracy=accuracy_text(case.error),
            warnings=tuple(case.warnings()),
            model=case.model,
            plan=case.plan,
            result=case.result,
            numbers=case.numbers(),
            ranges=case.ranges(),
        )
