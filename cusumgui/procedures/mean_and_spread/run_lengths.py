"""The distribution of the samples to the first alarm of two charts."""

import math

from cusumgui.numerics.arrays import Array
from cusumgui.numerics.cross_checks.simulation import STANDARD_ERRORS
from cusumgui.numerics.run_lengths.earliest import earliest, earliest_mean
from cusumgui.numerics.run_lengths.observed import TAIL, observed
from cusumgui.procedures.common.run_length import RunLength


def mean_of_independent(*runs: RunLength) -> tuple[float, float]:
    """The ARL and its relative error, from each chart's own distribution."""
    mean = earliest_mean([run._table for run in runs])
    rough = earliest_mean([run._coarse or run._table for run in runs])
    error = sum(run._error + run._table.noise for run in runs)
    return mean, error + (abs(rough / mean - 1) if math.isfinite(mean) else 0.0)


def of_independent(*runs: RunLength) -> RunLength:
    """From each chart's own."""
    mean, error = mean_of_independent(*runs)
    fine, coarse = [run._table for run in runs], [run._coarse or run._table for run in runs]
    return RunLength(earliest(fine, mean, error), mean, error, earliest(coarse, mean, error))


def of_simulated(lengths: Array, error: float) -> RunLength:
    """From runs whose mean has this relative error. A share of them is known less well."""
    shares = STANDARD_ERRORS * math.sqrt((1 - TAIL) / TAIL / len(lengths))
    return RunLength(observed(lengths), float(lengths.mean()), max(error, shares))
