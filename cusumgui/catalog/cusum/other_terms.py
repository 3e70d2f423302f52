"""A CUSUM's k and h in the other terms that people were taught: as a V-mask, or in other units."""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

from cusumgui.design.spec import Key, Mode
from cusumgui.errors import InputError
from cusumgui.models.base import Model
from cusumgui.models.checks import number
from cusumgui.numerics.decimals import significant
from cusumgui.procedures import Cusum

_DEFAULT_SCALE = 2.0

KEYS = {
    "lead_distance": Key(
        "Lead distance d", "From the last point to the mask's vertex, in samples.", start="10"
    ),
    "angle": Key(
        "Half-angle θ (°)", "Between an arm of the mask and its axis, in degrees.", start="14"
    ),
    "mask_scale": Key(
        "Scale of the plot",
        "The standard errors that are as high on the plot as one sample is wide, often 2.",
        start="2",
    ),
    "mask_alpha": Key(
        "Mask's α",
        "The nominal α of the mask's formula, which is not its chance of a false alarm.",
        "chance",
        start="0.0027",
    ),
    "mask_delta": Key(
        "Mask's δ",
        "The shift in standard errors; leave it empty for the shift to catch.",
    ),
    "mask_beta": Key("Mask's β", "The nominal β of the mask's formula.", "chance", empty="0"),
    "h_process": Key("Limit H", "The limit, in the units of the plotted figure.", start="10"),
    "k_process": Key(
        "Allowance K",
        "The allowance in those units, which for a mean is a distance from the target; leave it "
        "empty to tune it to the shift.",
    ),
    "h_log": Key(
        "Log-likelihood limit", "The limit of a sum of natural log-likelihood ratios.", start="4"
    ),
}


class Terms(NamedTuple):
    """One more mode of a CUSUM's spec, for the models that it `suits`.

    `standard` gives k (None for the default) and h from the spec's values, the model and the
    count of sides. `stated` goes the other way, from one side's chart.
    """

    mode: Mode
    suits: Callable[[Model], bool]
    standard: Callable[[Mapping[str, float], Model, int], tuple[float | None, float]]
    stated: Callable[[Cusum, Mapping[str, float], int], dict[str, float]]


def _from_mask(given: Mapping[str, float], model: Model, sides: int) -> tuple[float, float]:
    angle = math.radians(number("angle", given["angle"], above=0, below=90))
    k = number("mask_scale", given["mask_scale"], above=0) * math.tan(angle)
    return k, k * number("lead_distance", given["lead_distance"], above=0)


def _as_mask(chart: Cusum, given: Mapping[str, float], sides: int) -> dict[str, float]:
    if not chart.k:
        return {}
    scale = given.get("mask_scale", _DEFAULT_SCALE)
    angle = math.degrees(math.atan(chart.k / scale))
    return {"lead_distance": chart.h / chart.k, "angle": angle, "mask_scale": scale}


def _from_risks(given: Mapping[str, float], model: Model, sides: int) -> tuple[float, float]:
    """Johnson's mask: each arm is Wald's upper bound, with its share of α."""
    delta = number("mask_delta", given.get("mask_delta", 2 * model.default_k), above=0)
    alpha = number("mask_alpha", given["mask_alpha"], above=0, below=1) / sides
    beta = number("mask_beta", given.get("mask_beta", 0.0), least=0, below=1 - alpha)
    return delta / 2, math.log((1 - beta) / alpha) / delta


def _as_risks(chart: Cusum, given: Mapping[str, float], sides: int) -> dict[str, float]:
    alpha = sides * (1 - given.get("mask_beta", 0.0)) * math.exp(-2 * chart.k * chart.h)
    return {"mask_alpha": alpha, "mask_delta": 2 * chart.k} if 0 < alpha < 1 else {}


def _from_process(
    given: Mapping[str, float], model: Model, sides: int
) -> tuple[float | None, float]:
    def standard(key: str, **bounds: float) -> float:
        """Without the division's rounding, so that a sum of exactly H is a tie."""
        return significant(number(key, given[key], **bounds) / (model.process_scale or 1), 14)

    k = standard("k_process", least=0) if "k_process" in given else None
    return k, standard("h_process", above=0)


def _as_process(chart: Cusum, given: Mapping[str, float], sides: int) -> dict[str, float]:
    scale = chart.model.process_scale or 1.0
    return {"h_process": chart.h * scale, "k_process": chart.k * scale}


def is_level(key: str) -> bool:
    """Whether in process units it is a value of the plotted figure, rather than an amount."""
    return key.endswith("shewhart")


def in_process_units(side: Model, key: str, value: float) -> float:
    """A setting of the side with that model, from its standard units."""
    return side.reference_value(value) if is_level(key) else value * (side.process_scale or 1.0)


def _from_log(given: Mapping[str, float], model: Model, sides: int) -> tuple[None, float]:
    return None, number("h_log", given["h_log"], above=0) / abs(model.slope)


def _as_log(chart: Cusum, given: Mapping[str, float], sides: int) -> dict[str, float]:
    """With another k the chart adds up no log-likelihood ratios of its model."""
    tuned = math.isclose(chart.k, chart.model.default_k, rel_tol=1e-3, abs_tol=1e-12)
    return {"h_log": chart.h * abs(chart.model.slope)} if tuned else {}


def _mode(label: str, needs: tuple[str, ...], *options: str) -> Mode:
    return Mode(label, needs, (*options, "headstart_fraction", "shewhart"))


TERMS = {
    "process": Terms(
        _mode("A limit in process units", ("h_process",), "k_process"),
        lambda model: model.process_scale is not None,
        _from_process,
        _as_process,
    ),
    "log-likelihood": Terms(
        _mode("A log-likelihood limit", ("h_log",)), lambda model: True, _from_log, _as_log
    ),
    "mask": Terms(
        _mode("V-mask: distance and angle", ("lead_distance", "angle", "mask_scale")),
        lambda model: model.standard_normal,
        _from_mask,
        _as_mask,
    ),
    "mask-risks": Terms(
        _mode("V-mask: δ and α", ("mask_alpha",), "mask_delta", "mask_beta"),
        lambda model: model.standard_normal,
        _from_risks,
        _as_risks,
    ),
}
"""The other terms, by the names of their modes."""


def restate_error(error: InputError, mode: Mode) -> InputError:
    """Restate a refusal of k or h as one of the key that the user gave."""
    if error.field not in ("k", "h"):
        return error
    return InputError(f"{mode.needs[0]} gives a chart that is refused: {error}", mode.needs[0])
