"""Numbers as text, with no digit beyond those that are asked for."""

import math
import sys
from numbers import Integral

from cusumgui.content.blocks import Cell, Column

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
