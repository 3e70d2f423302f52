"""How far a baseline of measurements is from independent, normal and of the sigma assumed."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from cusumgui.models import scipy_distributions
from cusumgui.models.base import Measures
from cusumgui.monitoring.rivals import LEAST_SAMPLES
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.decimals import significant
from cusumgui.numerics.roots import minimise

CONFIDENCE = 0.9
_STANDARD_ERRORS = 1.645
"""The half-width of a normal interval with that confidence."""
_LARGEST_CORRELATION = 0.99
"""An estimate is held within this, since its variance has no bound near ±1."""
_LAGS, _LEAST_SQUARES = 10, 0.005
"""The lags in the Box–Pierce test, and the least sum of squared correlations that matters."""
_QUANTILES = 2000
"""The most points in a probability plot, which bounds the time that a long baseline takes."""

_SHAPES: tuple[tuple[str, str, Callable[[float], float], float, float], ...] = (
    ("gamma", "a", lambda skew: 4 / skew**2, 0.05, 4.0),
    ("pearson3", "skew", lambda skew: -skew, 0.05, 4.0),
    ("lognorm", "s", lambda s: s, 0.02, 1.5),
    ("t", "df", lambda weight: 1 / weight, 0.01, 0.4),
    ("gennorm", "beta", lambda weight: 1 / weight, 0.05, 0.5),
)
"""The candidates: SciPy's name, the shape parameter as a function of t, and the range of t."""


class Interval(NamedTuple):
    """An estimate, and the range that holds the truth with `CONFIDENCE`."""

    value: float
    low: float
    high: float

    @classmethod
    def around(cls, value: float, error: float) -> "Interval":
        return cls(value, value - _STANDARD_ERRORS * error, value + _STANDARD_ERRORS * error)

    def through(self, function: Callable[[float], float]) -> "Interval":
        """The interval of an increasing function of the estimate."""
        return Interval(*map(function, self))


@dataclass(frozen=True)
class Departures:
    """`sigma_ratio` is the true standard deviation of a sample over the one that the model has.

    `skewness` and the excess `kurtosis` are those of single measurements, and None where the data
    has only the means of several. The series is `first_order` unless samples further back tell
    plainly more of the next one than the last alone does.
    """

    autocorrelation: Interval
    sigma_ratio: Interval
    skewness: Interval | None
    kurtosis: Interval | None
    first_order: bool


def autocorrelation(x: Array) -> Interval | None:
    """The correlation of successive values, in which NaN is a gap, unless too few are in a row."""
    x = x - np.nanmean(x)
    products = x[1:] * x[:-1]
    products, variance = products[~np.isnan(products)], float(np.nanmean(x * x))
    if len(products) + 1 < LEAST_SAMPLES or not variance:
        return None
    # The sample's own mean takes a part of the correlation away.
    r = float(products.mean()) / variance
    r += (1 + 3 * r) / int(np.count_nonzero(~np.isnan(x)))
    r = min(max(r, -_LARGEST_CORRELATION), _LARGEST_CORRELATION)
    fisher_z = Interval.around(math.atanh(r), 1 / math.sqrt(len(products) * (1 - r * r)))
    # Near ±1 Fisher's interval covers everything, though r is never less sure than it is at 0.
    found, widest = fisher_z.through(math.tanh), Interval.around(r, 1 / math.sqrt(len(products)))
    return Interval(r, max(found.low, widest.low), min(found.high, widest.high))


def departures(measures: Measures) -> Departures | None:
    """The departures of a baseline from its fitted model, or None if it is too short to tell."""
    x = measures.x - np.nanmean(measures.x)
    if (correlation := autocorrelation(x)) is None:
        return None
    r, count, variance = correlation.value, int(measures.present.sum()), float(np.nanmean(x * x))
    # The sample's own mean takes a part of the variance away.
    variance /= max(1 - (1 + r) / (1 - r) / count, 0.5)
    inflation = (1 + r * r) / (1 - r * r)
    fourth = float(np.nanmean(x**4) / np.nanmean(x * x) ** 2)
    spread = Interval.around(
        math.log(variance) / 2, math.sqrt(max(fourth - 1, 0) * inflation / count) / 2
    )
    single = not measures.samples.summarised or measures.sizes.max() == 1
    skewness, kurtosis = _moments(measures.values, inflation) if single else (None, None)
    first_order = _uncorrelated(x[1:] - r * x[:-1])
    return Departures(correlation, spread.through(math.exp), skewness, kurtosis, first_order)


def _uncorrelated(residuals: Array) -> bool:
    """Whether the residuals pass the Box–Pierce test at 1%, or are too slightly correlated."""
    count, residuals = int(np.isfinite(residuals).sum()), np.nan_to_num(residuals)
    lags = range(1, min(_LAGS, count // 4 + 1) + 1)
    squares = sum(
        float(residuals[lag:] @ residuals[:-lag] / (residuals @ residuals)) ** 2 for lag in lags
    )
    return bool(squares < _LEAST_SQUARES or special.chdtrc(len(lags) - 1, count * squares) > 0.01)


def _moments(values: Array, inflation: float) -> tuple[Interval, Interval]:
    """The skewness and excess kurtosis, with errors from their influence functions.

    An error is at least that for normal values. Autocorrelation raises variances by `inflation`.
    """
    z = (values - values.mean()) / values.std()
    third, fourth = float(np.mean(z**3)), float(np.mean(z**4))
    on_third = float(np.var(z**3 - 3 * z - 1.5 * third * z * z))
    on_fourth = float(np.var(z**4 - 4 * third * z - 2 * fourth * z * z))
    return (
        Interval.around(third, math.sqrt(max(on_third, 6) * inflation / len(z))),
        Interval.around(fourth - 3, math.sqrt(max(on_fourth, 24) * inflation / len(z))),
    )


def nearest_shape(values: Array) -> dict[str, str | float]:
    """The distribution, by name and parameter, whose probability plot is the straightest.

    That weighs the tails, from which false alarms come.
    """
    count = min(len(values), _QUANTILES)
    chances = (np.arange(count) + 0.5) / count
    observed = np.quantile(values, chances, method="hazen")

    def crookedness(shape: dict[str, str | float]) -> float:
        expected = scipy_distributions.frozen("shape", shape).ppf(chances)
        return 1 - float(np.corrcoef(expected, observed)[0, 1])

    def best(
        name: str, key: str, parameter: Callable[[float], float], low: float, high: float
    ) -> dict[str, str | float]:
        found = minimise(
            lambda t: crookedness({"name": name, key: parameter(t)}), low, high, high / 1000
        )
        return {"name": name, key: significant(parameter(found), 3)}

    return min((best(*candidate) for candidate in _SHAPES), key=crookedness)
