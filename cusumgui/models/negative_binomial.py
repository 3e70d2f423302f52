"""Counts that vary more than a Poisson's, as they do when defects come in clusters."""

import math
from dataclasses import dataclass, replace
from types import MappingProxyType
from typing import Self

import numpy as np
from scipy import special

from cusumgui.errors import AccuracyError
from cusumgui.models.adapters.base import AnyMeasures, Estimate, M, MeasuresOf
from cusumgui.models.adapters.counts import Rates
from cusumgui.models.adapters.samples import Estimator, Samples
from cusumgui.models.adapters.series import CountSeries
from cusumgui.models.base import Measures
from cusumgui.models.checks import number, store
from cusumgui.models.counts import EXPOSURE, ExposedCount, MeanCount, decimal_k
from cusumgui.models.fields import Field
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.decimals import significant
from cusumgui.numerics.distributions.counts import NegativeBinomialDistribution
from cusumgui.numerics.roots import find_root

_LEAST_SIZE, _MOST_SIZE = 1e-3, 1e6


class ClusteredCounts(Rates[M]):
    """Counts whose estimate also has `sigma`, that of one count, from which `size` follows."""

    def _measure(self, samples: Samples) -> MeasuresOf[M]:
        """A design that states no exposure is for the samples' own, if they share one."""
        sizes, unstated = samples.sizes, self.exposure == 1 and samples.expected is None
        if unstated and sizes is not None and len(np.unique(sizes[samples.values >= 0])) <= 1:
            samples = replace(samples, sizes=None)
        return super()._measure(samples)

    def series(self, measures: AnyMeasures) -> CountSeries:
        series, fitted = super().series(measures), self.model.distribution(self.model.at0)
        return replace(series, fitted=fitted, alike=self.all_as_designed(measures))

    def estimate(self, measures: AnyMeasures, estimator: Estimator) -> Estimate:
        found, shares = super().estimate(measures, estimator), measures.shares[measures.present]
        size = _likeliest_size(measures.values, shares * measures.values.sum() / shares.sum())
        sigma = NegativeBinomialDistribution(found.level, size).sd
        return replace(found, estimator="maximum likelihood", sigma=significant(sigma))

    def true_sigmas(self, measures: AnyMeasures, chances: Array) -> Array:
        """From the likelihood of log(variance / mean), taken as a density."""
        if not self.all_as_designed(measures):
            raise AccuracyError(
                "The range of the true ARL0 is not computed for clustered counts of unequal means."
            )
        counts, repeats = np.unique(measures.values, return_counts=True)
        mean, count = self.model.at0, len(measures.values)
        fitted, reach = math.log(self.model.step_sd**2 / mean), 12 / math.sqrt(count * min(mean, 1))
        edges = np.linspace(max(fitted - reach, 0), fitted + min(reach, 6), 201)
        logs = (edges[1:] + edges[:-1]) / 2
        sizes = mean / np.expm1(logs)
        ways = special.gammaln(counts + sizes[:, None]) @ repeats - count * special.gammaln(sizes)
        likelihood = ways - count * sizes * logs + counts @ repeats * np.log(-np.expm1(-logs))
        likelihood += logs / 2  # The room that the unknown mean has at each variance.
        mass = np.append(0, np.exp(likelihood - likelihood.max()).cumsum())
        return np.asarray(np.sqrt(mean * np.exp(np.interp(chances * mass[-1], mass, edges))))

    def as_estimate(self) -> Estimate:
        return replace(super().as_estimate(), sigma=self.model.step_sd)


def _likeliest_size(counts: Array, means: Array) -> float:
    """The maximum-likelihood `size`, which is finite only if the variance exceeds the mean."""
    if (excess := float(((counts - means) ** 2 - counts).mean())) <= 0:
        return _MOST_SIZE
    values, repeats = np.unique(counts, return_counts=True)

    def falling(log_size: float) -> float:
        size = math.exp(log_size)
        gain = repeats @ (special.digamma(values + size) - special.digamma(size)) / len(counts)
        loss = np.log1p(means / size) + (counts - means) / (means + size)
        return float(size * (loss.mean() - gain))

    guess, limits = (
        math.log((means**2).mean() / excess),
        (math.log(_LEAST_SIZE), math.log(_MOST_SIZE)),
    )
    return math.exp(find_root(falling, guess, 0.1, *limits, 1e-12)[0])


@dataclass(frozen=True)
class NegativeBinomial(ExposedCount):
    """A change in the mean of a count that varies more than a Poisson count does.

    X is the count in one sample, and `at` is its true mean.

    Parameters
    ----------
    mean0 : float
        The mean count in control.
    mean1 : float
        The mean count to detect, above or below `mean0`.
    size : float
        Sets the variance to mean + mean²/size, before and after the change. From 0.001 (strong
        clustering) to 1e6 (all but Poisson).
    exposure : float, default 1
        As for `Poisson`. A sample in another exposure has another mean, and the same `size`.
    """

    size: float
    exposure: float = 1.0

    kind = "negative-binomial"
    stands_in_for = ("poisson", "binomial")
    words = replace(MeanCount.words, measure="Clustered counts (negative binomial)")
    fields = (
        *MeanCount.fields,
        Field(
            "size",
            "Clustering (size)",
            "The variance is mean + mean²/size, so a small size means strong clustering.",
        ),
        EXPOSURE,
    )
    example = MappingProxyType({"mean0": 4.0, "mean1": 8.0, "size": 3.0, "exposure": 1.0})

    def __post_init__(self) -> None:
        super().__post_init__()
        store(self, size=number("size", self.size, least=_LEAST_SIZE, most=_MOST_SIZE))

    def distribution(self, at: float) -> NegativeBinomialDistribution:
        return NegativeBinomialDistribution(min(at, 1e100), self.size)

    @property
    def slope(self) -> float:
        change = self.mean1 - self.mean0
        return math.log1p(change / self.mean0 * self.size / (self.mean1 + self.size))

    @property
    def default_k(self) -> float:
        growth = math.log1p((self.mean1 - self.mean0) / (self.mean0 + self.size))
        return decimal_k(self.size * growth / self.slope)

    def log_ratio_line(self, shares: Array) -> tuple[Array, Array]:
        change, size = self.mean1 - self.mean0, self.size
        slopes = np.log1p(change / self.mean0 * size / (self.mean1 * shares + size))
        references = size * np.log1p(change * shares / (self.mean0 * shares + size)) / slopes
        own = shares == 1
        return np.where(own, 1, slopes / self.slope), np.where(own, 1, references / self.default_k)

    def spreads(self, shares: Array) -> Array:
        return np.sqrt(shares * (self.mean0 * shares + self.size) / (self.mean0 + self.size))

    @classmethod
    def like(cls, baseline: Measures) -> Self:
        model = baseline.model
        means = model.distribution(model.at0).mean, model.distribution(model.at1).mean
        sized = baseline.samples.sizes is not None and not model.adapter.all_as_designed(baseline)
        return cls(*means, 1.0, (model.counted_in or 1.0) if sized else 1.0)

    def rebased(self, at0: float, sigma: float | None = None) -> Self:
        """The same factor from a new mean, with the size that gives one count this `sigma`."""
        model = super().rebased(at0)
        if sigma is None:
            return model
        size = at0**2 / max(sigma**2 - at0, at0**2 / _MOST_SIZE)
        return replace(model, size=max(significant(size, 4), _LEAST_SIZE))

    @property
    def adapter(self) -> ClusteredCounts[Self]:
        return ClusteredCounts(self, self.exposure)
