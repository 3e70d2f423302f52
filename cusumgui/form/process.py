"""The model's part of the form.

Its entries have the keys "model.NAME", and a distribution's "model.NAME.PARAMETER". The change to
catch is typed either as its own value or as a "shift", which moves with the in-control value.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from cusumgui.content.wording import digits_beside
from cusumgui.design.spec import Reads
from cusumgui.errors import InputError
from cusumgui.form.entries import Entry, Typed, Values, general_entry, short_text, text_of
from cusumgui.models import MODELS, scipy_distributions
from cusumgui.models.base import Model
from cusumgui.models.fields import Field
from cusumgui.numerics.decimals import significant
from cusumgui.text import parse_numbers

SIZE_KEY = "model.n"
_READS: dict[str, Reads] = {"integer": "whole", "proportion": "chance", "flag": "flag"}
_UNIT_NAMES = {"sigmas": "sigmas", "percent": "percent", "process": "units"}


def model_class_of(values: Values) -> type[Model]:
    return MODELS[str(values["measure"])]


def field_values(form_values: Mapping[str, Any]) -> dict[str, str | bool]:
    """Flatten a model's `form_values()` into the texts of its entries."""
    values: dict[str, str | bool] = {}
    for name, value in form_values.items():
        if isinstance(value, Mapping):
            whole_set = {**scipy_distributions.parameters(value["name"]), **value}
            values |= field_values({f"{name}.{key}": part for key, part in whole_set.items()})
        elif isinstance(value, tuple):
            values[f"model.{name}"] = " ".join(map(text_of, value))
        else:
            values[f"model.{name}"] = value if isinstance(value, bool) else text_of(value)
    return values


def _unit_shift(model_class: type[Model], given: Mapping[str, Any], unit: str) -> float:
    """The size, in process units, of a shift of 1 `unit`."""
    if unit == "percent":
        return float(abs(given[model_class.baseline]) / 100)
    return float(given["sigma"]) if unit == "sigmas" else 1.0


def _shifted(model_class: type[Model], given: Mapping[str, Any], shift: float, unit: str) -> float:
    return significant(
        given[model_class.baseline] + shift * _unit_shift(model_class, given, unit), 15
    )


def shift_of(model: Model, unit: str) -> float | None:
    """The model's change in `unit`, or None if that is a percentage of 0."""
    step = _unit_shift(type(model), model.form_values(), unit)
    return significant((model.at1 - model.at0) / step, 9) if step else None


def values_of(model: Model, shift_unit: str | None) -> dict[str, str | bool]:
    """What the form holds for a model. A shift stands for the change only if it is a round one."""
    model_class, given = type(model), model.form_values()
    values = field_values({**model.example, **given}) | {"measure": model.kind}
    if model.shift_units:
        values["shift.unit"] = unit = shift_unit or model.shift_units[0]
        shift = significant(shift_of(model, unit) or 0.0, 6)
        is_round = _shifted(model_class, given, shift, unit) == model.at1
        if is_round and (shift_unit or model.standard_normal):
            values |= {"shift": text_of(shift), f"model.{model.changed}": ""}
    return values


def _applies(field: Field, values: Values) -> bool:
    return field.shown_if is None or values.get(f"model.{field.shown_if[0]}") == field.shown_if[1]


def read(typed: Typed) -> Model | None:
    """Make the model from its entries, or record the errors and return None."""
    model_class = model_class_of(typed.values)
    given: dict[str, Any] = dict(model_class.example)
    shift, changed = typed.optional("shift"), f"model.{model_class.changed}"
    for field in model_class.fields:
        key = f"model.{field.name}"
        if not _applies(field, typed.values) or (key == changed and typed.text("shift")):
            continue
        if field.kind == "distribution":
            name = typed.text(f"{key}.name")
            parts = {p: typed.read(f"{key}.{p}") for p in scipy_distributions.parameters(name)}
            given[field.name] = {"name": name, **parts}
        elif field.kind == "proportions":
            try:
                given[field.name] = parse_numbers(typed.text(key), field.name)
            except InputError as error:
                typed.errors[key] = error
        else:
            given[field.name] = typed.read(key, _READS.get(field.kind, "number"))
    if typed.errors:
        return None
    try:
        if shift is not None:
            unit = typed.text("shift.unit")
            if unit == "percent" and not given[model_class.baseline]:
                raise InputError("shift cannot be a percentage of 0. Choose another unit.", "shift")
            # The model refuses a bad sigma itself, which must not be reported as a shift of 0.
            usable = given | {"sigma": abs(given.get("sigma") or 1.0)}
            given[model_class.changed] = _shifted(model_class, usable, shift, unit)
        return model_class.from_form(given)
    except InputError as error:
        of_shift = shift is not None and error.field in ("shift", model_class.changed)
        typed.errors["shift" if of_shift else f"model.{error.field}"] = error
        return None


def entries(
    fields: tuple[Field, ...], values: Values, model: Model | None, estimated: bool
) -> Iterator[Entry]:
    """Yield the entries for a model's fields.

    `model` is None while they have an error. Beside `estimated` values, a solved change
    is rounded as in the headline.
    """
    model_class = model_class_of(values)
    for field in (each for each in fields if _applies(each, values)):
        key = f"model.{field.name}"
        shown = Entry(key, field.label, field.tip, value=values.get(key, ""))
        if field.kind == "distribution":
            name = str(values[f"{key}.name"])
            choices = tuple((each, each) for each in scipy_distributions.names(discrete=True))
            yield Entry(f"{key}.name", field.label, field.tip, "choice", name, choices)
            for part in scipy_distributions.parameters(name):
                tip = f"The parameter “{part}” of this distribution, as scipy.stats defines it."
                yield Entry(f"{key}.{part}", part, tip, value=values[f"{key}.{part}"])
        elif field.name == model_class.changed and model_class.shift_units:
            yield from _change_entries(shown, values, model, estimated)
        elif field.kind == "proportions":
            yield replace(shown, kind="text")
        else:
            yield replace(shown, kind="flag") if field.kind == "flag" else shown


def _change_entries(
    level: Entry, values: Values, model: Model | None, estimated: bool
) -> Iterator[Entry]:
    names = _UNIT_NAMES | {"process": str(values.get("unit", "")).strip() or "units"}
    units: dict[str, str] = {unit: names[unit] for unit in model_class_of(values).shift_units}
    shift = replace(general_entry("shift", values), twin=general_entry("shift.unit", values, units))
    if model is not None:
        digits = 3 if estimated else 4
        beside = digits_beside(model.at1, model.at1 - model.at0, digits)
        at1 = significant(model.at1, beside) if estimated else model.at1
        level = replace(level, placeholder=short_text(at1, beside))
        size = shift_of(model, str(values["shift.unit"]))
        shift = replace(shift, placeholder=short_text(size, digits))
    yield from (level, shift)
