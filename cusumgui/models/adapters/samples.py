"""Values in their subgroups: what a file, or a caller's array, comes down to."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from cusumgui.errors import InputError
from cusumgui.numerics.arrays import Array, Flags, Ints

LARGEST = 1e100
"""The limit on a value and on X, which keeps their squares and sums within a float's range."""

ValueType = Literal["measurements", "counts", "defectives", "times"]
"""Defectives are counts out of a sample's size, or single items that pass or fail."""
Summary = Literal["mean", "variance"]
Estimator = Literal["range", "sd", "pooled"]
"""The estimators of sigma: R̄/d₂ (for single values, mean moving range/1.128), s̄/c₄, pooled."""


@dataclass(frozen=True, eq=False)
class Samples:
    """Sample i is the `values` from `starts[i]` up to the next start. NaN is a gap.

    `rows` are the file's rows that the values came from. `sizes` are the items behind each
    value where that is a count or, if `summarised`, a subgroup's mean or variance.
    """

    values: Array
    starts: Ints
    rows: Ints | None = None
    sizes: Array | None = None
    summarised: bool = False
    labels: Sequence[str] = ()
    total_time: float | None = None
    """Where the values are times between failures: the total time on test so far."""
    excluded: Flags | None = None
    """The samples that `without` has made gaps of."""
    resets: tuple[int, ...] = ()
    """The indices, in order, before which a chart starts afresh. One may be just past the end."""
    expected: Array | None = None
    """For each value: its own target, its mean count in control, or its chance of failing."""
    calibration: Array | None = None
    """For each value: the offset from `expected`, or the ratio to it, that a baseline found."""

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def lengths(self) -> Ints:
        """How many values each sample has, gaps included."""
        return np.diff(self.starts, append=len(self.values))

    @property
    def expected_present(self) -> Array:
        """The `expected` values of all but the gaps."""
        assert self.expected is not None
        return self.expected[~np.isnan(self.values)]

    def totals(self, values: Array | float) -> Array:
        """The sum of `values` within each sample, skipping the places of gaps."""
        kept = np.where(np.isnan(self.values), 0.0, values)
        return kept if len(kept) == len(self) else np.add.reduceat(kept, self.starts)

    def counts(self) -> Array:
        """How many values each sample has, gaps left out."""
        return self.totals(1.0)

    def part(self, first: int, last: int) -> "Samples":
        """The samples from `first` to `last`, counted from 1."""
        span = slice(self.starts[first - 1], self.starts[last] if last < len(self) else None)
        return Samples(
            self.values[span],
            self.starts[first - 1 : last] - span.start,
            None if self.rows is None else self.rows[span],
            None if self.sizes is None else self.sizes[span],
            self.summarised,
            excluded=None if self.excluded is None else self.excluded[first - 1 : last],
            expected=None if self.expected is None else self.expected[span],
            calibration=None if self.calibration is None else self.calibration[span],
        )

    def only(self, chosen: Flags) -> "Samples":
        """The `chosen` samples, numbered afresh."""
        lengths = self.lengths
        kept, lengths = np.repeat(chosen, lengths), lengths[chosen]
        starts = lengths.cumsum() - lengths
        sizes, expected = (None if x is None else x[kept] for x in (self.sizes, self.expected))
        return Samples(self.values[kept], starts, None, sizes, self.summarised, expected=expected)

    def calibrated(self, calibration: float | None) -> "Samples":
        """The same samples, all with this `calibration` if there is one."""
        if calibration is None:
            return self
        return replace(self, calibration=np.broadcast_to(calibration, self.values.shape))

    def without(self, excluded: Flags) -> "Samples":
        """The same samples, with gaps in place of the `excluded` ones."""
        if not excluded.any():
            return self
        values = np.where(np.repeat(excluded, self.lengths), np.nan, self.values)
        return replace(self, values=values, excluded=excluded)

    def with_resets(self, numbers: Iterable[int]) -> "Samples":
        """The same samples, with a reset before each of these, counted from 1."""
        resets = tuple(sorted({number - 1 for number in numbers}))
        if resets and resets[-1] > len(self):
            raise InputError(
                f"There can be no reset at sample {resets[-1] + 1:,}: the data has only "
                f"{len(self):,}.",
                "reset",
            )
        return replace(self, resets=resets) if resets else self

    def numbers(self, flags: Flags) -> Ints:
        """The flagged samples, counted from 1. An excluded one is neither an alarm nor a gap."""
        indices = np.flatnonzero(flags)
        return (indices if self.excluded is None else indices[~self.excluded[indices]]) + 1

    def within(self, spans: Iterable[tuple[int, int]]) -> Flags:
        """Flag the samples in the spans to exclude, or raise an `InputError` if one is missing."""
        flags = np.zeros(len(self), dtype=bool)
        for first, last in spans:
            if last > len(self):
                raise InputError(
                    f"Sample {last:,} cannot be excluded: the data has only {len(self):,}.",
                    "exclude",
                )
            flags[first - 1 : last] = True
        return flags

    def place(self, index: int) -> str:
        """Where value `index` is, for a message."""
        return f"Value {index + 1}" if self.rows is None else f"Row {self.rows[index]}"

    def refuse(self, bad: Flags, rule: str, shown: Array | None = None) -> None:
        """Raise an `InputError` that names the first value that is `bad` and the `rule`."""
        if bad.any():
            index = int(bad.argmax())
            value = (self.values if shown is None else shown)[index]
            text = "a gap" if np.isnan(value) else f"{value:.15g}"
            raise InputError(f"{self.place(index)}: {rule}, not {text}.", "data")


def listed(numbers: Ints, most: int = 8) -> str:
    """The first few of some whole numbers."""
    return ", ".join(map(str, numbers[:most].tolist())) + (", …" if len(numbers) > most else "")


def samples_of(
    data: ArrayLike,
    run: int,
    sizes: ArrayLike | None,
    summarised: bool,
    expected: ArrayLike | None = None,
) -> Samples:
    """Samples from subgroups of any sizes, or from one sequence taken `run` values at a time."""
    samples = Samples(*_grouped(data, run, "data"), summarised=summarised)
    count = len(samples.values)
    items_behind = None if sizes is None else _one_each(_numbers(sizes, "sizes"), count, "sizes")
    own = None if expected is None else _grouped(expected, run, "expected")[0]
    if own is not None and len(own) == len(samples):
        own = np.repeat(own, samples.lengths)
    own = None if own is None else _one_each(own, count, "expected")
    return replace(samples, sizes=items_behind, expected=own)


def _one_each(entries: Array, count: int, field: str) -> Array:
    if len(entries) != count:
        raise InputError(
            f"{field} must have {count} entries, as data has, not {len(entries)}.", field
        )
    return entries


def _grouped(data: ArrayLike, run: int, field: str) -> tuple[Array, Ints]:
    """All the values, and the index at which each sample starts."""
    if isinstance(data, str | bytes) or not hasattr(data, "__len__") or np.isscalar(data):
        raise InputError(f"{field} must be a sequence of numbers, not {data!r:.60}.", field)
    items = data if isinstance(data, Sequence) else np.atleast_1d(np.asanyarray(data))
    if isinstance(items, np.ndarray) and items.ndim == 2 and items.size:
        return _numbers(items.ravel(), field), np.arange(0, items.size, items.shape[1])
    if len(items) and isinstance(items[0], list | tuple | np.ndarray):
        groups = [_numbers(group, field) for group in items]
        groups = [group if len(group) else np.array([np.nan]) for group in groups]
        return np.concatenate(groups), np.cumsum([0, *map(len, groups[:-1])])
    values = _numbers(items, field)
    return values, np.arange(0, len(values), run)


def _numbers(items: object, field: str) -> Array:
    if isinstance(items, np.ma.MaskedArray):
        items = np.ma.filled(items.astype(float), np.nan)
    try:
        array = np.asarray(items)
        if array.ndim != 1:
            raise ValueError
        if array.dtype.kind not in "biuf":
            for index, item in enumerate(np.asarray(items, dtype=object)):
                if not (item is None or isinstance(item, Real) or hasattr(item, "as_tuple")):
                    raise InputError(f"Value {index + 1}: {item!r:.40} is not a number.", field)
        # Through text, a float32 keeps the decimals that were typed.
        return (array.astype(str) if array.dtype == np.float32 else array).astype(np.float64)
    except InputError:
        raise
    except (ValueError, TypeError, OverflowError):
        raise InputError(f"{field} must be numbers, or subgroups of numbers.", field) from None
