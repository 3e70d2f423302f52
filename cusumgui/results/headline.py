"""The answer in a few figures and one sentence."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from cusumgui.content.wording import accuracy_text
from cusumgui.design.spec import ProcedureSpec
from cusumgui.models.base import Model
from cusumgui.results.solved.base import Evaluation, KeyFigure, SolvedDesign


@dataclass(frozen=True, eq=False)
class Headline:
    """What the window keeps of a `SolvedDesign`, with nothing left to compute."""

    figures: tuple[KeyFigure, ...]
    sentence: str
    accuracy: str
    warnings: tuple[str, ...]
    model: Model
    spec: ProcedureSpec
    result: Evaluation
    numbers: Mapping[str, float]
    ranges: Mapping[str, tuple[float, float]]

    @classmethod
    def of(cls, solved: SolvedDesign) -> Self:
        """With data the solver's error is left out, since it is the least of the doubts."""
        data = solved.design.data
        return cls(
            figures=tuple(solved.key_figures()),
            sentence=solved.sentence(),
            accuracy="" if data and data.present else accuracy_text(solved.error),
            warnings=tuple(solved.warnings()),
            model=solved.model,
            spec=solved.spec,
            result=solved.result,
            numbers=solved.numbers(),
            ranges=solved.ranges(),
        )
