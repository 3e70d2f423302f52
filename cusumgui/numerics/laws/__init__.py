"""Laws of one sample. Each belongs to an exponential family, so it can be tilted."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from cusumgui.numerics.arrays import Array

NEGLIGIBLE = 1e-19
"""The mass that `Law.reach` leaves out on each side."""

_LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)


class Edge(NamedTuple):
    """A point at which a density is not smooth.

    On `side` of it (+1 above, -1 below) the mass within r grows as r**order, and the
    substitution r = t**power makes that smooth, or nearly so.
    """

    position: float
    side: int
    order: float
    power: int


class Law(ABC):
    """A distribution on the line. `cdf` and `sf` both keep their relative accuracy."""

    discrete = False

    @property
    def error(self) -> float:
        """The error of `cdf` beyond rounding."""
        return 0.0

    @property
    @abstractmethod
    def mean(self) -> float: ...

    @property
    @abstractmethod
    def sd(self) -> float: ...

    @property
    @abstractmethod
    def natural(self) -> float:
        """The natural parameter: `tilted(t)` adds t to it."""

    @property
    def support(self) -> tuple[float, float]:
        return -math.inf, math.inf

    @property
    def edges(self) -> tuple[Edge, ...]:
        return ()

    @property
    def detail(self) -> float:
        """The length over which the density changes much, away from its edges."""
        return self.sd

    @abstractmethod
    def pdf(self, x: Any) -> Array:
        """The density, or for counts the probability."""

    @abstractmethod
    def cdf(self, x: Any) -> Array: ...

    @abstractmethod
    def sf(self, x: Any) -> Array: ...

    @abstractmethod
    def log_mgf(self, t: float) -> float:
        """log E[exp(tX)], or inf."""

    @abstractmethod
    def tilted(self, t: float) -> "Law":
        """The law whose density is proportional to exp(tx) times this one's."""

    @abstractmethod
    def reach(self) -> tuple[float, float]:
        """An interval that holds all but a negligible mass."""

    @abstractmethod
    def sample(self, rng: np.random.Generator, size: Any) -> Array: ...


class SummableLaw(Law):
    """A law whose sums are known in closed form."""

    @abstractmethod
    def total(self, count: Any) -> "SummableLaw":
        """The law of a sum of `count` samples. With an array, `pdf`, `cdf` and `sf` broadcast."""

    @abstractmethod
    def cut(self, chance: float, upper: bool) -> Array:
        """The point that cuts off as much of the upper or lower tail as `chance` allows."""


@dataclass(unsafe_hash=True)  # Never changed; a curve makes hundreds, and freezing is slow.
class NormalLaw(SummableLaw):
    centre: float
    spread: float = 1.0

    @property
    def mean(self) -> float:
        return self.centre

    @property
    def sd(self) -> float:
        return self.spread

    @property
    def natural(self) -> float:
        return self.centre / self.spread**2

    def pdf(self, x: Any) -> Array:
        z = (x - self.centre) / self.spread
        return np.asarray(np.exp(-0.5 * z * z - _LOG_ROOT_TWO_PI) / self.spread)

    def cdf(self, x: Any) -> Array:
        return np.asarray(special.ndtr((x - self.centre) / self.spread))

    def sf(self, x: Any) -> Array:
        return np.asarray(special.ndtr((self.centre - x) / self.spread))

    def log_mgf(self, t: float) -> float:
        return t * (self.centre + 0.5 * t * self.spread**2)

    def tilted(self, t: float) -> "NormalLaw":
        return NormalLaw(self.centre + t * self.spread**2, self.spread)

    def reach(self) -> tuple[float, float]:
        return self.centre - 9 * self.spread, self.centre + 9 * self.spread

    def total(self, count: Any) -> "NormalLaw":
        return NormalLaw(self.centre * count, self.spread * count**0.5)

    def cut(self, chance: float, upper: bool) -> Array:
        return np.asarray(self.centre + self.spread * special.ndtri(chance) * (-1 if upper else 1))

    def sample(self, rng: np.random.Generator, size: Any) -> Array:
        return np.asarray(rng.normal(self.centre, self.spread, size))


@dataclass(frozen=True)
class GammaLaw(SummableLaw):
    shape: float
    scale: float

    @property
    def mean(self) -> float:
        return self.shape * self.scale

    @property
    def sd(self) -> float:
        return math.sqrt(self.shape) * self.scale

    @property
    def natural(self) -> float:
        return -1 / self.scale

    @property
    def support(self) -> tuple[float, float]:
        return 0.0, math.inf

    @property
    def edges(self) -> tuple[Edge, ...]:
        power = 1 if self.shape % 1 == 0 else 2 if self.shape % 0.5 == 0 or self.shape > 2 else 4
        return (Edge(0.0, 1, self.shape, power),)

    @property
    def detail(self) -> float:
        return max(self.sd, self.scale)

    def pdf(self, x: Any) -> Array:
        # Taken relative to the density at the mean, so that a large shape loses no digits.
        shape, inside = self.shape, np.asarray(x > 1e-300 * self.mean)
        ratio = np.asarray(x)[inside] / self.mean
        log = (1 - ratio) * shape
        if shape != 1:
            log += (shape - 1) * np.log(ratio)
        peak = math.sqrt(shape / (2 * math.pi)) * math.exp(-_stirling_error(shape)) / self.mean
        density = np.zeros(inside.shape)
        density[inside] = np.exp(log) * peak
        return density

    def cdf(self, x: Any) -> Array:
        return np.asarray(special.gammainc(self.shape, np.maximum(x, 0) / self.scale))

    def sf(self, x: Any) -> Array:
        return np.asarray(special.gammaincc(self.shape, np.maximum(x, 0) / self.scale))

    def log_mgf(self, t: float) -> float:
        return -self.shape * math.log1p(-t * self.scale) if t * self.scale < 1 else math.inf

    def tilted(self, t: float) -> "GammaLaw":
        return GammaLaw(self.shape, self.scale / (1 - t * self.scale))

    def reach(self) -> tuple[float, float]:
        return float(self.cut(NEGLIGIBLE, False)), float(self.cut(NEGLIGIBLE, True))

    def total(self, count: Any) -> "GammaLaw":
        return GammaLaw(self.shape * count, self.scale)

    def cut(self, chance: float, upper: bool) -> Array:
        inverse = special.gammainccinv if upper else special.gammaincinv
        return np.asarray(self.scale * inverse(self.shape, chance))

    def sample(self, rng: np.random.Generator, size: Any) -> Array:
        return np.asarray(rng.gamma(self.shape, self.scale, size))


class CountLaw(SummableLaw):
    """A law on 0, 1, 2, ..."""

    discrete = True

    def reach(self) -> tuple[float, float]:
        width = 10 * self.sd + 30
        return max(0.0, self.mean - width), min(self.support[1], self.mean + width)

    def cut(self, chance: float, upper: bool) -> Array:
        """Half way between two counts."""
        low = np.full(np.shape(self.mean), -1.0)
        high = np.ceil(low + 2 * self.mean + 2000)
        while (high - low > 1).any():
            middle = (low + high) // 2
            past = self.sf(middle) <= chance if upper else self.cdf(middle) > chance
            low, high = np.where(past, low, middle), np.where(past, middle, high)
        return np.asarray((high if upper else low) + 0.5)


@dataclass(frozen=True)
class PoissonLaw(CountLaw):
    rate: float

    @property
    def mean(self) -> float:
        return self.rate

    @property
    def sd(self) -> float:
        return math.sqrt(self.rate)

    @property
    def natural(self) -> float:
        return math.log(self.rate)

    @property
    def support(self) -> tuple[float, float]:
        return 0.0, math.inf

    def pdf(self, x: Any) -> Array:
        return np.exp(_log_poisson(x, self.rate))

    def cdf(self, x: Any) -> Array:
        return np.where(x < 0, 0.0, special.gammaincc(np.floor(np.maximum(x, 0)) + 1, self.rate))

    def sf(self, x: Any) -> Array:
        return np.where(x < 0, 1.0, special.gammainc(np.floor(np.maximum(x, 0)) + 1, self.rate))

    def log_mgf(self, t: float) -> float:
        return self.rate * math.expm1(t) if t < 600 else math.inf

    def tilted(self, t: float) -> "PoissonLaw":
        return PoissonLaw(self.rate * math.exp(t))

    def total(self, count: Any) -> "PoissonLaw":
        return PoissonLaw(self.rate * count)

    def sample(self, rng: np.random.Generator, size: Any) -> Array:
        return np.asarray(rng.poisson(self.rate, size), dtype=float)


@dataclass(frozen=True)
class BinomialLaw(CountLaw):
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
        return math.log(self.p) - math.log1p(-self.p)

    @property
    def support(self) -> tuple[float, float]:
        return 0.0, float(self.trials)

    def pdf(self, x: Any) -> Array:
        n, p = self.trials, self.p
        log = _log_poisson(x, n * p) + _log_poisson(n - x, n * (1 - p)) - _log_poisson(n, n)
        return np.exp(log)

    def cdf(self, x: Any) -> Array:
        return self._tail(special.betaincc, x, 0.0)

    def sf(self, x: Any) -> Array:
        return self._tail(special.betainc, x, 1.0)

    def _tail(self, beta: Any, x: Any, below_zero: float) -> Array:
        count = np.clip(np.floor(x), 0, self.trials - 1)
        inner = beta(count + 1, self.trials - count, self.p)
        return np.where(x < 0, below_zero, np.where(x >= self.trials, 1 - below_zero, inner))

    def log_mgf(self, t: float) -> float:
        return self.trials * math.log1p(self.p * math.expm1(t)) if t < 600 else math.inf

    def tilted(self, t: float) -> "BinomialLaw":
        return BinomialLaw(self.trials, float(special.expit(self.natural + t)))

    def total(self, count: Any) -> "BinomialLaw":
        return BinomialLaw(self.trials * count, self.p)

    def sample(self, rng: np.random.Generator, size: Any) -> Array:
        if self.trials == 1:
            return np.asarray(rng.random(size) < self.p, dtype=float)
        return np.asarray(rng.binomial(self.trials, self.p, size), dtype=float)


def _stirling_error(n: Any) -> Any:
    """log n! less Stirling's formula, for n > 0."""
    if isinstance(n, float) and n < 30:
        return math.lgamma(n + 1) - (n + 0.5) * math.log(n) + n - _LOG_ROOT_TWO_PI
    direct = special.gammaln(n + 1) - (n + 0.5) * np.log(n) + n - _LOG_ROOT_TWO_PI
    square = 1 / (n * n)
    series = (1 / 12 - square * (1 / 360 - square * (1 / 1260 - square / 1680))) / n
    return np.where(n < 30, direct, series)


def _log_poisson(count: Any, rate: Any) -> Array:
    """The log of a Poisson probability, in a form in which large terms do not cancel."""
    n = np.maximum(count, 1.0)
    excess = n - rate
    near = np.abs(excess) < 0.5 * rate
    log_ratio = np.where(near, np.log1p(near * excess / rate), np.log(n) - np.log(rate))
    log = excess - n * log_ratio - _stirling_error(n) - 0.5 * np.log(n) - _LOG_ROOT_TWO_PI
    return np.where(count > 0, log, np.where(count == 0, -rate, -np.inf))
