"""The array types and the floating-point constants that the solvers share."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

EPS = float(np.finfo(float).eps)
TINY = 1e-300
"""Probabilities below this are taken as zero."""
LOG_RANGE = 745.0
"""exp(-LOG_RANGE) is the smallest float."""


def joined(parts: Sequence[Array]) -> Array:
    """End to end. A single part, which may be long, is not copied."""
    return parts[0] if len(parts) == 1 else np.concatenate(parts)
