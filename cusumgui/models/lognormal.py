"""Skewed measurements, whose logarithms are normal."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from types import MappingProxyType
from typing import Self

import numpy as np

from cusumgui.errors import InputError
from cusumgui.formulas import Term, call
from cusumgui.models.adapters import gauge
from cusumgui.models.adapters.base import AnyMeasures, M, MeasuresOf, Recipe
from cusumgui.models.adapters.samples import Samples
from cusumgui.models.adapters.subgroups import SubgroupMeans
from cusumgui.models.checks import number
from cusumgui.models.fields import Field, Words
from cusumgui.models.normal import NormalMean
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.decimals import significant


class LogMeans(SubgroupMeans[M]):
    """Subgroup means of the logarithms. The estimates and the checks see only logarithms."""

    takes_expected = False

    def _measure(self, samples: Samples) -> MeasuresOf[M]:
        if samples.summarised:
            raise InputError(
                "The lognormal model needs the single measurements: the logarithm of a "
                "subgroup's mean is not the mean of its logarithms.",
                "summarised",
            )
        samples.refuse(samples.values <= 0, "a lognormal measurement must be above 0")
        return super()._measure(replace(samples, values=np.log(samples.values)))

    def resolution(self, measures: AnyMeasures) -> float:
        return gauge.resolution(np.exp(measures.values))

    def intervals(self, measures: AnyMeasures) -> tuple[Array, Array]:
        low, high = gauge.intervals(values := np.exp(measures.values))
        return np.log(np.maximum(low, values / 2)), np.log(high)

    def recipe(self) -> Recipe:
        plain, single = super().recipe(), self.size == 1
        logs = "its natural logarithm" if single else "the mean of their natural logarithms"
        if plain.size != self.size:
            return plain._replace(entry="Mean logarithm", working=f"work out {logs}.")

        def figure(values: Sequence[Term]) -> Term:
            first, *rest = (call("LN", value) for value in values)
            return call("AVERAGE", first, *rest) if rest else first

        def example(mean: float) -> tuple[float, ...]:
            digits = 3 + max(-math.floor(math.log10(self.sigma)) - 1, 0)
            return tuple(significant(math.exp(min(x, 200)), digits) for x in plain.example(mean))

        working = f"work out {logs}."
        return plain._replace(
            example=example, limits=(1e-99, 1e100), figure=figure, working=working
        )


@dataclass(frozen=True)
class Lognormal(NormalMean):
    """A change in the median of skewed measurements whose natural logarithms are normal.

    This is `NormalMean` on the logarithms: `at` is their true mean, and exp(`at`) the median.
    Data is given as it was measured, each value above 0.

    Parameters
    ----------
    mu0 : float
        The mean of the logarithms in control.
    mu1 : float
        The mean of the logarithms to detect, above or below `mu0`.
    sigma : float, default 1
        The standard deviation of the logarithms of single measurements.
    n : int, default 1
        The number of logarithms that are averaged in one sample.
    """

    kind = "lognormal"
    stands_in_for = ("normal-mean",)
    shift_units = ("sigmas",)
    words = Words(
        measure="A skewed measurement (lognormal)",
        parameter="mean logarithm",
        statistic="(mean of the logarithms − target) / standard error",
        unit="standard errors",
        plotted="subgroup's mean natural logarithm",
        process_unit="log units",
        qualities=("Good mean of ln", "Bad mean of ln"),
        parameter_has_unit=False,
        single="natural logarithm",
    )
    fields = (
        Field("mu0", "Usual mean of ln", "The natural logarithm of the median when all is well."),
        Field("mu1", "Mean of ln to catch", "The natural logarithm of the changed median."),
        Field("sigma", "Sigma of ln", "The standard deviation of the values' natural logarithms."),
        Field("n", "Subgroup size", "How many logarithms are averaged in one sample.", "integer"),
    )
    example = MappingProxyType({"mu0": 2.0, "mu1": 2.5, "sigma": 0.5, "n": 1})

    @classmethod
    def from_limit(
        cls,
        p0: float,
        p1: float,
        sigma: float,
        upper: float | None = None,
        lower: float | None = None,
        n: int = 1,
    ) -> Self:
        """Make the model from the shares of measurements past one specification limit.

        Parameters
        ----------
        p0, p1 : float
            The shares of measurements past the limit at good and at bad quality, between 0 and 1.
        sigma : float
            The known standard deviation of the logarithms.
        upper, lower : float, optional
            The specification limit, on the measurements themselves. Give exactly one.
        n : int, default 1
            The subgroup size.

        Returns
        -------
        Lognormal
            The model whose `mu0` and `mu1` give those shares.
        """
        upper, lower = (
            None if limit is None else math.log(number(name, limit, above=0.0))
            for name, limit in (("upper", upper), ("lower", lower))
        )
        return super().from_limit(p0, p1, sigma, upper, lower, n)

    @property
    def plotted(self) -> str:
        return "measurement's natural logarithm" if self.n == 1 else self.words.plotted

    def plotted_unit(self, unit: str) -> str:
        return f"ln {unit}" if unit else self.words.process_unit

    def aside(self, at: float) -> str:
        digits = 3 + max(0, -math.floor(math.log10(abs(self.mu1 - self.mu0))) - 1)
        return f"= ln {float(f'{math.exp(at):.{digits}g}'):.15g}" if abs(at) < 700 else ""

    @property
    def adapter(self) -> LogMeans[Self]:
        return LogMeans(self, self.sigma)
