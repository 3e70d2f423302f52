"""A design whose model is centred on a baseline's estimates."""

import math
from contextlib import suppress
from dataclasses import replace

from msgspec import structs

from cusumgui.content.wording import digits_beside, format_number, whole_digits
from cusumgui.dataset.loading import NoFailures, read_log, wanted_by
from cusumgui.design.design import Design, solve
from cusumgui.errors import InputError
from cusumgui.models.adapters.base import Estimate
from cusumgui.models.base import Model
from cusumgui.monitoring.baseline import baseline_part
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.decimals import DIGITS, significant
from cusumgui.reading.marks import Estimated
from cusumgui.reading.reader import Reading, read

CHANGE_DIGITS = 4
"""Digits kept of the change to catch, so that in standard units it holds to 1 part in 2,000."""
_ROUNDING_DRIFT = 6e-4
"""Just above the relative error that rounding to `CHANGE_DIGITS` can leave in a shift."""
_ROUNDING_NOISE = 1e-11
"""Estimates this close are the same: saving them anew would mark the design as changed."""
_ESTIMATES = "level", "sigma", "size", "calibration"
_UNRELATED_SHIFTS = 10
"""A level that lies so many design shifts from the old one belongs to another process."""
_NOT_ESTIMATED = "This model's means follow from what you give, and not from a baseline."


def centred_on(
    design: Design,
    found: Estimate,
    size: float | None,
    reading: Reading | NoFailures,
    *,
    rounded: bool,
) -> Design:
    """The design centred on the estimates, with the same change in standard units.

    Raises `InputError` where that design cannot be solved.
    """
    sized = design if size is None else resized(design, size, len(reading.samples))
    old, adapter = design.model, sized.model.adapter
    model = adapter.rebased(adapter.rounded(found))
    if {**model.arguments(), old.changed: 0} == {**old.arguments(), old.changed: 0}:
        return design
    if not rounded:
        model = adapter.rebased(found)
    elif model.standard_normal:
        # A round shift stays round, however often it has been rounded in the process's units.
        share = significant(model.default_k, 2) / model.default_k
        model = model.with_at1(model.at_share(share)) if abs(share - 1) < _ROUNDING_DRIFT else model
    centred = with_model_if_changed(design, model, CHANGE_DIGITS if rounded else DIGITS)
    if centred.model.kind != old.kind:
        raise InputError(_NOT_ESTIMATED, "baseline")
    solve(centred.model, centred.spec)
    unit = "" if model.discrete else reading.unit
    another = found.calibration is None and _is_another_process(old, model)
    return replace(centred, unit=unit or ("" if another else design.unit))


def resized(design: Design, size: float, count: int) -> Design:
    """The design with samples of that `size`.

    It is unchanged if it solves for its own sample size, or if its data would then no longer make
    `count` samples.
    """
    assert design.data is not None
    model = design.model.adapter.resized(size)
    if design.spec.mode.sizes or model == design.model:
        return design
    sized = with_model_if_changed(design, model, DIGITS)
    return sized if len(read(design.data, wanted_by(sized, None)).samples) == count else design


def with_model_if_changed(design: Design, model: Model, digits: int) -> Design:
    return design if model == design.model else design.with_model(model, digits)


def with_case_mix(design: Design) -> Design:
    """The design with its data's case mix, if its model leaves that to the data."""
    if not (design.model.takes_case_mix and design.data and design.data.present):
        return design
    return replace(design, model=design.model.with_case_mix(case_mix_of(design)))


def case_mix_of(design: Design) -> Array:
    """The expected values of the data's baseline, or else of all of it, once they are checked."""
    assert design.data is not None
    samples, span = read_log(design.data, wanted_by(design, None)).samples, design.data.baseline
    design.model.adapter.measure(samples)
    with suppress(InputError):
        samples = baseline_part(samples, span) if span else samples
    return samples.expected_present


def _is_another_process(old: Model, new: Model) -> bool:
    """Whether measurements lie so far off that the design's unit was another process's."""
    gap, change = abs(new.at0 - old.at0), min(abs(each.at1 - each.at0) for each in (old, new))
    return old.adapter.grouped and gap > max(
        _UNRELATED_SHIFTS * change, abs(old.at0) / 2, abs(new.at0) / 2
    )


def updated_record(old: Estimated, model: Model, found: Estimate, size: float | None) -> Estimated:
    """The record `old` with these estimates, unless they differ from its own only by rounding."""
    found = found.in_exposure(1.0)
    new = structs.replace(
        old,
        kind=model.kind,
        level=found.level,
        sigma=found.sigma,
        size=size,
        calibration=found.calibration,
    )
    pairs = [(getattr(new, key), getattr(old, key)) for key in _ESTIMATES]
    if old.kind == model.kind and all(
        math.isclose(a or 0, b or 0, rel_tol=_ROUNDING_NOISE) for a, b in pairs
    ):
        return old
    return new


def values_text(model: Model) -> str:
    """The model's in-control values, such as "mean 10.02 and sigma 0.98"."""
    values = model.adapter.as_estimate()
    if values.sigma is None or not model.adapter.grouped:
        return f"{model.words.parameter} {format_number(values.level, whole_digits(values.level))}"
    level = format_number(values.level, digits_beside(values.level, values.sigma, 3))
    return f"{model.words.parameter} {level} and sigma {format_number(values.sigma)}"
