"""Times between events, and lifetimes."""

import math
from dataclasses import dataclass
from types import MappingProxyType
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from cusumgui.errors import InputError
from cusumgui.models.adapters.singles import Times
from cusumgui.models.base import Measures
from cusumgui.models.checks import number, store
from cusumgui.models.family import FloatOrArray
from cusumgui.models.fields import Field, Words
from cusumgui.models.scale import ScaleModel
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.decimals import significant

_SHAPE = Field(
    "shape", "Shape", "The known shape parameter, where 1 is the exponential distribution."
)
_LIFETIME_MODELS = ("exponential", "gamma", "weibull")
_MOST_FITTED = 20_000
"""A longer baseline is thinned to this many times, since SciPy's fit of a shape is slow."""


def _likeliest_shape(distribution: Literal["gamma", "weibull"], baseline: Measures) -> float:
    """The maximum-likelihood shape, to three digits, of the baseline's times above 0."""
    from scipy import stats

    times = baseline.values[baseline.values > 0]
    times = times[:: 1 + len(times) // _MOST_FITTED]
    if len(np.unique(times)) < 3:
        raise InputError("The baseline has too few different times for a shape.", "baseline")
    fit = stats.gamma.fit if distribution == "gamma" else stats.weibull_min.fit
    with np.errstate(all="ignore"):
        return significant(fit(times / times.mean(), floc=0)[0], 3)


@dataclass(frozen=True)
class Exponential(ScaleModel):
    """A change in the mean time between events (MTBF) that come at a constant rate.

    X = t / mean0 for a time t, and `at` is the true mean time.

    Parameters
    ----------
    mean0 : float
        The mean time between events in control, or the acceptable MTBF.
    mean1 : float
        The mean time to detect, or the unacceptable MTBF, in the same unit.

    Examples
    --------
    >>> from cusumgui import Exponential
    >>> round(Exponential(mean0=1000, mean1=500).default_k, 4)
    0.6931
    """

    mean0: float
    mean1: float

    kind = "exponential"
    baseline, changed = "mean0", "mean1"
    timed, shift_units = True, ("percent",)
    words = Words(
        measure="Time between events (MTBF)",
        parameter="mean time between events",
        statistic="time / in-control mean time",
        unit="mean times",
        plotted="time between events",
        process_unit="time units",
        qualities=("Acceptable MTBF", "Unacceptable MTBF"),
    )
    fields = (
        Field("mean0", "Usual MTBF", "The mean time between events (MTBF) when all is well."),
        Field(
            "mean1", "MTBF to catch", "The changed mean time between events that must be caught."
        ),
    )
    example = MappingProxyType({"mean0": 1000.0, "mean1": 500.0})

    def __post_init__(self) -> None:
        self._check_scales()

    @property
    def gamma_shape(self) -> float:
        return 1.0

    @property
    def adapter(self) -> Times[Self]:
        return Times(self)


@dataclass(frozen=True)
class Gamma(ScaleModel):
    """A change in the mean of gamma lifetimes with a known shape.

    X = t / mean0 for a lifetime t, and `at` is the true mean life.

    Parameters
    ----------
    shape : float
        The shape parameter, from 0.05 to 1e6. A shape of 1 is the exponential distribution.
    mean0 : float
        The mean life in control.
    mean1 : float
        The mean life to detect, above or below `mean0`.
    """

    shape: float
    mean0: float
    mean1: float

    kind = "gamma"
    stands_in_for = _LIFETIME_MODELS
    baseline, changed = "mean0", "mean1"
    timed, shift_units = True, ("percent",)
    words = Words(
        measure="Lifetime (gamma)",
        parameter="mean life",
        statistic="lifetime / in-control mean life",
        unit="mean lives",
        plotted="lifetime",
        process_unit="time units",
        qualities=("Good life", "Bad life"),
    )
    fields = (
        _SHAPE,
        Field("mean0", "Usual mean life", "The mean lifetime when all is well."),
        Field("mean1", "Mean life to catch", "The changed mean lifetime that must be caught."),
    )
    example = MappingProxyType({"shape": 2.5, "mean0": 200.0, "mean1": 120.0})

    def __post_init__(self) -> None:
        store(self, shape=number("shape", self.shape, least=0.05, most=1e6))
        self._check_scales()

    @classmethod
    def like(cls, baseline: Measures) -> Self:
        return cls(_likeliest_shape("gamma", baseline), baseline.model.at0, baseline.model.at1)

    @property
    def gamma_shape(self) -> float:
        return self.shape

    @property
    def adapter(self) -> Times[Self]:
        return Times(self)


@dataclass(frozen=True)
class Weibull(ScaleModel):
    """A change in the scale of Weibull lifetimes with a known shape.

    X = (t / scale0) ** shape for a lifetime t, and `at` is the true scale.

    Parameters
    ----------
    shape : float
        The shape parameter, from 0.05 to 1000. A shape of 1 is the exponential distribution.
    scale0 : float
        The scale in control: the characteristic life, by which 63.2% have failed.
    scale1 : float
        The scale to detect, above or below `scale0`.
    """

    shape: float
    scale0: float
    scale1: float

    kind = "weibull"
    stands_in_for = _LIFETIME_MODELS
    baseline, changed = "scale0", "scale1"
    timed, shift_units = True, ("percent",)
    words = Words(
        measure="Lifetime (Weibull)",
        parameter="characteristic life",
        statistic="(lifetime / in-control characteristic life)^shape",
        unit="scaled lives",
        plotted="lifetime",
        process_unit="time units",
        qualities=("Good life", "Bad life"),
    )
    fields = (
        _SHAPE,
        Field("scale0", "Usual scale", "The life by which 63.2% have failed when all is well."),
        Field("scale1", "Scale to catch", "The changed characteristic life that must be caught."),
    )
    example = MappingProxyType({"shape": 2.0, "scale0": 1000.0, "scale1": 700.0})

    def __post_init__(self) -> None:
        store(self, shape=number("shape", self.shape, least=0.05, most=1e3))
        self._check_scales()

    @classmethod
    def like(cls, baseline: Measures) -> Self:
        return cls(_likeliest_shape("weibull", baseline), baseline.model.at0, baseline.model.at1)

    @property
    def gamma_shape(self) -> float:
        return 1.0

    @property
    def exponent(self) -> float:
        return self.shape

    @property
    def process_scale(self) -> None:
        return None

    def mean_time(self, at: FloatOrArray) -> FloatOrArray:
        return at * math.gamma(1 + 1 / self.shape)

    def statistic(self, raw: ArrayLike) -> Array:
        """X from a lifetime."""
        largest = math.exp(min(600 / self.shape, 600))
        return np.asarray(np.minimum(np.asarray(raw, float) / self.scale0, largest) ** self.shape)

    @property
    def adapter(self) -> Times[Self]:
        return Times(self, self.shape)
