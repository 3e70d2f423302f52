"""Distributions of counts: Poisson, binomial and negative binomial."""

import math
from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy import special

from cusumgui.numerics.arrays import Array, Flags, Numbers, SampleShape
from cusumgui.numerics.distributions import NEGLIGIBLE, SummableDistribution
from cusumgui.numerics.distributions.base import MAX_EXPONENT
from cusumgui.numerics.distributions.stirling import log_poisson


class CountDistribution(SummableDistribution):
    """A distribution on 0, 1, 2, ..."""

    discrete = True

    @property
    def support(self) -> tuple[float, float]:
        return 0.0, math.inf

    @classmethod
    @abstractmethod
    def stacked(cls, distributions: Sequence[Self]) -> Self:
        """Join these distributions into one, whose `pdf`, `cdf` and `sf` have a row for each."""

    @abstractmethod
    def mirrored(self) -> Self | None:
        """The distribution of n − X, where n is the greatest count, or None if there is no
        greatest.
        """

    def reach(self) -> tuple[float, float]:
        width = 10 * self.sd + 30
        high = self.mean + width
        while high < 1e300 and self.sf(high) > NEGLIGIBLE:
            high += high - self.mean + width
        return max(0.0, self.mean - width), min(self.support[1], high)

    def cut(self, chance: float, upper: bool) -> Array:
        """Find the critical value by bisection. It lies half way between two counts."""

        def past(count: Array) -> Flags:
            return self.sf(count) <= chance if upper else self.cdf(count) > chance

        low = np.full(np.shape(self.mean), -1.0)
        high = np.ceil(low + 2 * self.mean + 2000)
        while (short := ~past(high) & (high < 1e15)).any():
            high = np.where(short, 4 * high, high)
        while ((low < (middle := (low + high) // 2)) & (middle < high)).any():
            beyond = past(middle)
            low, high = np.where(beyond, low, middle), np.where(beyond, middle, high)
        return np.asarray((high if upper else low) + 0.5)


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
