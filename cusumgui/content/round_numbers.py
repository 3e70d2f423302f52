"""Numbers that people would choose: for a table's rows, a slider's end or a sentence."""

import math

from cusumgui.models.base import Model
from cusumgui.numerics.decimals import round_to, significant


def rounded_at(model: Model, at: float, digits: int = 3) -> float:
    """Round a true value to `digits` digits of the shift, or of its distance from a bound."""
    low, high = model.domain
    scale = min(abs(model.at1 - model.at0), at - low, high - at)
    return round_to(at, scale, digits) + 0.0 if scale > 0 else at


def round_up(value: float) -> float:
    """The least of 1, 1.5, 2, 3, 5, 7.5 times a power of ten that is at least `value`."""
    power = 10.0 ** math.floor(math.log10(value))
    return next(step * power for step in (1, 1.5, 2, 3, 5, 7.5, 10, 15) if step * power >= value)


def round_steps(value: float, parts: int, reach: int) -> list[float]:
    """Round values about `value / parts` apart, `reach` of them on either side of `value`."""
    rough = value / parts
    power = 10.0 ** math.floor(math.log10(rough))
    step = power * min((1, 2, 2.5, 5, 10), key=lambda x: abs(math.log(x * power / rough)))
    middle = round(value / step)
    return [significant(step * n, 12) for n in range(middle - reach, middle + reach + 1)]
