"""The Poisson distribution."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy import special

from cusumgui.numerics.arrays import Array, Numbers, SampleShape
from cusumgui.numerics.distributions.base import MAX_EXPONENT
from cusumgui.numerics.distributions.counts import CountDistribution
from cusumgui.numerics.distributions.stirling import log_poisson


@dataclass(frozen=True)
class PoissonDistribution(CountDistribution):
    rate: float

    @property
    def mean(self) -> float:
        return self.rate

    @property
    def sd(self) -> float:
        return math.sqrt(self.rate)

    @property
    def natural(self) -> float:
        return math.log(self.rate) if self.rate else -math.inf

    def pdf(self, x: Numbers) -> Array:
        return np.exp(log_poisson(x, self.rate))

    def cdf(self, x: Numbers) -> Array:
        return np.where(x < 0, 0.0, special.gammaincc(np.floor(np.maximum(x, 0)) + 1, self.rate))

    def sf(self, x: Numbers) -> Array:
        return np.where(x < 0, 1.0, special.gammainc(np.floor(np.maximum(x, 0)) + 1, self.rate))

    def log_mgf(self, t: float) -> float:
        return self.rate * math.expm1(t) if t < MAX_EXPONENT else math.inf

    def tilted(self, t: float) -> "PoissonDistribution":
        return PoissonDistribution(self.rate * math.exp(t))

    def total(self, count: Any) -> "PoissonDistribution":
        return PoissonDistribution(self.rate * count)

    @classmethod
    def stacked(cls, distributions: Sequence[Self]) -> Self:
        rates: Any = np.array([[distribution.rate] for distribution in distributions])
        return cls(rates)

    def mirrored(self) -> None:
        return None

    def sample(self, rng: np.random.Generator, size: SampleShape) -> Array:
        return np.asarray(rng.poisson(self.rate, size), dtype=float)
