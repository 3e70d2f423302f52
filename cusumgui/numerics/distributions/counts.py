"""Distributions of counts."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from typing import Self

import numpy as np

from cusumgui.numerics.arrays import Array, Flags
from cusumgui.numerics.distributions import NEGLIGIBLE, SummableDistribution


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
