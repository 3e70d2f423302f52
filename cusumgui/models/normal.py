"""Normal measurements: their mean, their spread, and their share past a limit."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, ClassVar, Self, cast

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from cusumgui.errors import InputError
from cusumgui.models.adapters.subgroups import SubgroupMeans, SubgroupVariances
from cusumgui.models.base import Measures, Model, ShiftUnit
from cusumgui.models.checks import number, store, whole
from cusumgui.models.fields import Field, Words
from cusumgui.models.scale import ScaleModel
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.distributions.continuous import NormalDistribution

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


@dataclass(frozen=True)
class NormalVariance(ScaleModel):
    """A change in the standard deviation of normal measurements.

    X = s² / sigma0², and `at` is the true standard deviation.

    Parameters
    ----------
    sigma0 : float
        The standard deviation of single measurements in control.
    sigma1 : float
        The standard deviation to detect, above or below `sigma0`.
    df : float, default 1
        The degrees of freedom of s²: the subgroup size if `mean` is given, and else one less.
    mean : float, optional
        The known process mean about which s² is taken. By default it is taken about each
        subgroup's own mean. For one `df`, the run lengths are the same either way.

    Examples
    --------
    >>> from cusumgui import NormalVariance
    >>> model = NormalVariance(sigma0=2, sigma1=3, df=4)
    >>> model.subgroup_size, round(model.default_k, 3)
    (5, 1.46)
    """

    sigma0: float
    sigma1: float
    df: float = 1
    mean: float | None = None

    kind = "normal-variance"
    baseline, changed = "sigma0", "sigma1"
    shift_units = ("percent", "process")
    words = Words(
        measure="A measurement's spread",
        parameter="standard deviation",
        statistic="subgroup variance / in-control variance",
        unit="in-control variances",
        plotted="subgroup variance",
        process_unit="squared process units",
        qualities=("Good sigma", "Bad sigma"),
    )
    fields = (
        Field("sigma0", "Usual sigma", "The standard deviation of measurements when all is well."),
        Field("sigma1", "Sigma to catch", "The changed standard deviation that must be caught."),
        Field("n", "Subgroup size", "How many measurements give one variance.", "integer"),
        Field(
            "mean_known",
            "The mean is known",
            "Measure the spread about a fixed mean instead of each subgroup's own.",
            "flag",
        ),
        Field(
            "mean",
            "Known mean",
            "The fixed mean about which the spread is measured.",
            shown_if=("mean_known", True),
        ),
    )
    example = MappingProxyType(
        {"sigma0": 2.0, "sigma1": 3.0, "n": 5, "mean_known": False, "mean": 0.0}
    )

    def __post_init__(self) -> None:
        df = number("df", self.df, least=0.1, most=1e6)
        store(self, df=int(df) if df.is_integer() else df)
        if self.mean is not None:
            store(self, mean=number("mean", self.mean))
        self._check_scales()

    @property
    def gamma_shape(self) -> float:
        return self.df / 2

    @property
    def exponent(self) -> float:
        return 2.0

    @property
    def plotted(self) -> str:
        if self.mean is None:
            return super().plotted
        distance = f"squared distance from {self.mean:.10g}"
        return distance if self.df == 1 else f"mean {distance}"

    @property
    def subgroup_size(self) -> int:
        return round(self.df) + (self.mean is None)

    def plotted_unit(self, unit: str) -> str:
        return (f"{unit}²" if unit.isalpha() else f"({unit})²") if unit else self.words.process_unit

    def with_subgroup_size(self, n: int) -> Self:
        return self.from_form({**self.form_values(), "n": n})

    def form_values(self) -> dict[str, Any]:
        return {
            "sigma0": self.sigma0,
            "sigma1": self.sigma1,
            "n": self.df + (self.mean is None),
            "mean_known": self.mean is not None,
            "mean": self.mean or 0.0,
        }

    @classmethod
    def from_form(cls, values: Mapping[str, Any]) -> Self:
        n, known = whole("n", values["n"], most=10**6), bool(values["mean_known"])
        if n == 1 and not known:
            raise InputError("n must be at least 2 unless the mean is known, not 1.", "n")
        mean = values["mean"] if known else None
        return cls(values["sigma0"], values["sigma1"], n - (not known), mean)

    @property
    def adapter(self) -> SubgroupVariances[Self]:
        return SubgroupVariances(self, self.df, self.mean)


@dataclass(frozen=True, kw_only=True)
class NormalLimit(NormalMean):
    """`NormalMean.from_limit`, which keeps its arguments for the form and the design file."""

    mu0: float = field(default=0.0, init=False)
    mu1: float = field(default=0.0, init=False)
    p0: float
    p1: float
    sigma: float = 1.0
    upper: float | None = None
    lower: float | None = None
    n: int = 1

    kind = "normal-limit"
    charted = False
    shift_units = ()
    words = dataclasses.replace(NormalMean.words, measure="A measurement against a limit")
    fields: ClassVar[tuple[Field, ...]] = (
        Field("limit", "Specification limit", "A measurement past this is nonconforming."),
        Field("is_lower", "It is a lower limit", "Low values are nonconforming.", "flag"),
        Field("p0", "Good quality", "The share past the limit to accept, as 1%.", "proportion"),
        Field("p1", "Bad quality", "The share past the limit to reject, as 10%.", "proportion"),
        Field("sigma", "Sigma", "The known standard deviation of single measurements."),
        NormalMean.fields[-1],
    )
    example = MappingProxyType(
        {"limit": 200.0, "is_lower": False, "p0": 0.01, "p1": 0.1, "sigma": 1.2, "n": 1}
    )

    def __post_init__(self) -> None:
        plain = NormalMean.from_limit(self.p0, self.p1, self.sigma, self.upper, self.lower, self.n)
        store(self, **plain.arguments())

    @property
    def limit(self) -> float:
        (limit,) = (each for each in (self.upper, self.lower) if each is not None)
        return limit

    @property
    def _outward_sigma(self) -> float:
        """Sigma, with the sign of the way out of specification."""
        return self.sigma if self.lower is None else -self.sigma

    def share_past(self, at: ArrayLike) -> Array:
        """The share of measurements past the limit, at these true means."""
        return np.asarray(special.ndtr((np.asarray(at) - self.limit) / self._outward_sigma))

    def mean_at(self, share: ArrayLike) -> Array:
        """The true means at which these shares of the measurements are past the limit."""
        return np.asarray(self.limit + self._outward_sigma * special.ndtri(share))

    def gloss(self, at: float) -> str:
        return f"{100 * float(self.share_past(at)):.4g}% past the limit"

    def _replaced(self, **changes: Any) -> Self:
        """A change of anything but n gives a plain `NormalMean`, since p0 and p1 no longer hold."""
        if changes.keys() <= {"n"}:
            return super()._replaced(**changes)
        return cast(Self, NormalMean(self.mu0, self.mu1, self.sigma, self.n)._replaced(**changes))

    def form_values(self) -> dict[str, Any]:
        values = {name: getattr(self, name) for name in ("limit", "p0", "p1", "sigma", "n")}
        return values | {"is_lower": self.lower is not None}

    @classmethod
    def from_form(cls, values: Mapping[str, Any]) -> Self:
        side = "lower" if values["is_lower"] else "upper"
        given = {name: values[name] for name in ("p0", "p1", "sigma", "n")}
        try:
            return cls(**given, **{side: values["limit"]})
        except InputError as error:
            at_fault = {side: "limit", "mu1": "p1"}.get(error.field or "", error.field)
            raise InputError(str(error), at_fault) from None
