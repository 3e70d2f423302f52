"""Floats as the decimals that people type and read."""

import math
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

DIGITS = 10
"""The significant digits kept of an estimate, so that a mean of 34.088 has no rounding noise."""


@lru_cache(maxsize=256)
def as_fraction(value: float) -> Fraction:
    """The shortest decimal that gives this float, as a fraction. Ties are decided on it."""
    return Fraction(repr(float(value)))


def as_decimal(value: float) -> Decimal:
    """The shortest decimal that gives this float, which is what a person typed."""
    return Decimal(repr(float(value)))


def significant(value: float, digits: int = DIGITS) -> float:
    """Round to `digits` significant digits."""
    return float(f"{value:.{digits}g}")


def round_to(value: float, scale: float, digits: int) -> float:
    """Round `value` to the decimal place of the last of `digits` significant digits of `scale`."""
    return round(value, digits - 1 - math.floor(math.log10(scale)))


def rounded_up(limit: float, digits: int | None) -> float:
    """Round up to `digits` significant digits, or not at all if that is None."""
    if digits is None:
        return limit
    places = digits - 1 - math.floor(math.log10(limit))
    return round(math.ceil(limit * 10.0**places) / 10.0**places, places)
