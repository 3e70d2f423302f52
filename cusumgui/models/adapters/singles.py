"""Continuous values that are each a sample: times, and values of the user's own distributions."""

from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np
from scipy import special

from cusumgui.errors import InputError
from cusumgui.formulas import Constant
from cusumgui.models.adapters.base import (
    AnyMeasures,
    DataAdapter,
    Estimate,
    M,
    MeasuresOf,
    Recipe,
)
from cusumgui.models.adapters.samples import LARGEST, Estimator, Samples
from cusumgui.models.adapters.series import GammaSeries
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.decimals import as_decimal, significant


class _Singles(DataAdapter[M]):
    def _measure(self, samples: Samples) -> MeasuresOf[M]:
        self._refuse_sizes(samples)
        self._refuse_subgroups(samples)
        values, present = samples.values, ~np.isnan(samples.values)
        x = np.full(len(values), np.nan)
        x[present] = np.clip(self.model.statistic(values[present]), -LARGEST, LARGEST)
        samples.refuse(present & np.isnan(x), "a value must be possible under both distributions")
        sizes = present.astype(np.float64)
        return MeasuresOf(self.model, samples, values, x, sizes, lambda i: as_decimal(x[i]))


@dataclass(frozen=True)
class Times(_Singles[M]):
    """X = (time / `at0`) ** `exponent`."""

    reads = "times"
    exponent: float = 1.0

    def series(self, measures: AnyMeasures) -> GammaSeries:
        """Times may have been rounded to the nearest step, or down, or up."""
        times, (low, high), statistic = (
            measures.values,
            self.intervals(measures),
            self.model.statistic,
        )
        steps = high - low
        ways = [(low, high), (times, times + steps), (times - steps, times)]
        roundings = tuple(
            (statistic(np.maximum(least, 0)), statistic(most))
            for least, most in ways[: 1 if not steps.any() else 3 if times.all() else 2]
        )
        y = np.minimum(statistic(np.maximum(times, steps / 4)), LARGEST)
        return GammaSeries.of(y, self.model.step_sd**-2, statistic(times + steps), roundings)

    def _measure(self, samples: Samples) -> MeasuresOf[M]:
        samples.refuse(samples.values < 0, "a time must be at least 0")
        measures = super()._measure(samples)

        def exact(index: int) -> Decimal:
            ratio = as_decimal(samples.values[index]) / as_decimal(self.model.at0)
            return ratio ** round(self.exponent)

        whole = self.exponent.is_integer() and self.exponent < 100
        return replace(measures, exact=exact) if whole else measures

    def estimate(self, measures: AnyMeasures, estimator: Estimator) -> Estimate:
        return Estimate(
            self._pooled_level(measures, self.model.words.parameter), "maximum likelihood"
        )

    def true_levels(self, measures: AnyMeasures, estimate: Estimate, chances: Array) -> Array:
        shape = len(measures.values) / self.model.step_sd**2
        ratios = shape / special.gammainccinv(shape, chances)
        return np.asarray(self.model.at0 * ratios ** (1 / self.exponent))

    def recipe(self) -> Recipe:
        model, name, limits = self.model, self.model.words.plotted, (0, 1e100)
        step = f"Write down the {name}."
        if model.process_scale:
            return Recipe(step, name.capitalize(), lambda t: (significant(t, 3),), limits)
        scale, shape = Constant("Usual scale", model.at0), Constant("Shape", self.exponent)
        return Recipe(
            step,
            name.capitalize(),
            lambda x: (significant(model.at0 * x ** (1 / self.exponent), 3),),
            limits,
            figure=lambda times: (times[0] / scale) ** shape,
            working=f"work out X = ({name} / {model.at0:.15g}) ^ {self.exponent:.15g}.",
        )


class LogRatios(_Singles[M]):
    """X is a value's log-likelihood ratio under two given distributions."""

    reads = "measurements"
    has_level = False

    def estimate(self, measures: AnyMeasures, estimator: Estimator) -> Estimate:
        raise InputError(
            "A pair of distributions of your own has no parameter that a baseline could estimate.",
            "baseline",
        )
