"""The answer in a few figures and one sentence."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from cusumgui.models.base import Model
from cusumgui.study.case import Case
from cusumgui.study.digits import format_number
from cusumgui.study.plan import Plan
from cusumgui.study.solve import neighbours
from cusumgui.study.wording import percent_text, result_text, setting_text


class KeyFigure(NamedTuple):
    """A headline figure as it is shown, and one sentence on what it is."""

    label: str
    text: str
    tip: str


@dataclass(frozen=True, eq=False)
class Headline:
    """`model` and `plan` hold the numbers as solved, and `result` is that of `evaluate`."""

    figures: tuple[KeyFigure, ...]
    sentence: str
    accuracy: str
    warnings: tuple[str, ...]
    model: Model
    plan: Plan
    result: Any
    other_at1: float | None
    """The shift on the opposite side of a two-sided CUSUM."""
    ranges: Mapping[str, tuple[float, float]]
    """For a CUSUM, the values of k, h and headstart that are worth trying."""

    def number(self, key: str) -> float | None:
        """The solved value of an entry of the form, if it has one."""
        if key == "arl0" and self.plan.kind != "sprt":
            # On counts, a target that was rounded up would ask for the next step.
            arl0 = min(self.result.arl0, 1e300) * (1 - 5e-4 * self.model.discrete)
            return float(f"{max(arl0, 1.001):.4g}")
        if key == "other.shift_to":
            return self.other_at1
        side = (self.plan.other or self.plan) if key.startswith("other.") else self.plan
        return getattr(side, key.removeprefix("other."), None)


def round_up(value: float) -> float:
    """The least of 1, 1.5, 2, 3, 5, 7.5 times a power of ten that is at least `value`."""
    power = 10.0 ** math.floor(math.log10(value))
    return next(step * power for step in (1, 1.5, 2, 3, 5, 7.5, 10, 15) if step * power >= value)


def k_range(model: Model, k: float) -> tuple[float, float]:
    """From the mean of X in control to its mean after the shift, widened to hold `k`."""
    ends = (*(model.centre(float(model.law(at).mean)) + 0.0 for at in (model.at0, model.at1)), k)
    return min(ends), max(ends)


def _ranges(case: Case) -> dict[str, tuple[float, float]]:
    if not case.sides:
        return {}
    chart = case.sides[0]
    top = round_up(1.6 * chart.h)
    return {
        "k": k_range(case.model, chart.k),
        "h": (top / 50, top),
        "headstart": (0.0, 0.95 * chart.h),
    }


def _length(case: Case, samples: float, digits: int = 4) -> str:
    """Such as "370 samples (185 hours)"."""
    error = case.result.error
    text = result_text(samples, error, digits)
    text += " sample" if text == "1" else " samples"
    if case.design.interval is None:
        return text
    return f"{text} ({result_text(case.span(samples), error, digits)} {case.span_unit})"


def _length_figure(case: Case, label: str, samples: float, tip: str) -> KeyFigure:
    text = result_text(samples, case.result.error)
    if case.design.interval is not None:
        text += f" ({result_text(case.span(samples), case.result.error, 3)} {case.span_unit})"
    return KeyFigure(label, text, tip)


def _chart_answer(case: Case) -> tuple[list[KeyFigure], str]:
    result, chart = case.result, case.chart
    tip = "The average number of samples to a false alarm."
    figures = [_length_figure(case, "ARL0, in control", result.arl0, tip)]
    caught = []
    for model in case.models:
        known = case.mirrored or model.at1 == chart.model.at1
        arl1 = result.arl1 if known else float(chart.arl(model.at1))
        shift = case.at_text(model.at1)
        tip = "The average number of samples to the alarm, if the shift is there from the start."
        figures.append(_length_figure(case, f"ARL1, {case.when(model.at1)}", arl1, tip))
        if case.mirrored:
            shift += f" or {case.at_text(model.mirrored().at1)}"
        length = _length(case, arl1, 3)
        if model.data_kind == "value":
            caught.append(f"the change is caught in {length}")
        else:
            caught.append(
                f"one to {shift} in {length}"
                if caught
                else f"a shift to {shift} is caught in {length}"
            )
    if case.design.plan.mode == "subgroup":
        tip = "The smallest subgroup that meets both requirements."
        figures.append(KeyFigure("Subgroup size", str(case.model.subgroup_size), tip))
    every = _length(case, result.arl0, 3)
    return figures, f"On average a false alarm comes every {every}; {', and '.join(caught)}."


def _test_answer(case: Case) -> tuple[list[KeyFigure], str]:
    result, model = case.result, case.model
    alpha, beta = (percent_text(risk, result.error) for risk in (result.alpha, result.beta))
    good, bad = (f" ({case.at_text(at)})" for at in (model.at0, model.at1))
    if model.data_kind == "value":
        good = bad = ""
    tip = "The average number of samples to a decision."
    figures = [
        KeyFigure("True risk α", alpha, "The chance of rejecting a good process."),
        KeyFigure("True risk β", beta, "The chance of accepting a shifted process."),
        _length_figure(case, f"ASN0, {case.when(model.at0)}", result.asn0, tip),
        _length_figure(case, f"ASN1, {case.when(model.at1)}", result.asn1, tip),
    ]
    return figures, (
        f"A good process{good} is rejected with a chance of {alpha}, and a shifted one{bad} "
        f"is accepted with a chance of {beta}. On average the decision takes "
        f"{_length(case, result.asn0, 3)} for the first and {_length(case, result.asn1, 3)} "
        "for the second."
    )


def has_neighbours(case: Case) -> bool:
    """Whether the design is a CUSUM on counts whose limit was found from a target ARL0."""
    return bool(case.sides) and case.model.discrete and case.design.plan.mode == "arl0"


def _warnings(case: Case) -> list[str]:
    notes = []
    if has_neighbours(case):
        below, _ = neighbours(case.design.model, case.design.plan)
        note = "On counts ARL0 moves in steps, and this is the first step to reach the target."
        if below is not None:
            result = below.evaluate()
            note += f" The step below gives {result_text(result.arl0, result.error)}."
        if case.design.plan.k is None:
            note += " A round k makes a simpler rule."
        notes.append(note)
    if case.result.error > 1e-4:
        notes.append("These figures are approximate, and only their sure digits are shown.")
    plan = case.design.plan
    if plan.mode == "wald" and (case.result.alpha > plan.alpha or case.result.beta > plan.beta):
        notes.append("With Wald's bounds a true risk is above the one that you asked for.")
    if plan.mode == "risks" and case.model.discrete:
        notes.append("On counts the risks move in steps, so the true ones are below your targets.")
    if plan.kind != "sprt" and case.result.arl0 < 20:
        notes.append("False alarms are very frequent. Check that the limit is in the right units.")
    return notes


def accuracy_text(error: float) -> str:
    """The estimated relative error in words."""
    bound = 10.0 ** math.ceil(math.log10(max(error, 1e-15)))
    text = (
        format_number(bound, 1) if error < 1e-4 else f"{setting_text(float(f'{100 * error:.2g}'))}%"
    )
    return f"Estimated relative error {'below ' if error < 1e-4 else ''}{text}"


def headline(case: Case) -> Headline:
    """The headline of a solved design."""
    figures, sentence = (_test_answer if case.plan.kind == "sprt" else _chart_answer)(case)
    return Headline(
        figures=tuple(figures),
        sentence=sentence,
        accuracy=accuracy_text(case.result.error),
        warnings=tuple(_warnings(case)),
        model=case.model,
        plan=case.plan,
        result=case.result,
        other_at1=case.sides[1].model.at1 if len(case.sides) == 2 else None,
        ranges=_ranges(case),
    )
