"""Normal measurements in subgroups: their means, and their variances."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import ClassVar

import numpy as np
from scipy import special

from cusumgui.errors import InputError
from cusumgui.formulas import Constant, Term, call
from cusumgui.models.adapters.base import (
    MOST_ENTRIES,
    AnyMeasures,
    DataAdapter,
    Estimate,
    M,
    MeasuresOf,
    Recipe,
    scatter,
)
from cusumgui.models.adapters.expected import Difference, differences
from cusumgui.models.adapters.samples import LARGEST, Estimator, Samples, Summary, listed
from cusumgui.models.adapters.series import GammaSeries, MeanSeries, Singles
from cusumgui.models.adapters.spread import estimate_spread
from cusumgui.models.family import FloatOrArray
from cusumgui.numerics.arrays import Array, Ints
from cusumgui.numerics.decimals import DIGITS, as_decimal, round_to, significant
from cusumgui.numerics.distributions import Distribution

_OWN_SIZE = "standardised by its own size"
_WIDER, _BY_CHANCE = 1.3, 0.001
"""A spread is plainly wider if it is past what a short baseline explains, and beyond chance."""


class _Subgroups(DataAdapter[M]):
    reads = "measurements"
    grouped = True

    def _checked_sizes(self, samples: Samples) -> Array:
        if samples.summarised:
            self._refuse_subgroups(samples)
        else:
            self._refuse_sizes(samples)
        return self._sizes(samples, samples.summarised)

    def _estimate_sigma(self, measures: AnyMeasures, estimator: Estimator) -> Estimate:
        """An estimate whose level is sigma."""
        samples, values = measures.samples, measures.values
        spread = estimate_spread(samples, measures.sizes, estimator)
        least, most = values.min(), values.max()
        if spread.sigma <= 1e-14 * max(-least, most):
            alike = (
                f"Every value is {least:.10g}" if least == most else "No subgroup's values differ"
            )
            raise InputError(
                f"No spread can be estimated from the baseline. {alike}: "
                "take a longer baseline, or record more digits.",
                "baseline",
            )
        sigma = significant(spread.sigma)
        overall = None if samples.summarised else float(values.std(ddof=1))
        return Estimate(sigma, spread.name, sigma, overall, spread)

    def _singles(self, measures: AnyMeasures, origin: float, unit: float) -> Singles:
        """The values of the samples that are not gaps, in `unit`s from the `origin`."""
        counts = measures.samples.counts().astype(np.int64)
        chosen = np.repeat(measures.present, counts)
        owners = np.repeat(measures.present.cumsum() - 1, counts)[chosen]
        values, low, high = (
            (each[chosen] - origin) / unit for each in (measures.values, *self.intervals(measures))
        )
        return Singles(values, low, high, owners)

    def _weighted_mean(
        self, measures: AnyMeasures, values: Array, weights: Array, firsts: Ints, lasts: Ints
    ) -> Array:
        totals = measures.sums(values * weights, firsts, lasts)
        return totals / measures.sums(weights, firsts, lasts)


@dataclass(frozen=True)
class SubgroupMeans(_Subgroups[M]):
    """X is a subgroup's mean in standard errors from the target, for this `sigma` of one value."""

    summary: ClassVar[Summary | None] = "mean"
    takes_expected: ClassVar[bool] = True
    sigma: float

    def series(self, measures: AnyMeasures) -> MeanSeries:
        singles = self._singles(measures, self._target(measures), self.sigma / math.sqrt(self.size))
        counts = np.bincount(singles.owners)
        y, low, high = (np.bincount(singles.owners, each) / counts for each in singles[:3])
        # The rounding errors of a subgroup's values partly cancel.
        low, high = (y + (end - y) / np.sqrt(counts) for end in (low, high))
        weights = measures.sizes[measures.present] / self.size
        return MeanSeries(y, weights, low, high, None if measures.samples.summarised else singles)

    def _target(self, measures: AnyMeasures) -> float:
        return measures.level_at(self.model.at0)

    def _measure(self, samples: Samples) -> MeasuresOf[M]:
        sizes, expectation = self._checked_sizes(samples), None
        figure = means = samples.totals(samples.values) / samples.counts()
        targets = np.broadcast_to(self.model.at0, figure.shape)
        if samples.expected is not None:
            expectation = Difference.of(samples)
            samples = replace(samples, values=differences(samples), expected=None)
            means = samples.totals(samples.values) / samples.counts()
            targets = expectation.in_control

        def exact(index: int) -> Decimal:
            values = _typed_values(samples, index)
            offset = sum(values, Decimal()) / len(values) - as_decimal(targets[index])
            return offset * as_decimal(sizes[index]).sqrt() / as_decimal(self.sigma)

        x = np.clip((means - targets) * np.sqrt(sizes) / self.sigma, -LARGEST, LARGEST)
        notes = self._size_notes(sizes, _OWN_SIZE)
        return MeasuresOf(self.model, samples, figure, x, sizes, exact, notes, None, expectation)

    def distributions(self, measures: AnyMeasures, taken: Ints, at: float) -> list[Distribution]:
        shifts = (at - self.model.at0) * np.sqrt(measures.sizes[taken] / self.size)
        return [self.model.distribution(self.model.at0 + shift) for shift in shifts.tolist()]

    def estimate(self, measures: AnyMeasures, estimator: Estimator) -> Estimate:
        found, present = self._estimate_sigma(measures, estimator), measures.present
        mean = float(np.average(_means(measures)[present], weights=measures.sizes[present]))
        level = round_to(mean, found.level, DIGITS)
        return replace(found, level=level, calibration=level if measures.expectation else None)

    def rounded(self, estimate: Estimate) -> Estimate:
        assert estimate.sigma is not None
        sigma = significant(estimate.sigma, 4)
        return replace(estimate, level=round_to(estimate.level, sigma, 3), sigma=sigma)

    def as_estimate(self) -> Estimate:
        return replace(super().as_estimate(), sigma=self.sigma)

    def resized(self, size: float) -> M:
        """The model for subgroups of this size, with the same shift in standard errors."""
        if size == self.size:
            return self.model
        return super().resized(size).with_at1(self.model.at_share(math.sqrt(self.size / size)))

    def pooled(self, measures: AnyMeasures, firsts: Ints, lasts: Ints) -> Array:
        means = self._weighted_mean(measures, _means(measures), measures.sizes, firsts, lasts)
        return (means - self._target(measures)) / (self.sigma / math.sqrt(self.size))

    def widening(self, measures: AnyMeasures, first: int, last: int) -> float | None:
        samples = measures.samples.part(first, last)
        if samples.summarised or not (df := np.maximum(samples.counts() - 1, 0).sum()):
            return None
        means = samples.totals(samples.values) / np.maximum(samples.counts(), 1)
        scores = (samples.values - np.repeat(means, samples.lengths)) / self.sigma
        ratio = math.sqrt((squares := np.nansum(scores**2)) / df)
        return ratio if ratio > _WIDER and special.chdtrc(df, squares) < _BY_CHANCE else None

    def recipe(self) -> Recipe:
        size = self.size if self.size <= MOST_ENTRIES else 1

        def example(mean: float) -> tuple[float, ...]:
            digits = 2 if size == self.size else 2 + len(str(self.size)) // 2
            return tuple(round_to(mean + self.sigma * z, self.sigma, digits) for z in scatter(size))

        if self.size == 1:
            return Recipe("Write down the measurement.", "Measurement", example)
        step, working = f"Measure {self.size} items.", "work out their mean."
        if size == 1:
            return Recipe(step, "Subgroup mean", example, working=working)
        return Recipe(step, "Item", example, size=size, figure=_mean, working=working)

    def exact_centre(self, k: float) -> Decimal:
        return self._exact_shift() / 2 if k == self.model.default_k else super().exact_centre(k)

    def exact_log_ratio(self, measures: AnyMeasures, index: int) -> Decimal:
        shift = self._exact_shift()
        return shift * (measures.exact(index) - shift / 2)

    def _exact_shift(self) -> Decimal:
        error = as_decimal(self.sigma) / Decimal(self.size).sqrt()
        return (as_decimal(self.model.at1) - as_decimal(self.model.at0)) / error


@dataclass(frozen=True)
class SubgroupVariances(_Subgroups[M]):
    """X is a subgroup's variance over that in control, on `df` degrees of freedom.

    It is taken about the `known_mean` if there is one, and else about the subgroup's own.
    """

    summary = "variance"
    df: float
    known_mean: float | None

    def series(self, measures: AnyMeasures) -> GammaSeries:
        y, sigma, shape = measures.x[measures.present], self.model.at0, self.df / 2
        if measures.samples.summarised:
            step = self.resolution(measures) / sigma**2
            ends = np.maximum(y - step / 2, 0), y + step / 2
            return GammaSeries.of(np.maximum(y, step / 4), shape, ends[1], (ends,))
        singles = self._singles(measures, float(measures.values.mean()), sigma)
        step = float(np.mean(singles.high - singles.low))
        high = (np.sqrt(y) + step) ** 2
        return GammaSeries.of(np.maximum(y, step**2 / 12), shape, high, (), singles)

    def _degrees_of_freedom(self, samples: Samples, sizes: Array) -> Array:
        if samples.summarised and samples.sizes is None:
            return np.where(sizes > 0, self.df, 0.0)
        return sizes if self.known_mean is not None else np.maximum(sizes - 1, 0)

    def _measure(self, samples: Samples) -> MeasuresOf[M]:
        known, sigma0, sizes = self.known_mean, self.model.at0, self._checked_sizes(samples)
        df = self._degrees_of_freedom(samples, sizes)
        if samples.summarised:
            samples.refuse(samples.values < 0, "a variance must be at least 0")
            figure = np.where(df > 0, samples.values, np.nan)
        else:
            means = np.repeat(samples.totals(samples.values) / sizes, samples.lengths)
            squares = samples.totals((samples.values - (means if known is None else known)) ** 2)
            figure = np.where(df > 0, squares / df, np.nan)
        if not df.any():
            raise InputError(
                "A variance needs subgroups of at least 2 values, or a known mean.", "subgroup"
            )
        x = np.minimum(figure / sigma0**2, LARGEST)
        if (odd := (df != self.df) & (df > 0)).any():
            x[odd] = _equally_rare_variance(x[odd], df[odd] / 2, self.df / 2)

        def exact(index: int) -> Decimal:
            if odd[index]:
                return as_decimal(x[index])
            values = _typed_values(samples, index)
            if samples.summarised:
                return values[0] / as_decimal(sigma0) ** 2
            centre = sum(values, Decimal()) / len(values) if known is None else as_decimal(known)
            squares = sum(((value - centre) ** 2 for value in values), Decimal())
            return squares / as_decimal(self.df) / as_decimal(sigma0) ** 2

        notes = self._size_notes(np.where(df > 0, sizes, 0), _OWN_SIZE)
        if len(lone := np.flatnonzero((sizes > 0) & (df == 0))):
            notes += (
                f"A single value has no variance, and makes a gap: sample {listed(lone + 1)}.",
            )
        return MeasuresOf(self.model, samples, figure, x, sizes, exact, notes)

    def estimate(self, measures: AnyMeasures, estimator: Estimator) -> Estimate:
        if not measures.samples.summarised:
            return self._estimate_sigma(measures, estimator)
        sigma = self._pooled_level(measures, "spread")
        return Estimate(sigma, "the pooled variance", sigma)

    def true_levels(self, measures: AnyMeasures, estimate: Estimate, chances: Array) -> Array:
        if estimate.spread is not None:
            return self.model.at0 / estimate.spread.ratio_at(1 - chances)
        shape = self._degrees_of_freedom(measures.samples, measures.sizes).sum() / 2
        return np.asarray(self.model.at0 * np.sqrt(shape / special.gammainccinv(shape, chances)))

    def rebased(self, estimate: Estimate) -> M:
        """The model at the estimated sigma, also where the estimate's level is a mean."""
        return self.model.rebased(estimate.sigma or estimate.level)

    def pooled(self, measures: AnyMeasures, firsts: Ints, lasts: Ints) -> Array:
        df = self._degrees_of_freedom(measures.samples, measures.sizes)
        return self.model.statistic(
            self._weighted_mean(measures, measures.figure, df, firsts, lasts)
        )

    def figure_at(self, at: FloatOrArray) -> FloatOrArray:
        return at**2

    def recipe(self) -> Recipe:
        size, known, sigma = self.size, self.known_mean, self.model.at0
        about = "their own mean" if known is None else f"{known:.15g}"
        step = "Write down the measurement." if size == 1 else f"Measure {size} items."
        working = (
            f"work out the variance: add up the squared distances from {about}, and divide by "
            f"{self.df:g}."
        )
        if size == 1:
            working = f"square the measurement's distance from {about}."
        if size > MOST_ENTRIES or self.df % 1:
            return Recipe(
                step, "Variance", lambda x: (significant(x, 3),), (0, 1e100), working=working
            )
        mean = Constant("Known mean", significant(10 * sigma, 1) if known is None else known)

        def example(variance: float) -> tuple[float, ...]:
            reach = math.sqrt(variance * self.df / size)
            offsets = scatter(size) if size > 1 else [1.0]
            return tuple(round_to(mean.value({}) + reach * z, sigma, 2) for z in offsets)

        def figure(values: Sequence[Term]) -> Term:
            if known is None:
                return call("VAR", *values)
            return call("SUMSQ", *(value - mean for value in values)) / size

        return Recipe(step, "Item", example, size=size, figure=figure, working=working)


def _means(measures: AnyMeasures) -> Array:
    """The subgroups' means, as differences from their expected values if they have those."""
    if measures.expectation is None:
        return measures.figure
    return measures.figure - measures.expectation.expected


def _mean(values: Sequence[Term]) -> Term:
    return call("AVERAGE", *values)


def _typed_values(samples: Samples, index: int) -> list[Decimal]:
    return [as_decimal(x) for x in samples.part(index + 1, index + 1).values if x == x]


def _equally_rare_variance(x: Array, shape: Array, design_shape: float) -> Array:
    """The s²/σ₀² at the design's size that is as rare in control as `x` is at its own size."""
    above = special.gammaincc(shape, shape * x)
    low = special.gammaincinv(design_shape, special.gammainc(shape, shape * x))
    high = np.where(above > 1e-300, special.gammainccinv(design_shape, above), shape * x)
    return np.asarray(np.where(above > 0.5, low, high) / design_shape)
