"""From what an engineer knows (false alarms, the shift, the delay) to a CUSUM."""

import math

from cusumgui.errors import InputError
from cusumgui.models import Model
from cusumgui.models.fields import flag, number
from cusumgui.numerics.roots import least_integer, minimum
from cusumgui.procedures.common.arguments import checked_model
from cusumgui.procedures.common.goals import Goal
from cusumgui.procedures.cusum.chart import Cusum
from cusumgui.procedures.shewhart import Shewhart
from cusumgui.procedures.two_sided.chart import TwoSided

_LARGEST_SUBGROUP = 10**6


def best_cusum(
    model: Model, arl0: float, two_sided: bool = False, headstart_fraction: float = 0.0
) -> Cusum | TwoSided:
    """The k and h that catch the model's change soonest at this in-control ARL.

    One-sided, that is the likelihood-ratio k wherever it can reach `arl0`. k is chosen without the
    headstart, which would reward a chart that is quick only at its start.
    """
    design = TwoSided.design if flag("two_sided", two_sided) else Cusum.design
    model, arl0 = checked_model(model), Goal.of_arl(arl0).arl
    if model.discrete or (two_sided and not model.symmetric):
        return design(model, arl0, None, headstart_fraction)

    def delay(k: float) -> float:
        try:
            return float(design(model, arl0, k).arl(model.at1))
        except InputError:
            return math.inf

    k: float | None = None
    usual = delay(model.default_k)
    if math.isinf(usual):
        k = _largest_k(model, arl0 * (1 + two_sided))
    elif two_sided:
        top = min(1.5 * model.default_k, _largest_k(model, 2 * arl0))
        found = float(f"{minimum(delay, 0.0, top, 1e-3 * top):.3g}")
        k = found if delay(found) < usual * (1 - 1e-4) else None
    return design(model, arl0, k, headstart_fraction)


def _largest_k(model: Model, arl0: float) -> float:
    """A little short of the k at which h falls to 0, and the CUSUM becomes a Shewhart chart."""
    law, sign = model.law(model.at0), 1 if model.rising else -1
    limit = Shewhart.design(model, max(1 + 1e-6, 0.999 * arl0), two_sided=False).limit
    return limit if model.symmetric else law.mean + sign * limit * law.sd


def smallest_subgroup(
    model: Model,
    arl0: float,
    arl1: float,
    two_sided: bool = False,
    headstart_fraction: float = 0.0,
) -> Cusum | TwoSided:
    """`best_cusum` with the smallest subgroup that catches the change within `arl1` samples."""
    arl1 = number("arl1", arl1, above=1.0)
    if checked_model(model).subgroup_size is None:
        raise InputError(f"The model {model.kind} has no subgroup size to choose.", "arl1")
    try:
        lowest = model.with_subgroup_size(1).subgroup_size or 1
    except InputError:
        lowest = 2
    charts: dict[int, Cusum | TwoSided] = {}

    def enough(n: int) -> bool:
        charts[n] = best_cusum(model.with_subgroup_size(n), arl0, two_sided, headstart_fraction)
        return bool(charts[n].arl(model.at1) <= arl1)

    size = least_integer(enough, model.subgroup_size or 1, lowest, _LARGEST_SUBGROUP)
    if size is None:
        least = charts[_LARGEST_SUBGROUP].arl(model.at1)
        raise InputError(
            f"arl1 = {arl1:.6g} cannot be reached: it must be above {least:.6g}, which subgroups "
            f"of {_LARGEST_SUBGROUP:,} give.",
            "arl1",
        )
    if model.discrete:
        # The ARLs of counts move in steps, so a slightly smaller subgroup may do as well.
        size = min([size, *(n for n in range(max(lowest, size - 12), size) if enough(n))])
    return charts[size]
