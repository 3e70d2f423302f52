"""Solved tests: they stop to accept or reject, and their risks are the answer."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from decimal import ROUND_UP, Context
from functools import cached_property
from typing import ClassVar, NamedTuple, Protocol

import numpy as np

from cusumgui.content.blocks import ReferenceLine
from cusumgui.content.round_numbers import rounded_at
from cusumgui.content.tables import Row
from cusumgui.content.wording import percent_text
from cusumgui.design.decision_spec import DecisionSpec
from cusumgui.numerics.arrays import Array
from cusumgui.procedures import RunLength, SamplingPlan, Sprt, SprtResult
from cusumgui.results.solved.base import Evaluation, KeyFigure, MainFigures, Result, SolvedDesign
from cusumgui.results.solved.curves import Curve, result_of

_FAIR = 1.02
"""The ratio within which two risks count as the same."""


class Risks(Evaluation, Protocol):
    """What any test's `evaluate` returns."""

    @property
    def alpha(self) -> float: ...

    @property
    def beta(self) -> float: ...


class OperatingCurves(NamedTuple):
    """A test's methods for its chance of accepting, and for how long it takes on average."""

    oc: Curve
    length: Curve


class LengthName(NamedTuple):
    """What a test's mean length is called, in short and in full."""

    name: str
    title: str

    @property
    def with_oc(self) -> str:
        return f"OC and {self.name if self.name.isupper() else self.name.lower()}"


ASN = LengthName("ASN", "Average sample number (ASN)")


class SolvedTest(SolvedDesign):
    """Any test that stops to accept or reject."""

    mean_length: ClassVar[LengthName] = ASN

    @property
    @abstractmethod
    def result(self) -> Risks: ...

    @property
    @abstractmethod
    def curves(self) -> OperatingCurves: ...

    @property
    def seeks_improvement(self) -> bool:
        return self.model.words.fall_improves and not self.model.rising

    @property
    def qualities(self) -> tuple[str, str]:
        """The words for the quality under H0 and under H1."""
        return ("usual", "improved") if self.seeks_improvement else ("good", "bad")

    def risks(self) -> list[Result]:
        result = self.result
        if self.seeks_improvement:
            return [
                Result("Risk α", result.alpha, "The true chance of a false claim of improvement."),
                Result("Risk β", result.beta, "The true chance of missing the improvement."),
            ]
        return [
            Result("Producer's risk α", result.alpha, "The true chance of rejecting good quality."),
            Result("Consumer's risk β", result.beta, "The true chance of accepting bad quality."),
        ]

    def risk_sentence(self) -> str:
        result, model = self.result, self.model
        alpha, beta = (percent_text(risk, result.error) for risk in (result.alpha, result.beta))
        good, bad = (
            (f" ({model.gloss(at) or self.at_text(at)})" if model.has_axis else "")
            for at in (model.at0, model.at1)
        )
        if self.seeks_improvement:
            return (
                f"Usual quality{good} is taken for improved with a chance of {alpha}, and improved "
                f"quality{bad} is taken for usual with a chance of {beta}."
            )
        return (
            f"Good quality{good} is rejected with a chance of {alpha}, and bad quality{bad} "
            f"is accepted with a chance of {beta}."
        )

    def unlike(self, other: "SolvedTest") -> str:
        """Why ranking another test of the same process against this one is unfair, if it is."""
        if other.model.at1 != self.model.at1:
            return f"its {other.qualities[1]} quality is {other.at_text(other.model.at1)}"
        ours, theirs = ((solved.result.alpha, solved.result.beta) for solved in (self, other))
        if any(max(pair) > _FAIR * min(pair) for pair in zip(ours, theirs, strict=True)):
            texts = (percent_text(risk) for risk in (*theirs, *ours))
            return "its risks are {} and {}, not {} and {}".format(*texts)
        return ""

    def state(self, at: float) -> str:
        return f"at {self.qualities[at != self.model.at0]} quality"

    def design_rules(self) -> tuple[ReferenceLine, ...]:
        named = zip((self.model.at0, self.model.at1), self.qualities, strict=True)
        return tuple(ReferenceLine("x", at, name.capitalize()) for at, name in named)

    @cached_property
    def shifts(self) -> Array:
        """The user's true values, or else round ones on both sides of the two qualities."""
        if self.design.shifts:
            return np.array(self.design.shifts)
        model = self.model
        exact = {0: model.at0, 4: model.at1}
        steps = (exact.get(n, rounded_at(model, model.at_share(n / 4))) for n in range(-2, 7))
        at = list(dict.fromkeys(steps))
        # Counts can truly be 0. The curve starts there, unless that would squeeze it into a corner.
        for end in model.domain if model.discrete else ():
            near, far = sorted((at[0], at[-1]), key=lambda x: abs(x - end))
            if 0 < abs(near - end) <= 2 * abs(far - near):
                at.insert(0 if near == at[0] else len(at), end)
        return np.array(at)

    @cached_property
    def points(self) -> Array:
        shares = np.linspace(-0.5, 1.5, 17 if self.costly else 49)
        # The default table already has every other point of the short curve.
        shares = shares[1::2] if self.costly and not self.design.shifts else shares
        at = sorted(map(self.model.at_share, shares.tolist()))
        for end, near in zip(self.model.domain, (at[0], at[-1]), strict=True):
            if end in self.shifts:
                at += np.linspace(end, near, len(shares) // 4)[1:-1].tolist()
        return np.unique([*at, *self.shifts])


class SolvedAsnTest(SolvedTest):
    """A test whose length is a number of samples."""

    category = "Tests"
    figure_titles = ("True α", "True β", "ASN0", "ASN1")
    ending = "a decision"
    length_name = "Sample size"
    long_runs = False

    procedure: Sprt | SamplingPlan

    @cached_property
    def result(self) -> SprtResult:
        return result_of(self.procedure)

    @property
    def curves(self) -> OperatingCurves:
        return OperatingCurves(self.procedure.oc, self.procedure.asn)

    def figures_by(self, method: str | None, seed: int | None = None) -> MainFigures:
        result = self.procedure.evaluate(method, seed) if method else self.result
        return MainFigures([result.alpha, result.beta, result.asn0, result.asn1], result.error)

    def run_lengths(self) -> dict[str, RunLength]:
        """The distribution of the sample size at good and at bad quality, by `state`."""
        good, bad = self.procedure.run_lengths()
        return {self.state(self.model.at0): good, self.state(self.model.at1): bad}

    def results(self) -> list[Result]:
        result, model = self.result, self.model
        tip = "The average number of samples to a decision."
        return [
            *self.risks(),
            Result(f"ASN0, {self.when(model.at0)}", result.asn0, tip, model.at0),
            Result(f"ASN1, {self.when(model.at1)}", result.asn1, tip, model.at1),
        ]

    def sentence(self) -> str:
        result, model = self.result, self.model
        return (
            f"{self.risk_sentence()} On average the decision takes "
            f"{self.length_text(result.asn0, model.at0)} for the first and "
            f"{self.length_text(result.asn1, model.at1)} for the second."
        )


_UPWARDS = Context(4, ROUND_UP)


class SolvedTableTest(SolvedTest):
    """A test that is stated as a table, whose true risks seldom equal the nominal ones."""

    checks: ClassVar[Mapping[str, str]] = {"simulation": "simulation"}
    caps: ClassVar[tuple[str, ...]]
    """The keys that bound a search for the table, which the summary lists where they are given."""

    asked: DecisionSpec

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
        spec = self.asked
        if self.asked.nominal is not None and "alpha" not in spec.given:
            yield from zip(("Nominal α", "Nominal β"), self.asked.nominal, strict=True)
        for key in self.caps:
            if key in spec.mode.options and key in spec.given:
                yield spec.keys[key].label, spec.given[key]

    def numbers(self) -> dict[str, float]:
        """The true risks, rounded up, so that this table is among those that they ask for."""
        risks = {"alpha": self.result.alpha, "beta": self.result.beta}
        return {key: float(_UPWARDS.create_decimal(repr(risk))) for key, risk in risks.items()}

    @property
    def costly(self) -> bool:
        return False
