"""Counts of defects, and of defective items."""

import math
from dataclasses import dataclass, replace
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, ClassVar, Self

from scipy import special

from cusumgui.models.adapters.counts import Defectives, Rates
from cusumgui.models.base import Model
from cusumgui.models.checks import number, store, whole
from cusumgui.models.fields import Field, Words
from cusumgui.numerics.distributions.counts import BinomialDistribution, PoissonDistribution

EXPOSURE = Field(
    "exposure",
    "Exposure",
    "The time, area or product in one sample, in the unit of the data's sizes. "
    "If the data has no sizes, leave it at 1.",
)


def decimal_k(k: float) -> float:
    """k without its rounding noise, so that a k of exactly 0.5 has its exact ties."""
    return float(f"{k:.14g}")


@dataclass(frozen=True)
class MeanCount(Model):
    """The base of the models whose X is a count with no upper bound, and whose `at` is its mean."""

    mean0: float
    mean1: float

    baseline, changed = "mean0", "mean1"
    discrete = True
    shift_units = ("percent",)
    words = Words(
        measure="Count of defects",
        parameter="mean count",
        statistic="the count in one sample",
        unit="counts",
        plotted="count",
        process_unit="counts",
    )
    fields: ClassVar[tuple[Field, ...]] = (
        Field("mean0", "Usual mean count", "The mean count in one sample when all is well."),
        Field("mean1", "Mean count to catch", "The changed mean count that must be caught."),
    )

    def __post_init__(self) -> None:
        self._check_hypotheses(least=1e-12, most=1e9)
        self._check_ratio()

    def level(self, mean_x: float) -> float:
        return mean_x


class ExposedCount(MeanCount):
    """A count whose mean grows with its sample's exposure. The design's is a subclass's field."""

    if TYPE_CHECKING:

        @property
        def exposure(self) -> float: ...

    def __post_init__(self) -> None:
        super().__post_init__()
        exposure = number("exposure", self.exposure, above=0.0)
        store(self, exposure=number("exposure", exposure, least=1e-30, most=1e30))

    @property
    def counted_in(self) -> float:
        return self.exposure

    def arguments(self) -> dict[str, Any]:
        """The arguments, without the default exposure of 1."""
        return {k: x for k, x in super().arguments().items() if (k, x) != ("exposure", 1)}

    def form_values(self) -> dict[str, Any]:
        return super().arguments()


@dataclass(frozen=True)
class Poisson(ExposedCount):
    """A change in the mean of a Poisson count, such as that of defects.

    X is the count in one sample, and `at` is its true mean.

    Parameters
    ----------
    mean0 : float
        The mean count in control.
    mean1 : float
        The mean count to detect, above or below `mean0`.
    exposure : float, default 1
        The time, area or product in one sample, in the unit of the `sizes` that `monitor` takes.
        It matters only for data with such sizes.

    Examples
    --------
    >>> from cusumgui import Poisson
    >>> round(Poisson(mean0=4, mean1=7).default_k, 2)
    5.36
    """

    exposure: float = 1.0

    kind = "poisson"
    words = replace(MeanCount.words, measure="Count of defects (Poisson)")
    fields = (*MeanCount.fields, EXPOSURE)
    example = MappingProxyType({"mean0": 4.0, "mean1": 7.0, "exposure": 1.0})

    def distribution(self, at: float) -> PoissonDistribution:
        return PoissonDistribution(min(at, 1e100))

    @property
    def default_k(self) -> float:
        change = self.mean1 - self.mean0
        return decimal_k(change / math.log1p(change / self.mean0))

    @property
    def adapter(self) -> Rates[Self]:
        return Rates(self, self.exposure)


@dataclass(frozen=True)
class Binomial(Model):
    """A change in the proportion of defective items.

    X is the number of defective items in one sample, and `at` is the true proportion.

    Parameters
    ----------
    p0 : float
        The proportion defective in control, between 0 and 1.
    p1 : float
        The proportion to detect, above or below `p0`.
    n : int, default 1
        The number of items in one sample. With 1, each item passes or fails.

    Examples
    --------
    >>> from cusumgui import Binomial
    >>> round(Binomial(p0=0.02, p1=0.05, n=100).default_k, 2)
    3.28
    """

    p0: float
    p1: float
    n: int = 1

    kind = "binomial"
    baseline, changed = "p0", "p1"
    domain = (0.0, 1.0)
    discrete = True
    words = Words(
        measure="Defective items (binomial, pass/fail)",
        parameter="proportion defective",
        statistic="the number of defective items in one sample",
        unit="items",
        plotted="number of defective items",
        process_unit="items",
        parameter_has_unit=False,
    )
    fields = (
        Field(
            "p0",
            "Usual proportion",
            "The share defective when all is well, as 2% or 0.02.",
            "proportion",
        ),
        Field(
            "p1",
            "Proportion to catch",
            "The changed share defective that must be caught.",
            "proportion",
        ),
        Field(
            "n", "Sample size", "Items in one sample, where 1 is pass/fail inspection.", "integer"
        ),
    )
    example = MappingProxyType({"p0": 0.02, "p1": 0.05, "n": 100})

    def __post_init__(self) -> None:
        self._check_hypotheses(least=1e-12)
        self._check_ratio()
        store(self, n=whole("n", self.n))

    def distribution(self, at: float) -> BinomialDistribution:
        return BinomialDistribution(self.n, at)

    @property
    def default_k(self) -> float:
        change = self.p1 - self.p0
        good = -math.log1p(-change / (1 - self.p0))
        return decimal_k(self.n * good / (good + math.log1p(change / self.p0)))

    def level(self, mean_x: float) -> float:
        return mean_x / self.n

    def at_share(self, share: float) -> float:
        """The proportion whose log odds lie this share of the way from those of p0 to p1's."""
        log_odds = self.distribution(self.p0).natural + share * self.slope
        return float(special.expit(min(log_odds, 30.0)))

    def rebased(self, at0: float, sigma: float | None = None) -> Self:
        """The same odds ratio, from a new in-control proportion."""
        odds = at0 * math.exp(self.slope)
        return self._replaced(p0=at0, p1=odds / (odds + 1 - at0))

    @property
    def subgroup_size(self) -> int:
        return self.n

    @property
    def counted_in(self) -> float:
        return self.n

    @property
    def adapter(self) -> Defectives[Self]:
        return Defectives(self)
