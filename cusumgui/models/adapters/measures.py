"""Samples in a model's terms: the X of each, its size, and its exact value."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from cusumgui.models.adapters.samples import Samples
from cusumgui.numerics.arrays import Array, Flags, Ints
from cusumgui.numerics.decimals import as_decimal

if TYPE_CHECKING:
    from cusumgui.models.base import Model

LARGEST = 1e100
"""Of a value and of X, so that their squares and sums stay within the range of a float."""


@dataclass(frozen=True, eq=False)
class Measures:
    """One entry for each of the `samples`, with NaN in `figure` and `x` for a gap.

    `figure` is the plotted mean, variance, time or count, and `sizes` the items behind it.
    `exact(i)` is X in the present decimal context, worked out from the digits as typed.
    """

    model: "Model"
    samples: Samples
    figure: Array
    x: Array
    sizes: Array
    exact: Callable[[int], Decimal]
    notes: tuple[str, ...] = ()
    per: float | None = None
    """Where X grows with a sample's size, as a count does: the size that the design has."""

    @property
    def present(self) -> Flags:
        """Which samples are no gaps."""
        return ~np.isnan(self.x)

    @property
    def values(self) -> Array:
        """All the samples' values that are no gaps."""
        return self.samples.values[~np.isnan(self.samples.values)]

    @property
    def shares(self) -> Array:
        """Each sample's size over `per`, which scales its k; else 1."""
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

    def log_ratios(self, model: "Model") -> Array:
        """Of each sample under `model`. That of a count is linear in it and in its size."""
        ratios, present = np.full(len(self.x), np.nan), self.present
        with np.errstate(over="ignore"):
            ratios[present] = model.log_ratio(self.x[present])
        if self.per is not None:
            ratios += (self.shares - 1) * model.log_ratio(np.zeros(1))
        return np.asarray(np.clip(ratios, -LARGEST, LARGEST))

    def sums(self, values: Array, firsts: Ints, lasts: Ints) -> Array:
        """Of `values` over each span of samples, without the gaps."""
        # Differences of one running total would let an outlier spoil all later spans.
        padded = np.append(values, 0.0)
        padded[:-1][~self.present] = 0
        return np.add.reduceat(padded, np.column_stack([firsts, lasts + 1]).ravel())[::2]
