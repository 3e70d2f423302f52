"""Floats as the decimals that people type and read."""

import math
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

DIGITS = 10
"""Of an estimate, so that a mean of 34.088 is that, and has no rounding noise."""


@lru_cache(maxsize=256)
def typed(value: float) -> Fraction:
    """The decimal that a person typed for this float, on which ties are decided."""
    return Fraction(repr(float(value)))


def as_decimal(value: float) -> Decimal:
    """The decimal number that was typed to give this float."""
    return Decimal(repr(float(value)))


def significant(value: float, digits: int = DIGITS) -> float:
    """Rounded to so many significant digits."""
    return float(f"{value:.{digits}g}")


def round_to(value: float, scale: float, digits: int) -> float:
    """Rounded to the decimals that show so many digits of `scale`."""
    return round(value, digits - 1 - math.floor(math.log10(scale)))


def rounded_up(limit: float, digits: int | None) -> float:
    """To so many significant digits, or as it is for None."""
    if digits is None:
        return limit
    places = digits - 1 - math.floor(math.log10(limit))
    return round(math.ceil(limit * 10.0**places) / 10.0**places, places)
