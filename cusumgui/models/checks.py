"""The checks of arguments, whose errors name the one at fault."""

import math
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from cusumgui.errors import InputError
from cusumgui.numerics.arrays import Array


def number(
    field: str,
    value: object,
    *,
    above: float | None = None,
    least: float | None = None,
    below: float | None = None,
    most: float | None = None,
) -> float:
    """`value` as a finite float within the given bounds, or an `InputError` at `field`."""
    if type(value) is float:  # Solvers check thousands, and a test for `Real` is slow.
        result = value
    elif isinstance(value, np.ndarray) and not value.ndim:
        result = number(field, value.item())
    elif isinstance(value, Real) and not isinstance(value, bool):
        try:
            result = float(value)
        except OverflowError:
            result = math.inf
    else:
        raise InputError(f"{field} must be a number, not {value!r}.", field)
    if not math.isfinite(result):
        raise InputError(f"{field} must be a finite number, not {result}.", field)
    if (
        (above is not None and result <= above)
        or (least is not None and result < least)
        or (below is not None and result >= below)
        or (most is not None and result > most)
    ):
        bounds = {"above": above, "at least": least, "below": below, "at most": most}
        allowed = " and ".join(f"{word} {x:.10g}" for word, x in bounds.items() if x is not None)
        raise InputError(f"{field} must be {allowed}, not {result:.10g}.", field)
    return result


def numbers(
    field: str,
    values: ArrayLike,
    *,
    above: float = -math.inf,
    below: float = math.inf,
    closed: bool = False,
) -> Array:
    """`values` as an array of floats within the bounds, or an `InputError` at `field`.

    With `closed`, a value may equal a bound.
    """
    try:
        array = np.asarray(values)
    except ValueError:
        array = np.asarray(None)
    if array.dtype.kind == "O" and all(isinstance(value, Real) for value in array.flat):
        array = np.reshape([number(field, value) for value in array.flat], array.shape)
    if array.dtype.kind not in "fiu":
        raise InputError(f"{field} must be a number or an array of numbers, not {values!r}.", field)
    array = array.astype(float, copy=False)
    good = (array > above) & (array < below)
    if closed:
        good |= np.isfinite(array) & ((array == above) | (array == below))
    if not good.all():
        names = ("least", "most") if closed else ("above", "below")
        bounds = {
            name: x for name, x in zip(names, (above, below), strict=True) if math.isfinite(x)
        }
        number(field, array[~good].item(0), **bounds)
    return array


def whole(field: str, value: object, *, least: int = 1, most: int = 10**9) -> int:
    """`value` as an integer within the given bounds, or an `InputError` at `field`."""
    result = number(field, value, least=least, most=most)
    if not result.is_integer():
        raise InputError(f"{field} must be a whole number, not {result:.10g}.", field)
    return int(result)


def flag(field: str, value: object) -> bool:
    """`value` as a bool, or an `InputError` at `field`."""
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{field} must be true or false, not {value!r}.", field)
    return bool(value)


def store(instance: object, **values: object) -> None:
    """Put checked values into a frozen dataclass while it is being made."""
    instance.__dict__.update(values)
