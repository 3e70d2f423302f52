"""What every distribution offers. Each belongs to an exponential family, so it can be tilted."""

import math
from abc import ABC, abstractmethod
from typing import Any, NamedTuple, Self

import numpy as np

from cusumgui.numerics.arrays import Array, Numbers, SampleShape

MAX_EXPONENT = 600.0
"""The greatest t whose exp(t) is taken, which leaves room for a factor before overflow."""
NEGLIGIBLE = 1e-19
"""The mass that `Distribution.reach` leaves out on each side."""


class Edge(NamedTuple):
    """A point at which a density is not smooth.

    On `side` of it (+1 above, -1 below) the mass within r grows as r**order, and the
    substitution r = t**power makes that smooth, or nearly so.
    """

    position: float
    side: int
    order: float
    power: int


class Distribution(ABC):
    """A distribution on the line. `cdf` and `sf` both keep their relative accuracy."""

    discrete = False
    has_atoms = False
    """Whether some values have a chance of their own, although they are not counts."""

    @property
    def summable(self) -> "SummableDistribution | None":
        """This distribution, if its sums are known in closed form."""
        return None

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
    def pdf(self, x: Numbers) -> Array:
        """The density, or for counts the probability."""

    @abstractmethod
    def cdf(self, x: Numbers) -> Array: ...

    @abstractmethod
    def sf(self, x: Numbers) -> Array: ...

    @abstractmethod
    def log_mgf(self, t: float) -> float:
        """The log of the moment generating function E[exp(tX)], or inf where that diverges."""

    @abstractmethod
    def tilted(self, t: float) -> "Distribution":
        """The distribution whose density is proportional to exp(tx) times this one's."""

    @abstractmethod
    def reach(self) -> tuple[float, float]:
        """An interval that holds all but a negligible mass."""

    @abstractmethod
    def sample(self, rng: np.random.Generator, size: SampleShape) -> Array: ...


class SummableDistribution(Distribution):
    """A distribution whose sums are known in closed form."""

    @property
    def summable(self) -> Self:
        return self

    @abstractmethod
    def total(self, count: Any) -> Self:
        """The distribution of a sum of `count` samples.

        `count` may be an array, over which the result's `pdf`, `cdf` and `sf` broadcast. It is
        untyped because that result then holds arrays in fields that are otherwise floats.
        """

    @abstractmethod
    def cut(self, chance: float, upper: bool) -> Array:
        """The critical value whose upper or lower tail holds as much as it can, up to `chance`."""
