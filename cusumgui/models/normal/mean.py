"""The mean of normal measurements."""

import math
from dataclasses import dataclass
from types import MappingProxyType
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from cusumgui.errors import InputError
from cusumgui.models.adapters.measures import Measures
from cusumgui.models.adapters.subgroups import SubgroupMeans
from cusumgui.models.base import Model, ShiftUnit
from cusumgui.models.checks import number, store, whole
from cusumgui.models.fields import Field, Words
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.distributions.normal import NormalDistribution

_FAR = 1e100
"""A shift, in standard errors, past which nothing changes and squares would overflow."""


@dataclass(frozen=True)
class NormalMean(Model):
    """X = (subgroup mean − mu0) / (sigma/√n), and `at` is the true mean."""

    mu0: float
    mu1: float
    sigma: float = 1.0
    n: int = 1

    kind = "normal-mean"
    baseline, changed = "mu0", "mu1"
    domain = (-math.inf, math.inf)
    standard_normal = True
    stands_in_for = ("lognormal",)
    shift_units: ClassVar[tuple[ShiftUnit, ...]] = ("process", "sigmas", "percent")
    words = Words(
        measure="A measurement's mean",
        parameter="mean",
        statistic="(subgroup mean − target) / standard error",
        unit="standard errors",
        plotted="subgroup mean",
        process_unit="process units",
        qualities=("Good mean", "Bad mean"),
        single="value",
    )
    fields = (
        Field("mu0", "Target mean", "The mean of the process when all is well."),
        Field("mu1", "Mean to catch", "The shifted mean that must be caught quickly."),
        Field("sigma", "Sigma", "The standard deviation of single measurements, not of means."),
        Field("n", "Subgroup size", "How many measurements are averaged in one sample.", "integer"),
    )
    example = MappingProxyType({"mu0": 500.0, "mu1": 502.0, "sigma": 4.0, "n": 4})

    def __post_init__(self) -> None:
        self._check_hypotheses(least=-1e100)
        store(self, sigma=number("sigma", self.sigma, above=0.0), n=whole("n", self.n))
        shift = abs(self.mu1 - self.mu0) * math.sqrt(self.n) / self.sigma
        if not 1e-8 <= shift <= 1e8:
            raise InputError(
                f"mu1 = {self.mu1:.10g} lies {shift:.3g} standard errors from mu0; the shift "
                "must be between 1e-8 and 1e8 standard errors.",
                "mu1",
            )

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
        """The two means at which the shares `p0` and `p1` lie past one specification limit."""
        if (upper is None) == (lower is None):
            raise InputError("Give one specification limit: either upper or lower.", "upper")
        sigma = number("sigma", sigma, above=0.0, most=1e98)
        shares = [number(name, p, above=0.0, below=1.0) for name, p in (("p0", p0), ("p1", p1))]
        if p0 == p1:
            raise InputError(f"p1 must differ from p0, but both are {p0:.10g}.", "p1")
        name, limit, outward = ("upper", upper, 1) if lower is None else ("lower", lower, -1)
        limit = number(name, limit, least=-1e99, most=1e99)
        mu0, mu1 = (limit + outward * sigma * float(special.ndtri(p)) for p in shares)
        return cls(mu0, mu1, sigma, n)

    @property
    def process_scale(self) -> float:
        return self.sigma / math.sqrt(self.n)

    @property
    def plotted(self) -> str:
        return "measurement" if self.n == 1 else self.words.plotted

    def distribution(self, at: float) -> NormalDistribution:
        shift = (at - self.mu0) / (self.sigma / math.sqrt(self.n))
        return NormalDistribution(shift if -_FAR < shift < _FAR else math.copysign(_FAR, shift))

    @property
    def step_sd(self) -> float:
        return 1.0

    @property
    def default_k(self) -> float:
        return abs(self.mu1 - self.mu0) / self.process_scale / 2

    def centre(self, k: float) -> float:
        return k if self.mu1 > self.mu0 else -k

    def level(self, mean_x: float) -> float:
        return self.mu0 + mean_x * self.process_scale

    def statistic(self, raw: ArrayLike) -> Array:
        return np.asarray((np.asarray(raw, dtype=float) - self.mu0) / self.process_scale)

    def reference_value(self, k: float) -> float:
        return self.level(self.centre(k))

    def at_share(self, share: float) -> float:
        return float(self.mu0 + share * (self.mu1 - self.mu0))

    @classmethod
    def like(cls, baseline: Measures) -> Self:
        model = baseline.model
        n = model.subgroup_size or 1
        return cls(0.0, model.distribution(model.at1).mean / math.sqrt(n), 1.0, n)

    def rebased(self, at0: float, sigma: float | None = None) -> Self:
        sigma = self.sigma if sigma is None else sigma
        shift = (self.mu1 - self.mu0) / self.sigma * sigma
        return self._replaced(mu0=at0, mu1=at0 + shift, sigma=sigma)

    @property
    def subgroup_size(self) -> int:
        return self.n

    @property
    def adapter(self) -> SubgroupMeans:
        return SubgroupMeans(self, self.sigma)
