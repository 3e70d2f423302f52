"""The distribution of simulated run lengths."""

import numpy as np

from cusumgui.numerics.arrays import Array
from cusumgui.numerics.run_lengths.hazards import LifeTable

TAIL = 0.05
"""The share of the longest runs that is too thin to tabulate."""


def observed(lengths: Array) -> LifeTable:
    """The empirical distribution of `lengths`, with a geometric tail fitted to the longest."""
    cut = int(np.quantile(lengths, 1 - TAIL))
    excess = lengths[lengths > cut] - cut
    hazard = 1 / excess.mean() if len(excess) else 1.0
    ended = np.bincount(lengths[lengths <= cut].astype(np.intp), minlength=cut + 1)
    left = len(lengths) - ended.cumsum()

    def source(count: int) -> tuple[Array, Array]:
        later = len(excess) * (1 - hazard) ** np.arange(max(count - cut, 0) + 1.0)
        stop, alive = np.append(ended, hazard * later[:-1]), np.append(left, later[1:])
        return stop[: count + 1] / len(lengths), alive[: count + 1] / len(lengths)

    return LifeTable(source, float(lengths.mean()), 0.0)
