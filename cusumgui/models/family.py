"""The mathematics and the units of a model, which is all that its data adapter needs of it."""

import dataclasses
import math
from abc import ABC, abstractmethod
from typing import Any, ClassVar, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from cusumgui.errors import InputError
from cusumgui.models.checks import number, numbers
from cusumgui.models.fields import Words
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.distributions import Distribution

FloatOrArray = TypeVar("FloatOrArray", float, Array)

_SHARES = (0.0, 0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 2.5, 3.0)
"""The rows of a table of shifts, as multiples of the change that the design is to catch."""


@dataclasses.dataclass(frozen=True)
class ExponentialFamily(ABC):
    """The distributions of one sample X, indexed by the true value `at` of one parameter.

    They form an exponential family, so the log-likelihood ratio is a straight line in X. With
    `own_scores` that holds only between `at0`, the value in control, and `at1`, the change to
    detect. The defaults here suit a positive parameter that changes by a factor.
    """

    kind: ClassVar[str]
    """The model's name in a design file."""
    words: ClassVar[Words]
    baseline: ClassVar[str]
    """The name of the argument that is `at0`."""
    changed: ClassVar[str]
    """The name of the argument that is `at1`."""
    domain: ClassVar[tuple[float, float]] = (0.0, math.inf)
    """The open interval in which `at` lies. For counts, a true value may also be at an end."""
    discrete: ClassVar[bool] = False
    standard_normal: ClassVar[bool] = False
    """Whether X is standard normal in control, and `at` moves its mean."""
    has_axis: ClassVar[bool] = True
    """Whether `at` is a quantity of the process, and not just a place between two distributions."""
    own_scores: ClassVar[bool] = False
    """Whether X depends on `at1`, so that each side of a chart has its own. See `scores`."""
    timed: ClassVar[bool] = False
    """Whether each sample is itself a time, whose mean is `mean_time`."""

    @property
    def symmetric(self) -> bool:
        """Whether X is standard normal in control: the released name of `standard_normal`."""
        return self.standard_normal

    # The mathematics

    @abstractmethod
    def distribution(self, at: float) -> Distribution:
        """The distribution of X when the parameter is `at`."""

    @property
    @abstractmethod
    def default_k(self) -> float:
        """The k with which the CUSUM adds up log-likelihood ratios."""

    @abstractmethod
    def level(self, mean_x: float) -> float:
        """The `at` under which X has this mean."""

    @property
    def at0(self) -> float:
        return float(getattr(self, self.baseline))

    @property
    def at1(self) -> float:
        return float(getattr(self, self.changed))

    @property
    def rising(self) -> bool:
        return self.at1 > self.at0

    @property
    def sign(self) -> int:
        """1 for a rise, and −1 for a fall."""
        return 1 if self.rising else -1

    @property
    def step_sd(self) -> float:
        """The standard deviation of X in control."""
        return self.distribution(self.at0).sd

    @property
    def has_atoms(self) -> bool:
        """Whether X, although no count, has values with a chance of their own."""
        return self.distribution(self.at0).has_atoms

    @property
    def slope(self) -> float:
        """The log-likelihood ratio per unit of X."""
        return self.distribution(self.at1).natural - self.distribution(self.at0).natural

    @property
    def least_k(self) -> float | None:
        """The least k that makes sense, if there is one."""
        return 0.0

    def centre(self, k: float) -> float:
        """The value of X that leaves a CUSUM with this k where it is."""
        return k

    def log_ratio(self, x: ArrayLike) -> Array:
        """The log-likelihood ratio of X."""
        ratios: Array = self.slope * (np.asarray(x, dtype=float) - self.centre(self.default_k))
        return ratios

    def log_ratio_line(self, shares: Array) -> tuple[Array, Array]:
        """The `slope` and the k of counts with `shares` times the mean, over the model's own."""
        return np.broadcast_to(1.0, shares.shape), shares

    def spreads(self, shares: Array) -> Array:
        """The standard deviation of such counts in control, over the model's own."""
        return np.sqrt(shares)

    def scores(self) -> tuple[Array, float]:
        """With `own_scores`: X for every possible sample, in an order that `at1` does not affect.

        With it comes the unit of X in which a sample counts alike for every `at1`.
        """
        raise NotImplementedError(f"{type(self).__name__} has `own_scores`, but lacks `scores`.")

    def sample(self, at: float, rng: np.random.Generator, size: int | tuple[int, ...]) -> Array:
        """Random values of X."""
        return self.distribution(self.checked_at(at).item()).sample(rng, size)

    def checked_at(self, at: ArrayLike) -> Array:
        """`at` as an array of values that the parameter can take, or an `InputError`."""
        return numbers("at", at, above=self.domain[0], below=self.domain[1], closed=self.discrete)

    def _check_hypotheses(self, least: float = 1e-100, most: float = 1e100) -> None:
        """Check `at0` and `at1`, and store them as floats."""
        above, below = (bound if math.isfinite(bound) else None for bound in self.domain)
        for name in (self.baseline, self.changed):
            value = number(name, getattr(self, name), above=above, below=below)
            self.__dict__[name] = number(name, value, least=least, most=most)
        if self.at0 == self.at1:
            raise InputError(
                f"{self.changed} must differ from {self.baseline}, but both are {self.at0:.10g}: "
                "there is no change to catch.",
                self.changed,
            )

    def _check_ratio(self, exponent: float = 1.0) -> None:
        """Check that X changes by a factor which floats can tell from 0, 1 and infinity."""
        if not 1e-8 < exponent * abs(math.log(self.at1 / self.at0)) < math.log(1e8):
            raise InputError(
                f"{self.changed} = {self.at1:.10g} is too near to {self.baseline} = "
                f"{self.at0:.10g}, or too far from it: the mean of the charted statistic must "
                "change by a factor between 1.00000001 and 1e8.",
                self.changed,
            )

    # Related models

    def with_at1(self, at: float) -> Self:
        """The same model, out of control at `at`."""
        return self._replaced(**{self.changed: at})

    def mirrored(self) -> Self:
        """The model of an equal change in the other direction."""
        return self.with_at1(self.at_share(-1.0))

    def rebased(self, at0: float, sigma: float | None = None) -> Self:
        """The same change, in standard units, from a new in-control value."""
        return self._replaced(**{self.baseline: at0, self.changed: at0 * (self.at1 / self.at0)})

    @property
    def takes_case_mix(self) -> bool:
        """Whether its distributions are to come from the data's expected values."""
        return False

    def with_case_mix(self, expected: Array) -> Self:
        """The model for samples with such expected values, if it `takes_case_mix`."""
        return self

    def without_example_mix(self) -> Self:
        """The model that takes its case mix from the data, if it has only the form's example."""
        return self

    def with_fixed_mix(self) -> Self:
        """The model with its present case mix as its own, which no longer follows the data."""
        return self

    @property
    def subgroup_size(self) -> int | None:
        """The items in one sample, or None where the user cannot choose that."""
        return None

    @property
    def counted_in(self) -> float | None:
        """The exposure or the items in one sample if X is a count, and otherwise None."""
        return None

    def with_subgroup_size(self, n: int) -> Self:
        """The same model with n items in one sample."""
        if self.subgroup_size is None:
            raise InputError(f"The model {self.kind} has no subgroup size to choose.", "model")
        return self._replaced(n=n)

    def _replaced(self, **changes: Any) -> Self:
        return dataclasses.replace(self, **changes)

    # The process's units

    @property
    def process_scale(self) -> float | None:
        """The factor from k and h to `words.process_unit`, or None if X has no other unit."""
        return None

    @property
    def plotted(self) -> str:
        """The name of the figure that the shop floor has of one sample."""
        return self.words.plotted

    def plotted_unit(self, unit: str) -> str:
        """The unit of `plotted`, given the user's name for the unit of measurement."""
        return unit if unit and not self.discrete else self.words.process_unit

    def aside(self, at: float) -> str:
        """Text to follow the value `at` in a sentence, such as "= ln 12.2", if any."""
        return ""

    def gloss(self, at: float) -> str:
        """The value `at` in the user's own terms, such as "1% past the limit", if any."""
        return ""

    def mean_time(self, at: FloatOrArray) -> FloatOrArray:
        """For a `timed` model, the mean of one sample at these true values."""
        return at

    def statistic(self, raw: ArrayLike) -> Array:
        """X from the figure that the shop floor has of a sample (`words.plotted`)."""
        return np.asarray(np.asarray(raw, dtype=float) / (self.process_scale or 1.0))

    def reference_value(self, k: float) -> float:
        """The value of the plotted figure that leaves a CUSUM with this k where it is."""
        return k * (self.process_scale or 1.0)

    def at_share(self, share: float) -> float:
        """The `at` that lies this share of the way from `at0` to `at1`."""
        return float(self.at0 * (self.at1 / self.at0) ** share)

    def shifts(self) -> tuple[float, ...]:
        """Round values of `at` for a table, from in control to well past the design's change."""
        values = [self.at_share(share) for share in _SHARES]
        rounded = []
        for value, gap in zip(values, np.abs(np.gradient(values)), strict=True):
            gap = min(gap, value - self.domain[0], self.domain[1] - value)
            exact = value in (self.at0, self.at1) or gap <= 0
            rounded.append(value if exact else _rounded(value, gap))
        rounded[0], rounded[_SHARES.index(1.0)] = self.at0, self.at1
        return tuple(dict.fromkeys(rounded))

    def curve(self, count: int) -> Array:
        """Values of `at` for a plot over the range of `shifts`."""
        return np.array([self.at_share(t) for t in np.linspace(0, _SHARES[-1], count)])

    def densities(self) -> tuple[Array, Array, Array] | None:
        """Points and both densities at them, where a preview helps."""
        return None


def _rounded(value: float, gap: float) -> float:
    """`value` to about a tenth of the gap to its neighbours, unless one more digit is exact."""
    decimals = -math.floor(math.log10(gap / 3))
    longer = round(value, decimals + 1)
    return longer if abs(longer - value) < 1e-9 * gap else round(value, decimals)
