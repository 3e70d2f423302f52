"""Counts of events, and of defective items."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from cusumgui.errors import InputError
from cusumgui.models.adapters.base import (
    AnyMeasures,
    DataAdapter,
    Estimate,
    M,
    MeasuresOf,
    Recipe,
    vary_about,
)
from cusumgui.models.adapters.expected import Ratio
from cusumgui.models.adapters.samples import Estimator, Samples
from cusumgui.models.adapters.series import CountSeries
from cusumgui.models.family import FloatOrArray
from cusumgui.numerics.arrays import Array, Ints
from cusumgui.numerics.decimals import as_decimal, significant
from cusumgui.numerics.distributions import Distribution
from cusumgui.numerics.distributions.counts import BinomialDistribution

_SIMILAR_EXPOSURE = 1.25
"""The design's exposure suits samples whose mean size is within this factor of it."""


class _Counted(DataAdapter[M]):
    def series(self, measures: AnyMeasures) -> CountSeries:
        distribution = self.model.distribution(self.model.at0)
        counts, shares = measures.x[measures.present], measures.shares[measures.present]
        clustering = (distribution.sd**2 / distribution.mean - 1) / distribution.mean
        low, high = np.maximum(counts - 0.5, 0) / shares, (counts + 0.5) / shares
        weights = shares
        if (self.model.log_ratio_line(shares)[0] != 1).any():
            weights = (shares / self.model.spreads(shares)) ** 2
        return CountSeries(counts / shares, weights, low, high, clustering)

    def resolution(self, measures: AnyMeasures) -> float:
        return 1.0

    def intervals(self, measures: AnyMeasures) -> tuple[Array, Array]:
        """A count is exact."""
        return measures.values, measures.values


class Counts(_Counted[M]):
    """X is one count. The samples may have sizes only if these are all the same."""

    reads = "counts"

    def _measure(self, samples: Samples) -> MeasuresOf[M]:
        if samples.sizes is not None and len(np.unique(samples.sizes[samples.values >= 0])) > 1:
            self._refuse_sizes(samples)
        self._refuse_subgroups(samples)
        _check_counts(samples)
        x = samples.values
        return MeasuresOf(self.model, samples, x, x, samples.counts(), lambda i: as_decimal(x[i]))

    def true_levels(self, measures: AnyMeasures, estimate: Estimate, chances: Array) -> Array:
        """The rate's likelihood, taken as a density. Counts that cluster say less."""
        events = float(np.nansum(measures.x)) * self.model.at0 / self.model.step_sd**2
        return np.asarray(self.model.at0 * special.gammaincinv(events + 1, chances) / events)

    def estimate(self, measures: AnyMeasures, estimator: Estimator) -> Estimate:
        return Estimate(self._pooled_level(measures, "rate"), "the average")

    def recipe(self) -> Recipe:
        return Recipe("Write down the sample's count.", "Count", _count_entry, (0, 1e100))


@dataclass(frozen=True)
class Rates(Counts[M]):
    """X is a count in a sample's own exposure, or with its own expected value."""

    takes_expected = True
    exposure: float

    def recipe(self) -> Recipe:
        plain = super().recipe()
        taking = f"Write down the count in an exposure of {_size_text(self.exposure)}."
        return plain if self.exposure == 1 else plain._replace(taking=taking)

    def _measure(self, samples: Samples) -> MeasuresOf[M]:
        measures = super()._measure(replace(samples, sizes=None))
        if samples.expected is not None:
            return self._against_expected(measures, sized=samples.sizes is not None)
        if (sizes := samples.sizes) is None:
            return replace(measures, sizes=measures.sizes * self.exposure)
        sound = (sizes / self.exposure > 1e-30) & (sizes / self.exposure < 1e30)
        samples.refuse(~(sizes > 0) & measures.present, "a size must be above 0", sizes)
        rule = "a size must be within a factor of 1e30 of the design's exposure"
        samples.refuse(~sound & measures.present, rule, sizes)
        measures = replace(
            measures, samples=samples, sizes=samples.totals(sizes), per=self.exposure
        )
        return replace(measures, notes=tuple(self._notes(measures)))

    def _against_expected(self, measures: MeasuresOf[M], *, sized: bool) -> MeasuresOf[M]:
        """A sample's size is then its mean count in control."""
        ratio = Ratio.of(samples := measures.samples)
        expected, present = ratio.expected, measures.present
        samples.refuse(present & ~(expected > 0), "an expected count must be above 0", expected)
        sound = (expected >= 1e-12) & (expected <= 1e12)
        samples.refuse(present & ~sound, "an expected count must be from 1e-12 to 1e12", expected)
        sizes = samples.totals(ratio.figures_at(ratio.in_control))
        notes = ("The sizes are not used: each expected count must allow for its own.",)
        return replace(
            measures,
            sizes=sizes,
            per=self.model.at0,
            expectation=ratio,
            notes=notes if sized else (),
        )

    def distributions(self, measures: AnyMeasures, taken: Ints, at: float) -> list[Distribution]:
        return [self.model.distribution(mean) for mean in (at * measures.shares[taken]).tolist()]

    def _notes(self, measures: AnyMeasures) -> Iterator[str]:
        sizes = measures.sizes[measures.present]
        if (sizes == self.exposure).all():
            return
        span = " to ".join(dict.fromkeys(_size_text(size) for size in (sizes.min(), sizes.max())))
        note = (
            f"The samples have an exposure of {span}, and each was set against the count expected "
            f"in its own. Run lengths count samples of the design's {_size_text(self.exposure)}"
        )
        if self.commonest_size(measures) == self.exposure or vary_about(sizes, self.exposure):
            yield f"{note}."
        else:
            yield f"{note}, and do not hold for these. Give the design the data's exposure."

    def estimate(self, measures: AnyMeasures, estimator: Estimator) -> Estimate:
        found = replace(super().estimate(measures, estimator), per=self.exposure)
        if measures.expectation is not None:
            mean = significant(float(measures.values.mean()))
            return replace(
                found, level=mean, calibration=significant(measures.level_at(found.level))
            )
        if measures.samples.sizes is None:
            return found
        return replace(found, estimator=f"the overall rate per {_size_text(self.exposure)}")

    def rebased(self, estimate: Estimate) -> M:
        return super().rebased(estimate.in_exposure(self.exposure))

    def rounded(self, estimate: Estimate) -> Estimate:
        return super().rounded(estimate.in_exposure(self.exposure))

    def commonest_size(self, measures: AnyMeasures) -> float:
        """The samples' exposure if they share one.

        Otherwise it is the design's if that is near their mean, or else their mean, rounded.
        """
        sizes = measures.sizes[measures.present]
        if measures.expectation is not None or not len(sizes):
            return self.exposure
        if sizes.min() == sizes.max():
            return float(sizes[0])
        near = 1 / _SIMILAR_EXPOSURE <= sizes.mean() / self.exposure <= _SIMILAR_EXPOSURE
        return self.exposure if near else significant(sizes.mean(), 2)

    def baseline_size(self, measures: AnyMeasures) -> float:
        """The design's exposure, unless that is the default of 1: then the baseline's own."""
        return self.commonest_size(measures) if self.exposure == 1 else self.exposure

    def resized(self, size: float) -> M:
        if size == self.exposure:
            return self.model
        model = self.model.rebased(significant(self.model.at0 * size / self.exposure))
        return model._replaced(exposure=size)

    def extent(self, measures: AnyMeasures) -> str:
        if measures.expectation is not None:
            total = significant(measures.samples.totals(measures.expectation.expected).sum(), 4)
            return f"an expected count of {_size_text(total)}"
        given = measures.samples.sizes is not None
        return f"an exposure of {_size_text(measures.sizes.sum())}" if given else ""


def _size_text(size: float) -> str:
    return f"{significant(size, 7):,.15g}"


class Defectives(_Counted[M]):
    """X is a count of defective items, or the sum of a subgroup of 0s and 1s."""

    reads = "defectives"

    def _measure(self, samples: Samples) -> MeasuresOf[M]:
        values, items = samples.values, len(samples.values) > len(samples)
        sizes = self._sizes(samples, not items)
        _check_counts(samples)
        if samples.sizes is not None:
            samples.refuse(values > samples.sizes, "a count must be at most its sample's size")
        elif items:
            samples.refuse(values > 1, "an item in a subgroup must be 0 (good) or 1 (defective)")
        else:
            rule = f"a count must be at most the sample size, {self.size}"
            samples.refuse(values > self.size, rule)
        x = np.where(sizes > 0, samples.totals(values), np.nan)
        notes = self._size_notes(sizes, "set against the count expected at its own size")
        return MeasuresOf(
            self.model, samples, x, x, sizes, lambda i: as_decimal(x[i]), notes, per=self.size
        )

    def estimate(self, measures: AnyMeasures, estimator: Estimator) -> Estimate:
        if np.nansum(measures.x) == measures.sizes.sum():
            raise InputError(
                "No rate can be estimated from the baseline. Every item is defective.", "baseline"
            )
        return Estimate(self._pooled_level(measures, "rate"), "the overall share")

    def true_levels(self, measures: AnyMeasures, estimate: Estimate, chances: Array) -> Array:
        """The proportion's likelihood, taken as a density."""
        defective, items = np.nansum(measures.x), measures.sizes.sum()
        return np.asarray(special.betaincinv(defective + 1, items - defective + 1, chances))

    def distributions(self, measures: AnyMeasures, taken: Ints, at: float) -> list[Distribution]:
        return [BinomialDistribution(round(size), at) for size in measures.sizes[taken].tolist()]

    def figure_at(self, at: FloatOrArray) -> FloatOrArray:
        return at * self.size

    def recipe(self) -> Recipe:
        step = f"Inspect {self.size} items, and write down how many are defective."
        if self.size == 1:
            step = "Inspect one item, and write down 1 if it is defective and 0 if not."
        return Recipe(step, "Defective", lambda x: _count_entry(min(x, self.size)), (0, self.size))


def _count_entry(count: float) -> tuple[float]:
    return (round(count),)


def _check_counts(samples: Samples) -> None:
    values = samples.values
    samples.refuse((values < 0) | (values % 1 > 0), "a count must be a whole number from 0 up")
