"""A procedure's figures at many true values, cached from one edit to the next."""

from collections.abc import Callable, Hashable
from functools import lru_cache
from types import MethodType
from typing import Protocol, TypeVar, cast

import numpy as np

from cusumgui.content.tables import note_gap, with_gaps
from cusumgui.numerics.arrays import Array

R_co = TypeVar("R_co", covariant=True)

Curve = Callable[[Array], Array]
"""A procedure's bound method that gives a figure at each true value, such as `chart.arl`."""


class Evaluable(Hashable, Protocol[R_co]):
    def evaluate(self) -> R_co: ...


def result_of(procedure: Evaluable[R_co]) -> R_co:
    """Return `procedure.evaluate()`, cached by the procedure's value."""
    return cast(R_co, _result(procedure))


@lru_cache(maxsize=32)
def _result(procedure: Evaluable[object]) -> object:
    return procedure.evaluate()


def values_of(curve: Curve, at: Array) -> Array:
    """Return `curve(at)`, cached by the value of the procedure to which the method is bound.

    A true value that the solver refuses gives NaN, which `assemble` takes out and explains.
    """
    # A bound method compares its `__self__` by identity, so it cannot itself be the key.
    assert isinstance(curve, MethodType)
    values, refusal = _values(curve.__func__, curve.__self__, tuple(at.tolist()))
    if refusal:
        note_gap(refusal)
    return values


@lru_cache(maxsize=128)
def _values(
    method: Callable[[Hashable, Array], Array], procedure: Hashable, at: tuple[float, ...]
) -> tuple[Array, str]:
    return with_gaps(MethodType(method, procedure), np.array(at))
