"""Whether a model of the mean and one of the spread describe the same subgroups."""

import math
from dataclasses import replace

from cusumgui.errors import InputError
from cusumgui.models.normal.mean import NormalMean
from cusumgui.models.normal.variance import NormalVariance


def matched(mean: object, spread: object) -> tuple[NormalMean, NormalVariance]:
    """The two models, or an `InputError`. A single value's spread is taken about the target."""
    if type(mean) is not NormalMean:
        swapped = " The chart of the mean comes first." * isinstance(mean, NormalVariance)
        raise InputError(f"mean must be for a NormalMean, not {mean!r}.{swapped}", "mean")
    if not isinstance(spread, NormalVariance):
        raise InputError(f"spread must be for a NormalVariance, not {spread!r}.", "spread")
    if not math.isclose(spread.sigma0, mean.sigma, rel_tol=1e-9):
        raise InputError(
            f"The two charts must watch one process, but the mean's has sigma = {mean.sigma:.10g} "
            f"and the spread's sigma0 = {spread.sigma0:.10g}.",
            "spread",
        )
    if mean.n == 1 and spread.mean is None:
        spread = replace(spread, mean=mean.mu0)
    if spread.mean not in (None, mean.mu0):
        raise InputError(
            f"The two charts must watch one process, but the mean's has mu0 = {mean.mu0:.10g} and "
            f"the spread is taken about {spread.mean:.10g}.",
            "spread",
        )
    if spread.df != (df := mean.n - (spread.mean is None)):
        about = "their own mean" if spread.mean is None else "the target"
        raise InputError(
            f"The two charts must take the same subgroups. With n = {mean.n}, their variance about "
            f"{about} has df = {df}, not {spread.df:.10g}.",
            "spread",
        )
    return mean, spread
