"""The normal distribution, and the gamma distribution of variances and times."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from cusumgui.numerics.arrays import Array, Numbers, SampleShape
from cusumgui.numerics.distributions import NEGLIGIBLE, Edge, SummableDistribution
from cusumgui.numerics.distributions.stirling import LOG_ROOT_TWO_PI, stirling_error


@dataclass(unsafe_hash=True)  # Never changed; a curve makes hundreds, and freezing is slow.
class NormalDistribution(SummableDistribution):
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

    def pdf(self, x: Numbers) -> Array:
        z = (x - self.centre) / self.spread
        return np.asarray(np.exp(-0.5 * z * z - LOG_ROOT_TWO_PI) / self.spread)

    def cdf(self, x: Numbers) -> Array:
        return np.asarray(special.ndtr((x - self.centre) / self.spread))

    def sf(self, x: Numbers) -> Array:
        return np.asarray(special.ndtr((self.centre - x) / self.spread))

    def log_mgf(self, t: float) -> float:
        return t * (self.centre + 0.5 * t * self.spread**2)

    def tilted(self, t: float) -> "NormalDistribution":
        return NormalDistribution(self.centre + t * self.spread**2, self.spread)

    def reach(self) -> tuple[float, float]:
        return self.centre - 9 * self.spread, self.centre + 9 * self.spread

    def total(self, count: Any) -> "NormalDistribution":
        return NormalDistribution(self.centre * count, self.spread * count**0.5)

    def cut(self, chance: float, upper: bool) -> Array:
        return np.asarray(self.centre + self.spread * special.ndtri(chance) * (-1 if upper else 1))

    def sample(self, rng: np.random.Generator, size: SampleShape) -> Array:
        return np.asarray(rng.normal(self.centre, self.spread, size))


@dataclass(frozen=True)
class GammaDistribution(SummableDistribution):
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

    def pdf(self, x: Numbers) -> Array:
        # Taken relative to the density at the mean, so that a large shape loses no digits.
        shape, inside = self.shape, np.asarray(x > 1e-300 * self.mean)
        ratio = np.asarray(x)[inside] / self.mean
        log = (1 - ratio) * shape
        if shape != 1:
            log += (shape - 1) * np.log(ratio)
        peak = math.sqrt(shape / (2 * math.pi)) * math.exp(-stirling_error(shape)) / self.mean
        density = np.zeros(inside.shape)
        density[inside] = np.exp(log) * peak
        return density

    def cdf(self, x: Numbers) -> Array:
        return np.asarray(special.gammainc(self.shape, np.maximum(x, 0) / self.scale))

    def sf(self, x: Numbers) -> Array:
        return np.asarray(special.gammaincc(self.shape, np.maximum(x, 0) / self.scale))

    def log_mgf(self, t: float) -> float:
        return -self.shape * math.log1p(-t * self.scale) if t * self.scale < 1 else math.inf

    def tilted(self, t: float) -> "GammaDistribution":
        return GammaDistribution(self.shape, self.scale / (1 - t * self.scale))

    def reach(self) -> tuple[float, float]:
        return float(self.cut(NEGLIGIBLE, False)), float(self.cut(NEGLIGIBLE, True))

    def total(self, count: Any) -> "GammaDistribution":
        return GammaDistribution(self.shape * count, self.scale)

    def cut(self, chance: float, upper: bool) -> Array:
        inverse = special.gammainccinv if upper else special.gammaincinv
        return np.asarray(self.scale * inverse(self.shape, chance))

    def sample(self, rng: np.random.Generator, size: SampleShape) -> Array:
        return np.asarray(rng.gamma(self.shape, self.scale, size))
