"""From what an engineer knows (false alarms, the shift, the delay) to a CUSUM."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache

from cusumgui.errors import InputError
from cusumgui.models import Model
from cusumgui.models.checks import flag, number, store
from cusumgui.numerics.chains.reference_values import better_reference_values
from cusumgui.numerics.roots import least_integer, minimise
from cusumgui.procedures.arguments import checked_model
from cusumgui.procedures.cusum.chart import Cusum
from cusumgui.procedures.goals import Goal
from cusumgui.procedures.two_sided.chart import TwoSided

_LARGEST_SUBGROUP = 10**6
_NO_GAIN = 1e-4
"""The share of ARL1 that is not worth a search."""


@dataclass(frozen=True)
class _Requirement:
    """The charts of one model that have this in-control ARL."""

    model: Model
    arl0: float
    two_sided: bool
    fraction: float
    shewhart: float | None

    def __post_init__(self) -> None:
        checked_model(self.model)
        store(self, arl0=Goal.of_arl(self.arl0).arl, two_sided=flag("two_sided", self.two_sided))

    def chart(self, k: float | None = None, other_k: float | None = None) -> Cusum | TwoSided:
        given = self.model, self.arl0, k, self.fraction
        if self.two_sided:
            return TwoSided.design(*given, other_k=other_k, shewhart=self.shewhart)
        return Cusum.design(*given, shewhart=self.shewhart)

    def delay(self, chart: Cusum | TwoSided) -> float:
        return float(chart.arl(self.model.at1))

    def best(self) -> Cusum | TwoSided:
        ks = self._k_for_counts() if self.model.discrete else self._ks_for_measurements()
        return min(self.chart(), self.chart(*ks), key=self.delay) if ks else self.chart()

    def _ks_for_measurements(self) -> list[float]:
        """The best ks, or none. The default is best unless another rule catches some changes."""
        if not self.two_sided and self.shewhart is None:
            return []
        model, plain = self.model, replace(self, fraction=0.0)
        default = self.delay(plain.chart())
        if (
            abs(self.delay(Cusum.design(model, (1 + self.two_sided) * self.arl0)) / default - 1)
            < _NO_GAIN
        ):
            return []
        models = [model, model.mirrored()] if self.two_sided else [model]

        def ks(factor: float, digits: int = 3) -> list[float]:
            return [_stretched(each, factor, digits) for each in models]

        factor = minimise(lambda x: self.delay(plain.chart(*ks(x, 9))), 0.3, 4.0, 0.01)
        return ks(factor) if self.delay(plain.chart(*ks(factor))) < default * (1 - _NO_GAIN) else []

    def own_arl0(self) -> float:
        """For counts: what the side of the change must reach, beside the other side's overshoot."""
        if not self.two_sided:
            return self.arl0
        other = Cusum.design(self.model.mirrored(), 2 * self.arl0).arl(self.model.at0)
        return float(1 / (1 / self.arl0 - 1 / other))

    def delay_bound(self) -> tuple[float, Cusum]:
        """For counts: an ARL1 that the side of the change cannot beat, and its default chart.

        No chart with as few false alarms is quicker than a likelihood-ratio CUSUM (Moustakides).
        """
        short, default = Cusum.design_neighbours(self.model, self.own_arl0(), self.model.default_k)
        return 1.0 if short is None else self.delay(short), default

    def _k_for_counts(self) -> list[float]:
        model, (least, default) = self.model, self.delay_bound()
        if self.shewhart is not None:
            default = Cusum.design(model, self.own_arl0(), shewhart=self.shewhart)
        if (delay := self.delay(default)) < least * (1 + _NO_GAIN):
            return []
        distributions = model.distribution(model.at0), model.distribution(model.at1)
        found = list(
            better_reference_values(
                *distributions, self.own_arl0(), delay, _widest(default), self.shewhart
            )
        )
        return [_decimal(k, model.rising) for k in found[-1:]]


def _stretched(model: Model, factor: float, digits: int) -> float:
    """The k that is `factor` times as far as the default from X's mean, to `digits` of that gap."""
    neutral_k = model.centre(model.distribution(model.at0).mean)
    # No further than half way to where no sample could raise the statistic.
    low, high = ((end + model.default_k) / 2 for end in model.distribution(model.at0).support)
    k = min(max(neutral_k + factor * (model.default_k - neutral_k), low), high)
    return round(k, digits - 1 - math.floor(math.log10(abs(k - neutral_k))))


def _widest(default: Cusum) -> float:
    """A limit past which no k is quick."""
    return 2 * default.h + 2 * default.model.step_sd + 1


def _decimal(k: Fraction, rising: bool) -> float:
    """A decimal that acts as this fraction does: it is rounded so that ties still reach 0."""
    scale = 10 ** math.ceil(math.log10(50 * k.denominator**2))
    return float((math.ceil if rising else math.floor)(k * scale) / scale)


def best_cusum(
    model: Model,
    arl0: float,
    two_sided: bool = False,
    headstart_fraction: float = 0.0,
    *,
    shewhart: float | None = None,
) -> Cusum | TwoSided:
    """Find the k and h that catch the model's change soonest at a given in-control ARL.

    Two sides move their k in step; for counts, the other side keeps its default. k is chosen
    without the headstart, which would reward a chart that is quick only at its start.

    Parameters
    ----------
    model : Model
        The process in control, and the change to detect.
    arl0 : float
        The mean number of samples to a false alarm.
    two_sided : bool, optional
        Whether to detect the opposite change as well.
    headstart_fraction : float, optional
        The headstart as a share of h, from 0 to below 1.
    shewhart : float, optional
        A limit on single samples, in the units of X. By default there is none.

    Returns
    -------
    Cusum or TwoSided
        The chart.

    Examples
    --------
    >>> from cusumgui import NormalMean, best_cusum
    >>> best_cusum(NormalMean(0, 1), arl0=370).k
    0.5
    """
    return _Requirement(model, arl0, two_sided, headstart_fraction, shewhart).best()


def smallest_subgroup(
    model: Model,
    arl0: float,
    arl1: float,
    two_sided: bool = False,
    headstart_fraction: float = 0.0,
    *,
    shewhart: float | None = None,
) -> Cusum | TwoSided:
    """Find the smallest subgroup with which `best_cusum` catches the change soon enough.

    Parameters
    ----------
    model : Model
        The process in control, and the change to detect.
    arl0 : float
        The mean number of samples to a false alarm.
    arl1 : float
        The longest mean delay that will do, in samples.
    two_sided : bool, optional
        Whether to detect the opposite change as well.
    headstart_fraction : float, optional
        The headstart as a share of h, from 0 to below 1.
    shewhart : float, optional
        A limit on single samples, for a normal mean only.

    Returns
    -------
    Cusum or TwoSided
        The chart, whose model has that subgroup size.
    """
    arl1 = number("arl1", arl1, above=1.0)
    asked = _Requirement(model, arl0, two_sided, headstart_fraction, shewhart)
    if model.subgroup_size is None:
        raise InputError(f"The model {model.kind} has no subgroup size to choose.", "arl1")
    if shewhart is not None and not model.standard_normal:
        raise InputError(
            "shewhart means something else at each subgroup size here. Find the size without it.",
            "shewhart",
        )
    try:
        lowest = model.with_subgroup_size(1).subgroup_size or 1
    except InputError:
        lowest = 2

    def sized(n: int) -> _Requirement:
        return replace(asked, model=model.with_subgroup_size(n))

    def default_delay(n: int) -> float:
        return asked.delay(sized(n).chart())

    best = cache(lambda n: sized(n).best())

    def enough(n: int) -> bool:
        return asked.delay(best(n)) <= arl1

    size = least_integer(
        lambda n: default_delay(n) <= arl1, model.subgroup_size, lowest, _LARGEST_SUBGROUP
    )
    if size is None:
        raise InputError(
            f"arl1 = {arl1:.6g} cannot be reached: it must be above "
            f"{default_delay(_LARGEST_SUBGROUP):.6g}, which subgroups of "
            f"{_LARGEST_SUBGROUP:,} give.",
            "arl1",
        )
    if model.discrete:
        return best(next(filter(enough, _hopeful_sizes(sized, arl1, lowest, size)), size))
    return best(least_integer(enough, size, lowest, size, stride=1) or size)


def _hopeful_sizes(
    sized: Callable[[int], _Requirement], arl1: float, lowest: int, enough: int
) -> Iterator[int]:
    """For counts, the sizes below `enough` with which some k and h may do, in rising order."""
    asked = sized(enough)
    model, default = asked.model, asked.delay_bound()[1]
    # The bounds are for one side with no headstart, which is slower than the chart itself.
    if asked.fraction:
        arl1 *= 1.05 * asked.delay(default) / asked.delay(asked.chart())
    elif asked.two_sided:
        arl1 *= 1.001
    # A larger subgroup could ignore some items, so below a hopeless size all are hopeless.
    gap = 1
    while enough - gap >= lowest and sized(enough - gap).delay_bound()[0] <= arl1:
        gap *= 2
    own_arl0 = cache(lambda n: sized(n).own_arl0())

    def within(first: int, last: int) -> Iterator[int]:
        """A rule's ARLs move one way with the size, so the two ends bound a whole range."""
        best_in_control, best_changed = (first, last) if model.rising else (last, first)
        distributions = (
            sized(best_in_control).model.distribution(model.at0),
            sized(best_changed).model.distribution(model.at1),
        )
        arl0 = min(map(own_arl0, range(first, last + 1, (last - first) // 8 + 1)))
        if (
            next(better_reference_values(*distributions, arl0, arl1, _widest(default), None), None)
            is None
        ):
            return
        if first == last:
            yield first
        else:
            yield from within(first, (first + last) // 2)
            yield from within((first + last) // 2 + 1, last)

    if (first := max(lowest, enough - gap + 1)) < enough:
        yield from within(first, enough - 1)
