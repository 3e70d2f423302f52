"""What to do about a baseline that fails a test of fit."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

from cusumgui.content.blocks import Action, Text
from cusumgui.design.design import Design, model_table, tables_of
from cusumgui.errors import AccuracyError, InputError
from cusumgui.results.data_views.analysis import Analysis
from cusumgui.results.diagnosis.better_model import Better, better_model
from cusumgui.results.diagnosis.departures import ADJUSTABLE, Diagnosis

_ONWARDS = Action(
    "Show Robustness",
    "See where this process lies, and take the limit that is adjusted for it.",
    tab="robustness",
)


@dataclass(frozen=True)
class Advice:
    """A model that fits better, and the `verdict` on what the chart will really do."""

    better: Better | None = None
    verdict: Text | None = None

    @staticmethod
    def is_due(analysis: Analysis) -> bool:
        """Whether there may be any advice. This is quick, and finding the advice is not."""
        return analysis.fit is not None and bool(analysis.fit.failed or analysis.design.tuned_for)

    @classmethod
    def of(cls, analysis: Analysis) -> Self:
        if (fit := analysis.fit) is None:
            return cls()
        design, verdict = analysis.design, None
        if design.tuned_for or (
            design.spec.tunable(design.model) and ADJUSTABLE & fit.failed.keys()
        ):
            with suppress(InputError, AccuracyError):
                verdict = Diagnosis.of_fit(design, fit).verdict()
        return cls(better_model(analysis.solved, fit), verdict)

    def texts(self) -> Iterator[Text]:
        if self.verdict is not None:
            yield Text(self.verdict.text, action=_ONWARDS)
        if self.better is not None:
            yield self.better.text

    def summary(self) -> dict[str, object]:
        """Return the advice for JSON, with the design file's tables that would follow it."""
        found: dict[str, object] = {}
        if words := [text.text for text in self.texts()]:
            found["advice"] = words
        if self.better is not None:
            found["better_model"] = model_table(self.better.solved.model)
        action = self.verdict.action if self.verdict else None
        if action and isinstance(adjusted := action.design, Design) and adjusted.data is not None:
            found["mend"] = {
                **tables_of(adjusted.model, adjusted.spec),
                "tuned_for": adjusted.tuned_for.table() if adjusted.tuned_for else {},
                "estimator": adjusted.data.estimator,
            }
        return found
