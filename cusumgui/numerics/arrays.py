"""The array types and the floating-point constants that the solvers share."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Numbers = float | Array | Ints
SampleShape = int | tuple[int, ...]

EPS = float(np.finfo(float).eps)
TINY = 1e-300
"""Probabilities below this are taken as zero."""
FLUSH_BELOW = 1e-305
"""Entries below this are set to 0, since arithmetic on subnormal floats is very slow."""
LOG_RANGE = 745.0
"""exp(-LOG_RANGE) is the smallest float."""


def joined(parts: Sequence[Array]) -> Array:
    """Concatenate the parts, without copying a single one, which may be long."""
    return parts[0] if len(parts) == 1 else np.concatenate(parts)
