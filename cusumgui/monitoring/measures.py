"""From each sample's values to the figure that is plotted and to the model's statistic X."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
from scipy import special

from cusumgui.errors import InputError
from cusumgui.models.base import Model
from cusumgui.reading.samples import Flags, Floats, Ints, Samples

LARGEST = 1e100
"""Of a value and of X, so that their squares and sums stay within the range of a float."""


def typed(value: float) -> Decimal:
    """The decimal number that was typed to give this float."""
    return Decimal(repr(float(value)))


@dataclass(frozen=True, eq=False)
class Measures:
    """One entry for each sample, with NaN in `figure` and `x` for a gap.

    `figure` is the plotted mean, variance, time or count, and `sizes` the items behind it.
    `exact(i)` is X in the present decimal context, worked out from the digits as typed.
    """

    model: Model
    figure: Floats
    x: Floats
    sizes: Floats
    exact: Callable[[int], Decimal]
    weights: Floats | None = None
    """In an estimate that pools samples; None for their sizes."""
    notes: tuple[str, ...] = ()

    @property
    def present(self) -> Flags:
        """Which samples are no gaps."""
        return ~np.isnan(self.x)

    @property
    def shares(self) -> Floats:
        """A count's sample size over the design's. Other statistics need no such factor."""
        if self.model.data_kind != "proportion":
            return np.broadcast_to(1.0, self.x.shape)
        return np.where(self.present, self.sizes / group_size(self.model), 1.0)

    def pooled(self, firsts: Ints, lasts: Ints) -> Floats:
        """The X that each span of samples gives when its items are put together."""
        bounds = np.column_stack([firsts, lasts + 1]).ravel()
        gaps = ~self.present

        def sums(values: Floats) -> Floats:
            # Differences of one running total would let an outlier spoil all later spans.
            padded = np.append(values, 0.0)
            padded[:-1][gaps] = 0
            return np.add.reduceat(padded, bounds)[::2]

        weights = self.sizes if self.weights is None else self.weights
        if self.model.data_kind == "proportion":
            return sums(self.x) / sums(weights) * group_size(self.model)
        if takes_subgroups(self.model):
            return self.model.statistic(sums(self.figure * weights) / sums(weights))
        return sums(self.x) / sums(weights)


def group_size(model: Model) -> int:
    """The count of items in one of the design's samples."""
    return model.subgroup_size or 1


def takes_subgroups(model: Model) -> bool:
    """Whether a sample is made of several measurements."""
    return model.data_kind in ("mean", "variance")


def measure(model: Model, samples: Samples) -> Measures:
    """The samples in the model's terms, or an `InputError` that names an impossible value."""
    samples.refuse(np.abs(samples.values) > LARGEST, "a value must be finite and below 1e100")
    kind = model.data_kind
    if samples.sizes is not None:
        if not (kind == "proportion" or samples.summarised):
            raise InputError(
                "sizes apply only to counts of defective items, and to rows that each hold a "
                "subgroup's mean or variance.",
                "sizes",
            )
        sizes = samples.sizes
        with np.errstate(invalid="ignore"):
            whole = (sizes >= 1) & (sizes <= 1e15) & (sizes % 1 == 0)
        samples.refuse(~whole & ~np.isnan(samples.values), "a size must be 1, 2, 3, …", sizes)
    if len(samples.values) > len(samples) and (
        samples.summarised or not (takes_subgroups(model) or kind == "proportion")
    ):
        raise InputError(
            f"Each {model.words.plotted} is a sample of its own here. "
            "Choose one column and no subgroups.",
            "subgroup",
        )
    if np.isnan(samples.values).all():
        raise InputError("The data holds nothing but gaps.", "data")
    make = {"mean": _means, "variance": _variances, "proportion": _defectives}.get(kind, _singles)
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        return make(model, samples)


def _sizes(model: Model, samples: Samples, whole_samples: bool) -> Floats:
    if samples.sizes is not None:
        return samples.totals(samples.sizes)
    counts = samples.counts()
    return counts * group_size(model) if whole_samples else counts


def _typed_values(samples: Samples, index: int) -> list[Decimal]:
    return [typed(x) for x in samples.part(index + 1, index + 1).values if x == x]


def _size_notes(model: Model, sizes: Floats, treatment: str) -> tuple[str, ...]:
    usual = group_size(model)
    odd = np.flatnonzero((sizes != usual) & (sizes > 0))
    if not len(odd):
        return ()
    if len(odd) == 1:
        return (
            f"Sample {odd[0] + 1} has a size of {sizes[odd[0]]:.0f}, not {usual}, and was "
            f"{treatment}.",
        )
    least, most = sizes[odd].min(), sizes[odd].max()
    span = f"{least:.0f}" if least == most else f"{least:.0f} to {most:.0f}"
    which = "All samples" if len(odd) == len(sizes) else f"{len(odd):,} samples ({listed(odd + 1)})"
    note = f"{which} have a size of {span}, not the design's {usual}. Each was {treatment}."
    if 2 * len(odd) > np.count_nonzero(sizes):
        note += " For run lengths that hold, give the design the data's size."
    return (note,)


def listed(numbers: Ints, most: int = 8) -> str:
    """The first few of some whole numbers."""
    return ", ".join(map(str, numbers[:most].tolist())) + (", …" if len(numbers) > most else "")


def _means(model: Model, samples: Samples) -> Measures:
    sizes = _sizes(model, samples, samples.summarised)
    figure = samples.totals(samples.values) / samples.counts()
    sigma = model.arguments()["sigma"]

    def exact(index: int) -> Decimal:
        values = _typed_values(samples, index)
        offset = sum(values, Decimal()) / len(values) - typed(model.at0)
        return offset * typed(sizes[index]).sqrt() / typed(sigma)

    x = np.clip((figure - model.at0) * np.sqrt(sizes) / sigma, -LARGEST, LARGEST)
    notes = _size_notes(model, sizes, "standardised by its own size")
    return Measures(model, figure, x, sizes, exact, notes=notes)


def _variances(model: Model, samples: Samples) -> Measures:
    known, usual = model.arguments().get("mean"), model.arguments()["df"]
    sizes = _sizes(model, samples, samples.summarised)
    df = sizes if known is not None else np.maximum(sizes - 1, 0)
    if samples.summarised:
        samples.refuse(samples.values < 0, "a variance must be at least 0")
        df = np.where(sizes > 0, usual, 0.0) if samples.sizes is None else df
        figure = np.where(df > 0, samples.values, np.nan)
    else:
        means = np.repeat(samples.totals(samples.values) / sizes, samples.lengths)
        squares = samples.totals((samples.values - (means if known is None else known)) ** 2)
        figure = np.where(df > 0, squares / df, np.nan)
    if not df.any():
        raise InputError(
            "A variance needs subgroups of at least 2 values, or a known mean.", "subgroup"
        )
    x = np.minimum(figure / model.at0**2, LARGEST)
    if (odd := (df != usual) & (df > 0)).any():
        x[odd] = _same_tail(x[odd], df[odd] / 2, usual / 2)

    def exact(index: int) -> Decimal:
        if odd[index]:
            return typed(x[index])
        values = _typed_values(samples, index)
        if samples.summarised:
            return values[0] / typed(model.at0) ** 2
        centre = sum(values, Decimal()) / len(values) if known is None else typed(known)
        squares = sum(((value - centre) ** 2 for value in values), Decimal())
        return squares / typed(usual) / typed(model.at0) ** 2

    notes = _size_notes(model, np.where(df > 0, sizes, 0), "standardised by its own size")
    if len(lone := np.flatnonzero((sizes > 0) & (df == 0))):
        notes += (f"A single value has no variance, and makes a gap: sample {listed(lone + 1)}.",)
    return Measures(model, figure, x, sizes, exact, df, notes)


def _same_tail(x: Floats, shape: Floats, usual: float) -> Floats:
    """The s²/σ₀² of the usual size that is as rare in control as `x` is at its own size."""
    above = special.gammaincc(shape, shape * x)
    low = special.gammaincinv(usual, special.gammainc(shape, shape * x))
    high = np.where(above > 1e-300, special.gammainccinv(usual, above), shape * x)
    return np.asarray(np.where(above > 0.5, low, high) / usual)


def _check_counts(samples: Samples) -> None:
    values = samples.values
    samples.refuse((values < 0) | (values % 1 > 0), "a count must be a whole number from 0 up")


def _defectives(model: Model, samples: Samples) -> Measures:
    _check_counts(samples)
    items = len(samples.values) > len(samples)
    if samples.sizes is not None:
        samples.refuse(samples.values > samples.sizes, "a count must be at most its sample's size")
    elif items:
        samples.refuse(
            samples.values > 1, "an item in a subgroup must be 0 (good) or 1 (defective)"
        )
    else:
        most = group_size(model)
        samples.refuse(samples.values > most, f"a count must be at most the sample size, {most}")
    sizes = _sizes(model, samples, not items)
    x = np.where(sizes > 0, samples.totals(samples.values), np.nan)
    notes = _size_notes(model, sizes, "set against the count expected at its own size")
    return Measures(model, x, x, sizes, lambda index: typed(x[index]), notes=notes)


def _singles(model: Model, samples: Samples) -> Measures:
    values, present = samples.values, ~np.isnan(samples.values)
    if model.data_kind == "count":
        _check_counts(samples)
    if model.data_kind == "lifetime":
        samples.refuse(values < 0, "a time must be at least 0")
    x = np.full(len(values), np.nan)
    x[present] = np.clip(model.statistic(values[present]), -LARGEST, LARGEST)
    samples.refuse(present & np.isnan(x), "a value must be possible under both distributions")
    power = _power(model)

    def exact(index: int) -> Decimal:
        if power is None:
            return typed(x[index])
        return (typed(values[index]) / typed(model.at0)) ** power

    return Measures(model, values, x, present.astype(np.float64), exact)


def _power(model: Model) -> int | None:
    """The p of X = (time / at0)^p, if it is whole."""
    if model.data_kind != "lifetime":
        return None
    power = float(np.log2(np.asarray(model.statistic(np.array([2 * model.at0])))[0]))
    return round(power) if 0.5 < power < 100 and abs(power - round(power)) < 1e-12 else None
