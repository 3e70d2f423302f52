"""A distribution that is a list of values, each with its own chance."""

import math
from functools import cached_property
from typing import Self

import numpy as np

from cusumgui.numerics.arrays import Array, Numbers, SampleShape
from cusumgui.numerics.distributions.base import MAX_EXPONENT, NEGLIGIBLE, Distribution

_IDENTITY = 1e-10
"""A mean of exp(tX) − 1 below this share of its terms is 0 but for the rounding of the chances."""


class AtomDistribution(Distribution):
    """X takes each of `values` with a chance in proportion to exp(`log_weights`).

    A density beside the atoms is given as many light ones, and `error` says what that costs.
    """

    has_atoms = True

    def __init__(
        self, values: Array, log_weights: Array, natural: float = 0.0, error: float = 0.0
    ) -> None:
        order = np.argsort(values, kind="stable")
        logs = log_weights[order] - log_weights.max()
        weights = np.exp(logs)
        total = float(weights.sum())
        self.values: Array = values[order]
        self.chances: Array = weights / total
        self._logs, self._natural, self._error = logs - math.log(total), natural, error

    @classmethod
    def of_chances(cls, values: Array, chances: Array) -> Self:
        """From rising values and chances that add up to 1. It is quick enough for every sample."""
        made = cls.__new__(cls)
        made.values, made.chances, made._natural, made._error = values, chances, 0.0, 0.0
        return made

    @cached_property
    def _logs(self) -> Array:
        return np.log(self.chances)

    @cached_property
    def _moments(self) -> tuple[float, float]:
        mean = float(self.chances @ self.values)
        return mean, math.sqrt(self.chances @ (self.values - mean) ** 2)

    @property
    def mean(self) -> float:
        return self._moments[0]

    @property
    def sd(self) -> float:
        return self._moments[1]

    @property
    def natural(self) -> float:
        return self._natural

    @property
    def error(self) -> float:
        return self._error

    @property
    def support(self) -> tuple[float, float]:
        return float(self.values[0]), float(self.values[-1])

    @cached_property
    def _below(self) -> Array:
        return np.append(0.0, np.minimum(self.chances.cumsum(), 1.0))

    @cached_property
    def _above(self) -> Array:
        return np.append(np.minimum(self.chances[::-1].cumsum()[::-1], 1.0), 0.0)

    def pdf(self, x: Numbers) -> Array:
        return np.asarray(self.cdf(x) - self._below[np.searchsorted(self.values, x)])

    def cdf(self, x: Numbers) -> Array:
        return np.asarray(self._below[np.searchsorted(self.values, x, side="right")])

    def sf(self, x: Numbers) -> Array:
        return np.asarray(self._above[np.searchsorted(self.values, x, side="right")])

    def log_mgf(self, t: float) -> float:
        exponents = t * self.values
        if exponents.max() < MAX_EXPONENT:
            terms = self.chances * np.expm1(exponents)
            if abs(excess := float(terms.sum())) <= _IDENTITY * np.abs(terms).sum():
                return 0.0
            if excess > -0.5:
                return math.log1p(excess)
        logs = self._logs + exponents
        return float(logs.max() + np.log(np.exp(logs - logs.max()).sum()))

    def tilted(self, t: float) -> "AtomDistribution":
        logs = self._logs + t * self.values
        return AtomDistribution(self.values, logs, self._natural + t, self._error)

    def reach(self) -> tuple[float, float]:
        held = self.values[self.chances > NEGLIGIBLE / len(self.values)]
        return float(held[0]), float(held[-1])

    def sample(self, rng: np.random.Generator, size: SampleShape) -> Array:
        return np.asarray(self.values[np.searchsorted(self._below[1:-1], rng.random(size))])
