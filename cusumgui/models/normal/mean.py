"""The mean of normal measurements."""

import math
from dataclasses import dataclass
from types import MappingProxyType
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from cusumgui.errors import InputError
from cusumgui.models.adapters.subgroups import SubgroupMeans
from cusumgui.models.base import Measures, Model, ShiftUnit
from cusumgui.models.checks import number, store, whole
from cusumgui.models.fields import Field, Words
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.distributions.normal import NormalDistribution

_FAR = 1e100
"""A shift, in standard errors, past which nothing changes and squares would overflow."""


@dataclass(frozen=True)
class NormalMean(Model):
    """A change in the mean of normal measurements with a known standard deviation.

    X = (subgroup mean − mu0) / (sigma/√n), so k and h are in standard errors. `at` is the true
    mean.

    Parameters
    ----------
    mu0 : float
        The mean in control.
    mu1 : float
        The mean to detect, above or below `mu0`.
    sigma : float, default 1
        The standard deviation of single measurements, not of subgroup means.
    n : int, default 1
        The number of measurements that are averaged in one sample.

    Examples
    --------
    >>> from cusumgui import Cusum, NormalMean
    >>> chart = Cusum(NormalMean(mu0=500, mu1=502, sigma=4, n=4), h=4)
    >>> chart.k, round(chart.arl(500)), round(chart.arl(502), 2)
    (0.5, 335, 8.38)
    """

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
    fields: ClassVar[tuple[Field, ...]] = (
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
        """Make the model from the shares of measurements past one specification limit.

        Parameters
        ----------
        p0, p1 : float
            The shares of measurements past the limit at good and at bad quality, between 0 and 1.
        sigma : float
            The known standard deviation of single measurements.
        upper, lower : float, optional
            The specification limit. Give exactly one.
        n : int, default 1
            The subgroup size.

        Returns
        -------
        NormalMean
            The model whose `mu0` and `mu1` give those shares.

        Examples
        --------
        >>> from cusumgui import NormalMean
        >>> model = NormalMean.from_limit(p0=0.01, p1=0.1, sigma=1, upper=10)
        >>> round(model.mu0, 3), round(model.mu1, 3)
        (7.674, 8.718)
        """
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
    def adapter(self) -> SubgroupMeans[Self]:
        return SubgroupMeans(self, self.sigma)
