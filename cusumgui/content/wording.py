"""Numbers and names as they stand in sentences and headings."""

import math
from collections.abc import Sequence
from functools import partial

from cusumgui.content.digits import format_number, format_rough
from cusumgui.models.base import Model
from cusumgui.numerics.decimals import significant


def supported(error: float, most: int = 4) -> int:
    """The significant digits, from 1 to `most`, that a relative error leaves within one unit."""
    if error <= 0:
        return most
    return max(1, min(most, math.floor(-math.log10(min(error, 1)))))


def whole_digits(value: float, least: int = 4) -> int:
    """The digits with which a value below ten million is written out, and has no exponent."""
    return max(least, len(str(round(value))) if 1 <= value < 1e7 else 0)


def result_text(value: float, error: float, digits: int = 4) -> str:
    """Format a computed value to its accuracy. Below ten million it has no exponent."""
    if math.isinf(value):
        return "more than 1e308"
    sure = supported(error, wanted := whole_digits(value, digits))
    return format_rough(value, sure) if sure < wanted else format_number(value, sure)


def percent_text(chance: float, error: float = 0.0) -> str:
    """A probability as a percentage, unless it is tiny."""
    digits = supported(error, 3)
    text = format_rough if digits < 3 else partial(format_number, solved=error > 0)
    return text(chance, digits) if 0 < chance < 1e-5 else f"{text(100 * chance, digits)}%"


def digits_beside(value: float, scale: float, digits: int = 4) -> int:
    """The digits of `value` that reach as far as `digits` digits of `scale`."""
    if not value or not scale:
        return digits
    extra = math.floor(math.log10(abs(value))) - math.floor(math.log10(abs(scale)))
    return min(digits + max(extra, 0), 15)


def setting_text(value: float, digits: int = 4) -> str:
    """Format a number of the design: in full if it may have been typed, and else rounded."""
    return format_number(
        value, 12 if math.isclose(significant(value, 8), value, rel_tol=1e-14) else digits
    )


def at_text(model: Model, at: float, unit: str = "") -> str:
    """A true value of the process, to the digits that tell it from its neighbours."""
    text = setting_text(at, digits_beside(at, model.at1 - model.at0, 3))
    return f"{text} {unit or model.aside(at)}".rstrip()


def accuracy_text(error: float) -> str:
    """The estimated relative error in words."""
    if error >= 1e-4:
        return f"Estimated relative error {setting_text(significant(100 * error, 2))}%"
    bound = 10.0 ** math.ceil(math.log10(max(error, 1e-15)))
    return f"Estimated relative error below {format_number(bound, 1)}"


def capitalised(text: str) -> str:
    """Capitalise the first letter and, unlike `str.capitalize`, leave the rest alone."""
    return text[:1].upper() + text[1:]


def uncapitalised(text: str) -> str:
    return text[:1].lower() + text[1:]


def with_unit(title: str, unit: str) -> str:
    """A heading such as "Mean (g)", or the title alone where there is no unit."""
    return f"{title} ({unit})" if unit else title


def directions(rising: bool) -> tuple[str, str]:
    """The words that compare a test's total with its accept number and its reject number."""
    return ("at most", "at least") if rising else ("at least", "at most")


def every_text(length: str) -> str:
    """A phrase such as "every 370 samples", or "about every 370 samples" for a rough length."""
    return f"every {length}".replace("every about", "about every")


def listed(parts: Sequence[str]) -> str:
    """Join the parts as in "a, b and c"."""
    return " and ".join(filter(None, (", ".join(parts[:-1]), parts[-1])))


def saving_text(own: float, other: float) -> str:
    """Compare `own` with `other` in a phrase such as "45% fewer"."""
    change = round(own / other - 1, 3)
    if not change or not math.isfinite(change):
        return "as many"
    return f"{percent_text(abs(change))} {'fewer' if change < 0 else 'more'}"


def counted(count: int, thing: str) -> str:
    """A count with its noun, such as "1 item" or "1,250 items"."""
    return f"{count:,} {thing}{'' if count == 1 else 's'}"
