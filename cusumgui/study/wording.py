"""Numbers and names as they stand in sentences and headings."""

import math
from collections.abc import Sequence

from cusumgui.models.base import Model
from cusumgui.study.digits import format_number
from cusumgui.study.plan import KINDS, Plan


def supported(error: float, most: int = 4) -> int:
    """The significant digits, from 1 to `most`, that a relative error leaves within one unit."""
    if error <= 0:
        return most
    return max(1, min(most, math.floor(-math.log10(min(error, 1)))))


def result_text(value: float, error: float, digits: int = 4) -> str:
    """A computed value. One below ten million is written out, as "about" where it is rough."""
    if math.isinf(value):
        return "more than 1e308"
    whole = len(str(round(value))) if 1 <= value < 1e7 else 0
    text = format_number(value, supported(error, max(digits, whole)))
    return f"about {float(text):.0f}" if whole and "e" in text else text


def percent_text(chance: float, error: float = 0.0) -> str:
    """A probability as a percentage, unless it is tiny."""
    digits = supported(error, 3)
    return (
        format_number(chance, digits)
        if 0 < chance < 1e-5
        else f"{format_number(100 * chance, digits)}%"
    )


def digits_beside(value: float, scale: float, digits: int = 4) -> int:
    """The digits of `value` that reach as far as `digits` digits of `scale`."""
    if not value or not scale:
        return digits
    extra = math.floor(math.log10(abs(value))) - math.floor(math.log10(abs(scale)))
    return min(digits + max(extra, 0), 15)


def setting_text(value: float, digits: int = 4) -> str:
    """A number of the design: whole if it may have been typed, and else rounded."""
    return format_number(
        value, 12 if math.isclose(float(f"{value:.8g}"), value, rel_tol=1e-14) else digits
    )


def at_text(model: Model, at: float, unit: str = "") -> str:
    """A true value of the process, to the digits that tell it from its neighbours."""
    return f"{setting_text(at, digits_beside(at, model.at1 - model.at0, 3))} {unit}".rstrip()


def rounded_at(model: Model, at: float, digits: int = 3) -> float:
    """A true value, rounded to about so many digits of the shift or of its distance to the edge."""
    low, high = model.domain
    scale = min(abs(model.at1 - model.at0), at - low, high - at)
    return round(at, digits - 1 - math.floor(math.log10(scale))) + 0.0 if scale > 0 else at


def process_unit(model: Model, unit: str) -> str:
    """The unit of the plotted figure, given the user's name for the unit of measurement."""
    if not unit or model.discrete:
        return model.words.process_unit
    if model.data_kind == "variance":
        return f"{unit}²" if unit.isalpha() else f"({unit})²"
    return unit


def capitalised(text: str) -> str:
    """With a capital first letter, and the rest as it is."""
    return text[:1].upper() + text[1:]


def listed(parts: Sequence[str]) -> str:
    """The parts as in "a, b and c"."""
    return " and ".join(filter(None, (", ".join(parts[:-1]), parts[-1])))


def procedure_name(model: Model, plan: Plan) -> str:
    """Such as "Two-sided CUSUM"."""
    name = KINDS[plan.kind].name
    if plan.kind == "sprt":
        return name if plan.max_n is None else f"Truncated {name}"
    return f"{'Two-sided' if plan.two_sided else 'Upper' if model.rising else 'Lower'} {name}"


SYMBOLS = {
    "k": "k",
    "h": "h",
    "threshold": "threshold",
    "weight": "λ",
    "limit": "L",
    "headstart": "headstart",
    "a": "a",
    "b": "b",
    "start": "start",
    "max_n": "most samples",
}


def settings(plan: Plan) -> dict[str, float]:
    """The numbers of a fixed plan's main side, by key."""
    return {key: getattr(plan, key) for key in SYMBOLS if key in plan.given}


def settings_text(plan: Plan, digits: int = 4) -> str:
    """Such as "k = 0.5, h = 4.774"."""
    numbers = settings(plan).items()
    return ", ".join(f"{SYMBOLS[key]} = {format_number(value, digits)}" for key, value in numbers)
