"""Single cases that fail or do not, each of which comes with its own risk."""

import math

import numpy as np
from scipy import special

from cusumgui.errors import InputError
from cusumgui.models.adapters.base import AnyMeasures, DataAdapter, Estimate, M, MeasuresOf
from cusumgui.models.adapters.expected import OddsRatio
from cusumgui.models.adapters.samples import Estimator, Samples
from cusumgui.numerics.arrays import Array, Ints
from cusumgui.numerics.decimals import as_decimal
from cusumgui.numerics.distributions import Distribution
from cusumgui.numerics.distributions.atoms import AtomDistribution


def scores(outcomes: Array, risks: Array, odds_ratio: float) -> Array:
    """X for each case: its log-likelihood ratio, or for an `odds_ratio` below 1 the negative."""
    ratios = outcomes * math.log(odds_ratio) - np.log1p((odds_ratio - 1) * risks)
    return np.asarray(ratios if odds_ratio > 1 else -ratios)


class Cases(DataAdapter[M]):
    """The model's `at1` is an odds ratio, and X is a case's score for it."""

    reads = "defectives"
    has_level = False
    takes_expected = True

    def _measure(self, samples: Samples) -> MeasuresOf[M]:
        if (risks := samples.expected) is None:
            raise InputError(
                "A risk-adjusted chart needs each case's own risk beside its outcome. Give those "
                "as expected.",
                "expected",
            )
        self._refuse_sizes(samples)
        self._refuse_subgroups(samples)
        values, present = samples.values, ~np.isnan(samples.values)
        samples.refuse(present & (values != 0) & (values != 1), "an outcome must be 0 or 1")
        possible = (risks > 0) & (risks < 1)
        samples.refuse(present & ~possible, "a risk must be above 0 and below 1", risks)
        x = scores(values, np.where(present, risks, np.nan), self.model.at1)
        sizes, odds = present.astype(np.float64), OddsRatio.of(samples)
        return MeasuresOf(
            self.model, samples, values, x, sizes, lambda i: as_decimal(x[i]), expectation=odds
        )

    def all_as_designed(self, measures: AnyMeasures) -> bool:
        return False

    def distributions(self, measures: AnyMeasures, taken: Ints, at: float) -> list[Distribution]:
        risks = _risks(measures)[taken]
        odds = np.log(risks / (1 - risks)) + math.log(at)
        chances = special.expit(np.column_stack([-odds, odds]))
        values = scores(np.array([0.0, 1.0]), risks[:, None], self.model.at1)
        return list(map(AtomDistribution.of_chances, values, chances))

    def pooled(self, measures: AnyMeasures, firsts: Ints, lasts: Ints) -> Array:
        """Each span's odds ratio, by Mantel and Haenszel's rule. It is infinite if all failed."""
        failed, risks = measures.figure, _risks(measures)
        against = measures.sums((1 - failed) * risks, firsts, lasts)
        with np.errstate(divide="ignore", invalid="ignore"):
            return measures.sums(failed * (1 - risks), firsts, lasts) / against

    def estimate(self, measures: AnyMeasures, estimator: Estimator) -> Estimate:
        raise InputError("Each case brings its own risk, so there is none to estimate.", "baseline")

    def extent(self, measures: AnyMeasures) -> str:
        failed, expected = measures.values.sum(), _risks(measures)[measures.present].sum()
        return f"{failed:,.0f} failed against {expected:,.1f} expected"


def _risks(measures: AnyMeasures) -> Array:
    assert measures.expectation is not None
    return measures.expectation.expected
