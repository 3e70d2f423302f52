"""Counts of events, and of defective items."""

from collections.abc import Mapping

import numpy as np

from cusumgui.errors import InputError
from cusumgui.models.sampling import fit_tests
from cusumgui.models.sampling.base import Estimate, FitTest, Measures, Sampling, as_decimal
from cusumgui.models.sampling.samples import Estimator, Samples


class Counts(Sampling):
    """X is one count."""

    reads = "counts"

    @property
    def fit_tests(self) -> Mapping[str, FitTest]:
        return {"autocorrelation": fit_tests.autocorrelation, "dispersion": fit_tests.dispersion}

    def _measure(self, samples: Samples) -> Measures:
        self._refuse_sizes(samples)
        self._refuse_subgroups(samples)
        _check_counts(samples)
        x = samples.values
        return Measures(self.model, samples, x, x, samples.counts(), lambda i: as_decimal(x[i]))

    def estimate(self, measures: Measures, estimator: Estimator) -> Estimate:
        return Estimate(self._level(measures, "rate"), "the average")


class Defectives(Sampling):
    """X is a count of defective items, or the sum of a subgroup of 0s and 1s."""

    reads = "defectives"

    @property
    def fit_tests(self) -> Mapping[str, FitTest]:
        def dispersion(measures: Measures) -> str | None:
            return fit_tests.dispersion(measures) if measures.sizes.max() > 1 else None

        return {"autocorrelation": fit_tests.autocorrelation, "dispersion": dispersion}

    def _measure(self, samples: Samples) -> Measures:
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
        return Measures(
            self.model, samples, x, x, sizes, lambda i: as_decimal(x[i]), notes, per=self.size
        )

    def estimate(self, measures: Measures, estimator: Estimator) -> Estimate:
        if np.nansum(measures.x) == measures.sizes.sum():
            raise InputError(
                "No rate can be estimated from the baseline. Every item is defective.", "baseline"
            )
        return Estimate(self._level(measures, "rate"), "the overall share")

    def figure_at(self, at: float) -> float:
        return at * self.size


def _check_counts(samples: Samples) -> None:
    values = samples.values
    samples.refuse((values < 0) | (values % 1 > 0), "a count must be a whole number from 0 up")
