"""Numbers and names as text, with no digit beyond those that are accurate."""

import math
import sys
from collections.abc import Sequence
from functools import partial
from numbers import Integral

from cusumgui.content.blocks import Cell, Column
from cusumgui.models.base import Model
from cusumgui.numerics.decimals import significant


def supported_digits(error: float, most: int = 4) -> int:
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
    sure = supported_digits(error, wanted := whole_digits(value, digits))
    return format_rough(value, sure) if sure < wanted else format_number(value, sure)


def percent_text(chance: float, error: float = 0.0) -> str:
    """A probability as a percentage, unless it is tiny."""
    digits = supported_digits(error, 3)
    text = format_rough if digits < 3 else partial(format_number, solved=error > 0)
    return text(chance, digits) if 0 < chance < 1e-5 else f"{text(100 * chance, digits)}%"


def digits_beside(value: float, scale: float, digits: int = 4) -> int:
    """The digits of `value` that reach as far as `digits` digits of `scale`."""
    if not value or not scale:
        return digits
    extra = math.floor(math.log10(abs(value))) - math.floor(math.log10(abs(scale)))
    return min(digits + max(extra, 0), 15)


def without_roundoff(value: float) -> float:
    """The short number that `value` is but for cancellation, as in k = (120.07 − 120.03) / 0.08."""
    short = significant(value, 6)
    return short if math.isclose(short, value, rel_tol=1e-11) else value


def setting_text(value: float, digits: int = 4) -> str:
    """Format a number of the design: in full if it may have been typed, and else rounded."""
    value = without_roundoff(value)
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


def comparison_words(rising: bool) -> tuple[str, str]:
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


_LARGEST_WHOLE = 10**9
"""A count from here up is an estimate like any other, and is rounded like one."""

_ROUNDOFF = 1e-15
"""A value within this relative distance of its rounded form needed no rounding."""


def format_number(value: float, digits: int = 4, *, solved: bool = False) -> str:
    """`value` to `digits` significant digits, in a form that a spreadsheet reads.

    A rounded value keeps its trailing zeros (8.380) and is never padded with zeros that look
    like digits (1.235e4, not 12350). A value that needs no rounding is written as it would be
    typed (0.25, 502, 10000), unless it was `solved` for, and so is round only by chance. Integers
    are written whole.
    """
    if isinstance(value, Integral) and abs(value) < _LARGEST_WHOLE:
        return str(int(value))
    if abs(value) > sys.float_info.max:
        return "> 1e308" if value > 0 else "< -1e308"
    value = float(value)
    if math.isnan(value):
        raise ValueError("A result is not a number.")
    if value == 0:
        return "0"
    digits = min(max(digits, 1), sys.float_info.dig)
    rounded = f"{value:.{digits - 1}e}"
    mantissa, _, power = rounded.partition("e")
    exponent = int(power)
    exact = not solved and math.isclose(float(rounded), value, rel_tol=_ROUNDOFF)
    if -4 <= exponent < (max(digits, 6) if exact else digits):
        fixed = f"{float(rounded):.{max(digits - 1 - exponent, 0)}f}"
        return _trimmed(fixed) if exact else fixed
    return f"{_trimmed(mantissa) if exact else mantissa}e{exponent}"


def format_rough(value: float, digits: int) -> str:
    """Format a result that is accurate to only `digits` digits: "about 30", and not "3e1"."""
    text = format_number(value, digits)
    if isinstance(value, Integral) or math.isinf(value) or value == 0:
        return text
    if "e" in text and 1 <= abs(value) < 1e7:
        return f"about {float(text):.0f}"
    return f"about {text}" if digits < 3 else text


def _trimmed(text: str) -> str:
    return text.rstrip("0").rstrip(".") if "." in text else text


def format_cell(cell: Cell, column: Column) -> str:
    """A table's cell as it is shown."""
    if cell is None:
        return ""
    if isinstance(cell, str):
        return cell
    if column.rough:
        return format_rough(cell, column.digits)
    return format_number(cell, column.digits, solved=column.solved)
