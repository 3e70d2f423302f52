"""The log-likelihood ratio of two SciPy distributions, where it has atoms."""

import math

import numpy as np
from scipy import special

from cusumgui.errors import InputError
from cusumgui.models.scipy_distributions import Frozen
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.distributions.atoms import AtomDistribution

_DECIMALS = 13
"""Ratios are rounded to so many decimals, so that one atom has one value."""
_MOST_COUNTS = 2**18
_LOST = 1e-13
"""The chance of the counts that are left out of a table."""
_CELLS = 3000
"""The cells into which each of two densities is cut."""
_CELL_ERROR = 1e-4
"""The relative error in a run length that comes of taking each cell as an atom."""


def of_counts(f0: Frozen, f1: Frozen) -> AtomDistribution:
    """The in-control distribution of the ratio of two discrete distributions."""
    lowest = min(f.support()[0] for f in (f0, f1))
    middle, width = float(f0.median()), 64
    while True:
        counts = middle + np.arange(-min(width, middle - lowest), width + 1)
        logs = np.array([f0.logpmf(counts), f1.logpmf(counts)])
        masses = np.exp(logs)
        # The sum shows only what is above its own rounding, and the far half shows the rest.
        far = masses[:, np.abs(counts - middle) > width / 2].sum(axis=1).max()
        if far < _LOST and np.abs(masses.sum(axis=1) - 1).max() < 1e-8:
            break
        if (width := 2 * width) > _MOST_COUNTS:
            raise InputError(
                f"The two distributions spread over more than {_MOST_COUNTS // 2:,} whole numbers, "
                "or have values that are not whole numbers apart."
            )
    held = masses.max(axis=0) > _LOST**2
    counts, logs = counts[held], logs[:, held]
    if not (possible := np.isfinite(logs).all(axis=0)).all():
        raise InputError(
            f"The supports differ: only one of the two allows the value {counts[~possible][0]:g}, "
            "so its likelihood ratio is infinite. Pick two with the same range."
        )
    return _merged(logs[1] - logs[0], logs[0], 0.0)


def of_densities(f0: Frozen, f1: Frozen) -> AtomDistribution:
    """That of two densities whose ratio is constant in places. Elsewhere a cell is a light atom."""
    tails = np.append(np.geomspace(1e-16, 1 / _CELLS, 400), np.linspace(0, 0.5, _CELLS // 2)[1:])
    cuts = np.unique([each(tails) for f in (f0, f1) for each in (f.ppf, f.isf)])
    cuts = cuts[np.isfinite(cuts)]
    cuts = cuts[np.append(True, np.diff(cuts) > 1e-9 * np.abs(cuts[1:]))]
    masses = np.array(
        [
            np.where(cuts[1:] < f.median(), np.diff(f.cdf(cuts)), -np.diff(f.sf(cuts)))
            for f in (f0, f1)
        ]
    )
    at_cuts = f1.logpdf(cuts) - f0.logpdf(cuts)
    flat = np.abs(np.diff(at_cuts)) < 1e-11
    ratios = np.where(flat, at_cuts[1:], np.log(masses[1] / masses[0]))
    held = (masses > 0).all(axis=0) & np.isfinite(ratios)
    if np.abs(masses[:, held].sum(axis=1) - 1).max() > 1e-8:
        raise InputError("One density is 0 where the other is not, so their ratio is not finite.")
    return _merged(ratios[held], np.log(masses[0, held]), _CELL_ERROR)


def _merged(ratios: Array, logs: Array, error: float) -> AtomDistribution:
    values, which = np.unique(ratios.round(_DECIMALS), return_inverse=True)
    if np.abs(values).max() < 1e-9:
        raise InputError("The two distributions are the same, so there is no change to catch.")
    totals = np.full(len(values), -math.inf)
    np.logaddexp.at(totals, which, logs)
    return AtomDistribution(values, totals - special.logsumexp(totals), error=error)
