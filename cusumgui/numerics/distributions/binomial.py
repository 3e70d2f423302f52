"""The binomial distribution."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy import special

from cusumgui.numerics.arrays import Array, Numbers, SampleShape
from cusumgui.numerics.distributions.base import MAX_EXPONENT
from cusumgui.numerics.distributions.counts import CountDistribution
from cusumgui.numerics.distributions.stirling import log_poisson


@dataclass(frozen=True)
class BinomialDistribution(CountDistribution):
    trials: int
    p: float

    @property
    def mean(self) -> float:
        return self.trials * self.p

    @property
    def sd(self) -> float:
        return math.sqrt(self.trials * self.p * (1 - self.p))

    @property
    def natural(self) -> float:
        if self.p in (0, 1):
            return math.inf if self.p else -math.inf
        return math.log(self.p) - math.log1p(-self.p)

    @property
    def support(self) -> tuple[float, float]:
        return 0.0, float(self.trials)

    def pdf(self, x: Numbers) -> Array:
        n, p = self.trials, self.p
        log = log_poisson(x, n * p) + log_poisson(n - x, n * (1 - p)) - log_poisson(n, n)
        return np.exp(log)

    def cdf(self, x: Numbers) -> Array:
        return self._tail(special.betaincc, x, 0.0)

    def sf(self, x: Numbers) -> Array:
        return self._tail(special.betainc, x, 1.0)

    def _tail(self, beta: Callable[..., Array], x: Numbers, below_zero: float) -> Array:
        count = np.clip(np.floor(x), 0, self.trials - 1)
        inner = beta(count + 1, self.trials - count, self.p)
        return np.where(x < 0, below_zero, np.where(x >= self.trials, 1 - below_zero, inner))

    def log_mgf(self, t: float) -> float:
        return self.trials * math.log1p(self.p * math.expm1(t)) if t < MAX_EXPONENT else math.inf

    def tilted(self, t: float) -> "BinomialDistribution":
        return BinomialDistribution(self.trials, float(special.expit(self.natural + t)))

    def total(self, count: Any) -> "BinomialDistribution":
        return BinomialDistribution(self.trials * count, self.p)

    @classmethod
    def stacked(cls, distributions: Sequence[Self]) -> Self:
        chances: Any = np.array([[distribution.p] for distribution in distributions])
        return cls(distributions[0].trials, chances)

    def mirrored(self) -> "BinomialDistribution":
        return BinomialDistribution(self.trials, 1 - self.p)

    def sample(self, rng: np.random.Generator, size: SampleShape) -> Array:
        if self.trials == 1:
            return np.asarray(rng.random(size) < self.p, dtype=float)
        return np.asarray(rng.binomial(self.trials, self.p, size), dtype=float)
