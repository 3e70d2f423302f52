"""The normal distribution."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from cusumgui.numerics.arrays import Array, Numbers, SampleShape
from cusumgui.numerics.distributions import SummableDistribution
from cusumgui.numerics.distributions.stirling import LOG_ROOT_TWO_PI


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
