"""A procedure's figures at many true values, kept from one edit to the next."""

from functools import lru_cache
from typing import Any

import numpy as np

from cusumgui.content.gaps import note_gap, with_gaps
from cusumgui.numerics.arrays import Array


@lru_cache(maxsize=32)
def result_of(procedure: Any) -> Any:
    """What a procedure's `evaluate` gives."""
    return procedure.evaluate()


@lru_cache(maxsize=128)
def _values(source: Any, quantity: str, at: tuple[float, ...]) -> tuple[Array, str]:
    return with_gaps(getattr(source, quantity), np.array(at))


def values_of(source: Any, quantity: str, at: Array) -> Array:
    """A procedure's ARL, OC or the like. It is kept, since most edits leave the pins alone.

    A true value that the engine refuses gives NaN, which `assemble` takes out and explains.
    """
    values, refusal = _values(source, quantity, tuple(at.tolist()))
    if refusal:
        note_gap(refusal)
    return values
