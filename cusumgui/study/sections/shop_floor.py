"""The rule to run on the shop floor, in words and in the process's own units."""

import math

import numpy as np

from cusumgui.study.case import Case
from cusumgui.study.digits import format_number
from cusumgui.study.wording import digits_beside, process_unit, setting_text

_COUNT_DIGITS = 10
"""On counts the ARL jumps, so a rounded number could make another chart."""


class _Words:
    """Speaks of X in the process's units, where it has them."""

    def __init__(self, case: Case) -> None:
        model = self.model = case.model
        scale = model.process_scale
        self.scale = scale or 1.0
        tabled = case.plan.kind == "sprt"
        self._least_digits = _COUNT_DIGITS if model.discrete and not tabled else 5 if tabled else 4
        self.origin = float(model.reference_value(0.0)) if scale else 0.0
        self.unit = process_unit(model, case.design.unit) if scale and case.design.unit else ""
        direct = bool(scale) or model.discrete
        self.figure = f"the {model.words.plotted}" if direct else "X"
        if model.data_kind == "mean" and model.subgroup_size == 1:
            self.figure = "the measurement"
        self.opening = "" if direct else f"For each sample, work out X = {model.words.statistic}. "

    def _text(self, value: float) -> str:
        digits = digits_beside(value, self.scale * self.model.step_sd)
        text = setting_text(value, max(digits, self._least_digits))
        return f"{text} {self.unit}".rstrip()

    def amount(self, x: float) -> str:
        """A difference of two values of X."""
        return self._text(x * self.scale)

    def level(self, x: float) -> str:
        """A value of X."""
        return self._text(self.origin + x * self.scale)

    def line(self, slope: float, intercept: float) -> str:
        """A value of the total of n samples."""
        sign = "−" if intercept < 0 else "+"
        return f"n × {self.level(slope)} {sign} {self.amount(abs(intercept))}"


def _cusum(case: Case, words: _Words) -> str:
    sums = []
    for chart in case.sides:
        rising = chart.model.rising
        reference = words.level(chart.model.centre(chart.k))
        terms = (words.figure.removeprefix("the "), reference)[:: 1 if rising else -1]
        step = words.figure if rising and reference == "0" else f"({' − '.join(terms)})"
        name = f"{'an upper' if rising else 'a lower'} sum" if case.plan.two_sided else "a sum"
        start = words.amount(chart.headstart) if chart.headstart else "0"
        sums.append(
            f"Start {name} at {start}; at each sample add {step}, set it back to 0 if it falls "
            f"below 0, and raise an alarm when it reaches {words.amount(chart.h)}."
        )
    return " ".join(sums)


def _sprt(case: Case, words: _Words) -> str:
    test = case.test
    slope, accept, reject = test.decision_lines()
    low, high = ("at most", "at least")[:: 1 if accept < reject else -1]
    rule = (
        f"At each sample add {words.figure} to a total. After n samples, accept the process "
        f"if the total is {low} {words.line(slope, accept)}, reject it if the total is "
        f"{high} {words.line(slope, reject)}, and otherwise take another sample."
    )
    if test.max_n is not None:
        even = accept - test.a / (test.b - test.a) * (reject - accept)
        total = even + test.max_n * (slope + words.origin / words.scale)
        rule += (
            f" Stop at sample {test.max_n} at the latest: accept if the total is then {low} "
            f"{words.amount(total)}, and otherwise reject."
        )
    if case.model.discrete:
        rule += " The table of accept and reject numbers gives this rule exactly, in whole counts."
    return rule


def _outside(case: Case, words: _Words, centre: float, reach: float) -> str:
    above = f"at or above {words.level(centre + reach)}"
    below = f"at or below {words.level(centre - reach)}"
    if case.plan.two_sided:
        return f"{above}, or {below}"
    return above if case.model.rising else below


def _ewma(case: Case, words: _Words) -> str:
    weight, limit = case.plan.weight, case.plan.limit
    assert weight is not None
    assert limit is not None
    held = ""
    if not case.plan.two_sided:
        held = (
            f", set it back to the start if it goes {'below' if case.model.rising else 'above'} it"
        )
    reach = limit * math.sqrt(weight / (2 - weight))
    return (
        f"Start an average at {words.level(0)}; at each sample move it by {setting_text(weight)} "
        f"of the way to {words.figure}{held}, and raise an alarm when it is "
        f"{_outside(case, words, 0.0, reach)}."
    )


def _shewhart(case: Case, words: _Words) -> str:
    model = case.model
    assert case.plan.limit is not None
    centre, reach = float(model.law(model.at0).mean), case.plan.limit * model.step_sd
    return f"Raise an alarm when {words.figure} is {_outside(case, words, centre, reach)}."


def _shiryaev_roberts(case: Case, words: _Words) -> str:
    assert case.plan.threshold is not None
    at_zero, at_one = case.model.log_ratio(np.array([0.0, 1.0])).tolist()
    slope = at_one - at_zero
    figure = words.figure.removeprefix("the ")
    ratios = [
        f"exp({format_number(sign * slope / words.scale, 5)} × ({figure} − "
        f"{words.level(-sign * at_zero / slope)}))"
        for sign in ((1, -1) if case.plan.two_sided else (1,))
    ]
    rule = (
        f"Start R at {setting_text(case.plan.headstart)}; at each sample add 1 to it and then "
        f"multiply it by {ratios[0]}, and raise an alarm when it reaches "
        f"{setting_text(case.plan.threshold)}."
    )
    return rule + "".join(f" Run a second R in the same way with {each}." for each in ratios[1:])


_RULES = {
    "cusum": _cusum,
    "sprt": _sprt,
    "ewma": _ewma,
    "shewhart": _shewhart,
    "shiryaev-roberts": _shiryaev_roberts,
}


def rule(case: Case) -> str:
    """What to do with each sample."""
    words = _Words(case)
    return words.opening + _RULES[case.plan.kind](case, words)
