"""Estimators of a normal process's sigma, each with its name and its sampling distribution."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import special

from cusumgui.errors import InputError
from cusumgui.models.adapters.samples import Estimator, Samples
from cusumgui.numerics.arrays import Array

_LARGEST_SUBGROUP_FOR_RANGE = 1000


@dataclass(frozen=True)
class Spread:
    """An estimate of sigma, and the first three cumulants of its ratio to the true one."""

    sigma: float
    name: str
    cumulants: tuple[float, float, float]

    def ratio_at(self, probabilities: Array) -> Array:
        """Quantiles of estimated over true sigma, from a shifted gamma with those cumulants."""
        mean, variance, third = self.cumulants
        shape, scale = 4 * variance**3 / third**2, third / (2 * variance)
        return np.asarray(mean + scale * (special.gammaincinv(shape, probabilities) - shape))


@cache
def _range_cumulants(size: int) -> tuple[float, float, float]:
    """The cumulants of the range of `size` standard normal values, by quadrature."""
    least = np.linspace(-9, 9, 361)[:, None]
    nodes, weights = np.polynomial.legendre.leggauss(96)
    width, weights = 8 * (nodes + 1), 8 * weights
    inside = special.ndtr(least + width) - special.ndtr(least)
    density = np.exp(-(least**2) / 2) / math.sqrt(2 * math.pi)
    beyond = 1 - size * 0.05 * (density * inside ** (size - 1)).sum(axis=0)
    m1, m2, m3 = (float(weights @ (p * width ** (p - 1) * beyond)) for p in (1, 2, 3))
    return m1, m2 - m1**2, m3 - 3 * m1 * m2 + 2 * m1**3


def d2(size: int) -> float:
    """The mean range over sigma, to the three decimals of the tables that engineers check by."""
    return round(_range_cumulants(size)[0], 3)


def _sd_cumulants(df: float) -> tuple[float, float, float]:
    """The cumulants of s/σ with `df` degrees of freedom. The first is c₄."""
    if df > 1000:  # The closed forms cancel here.
        mean = 1 - 1 / (4 * df) + 1 / (32 * df**2)
        return mean, 1 / (2 * df) - 1 / (8 * df**2), 1 / (4 * df**2)
    mean = float(special.poch(df / 2, 0.5)) / math.sqrt(df / 2)
    return mean, 1 - mean**2, mean * (1 / df - 2 * (1 - mean**2))


def _moving_range_cumulants(count: int) -> tuple[float, float, float]:
    """The cumulants of the mean of `count` moving ranges of standard normal values."""
    # Absolute moments of one, two and three consecutive differences, each of variance 1.
    # Neighbouring differences have a correlation of −1/2.
    one = math.sqrt(2 / math.pi)
    two = one**2 * (math.sqrt(0.75) + math.pi / 12)
    three = one**3 * (math.sqrt(0.5) + math.asin(math.sqrt(1 / 3)) - math.asin(1 / 3) / 4)
    variance = count * (1 - one**2) + 2 * (count - 1) * (two - one**2)
    third = (
        count * (2 * one**3 - one)
        + 6 * (count - 1) * (one / 4 - 2 * one * two + 2 * one**3)
        + 6 * max(count - 2, 0) * (three - 2 * one * two + one**3)
    )
    scale = math.sqrt(2) / count
    return math.sqrt(2) * one, variance * scale**2, third * scale**3


def _scaled(cumulants: tuple[float, float, float], by: float) -> tuple[float, float, float]:
    return cumulants[0] / by, cumulants[1] / by**2, cumulants[2] / by**3


def estimate_spread(samples: Samples, sizes: Array, estimator: Estimator) -> Spread:
    """Sigma within the subgroups or, where most samples are one value, between the samples.

    `sizes` are the items behind each sample.
    """
    counts = samples.counts()
    present = counts > 0
    means = samples.totals(samples.values) / np.maximum(counts, 1)
    several = counts > 1
    if 2 * several.sum() < present.sum() or not several.any():
        return _spread_between_samples(means[present], sizes[present], estimator)
    deviations = samples.values - np.repeat(means, samples.lengths)
    squares, counts = samples.totals(deviations**2)[several], counts[several]
    if estimator == "pooled":
        df = float((counts - 1).sum())
        return Spread(math.sqrt(squares.sum() / df), "pooled within subgroups", _sd_cumulants(df))
    sizes_seen, size_index, repeats = np.unique(
        counts.astype(int), return_inverse=True, return_counts=True
    )
    if estimator == "range":
        if sizes_seen[-1] > _LARGEST_SUBGROUP_FOR_RANGE:
            raise InputError(
                f"A range says little of a subgroup of {sizes_seen[-1]:,} values. "
                "Choose s̄/c₄ (sd) or pooled as the estimator.",
                "estimator",
            )
        most = np.fmax.reduceat(samples.values, samples.starts)
        spreads = (most - np.fmin.reduceat(samples.values, samples.starts))[several]
        name, factors = "R̄/d₂", [d2(size) for size in sizes_seen.tolist()]
        cumulants = [_range_cumulants(size) for size in sizes_seen.tolist()]
    else:
        spreads = np.sqrt(squares / (counts - 1))
        cumulants = [_sd_cumulants(size - 1) for size in sizes_seen.tolist()]
        name, factors = "s̄/c₄", [each[0] for each in cumulants]
    mean, variance, third = repeats @ np.array(list(map(_scaled, cumulants, factors)))
    return Spread(
        float(np.mean(spreads / np.array(factors)[size_index])),
        name,
        _scaled((float(mean), float(variance), float(third)), len(counts)),
    )


def _spread_between_samples(means: Array, sizes: Array, estimator: Estimator) -> Spread:
    if len(means) < 2:
        raise InputError("A baseline needs at least 2 values to estimate a spread.", "baseline")
    of_means = " of the means, times √n" if (sizes > 1).any() else ""
    if estimator == "range":
        ranges = np.abs(np.diff(means)) / np.sqrt((1 / sizes[1:] + 1 / sizes[:-1]) / 2)
        ratio_cumulants = _scaled(_moving_range_cumulants(len(ranges)), d2(2))
        return Spread(
            float(ranges.mean()) / d2(2), f"mean moving range/1.128{of_means}", ratio_cumulants
        )
    df = len(means) - 1
    sd = math.sqrt(sizes @ (means - np.average(means, weights=sizes)) ** 2 / df)
    ratio_cumulants = _sd_cumulants(df)
    if estimator == "sd":
        return Spread(
            sd / ratio_cumulants[0], f"s/c₄{of_means}", _scaled(ratio_cumulants, ratio_cumulants[0])
        )
    return Spread(sd, f"sample standard deviation{of_means}", ratio_cumulants)
