"""Single cases that fail or do not, each of which comes with its own risk."""

import math

import numpy as np

from cusumgui.errors import InputError
from cusumgui.models.adapters.base import AnyMeasures, DataAdapter, Estimate, M, MeasuresOf
from cusumgui.models.adapters.samples import Estimator, Samples
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.decimals import as_decimal


def scores(outcomes: Array, risks: Array, odds_ratio: float) -> Array:
    """X for each case: its log-likelihood ratio, or for an `odds_ratio` below 1 the negative."""
    ratios = outcomes * math.log(odds_ratio) - np.log1p((odds_ratio - 1) * risks)
    return np.asarray(ratios if odds_ratio > 1 else -ratios)


class Cases(DataAdapter[M]):
    """The model's `at1` is an odds ratio, and X is a case's score for it."""

    reads = "defectives"
    has_level = False

    def _measure(self, samples: Samples) -> MeasuresOf[M]:
        return self.with_risks(samples, None)

    def with_risks(self, samples: Samples, risks: Array | None) -> MeasuresOf[M]:
        """The cases in the model's terms, given the chance that each had of failing."""
        if risks is None:
            raise InputError(
                "A risk-adjusted chart needs each case's own risk beside its outcome, and this "
                "data has only the outcomes.",
                "expected",
            )
        self._refuse_sizes(samples)
        self._refuse_subgroups(samples)
        values, present = samples.values, ~np.isnan(samples.values)
        samples.refuse(present & (values != 0) & (values != 1), "an outcome must be 0 or 1")
        possible = (risks > 0) & (risks < 1)
        samples.refuse(present & ~possible, "a risk must be above 0 and below 1", risks)
        x = scores(values, np.where(present, risks, np.nan), self.model.at1)
        sizes = present.astype(np.float64)
        return MeasuresOf(self.model, samples, values, x, sizes, lambda i: as_decimal(x[i]))

    def estimate(self, measures: AnyMeasures, estimator: Estimator) -> Estimate:
        raise InputError("Each case brings its own risk, so there is none to estimate.", "baseline")
