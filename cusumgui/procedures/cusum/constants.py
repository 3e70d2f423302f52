"""A CUSUM's k and Shewhart limit: checked, and moved along with its model."""

import math

from cusumgui.errors import InputError
from cusumgui.models import Model
from cusumgui.models.checks import number
from cusumgui.numerics.decimals import significant


def checked_shewhart(model: Model, value: float) -> float:
    limit = number("shewhart", value, least=-1e100, most=1e100)
    distribution = model.distribution(model.at0)
    sign, end = model.sign, distribution.support[model.rising]
    if sign * (model.centre(limit) - distribution.mean) <= 0:
        side = "above" if model.rising or model.standard_normal else "below"
        raise InputError(
            f"shewhart must be {side} {distribution.mean:.10g}, the mean of X in control, "
            f"not {limit:.10g}.",
            "shewhart",
        )
    if sign * (model.centre(limit) - end) > 0 or (
        model.centre(limit) == end and not distribution.discrete
    ):
        raise InputError(
            f"shewhart = {limit:.10g} could never alarm: X goes no further than {end:.10g}.",
            "shewhart",
        )
    return limit


def checked_k(model: Model, value: float) -> float:
    k = number("k", value, least=model.least_k, most=1e100)
    lowest, highest = model.distribution(model.at0).support
    centre = model.centre(k)
    if centre >= highest if model.rising else centre <= lowest:
        side, bound = ("below", highest) if model.rising else ("above", lowest)
        raise InputError(
            f"k must be {side} {bound:.10g}, not {k:.10g}: no sample could raise the statistic, "
            "so the chart could never alarm.",
            "k",
        )
    return k


def moved_k(k: float, old: Model, new: Model) -> float:
    """The k that goes with a rebased model. Only that of counts is in the process's units."""
    if not old.discrete:
        return k
    return (
        new.default_k if k == old.default_k else significant(k * new.default_k / old.default_k, 4)
    )


def moved_shewhart(limit: float, old: Model, new: Model) -> float:
    """A rebased model's Shewhart limit: for counts, about as many standard deviations out."""
    if not old.discrete or old == new:
        return limit
    before, after = old.distribution(old.at0), new.distribution(new.at0)
    count = round(after.mean + (limit - before.mean) * after.sd / before.sd)
    if new.rising:
        return min(max(count, math.floor(after.mean) + 1), after.support[1])
    return max(min(count, math.ceil(after.mean) - 1), 0)
