"""What a model does with data: from each sample's values to X, and from a baseline to estimates."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import ClassVar, Generic, NamedTuple, TypeVar

import numpy as np

from cusumgui.errors import AccuracyError, InputError
from cusumgui.formulas import Term
from cusumgui.models.adapters import gauge
from cusumgui.models.adapters.expected import Expectation
from cusumgui.models.adapters.samples import LARGEST, Estimator, Samples, Summary, ValueType, listed
from cusumgui.models.adapters.series import BaselineSeries
from cusumgui.models.adapters.spread import Spread
from cusumgui.models.family import ExponentialFamily, FloatOrArray
from cusumgui.numerics.arrays import Array, Flags, Ints
from cusumgui.numerics.decimals import as_decimal, round_to, significant
from cusumgui.numerics.distributions import Distribution

_NEAR_SIZE = 0.1
"""A baseline's mean size is seldom further than this share from that of all samples."""
MOST_ENTRIES = 25
"""Of a larger subgroup only the finished figure is written down."""


def vary_about(sizes: Array, own: float) -> bool:
    """Whether samples' sizes are mostly not the design's `own`, but are near it on average."""
    sizes = sizes[sizes > 0]
    varied = 2 * np.count_nonzero(sizes != own) > len(sizes) and np.ptp(sizes) > 0
    return bool(varied and abs(sizes.mean() / own - 1) < _NEAR_SIZE)


class Recipe(NamedTuple):
    """The operator's steps for one sample, which `taking` and `working` give in words.

    The operator writes down `size` values, each called `entry` and within `limits`. `figure` is
    the formula of the plotted figure, unless that is the one entry itself. `example` gives likely
    entries for a given figure.
    """

    taking: str
    entry: str
    example: Callable[[float], tuple[float, ...]]
    limits: tuple[float, float] = (-1e100, 1e100)
    size: int = 1
    figure: Callable[[Sequence[Term]], Term] | None = None
    working: str = ""


def scatter(size: int) -> list[float]:
    """`size` numbers in no plain order, with a mean of 0 and a mean square of 1."""
    steps = [(7 * index + 3) % 11 - 5 + index / 20 for index in range(size)]
    offsets = [step - sum(steps) / size for step in steps]
    return [each / (sum(x * x for x in offsets) / size or 1) ** 0.5 for each in offsets]


M = TypeVar("M", bound=ExponentialFamily, covariant=True)


@dataclass(frozen=True, eq=False)
class MeasuresOf(Generic[M]):
    """Samples in a model's terms: one entry for each, with NaN in `figure` and `x` for a gap.

    `figure` is the plotted mean, variance, time or count, and `sizes` the items behind it.
    `exact(i)` is X in the present decimal context, worked out from the digits as typed.
    """

    model: M
    samples: Samples
    figure: Array
    x: Array
    sizes: Array
    exact: Callable[[int], Decimal]
    notes: tuple[str, ...] = ()
    per: float | None = None
    """Where X grows with a sample's size, as a count does: the size that the design has."""
    expectation: Expectation | None = None
    """Where each sample has an expected value. `samples` then has measurements' differences."""

    @property
    def parameter(self) -> str:
        """The name of a `level`."""
        return (self.expectation or self.model.words).parameter

    @property
    def has_level(self) -> bool:
        return self.model.has_axis

    def level(self, pooled: float) -> float | None:
        """The model's parameter, or how the process stands to its expected values.

        It is that of samples that the adapter has `pooled`, and None where they give none.
        """
        if self.expectation is None:
            return float(self.model.level(pooled)) if self.has_level else None
        level = self.expectation.pooled_level(self.model, pooled)
        return level if math.isfinite(level) else None

    def level_at(self, at: float) -> float:
        """The `level` at which the model's parameter is `at`."""
        return at if self.expectation is None else self.expectation.level(self.model, at)

    @cached_property
    def present(self) -> Flags:
        """A flag for each sample that is not a gap."""
        return ~np.isnan(self.x)

    @property
    def values(self) -> Array:
        """The single values of all the samples, without the gaps."""
        return self.samples.values[~np.isnan(self.samples.values)]

    @property
    def per_text(self) -> str:
        """What follows a mean count where samples have other exposures, and otherwise ""."""
        exposed = self.model.subgroup_size is None and self.expectation is None
        unlike = exposed and self.per is not None and (self.shares != 1).any()
        return f" per exposure of {self.per:,.15g}" if unlike else ""

    @property
    def shares(self) -> Array:
        """Each sample's size as a multiple of `per`, which scales its k. With no `per`, 1."""
        if self.per is None:
            return np.broadcast_to(1.0, self.x.shape)
        return np.where(self.present, self.sizes / self.per, 1.0)

    def exact_share(self, index: int) -> Decimal:
        """One of `shares`, in the present decimal context."""
        if self.per is None:
            return Decimal(1)
        return as_decimal(self.sizes[index]) / as_decimal(self.per)

    def total_share(self, indices: Ints) -> Fraction:
        """The exact sum of the `shares` of those samples."""
        if self.per is None:
            return Fraction(len(indices))
        sizes = (Fraction(as_decimal(size)) for size in self.sizes[indices].tolist())
        return sum(sizes, Fraction()) / Fraction(as_decimal(self.per))

    def log_ratios(self, model: ExponentialFamily) -> Array:
        """Each sample's log-likelihood ratio under `model`. A count's is linear in its size."""
        ratios, present = np.full(len(self.x), np.nan), self.present
        with np.errstate(over="ignore"):
            ratios[present] = model.log_ratio(self.x[present])
        if self.per is not None:
            slopes, references = model.log_ratio_line(self.shares)
            ratios = slopes * (ratios + (references - 1) * model.log_ratio(np.zeros(1)))
        return np.asarray(np.clip(ratios, -LARGEST, LARGEST))

    def sums(self, values: Array, firsts: Ints, lasts: Ints) -> Array:
        """The sum of `values` over each span of samples, without the gaps."""
        # Differences of one running total would let an outlier spoil all later spans.
        ends = np.column_stack([firsts, lasts + 1]).ravel()
        low, high = ends.min(initial=len(values)), ends.max(initial=0)
        padded = np.append(values[low:high], 0.0)
        padded[:-1][~self.present[low:high]] = 0
        return np.add.reduceat(padded, ends - low)[::2]


AnyMeasures = MeasuresOf[ExponentialFamily]


@dataclass(frozen=True)
class Estimate:
    """The model's parameter as `level`, and the name of the `estimator`.

    Measurements also have a `sigma`, with its distribution as `spread`, and the plain `overall_sd`.
    """

    level: float
    estimator: str
    sigma: float | None = None
    overall_sd: float | None = None
    spread: Spread | None = None
    per: float | None = None
    """The exposure in which a count has the mean `level`."""
    calibration: float | None = None
    """Where the samples have expected values: their offset from those, or their ratio to them."""

    def in_exposure(self, exposure: float) -> "Estimate":
        """That of a count in another exposure, with the same clustering."""
        factor = exposure / (self.per or exposure)
        level, sigma = significant(self.level * factor), self.sigma
        if sigma is not None and factor != 1:
            sigma = significant(math.sqrt(level + (sigma**2 - self.level) * factor**2))
        return replace(self, level=level, sigma=sigma, per=exposure)


@dataclass(frozen=True)
class DataAdapter(ABC, Generic[M]):
    """How a model of type M takes data. Models of the same sort of data share a subclass."""

    model: M

    reads: ClassVar[ValueType]
    """The type of the values that are looked for in a file."""
    summary: ClassVar[Summary | None] = None
    """The statistic of a subgroup that a row of a file may hold in place of its measurements."""
    grouped: ClassVar[bool] = False
    """Whether a sample is made of several measurements, or is their mean or variance."""
    has_level: ClassVar[bool] = True
    """Whether the model's parameter is a quantity of the process, which data can estimate."""
    takes_expected: ClassVar[bool] = False
    """Whether each sample may have an in-control value of its own."""

    @abstractmethod
    def _measure(self, samples: Samples) -> MeasuresOf[M]: ...

    @abstractmethod
    def estimate(self, measures: AnyMeasures, estimator: Estimator) -> Estimate:
        """Estimate the parameters from a baseline, or raise an `InputError` that says why not."""

    @property
    def size(self) -> int:
        """The count of items in one of the design's samples."""
        return self.model.subgroup_size or 1

    def measure(self, samples: Samples) -> MeasuresOf[M]:
        """The samples in the model's terms, or an `InputError` that names an impossible value."""
        samples.refuse(np.abs(samples.values) > LARGEST, "a value must be finite and below 1e100")
        if len(samples) and np.isnan(samples.values).all():
            raise InputError("The data holds nothing but gaps.", "data")
        if samples.expected is not None and not self.takes_expected:
            raise InputError(
                "expected applies only to a normal mean, to Poisson and negative binomial counts, "
                "and to cases with their own risks (the model risk-adjusted).",
                "expected",
            )
        with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
            return self._measure(samples)

    def all_as_designed(self, measures: AnyMeasures) -> bool:
        """Whether each sample's X has the model's own distribution, at any true value."""
        if measures.per is not None:
            return bool((measures.shares == 1).all())
        return not self.grouped or bool((measures.sizes == self.size).all(where=measures.present))

    def distributions(self, measures: AnyMeasures, taken: Ints, at: float) -> list[Distribution]:
        """The distribution of X in each of those samples, when the true value is `at`."""
        if at != self.model.at0 and not self.all_as_designed(measures):
            raise AccuracyError("The change is not modelled in samples of another size.")
        return [self.model.distribution(at)] * len(taken)

    def series(self, measures: AnyMeasures) -> BaselineSeries | None:
        """A baseline under the model that was fitted to it, or None if it cannot be checked."""
        return None

    def true_levels(self, measures: AnyMeasures, estimate: Estimate, chances: Array) -> Array:
        """Quantiles of the true parameter, of which the model's `at0` is a baseline's estimate."""
        raise AccuracyError("The range of the true ARL0 is not computed for this model.")

    def true_sigmas(self, measures: AnyMeasures, chances: Array) -> Array | None:
        """Quantiles of a count's true standard deviation, if the baseline estimated that too."""
        return None

    def resolution(self, measures: AnyMeasures) -> float:
        """The step in which the values were recorded, or 0 if they show none."""
        return gauge.resolution(measures.values)

    def intervals(self, measures: AnyMeasures) -> tuple[Array, Array]:
        """The least and the most that each of the `values` was before it was rounded."""
        return gauge.intervals(measures.values)

    def rebased(self, estimate: Estimate) -> M:
        """The model around the estimate, with the same change in standard units."""
        return self.model.rebased(estimate.level, estimate.sigma)

    def rounded(self, estimate: Estimate) -> Estimate:
        """The estimate to the digits that a design shows, far finer than its sampling error."""
        low, high = self.model.domain
        level = round_to(estimate.level, min(estimate.level - low, high - estimate.level), 4)
        return replace(
            estimate, level=level, sigma=estimate.sigma and significant(estimate.sigma, 4)
        )

    def as_estimate(self) -> Estimate:
        """The model's own in-control values, as if a baseline had given them."""
        return Estimate(self.model.at0, "the design")

    def commonest_size(self, measures: AnyMeasures) -> float:
        """The size that most of these samples have, or else their mean size."""
        if 2 * np.count_nonzero(measures.sizes == self.size) > len(measures.sizes):
            return float(self.size)
        sizes, repeats = np.unique(measures.sizes[measures.present], return_counts=True)
        majority = 2 * repeats.max() > repeats.sum()
        return float(
            sizes[repeats.argmax()] if majority else np.rint(np.average(sizes, weights=repeats))
        )

    def baseline_size(self, measures: AnyMeasures) -> float:
        """The sample size that a design takes from this baseline."""
        return self.commonest_size(measures)

    def resized(self, size: float) -> M:
        """The model for samples of this size, or the same model if it has no size to choose."""
        if self.model.subgroup_size in (None, size):
            return self.model
        return self.model.with_subgroup_size(round(size))

    def pooled(self, measures: AnyMeasures, firsts: Ints, lasts: Ints) -> Array:
        """The X that each span of samples gives when its items are put together."""
        totals = measures.sums(measures.x, firsts, lasts)
        return totals / measures.sums(measures.shares, firsts, lasts)

    def figure_at(self, at: FloatOrArray) -> FloatOrArray:
        """Where the plotted figure of a sample of the design's size lies, at this parameter."""
        return at

    def figures_at(self, measures: AnyMeasures, level: Array | float) -> Array:
        """Where each sample's plotted figure lies at this level of the `measures`."""
        if measures.expectation is None:
            return self.figure_at(np.asarray(level)) * measures.shares
        return measures.expectation.figures_at(level)

    def widening(self, measures: AnyMeasures, first: int, last: int) -> float | None:
        """The spread within samples `first` to `last` over the model's, if it is plainly wider."""
        return None

    def recipe(self) -> Recipe:
        """How an operator gets the plotted figure, or an `InputError` where none could."""
        raise InputError(
            "This model has no operator's sheet, since its statistic cannot be worked out by "
            "hand. Run it on the Data tab instead.",
            "model",
        )

    def exact_centre(self, k: float) -> Decimal:
        """`model.centre(k)` as the user means it, in the present decimal context."""
        return as_decimal(self.model.centre(k))

    def exact_log_ratio(self, measures: AnyMeasures, index: int) -> Decimal | None:
        """A sample's log-likelihood ratio, where that is rational in what was typed."""
        return None

    def extent(self, measures: AnyMeasures) -> str:
        """What the samples hold in all, such as "120 values", unless each is a single value."""
        items = round(measures.sizes.sum())
        things = "items" if self.model.discrete else "values"
        return f"{items:,} {things}" if items > measures.present.sum() else ""

    def _refuse_sizes(self, samples: Samples) -> None:
        if samples.sizes is not None:
            raise InputError(
                "sizes apply only to Poisson counts, to counts of defective items, and to rows "
                "that each hold a subgroup's mean or variance.",
                "sizes",
            )

    def _refuse_subgroups(self, samples: Samples) -> None:
        if len(samples.values) > len(samples):
            raise InputError(
                f"Each {self.model.words.plotted} is a sample of its own here. "
                "Choose one column and no subgroups.",
                "subgroup",
            )

    def _sizes(self, samples: Samples, whole_samples: bool) -> Array:
        """The items in each sample. With `whole_samples`, a value stands for `size` of them."""
        if (sizes := samples.sizes) is None:
            return samples.counts() * self.size if whole_samples else samples.counts()
        whole = (sizes >= 1) & (sizes <= 1e15) & (sizes % 1 == 0)
        samples.refuse(~whole & ~np.isnan(samples.values), "a size must be 1, 2, 3, …", sizes)
        return samples.totals(sizes)

    def _size_notes(self, sizes: Array, treatment: str) -> tuple[str, ...]:
        odd = np.flatnonzero((sizes != self.size) & (sizes > 0))
        if not len(odd):
            return ()
        if len(odd) == 1:
            return (
                f"Sample {odd[0] + 1} has a size of {sizes[odd[0]]:.0f}, not {self.size}, and "
                f"was {treatment}.",
            )
        least, most = sizes[odd].min(), sizes[odd].max()
        span = f"{least:.0f}" if least == most else f"{least:.0f} to {most:.0f}"
        some = f"{len(odd):,} samples ({listed(odd + 1)})"
        which = "All samples" if len(odd) == len(sizes) else some
        note = f"{which} have a size of {span}, not the design's {self.size}. "
        note += f"Each was {treatment}."
        if 2 * len(odd) > np.count_nonzero(sizes) and not vary_about(sizes, self.size):
            note += " For run lengths that hold, give the design the data's size."
        return (note,)

    def _pooled_level(self, measures: AnyMeasures, what: str) -> float:
        """The parameter that fits all the samples put together. `what` names it in a refusal."""
        if not measures.figure[measures.present].any():
            raise InputError(
                f"No {what} can be estimated from the baseline. Every value is 0: "
                "take a longer baseline.",
                "baseline",
            )
        pooled = self.pooled(measures, np.array([0]), np.array([len(measures.x) - 1]))
        return significant(self.model.level(pooled.item()))
