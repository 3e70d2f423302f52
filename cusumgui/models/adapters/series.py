"""A baseline as a plain series with a likelihood, on which rival explanations are weighed."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy import special

from cusumgui.numerics.arrays import Array, Flags, Ints
from cusumgui.numerics.distributions import Distribution

_TINY = 1e-300


class Excess(NamedTuple):
    """A variance over the model's, and the chance of a ratio so far out on that side."""

    ratio: float
    chance: float


class Singles(NamedTuple):
    """Single measurements between `low` and `high`, and the index of each one's sample."""

    values: Array
    low: Array
    high: Array
    owners: Ints

    def unrounded(self) -> Array:
        """The values spread over their intervals, since ties would look like a misfit."""
        return self.low + _uniform(len(self.low)) * (self.high - self.low)


@dataclass(frozen=True, eq=False)
class BaselineSeries(ABC):
    """Each sample's X per unit of its weight, `y`, which lay between `low` and `high` unrounded.

    There are no gaps. A method's `levels` are the means of `y` as a rival explains them, and
    `kept` flags the samples that are not outliers.
    """

    y: Array
    weights: Array
    low: Array
    high: Array

    @abstractmethod
    def deviance(self, y: Array, levels: Array) -> Array:
        """Twice the log-likelihood, per unit of weight, that `levels` lose against `y` itself."""

    @property
    def mean_deviance(self) -> float:
        """A sample's expected deviance under the model."""
        return 1.0

    @property
    def free_variance(self) -> bool:
        """Whether nothing but the series itself tells how much it should vary."""
        return False

    def excess(self, levels: Array, kept: Flags, df: int, share: float) -> Excess | None:
        """The test of `share` of the variance about `levels`, if the model fixes that variance."""
        return None

    def singles(self, levels: Array, kept: Flags) -> Singles | None:
        """The single measurements' residuals, if the model takes them to be normal."""
        return None

    def scores(self, levels: Array, kept: Flags) -> Iterator[Array]:
        """Standard normal scores under the model, for each way that the values may be rounded."""
        yield from ()


@dataclass(frozen=True, eq=False)
class MeanSeries(BaselineSeries):
    """Normal means. `measured` has the values behind them, in the units of `y`, if known."""

    measured: Singles | None = None

    def deviance(self, y: Array, levels: Array) -> Array:
        return (y - levels) ** 2

    @property
    def free_variance(self) -> bool:
        return self.measured is None or 2 * len(self.measured.values) < 3 * len(self.y)

    def excess(self, levels: Array, kept: Flags, df: int, share: float) -> Excess | None:
        if self.measured is None or self.free_variance:
            return None
        values, _, _, owners = self.measured
        within = (values - self.y[owners])[kept[owners]]
        if not within.any():
            return None
        df_within = len(within) - int(kept.sum())
        between = float((np.bincount(owners) * (self.y - levels) ** 2)[kept].sum()) / df
        ratio = between / float(within @ within / df_within)
        tail = special.fdtrc if ratio > 1 else special.fdtr
        return Excess(ratio, float(tail(df, df_within, ratio * share if ratio > 1 else ratio)))

    def singles(self, levels: Array, kept: Flags) -> Singles:
        measured = self.measured or Singles(self.y, self.low, self.high, np.arange(len(self.y)))
        if self.measured is None:
            return _residuals(measured, levels, 1 / np.sqrt(self.weights), kept)
        excess = self.excess(levels, kept, max(int(kept.sum()) - 1, 1), 1.0)
        centres = _centres(self.y, levels, excess.ratio if excess else 1.0)
        return _residuals(measured, centres, np.ones(len(levels)), kept)


@dataclass(frozen=True, eq=False)
class GammaSeries(BaselineSeries):
    """Gamma values whose shape is their weight, which they all share."""

    roundings: tuple[tuple[Array, Array], ...] = ()
    """The intervals of `y` under each way that it may have been rounded."""
    measured: Singles | None = None
    """For variances, the measurements behind them."""

    @classmethod
    def of(
        cls,
        y: Array,
        shape: float,
        high: Array,
        roundings: tuple[tuple[Array, Array], ...],
        measured: Singles | None = None,
    ) -> Self:
        """The series of values that may be as large as `high`.

        The deviance makes a small value look some four times as rare as it is, so `high` is raised.
        """
        weights = np.full(len(y), shape)
        return cls(y, weights, y, high * 4 ** (1 / shape), roundings, measured)

    def deviance(self, y: Array, levels: Array) -> Array:
        ratios = np.maximum(y, _TINY) / np.maximum(levels, _TINY)
        return np.asarray(2 * (ratios - 1 - np.log(np.maximum(ratios, _TINY))))

    @property
    def mean_deviance(self) -> float:
        shape = float(self.weights[0])
        return 2 * shape * (math.log(shape) - float(special.digamma(shape)))

    def singles(self, levels: Array, kept: Flags) -> Singles | None:
        if self.measured is None:
            return None
        values, _, _, owners = self.measured
        sizes = np.bincount(owners)
        means = np.bincount(owners, values) / sizes
        centre = np.full(len(means), means[kept].mean())
        ratio = float((sizes * (means - centre) ** 2 / levels)[kept].mean())
        return _residuals(self.measured, _centres(means, centre, ratio), np.sqrt(levels), kept)

    def scores(self, levels: Array, kept: Flags) -> Iterator[Array]:
        shape = self.weights[0]
        for ends in self.roundings:
            low, high = (end[kept] / levels[kept] for end in ends)
            scale = max(float((low + high).mean()) / 2 / shape, _TINY)
            yield _scores(*(special.gammainc(shape, end / scale) for end in (low, high)))


@dataclass(frozen=True, eq=False)
class CountSeries(BaselineSeries):
    """Counts with the variance m + `clustering`·m² at a mean m: Poisson, binomial or negative."""

    clustering: float
    fitted: Distribution | None = None
    """The counts' distribution, if its variance was fitted to them as well as its mean."""
    alike: bool = True
    """Whether every count has that distribution, and not one with another mean."""

    def deviance(self, y: Array, levels: Array) -> Array:
        c, levels = self.clustering, np.maximum(levels, _TINY)
        rest = y - levels
        if abs(c) * levels.max() > 1e-9:
            own, other = np.maximum(1 + c * y, 0), np.maximum(1 + c * levels, _TINY)
            rest = special.xlogy(own, own / other) / c
        return np.asarray(2 * np.maximum(special.xlogy(y, y / levels) - rest, 0))

    def excess(self, levels: Array, kept: Flags, df: int, share: float) -> Excess | None:
        """Pearson's statistic. Its upper tail is a chi-square's with the same three moments."""
        variances = self.weights * levels * (1 + self.clustering * levels)
        if not (kept := kept & (variances > 1e-12)).any():
            return None
        squares, variances = ((self.y - levels) * self.weights)[kept] ** 2, variances[kept]
        pearson, df = float((squares / variances).sum()), min(df, len(squares))
        if pearson < df:
            even = self.fitted is None or squares.mean() < levels.mean()
            return Excess(pearson / df, float(special.chdtr(df, pearson))) if even else None
        if self.fitted is not None:
            return None
        sparse = float((1 / variances).mean())
        variance = 2 * df + len(variances) * (sparse - 1 / float(variances.mean()))
        matched = variance / 2 / (1 + sparse / 2) ** 2
        statistic = matched + (pearson * share - df) * math.sqrt(2 * matched / variance)
        return Excess(pearson / df, float(special.chdtrc(matched, max(statistic, 0))))

    def scores(self, levels: Array, kept: Flags) -> Iterator[Array]:
        # A step or an outlier has widened the fitted distribution, which then fits the rest badly.
        if self.fitted is not None and self.alike and kept.all() and levels.min() == levels.max():
            counts, index = np.unique(self.y, return_inverse=True)
            below = self.fitted.cdf(counts)
            yield _scores((below - self.fitted.pdf(counts))[index], below[index])


def _centres(means: Array, levels: Array, ratio: float) -> Array:
    """What to take from subgroups whose `means` vary `ratio` times as much as they should.

    The values that remain are as good as independent, whatever moves the means.
    """
    return means - (means - levels) / math.sqrt(max(ratio, _TINY))


def _residuals(singles: Singles, centres: Array, scales: Array, kept: Flags) -> Singles:
    owners = singles.owners[chosen := kept[singles.owners]]
    centres, scales = centres[owners], scales[owners]
    values, low, high = ((each[chosen] - centres) / scales for each in singles[:3])
    return Singles(values, low, high, owners)


def _scores(low: Array, high: Array) -> Array:
    """Normal scores of values whose distribution function lies between `low` and `high`."""
    chances = low + _uniform(len(low)) * (high - low)
    return np.asarray(special.ndtri(np.clip(chances, 1e-16, 1 - 1e-16)))


def _uniform(count: int) -> Array:
    """Uniform numbers that are the same at each call, so that a baseline has one diagnosis."""
    return np.random.default_rng(20_250).random(count)
