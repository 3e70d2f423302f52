"""What the tests that are stated as a table share."""

from collections.abc import Iterator, Mapping
from decimal import ROUND_UP, Context
from typing import ClassVar

from cusumgui.study.base.results import KeyFigure
from cusumgui.study.content.tables import Row
from cusumgui.study.families.decision import DecisionCase, DecisionPlan
from cusumgui.study.words.wording import percent_text

_UPWARDS = Context(4, ROUND_UP)


class TableTestCase(DecisionCase):
    """Its true risks stand beside the nominal ones, since a table seldom has those exactly."""

    checks: ClassVar[Mapping[str, str]] = {"simulation": "simulation"}
    caps: ClassVar[tuple[str, ...]]
    """The keys that bound a search for the table, which the summary lists where they are given."""

    asked: DecisionPlan

    @property
    def exceeds_nominal(self) -> bool:
        alpha, beta = self.asked.nominal or (1, 1)
        return bool(self.result.alpha > alpha or self.result.beta > beta)

    def key_figures(self) -> Iterator[KeyFigure]:
        nominal = iter(self.asked.nominal or ())
        for figure in super().key_figures():
            named = percent_text(risk) if (risk := next(nominal, None)) else ""
            same = not named or float(named.rstrip("%")) == float(figure.text.rstrip("%"))
            yield figure if same else figure._replace(text=f"{figure.text} (nominal {named})")

    def input_rows(self) -> Iterator[Row]:
        plan = self.asked
        if self.asked.nominal is not None and "alpha" not in plan.given:
            yield from zip(("Nominal α", "Nominal β"), self.asked.nominal, strict=True)
        for key in self.caps:
            if key in plan.mode.options and key in plan.given:
                yield plan.keys[key].label, plan.given[key]

    def numbers(self) -> dict[str, float]:
        """The true risks, rounded up, so that this table is among those that they ask for."""
        risks = {"alpha": self.result.alpha, "beta": self.result.beta}
        return {key: float(_UPWARDS.create_decimal(repr(risk))) for key, risk in risks.items()}

    @property
    def costly(self) -> bool:
        return False
