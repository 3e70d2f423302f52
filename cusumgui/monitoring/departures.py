"""How far a baseline of measurements is from independent, normal and of the sigma assumed."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from cusumgui.models import scipy_distributions
from cusumgui.models.adapters.measures import Measures
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.decimals import significant
from cusumgui.numerics.roots import minimum

CONFIDENCE = 0.9
_STANDARD_ERRORS = 1.645
LEAST_SAMPLES = 8
_STRONGEST = 0.99
_LAGS = 10
_QUANTILES = 2000

_FAMILIES: tuple[tuple[str, str, Callable[[float], float], float, float], ...] = (
    ("gamma", "a", lambda skew: 4 / skew**2, 0.05, 4.0),
    ("pearson3", "skew", lambda skew: -skew, 0.05, 4.0),
    ("lognorm", "s", lambda s: s, 0.02, 1.5),
    ("t", "df", lambda weight: 1 / weight, 0.01, 0.4),
    ("gennorm", "beta", lambda weight: 1 / weight, 0.05, 0.5),
)
"""The shapes to choose from: a name, its parameter, and that as a function over a range."""


class Interval(NamedTuple):
    """An estimate, and the range that holds the truth with `CONFIDENCE`."""

    value: float
    low: float
    high: float

    @classmethod
    def around(cls, value: float, error: float) -> "Interval":
        return cls(value, value - _STANDARD_ERRORS * error, value + _STANDARD_ERRORS * error)

    def plainly_not(self, value: float) -> bool:
        """Whether a test at the 1% level would rule that value out."""
        end = self.low if value < self.value else self.high
        return abs(value - self.value) * _STANDARD_ERRORS > abs(end - self.value) * 2.58

    def through(self, function: Callable[[float], float]) -> "Interval":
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


def departures(measures: Measures) -> Departures | None:
    """Of a baseline under the model that was fitted to it, or None if it is too short to tell."""
    x = measures.x - np.nanmean(measures.x)
    products = (x[1:] * x[:-1])[measures.present[1:] & measures.present[:-1]]
    count, variance = int(measures.present.sum()), float(np.nanmean(x * x))
    if len(products) + 1 < LEAST_SAMPLES or not variance:
        return None
    # The sample's own mean takes a part of both the correlation and the variance away.
    r = float(products.mean()) / variance
    r = min(max(r + (1 + 3 * r) / count, -_STRONGEST), _STRONGEST)
    variance /= max(1 - (1 + r) / (1 - r) / count, 0.5)
    lasting = (1 + r * r) / (1 - r * r)
    fourth = float(np.nanmean(x**4) / np.nanmean(x * x) ** 2)
    spread = Interval.around(math.log(variance) / 2, math.sqrt((fourth - 1) * lasting / count) / 2)
    memory = Interval.around(math.atanh(r), 1 / math.sqrt(len(products) * (1 - r * r)))
    single = not measures.samples.summarised or measures.sizes.max() == 1
    skewness, kurtosis = _moments(measures.values, lasting) if single else (None, None)
    first_order = _uncorrelated(x[1:] - r * x[:-1])
    return Departures(
        memory.through(math.tanh), spread.through(math.exp), skewness, kurtosis, first_order
    )


def _uncorrelated(rest: Array) -> bool:
    """Box and Pierce's test at the 1% level, of a correlation that is large enough to matter."""
    count, rest = int(np.isfinite(rest).sum()), np.nan_to_num(rest)
    lags = range(1, min(_LAGS, count // 4 + 1) + 1)
    squares = sum(float(rest[lag:] @ rest[:-lag] / (rest @ rest)) ** 2 for lag in lags)
    return bool(squares < 0.005 or special.chdtrc(len(lags) - 1, count * squares) > 0.01)


def _moments(values: Array, lasting: float) -> tuple[Interval, Interval]:
    """Each one's error is from the values' influence on it, and no less than for normal ones."""
    z = (values - values.mean()) / values.std()
    third, fourth = float(np.mean(z**3)), float(np.mean(z**4))
    on_third = float(np.var(z**3 - 3 * z - 1.5 * third * z * z))
    on_fourth = float(np.var(z**4 - 4 * third * z - 2 * fourth * z * z))
    return (
        Interval.around(third, math.sqrt(max(on_third, 6) * lasting / len(z))),
        Interval.around(fourth - 3, math.sqrt(max(on_fourth, 24) * lasting / len(z))),
    )


def nearest_shape(values: Array) -> dict[str, Any]:
    """The distribution, by name and parameter, whose probability plot is the straightest.

    That weighs the tails, from which false alarms come.
    """
    count = min(len(values), _QUANTILES)
    chances = (np.arange(count) + 0.5) / count
    observed = np.quantile(values, chances, method="hazen")

    def bend(shape: dict[str, Any]) -> float:
        expected = scipy_distributions.frozen("shape", shape).ppf(chances)
        return 1 - float(np.corrcoef(expected, observed)[0, 1])

    def best(
        name: str, key: str, parameter: Callable[[float], float], low: float, high: float
    ) -> dict[str, Any]:
        found = minimum(lambda t: bend({"name": name, key: parameter(t)}), low, high, high / 1000)
        return {"name": name, key: significant(parameter(found), 3)}

    return min((best(*family) for family in _FAMILIES), key=bend)
