"""The negative binomial distribution: a Poisson count whose rate is gamma distributed."""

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
class NegativeBinomialDistribution(CountDistribution):
    """A Poisson count whose rate is gamma distributed. Its variance is rate + rate² / size."""

    rate: float
    size: float

    @property
    def mean(self) -> float:
        return self.rate

    @property
    def sd(self) -> float:
        return math.sqrt(self.rate * (1 + self.rate / self.size))

    @property
    def natural(self) -> float:
        return -math.log1p(self.size / self.rate) if self.rate else -math.inf

    @property
    def _chances(self) -> tuple[float, float]:
        """A trial's chances p and q. X counts the first outcome until `size` of the second."""
        return self.rate / (self.rate + self.size), self.size / (self.rate + self.size)

    def pdf(self, x: Numbers) -> Array:
        (p, q), n = self._chances, np.maximum(x, 0) + self.size
        log = log_poisson(x, n * p) + log_poisson(self.size, n * q) - log_poisson(n, n)
        return np.asarray(np.exp(log) * (self.size / n))

    def cdf(self, x: Numbers) -> Array:
        return np.where(x < 0, 0.0, self._tail(special.betaincc, special.betainc, x))

    def sf(self, x: Numbers) -> Array:
        return np.where(x < 0, 1.0, self._tail(special.betainc, special.betaincc, x))

    def _tail(self, of_p: Callable[..., Array], of_q: Callable[..., Array], x: Numbers) -> Array:
        """A tail chance, computed from the lesser of p and q, which has all its digits."""
        (p, q), beyond = self._chances, np.floor(np.maximum(x, 0)) + 1
        return np.asarray(np.where(p < q, of_p(beyond, self.size, p), of_q(self.size, beyond, q)))

    def _excess(self, t: float) -> float:
        return self.rate / self.size * math.expm1(min(t, MAX_EXPONENT))

    def log_mgf(self, t: float) -> float:
        return -self.size * math.log1p(-excess) if (excess := self._excess(t)) < 1 else math.inf

    def tilted(self, t: float) -> "NegativeBinomialDistribution":
        return NegativeBinomialDistribution(
            self.rate * math.exp(t) / (1 - self._excess(t)), self.size
        )

    def total(self, count: Any) -> "NegativeBinomialDistribution":
        return NegativeBinomialDistribution(self.rate * count, self.size * count)

    @classmethod
    def stacked(cls, distributions: Sequence[Self]) -> Self:
        rates: Any = np.array([[distribution.rate] for distribution in distributions])
        return cls(rates, distributions[0].size)

    def mirrored(self) -> None:
        return None

    def sample(self, rng: np.random.Generator, size: SampleShape) -> Array:
        rates = rng.gamma(self.size, self.rate / self.size, size)
        return np.asarray(rng.poisson(rates), dtype=float)
