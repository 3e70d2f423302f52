"""Defects that come in pairs: a model with its own distribution, as another package adds one."""

import math
from dataclasses import dataclass, replace
from types import MappingProxyType

import numpy as np
from scipy import stats

from cusumgui.models.adapters.counts import Counts
from cusumgui.models.counts import MeanCount, decimal_k
from cusumgui.numerics.distributions.counts import CountDistribution


@dataclass(frozen=True)
class PairedDistribution(CountDistribution):
    """Twice a Poisson count of `pairs`."""

    pairs: float

    @property
    def mean(self):
        return 2 * self.pairs

    @property
    def sd(self):
        return 2 * math.sqrt(self.pairs)

    @property
    def natural(self):
        return math.log(self.pairs) / 2 if self.pairs else -math.inf

    def pdf(self, x):
        return stats.poisson.pmf(x / 2, self.pairs)

    def cdf(self, x):
        return stats.poisson.cdf(x // 2, self.pairs)

    def sf(self, x):
        return stats.poisson.sf(x // 2, self.pairs)

    def log_mgf(self, t):
        return self.pairs * math.expm1(2 * t) if t < 300 else math.inf

    def tilted(self, t):
        return PairedDistribution(self.pairs * math.exp(2 * t))

    def total(self, count):
        return PairedDistribution(self.pairs * count)

    @classmethod
    def stacked(cls, distributions):
        return cls(np.array([[distribution.pairs] for distribution in distributions]))

    def mirrored(self):
        return None

    def sample(self, rng, size):
        return 2.0 * rng.poisson(self.pairs, size)


@dataclass(frozen=True)
class PairedDefects(MeanCount):
    kind = "paired-defects"
    words = replace(MeanCount.words, measure="Defects that come in pairs")
    example = MappingProxyType({"mean0": 4.0, "mean1": 8.0})

    def distribution(self, at):
        return PairedDistribution(at / 2)

    @property
    def default_k(self):
        return decimal_k((self.mean1 - self.mean0) / math.log(self.mean1 / self.mean0))

    @property
    def adapter(self):
        return Counts(self)
