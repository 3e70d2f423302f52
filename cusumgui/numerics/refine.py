"""Refining a discretisation until two levels agree, which gives the error estimate."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cusumgui.errors import AccuracyError
from cusumgui.numerics.arrays import Array
from cusumgui.progress import checkpoint


class Accuracy(NamedTuple):
    """Refine until the error is below `aim`; after `levels`, refuse if it is above `limit`."""

    aim: float
    limit: float
    levels: int = 4
    resolution: float = 0.0
    """Where results jump as a limit moves: the share of it to which a search finds the jump."""


class Refined(NamedTuple):
    values: Array
    error: Array
    """The estimated relative error of each `values[i]`."""
    level: int


def disagreement(coarse: Array, fine: Array) -> Array:
    """The greatest relative difference within each `fine[i]`. Equal infinities agree."""
    with np.errstate(invalid="ignore"):
        gaps = np.where(fine == coarse, 0.0, np.abs(fine - coarse) / (np.abs(fine) + 1e-290))
    return np.asarray(np.where(np.isnan(gaps), np.inf, gaps).reshape(len(fine), -1).max(axis=1))


def refine(compute: Callable[[int], Array], accuracy: Accuracy) -> Refined:
    """Call `compute` with level 0, 1, ... until two results in a row agree."""
    values, error, level = compute(0), np.array([np.inf]), 0
    while level + 1 < accuracy.levels and error.max() > accuracy.aim:
        checkpoint()
        try:
            finer = compute(level + 1)
        except AccuracyError:
            if level == 0:
                raise
            break
        values, error, level = finer, disagreement(values, finer), level + 1
    if error.max() > accuracy.limit:
        raise AccuracyError(
            f"The solver could not reach a relative error of {accuracy.limit:.0e} here: its two "
            f"finest results differ by {min(error.max(), 1):.1e}. A lower limit, or a true value "
            "nearer to the design's, is easier."
        )
    return Refined(values, error, level)
