"""The model's part of the form.

Its entries have the keys "model.NAME", and a distribution's "model.NAME.PARAMETER". The change to
catch is typed either as its own value or as a "shift", which then follows the usual value about.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from cusumgui.content.wording import digits_beside
from cusumgui.design.spec import Reads
from cusumgui.errors import InputError
from cusumgui.form.entries import Entry, general
from cusumgui.form.typed import Typed, Values, short_text, text_of
from cusumgui.models import MODELS, scipy_distributions
from cusumgui.models.base import Model
from cusumgui.models.fields import Field
from cusumgui.numerics.decimals import significant

SIZE_KEY = "model.n"
_READS: dict[str, Reads] = {"integer": "whole", "proportion": "chance", "flag": "flag"}
_UNIT_NAMES = {"sigmas": "sigmas", "percent": "percent", "process": "units"}


def family_of(values: Values) -> type[Model]:
    return MODELS[str(values["measure"])]


def field_values(form_values: Mapping[str, Any]) -> dict[str, str | bool]:
    """The entries of a model's own form values."""
    values: dict[str, str | bool] = {}
    for name, value in form_values.items():
        if isinstance(value, Mapping):
            whole_set = {**scipy_distributions.parameters(value["name"]), **value}
            values |= field_values({f"{name}.{key}": part for key, part in whole_set.items()})
        else:
            values[f"model.{name}"] = value if isinstance(value, bool) else text_of(value)
    return values


def _step(family: type[Model], given: Mapping[str, Any], unit: str) -> float:
    """A shift of 1 in this unit."""
    if unit == "percent":
        return float(abs(given[family.baseline]) / 100)
    return float(given["sigma"]) if unit == "sigmas" else 1.0


def _shifted(family: type[Model], given: Mapping[str, Any], shift: float, unit: str) -> float:
    return significant(given[family.baseline] + shift * _step(family, given, unit), 15)


def shift_of(model: Model, unit: str) -> float | None:
    """The model's change in this unit, where it has a size in that."""
    step = _step(type(model), model.form_values(), unit)
    return significant((model.at1 - model.at0) / step, 9) if step else None


def values_of(model: Model, shift_unit: str | None) -> dict[str, str | bool]:
    """What the form holds for a model. A shift stands for the change only if it is a round one."""
    family, given = type(model), model.form_values()
    values = field_values({**model.example, **given}) | {"measure": model.kind}
    if model.shift_units:
        values["shift.unit"] = unit = shift_unit or model.shift_units[0]
        shift = significant(shift_of(model, unit) or 0.0, 6)
        if (shift_unit or model.standard_normal) and _shifted(
            family, given, shift, unit
        ) == model.at1:
            values |= {"shift": text_of(shift), f"model.{model.changed}": ""}
    return values


def _applies(field: Field, values: Values) -> bool:
    return field.shown_if is None or values.get(f"model.{field.shown_if[0]}") == field.shown_if[1]


def read(typed: Typed) -> Model | None:
    """The model, or None after an error."""
    family = family_of(typed.values)
    given: dict[str, Any] = dict(family.example)
    shift, changed = typed.optional("shift"), f"model.{family.changed}"
    for field in family.fields:
        key = f"model.{field.name}"
        if not _applies(field, typed.values) or (key == changed and typed.text("shift")):
            continue
        if field.kind == "distribution":
            name = typed.text(f"{key}.name")
            parts = {p: typed.read(f"{key}.{p}") for p in scipy_distributions.parameters(name)}
            given[field.name] = {"name": name, **parts}
        else:
            given[field.name] = typed.read(key, _READS.get(field.kind, "number"))
    if typed.errors:
        return None
    try:
        if shift is not None:
            unit = typed.text("shift.unit")
            if unit == "percent" and not given[family.baseline]:
                raise InputError("shift cannot be a percentage of 0. Choose another unit.", "shift")
            # A sigma that cannot be is the model's to refuse, and must not pass for no shift.
            usable = given | {"sigma": abs(given.get("sigma") or 1.0)}
            given[family.changed] = _shifted(family, usable, shift, unit)
        return family.from_form(given)
    except InputError as error:
        of_shift = shift is not None and error.field in ("shift", family.changed)
        typed.errors["shift" if of_shift else f"model.{error.field}"] = error
        return None


def entries(fields: tuple[Field, ...], values: Values, model: Model | None) -> Iterator[Entry]:
    """`model` is the one that the values make, if they do."""
    family = family_of(values)
    for field in (each for each in fields if _applies(each, values)):
        key = f"model.{field.name}"
        shown = Entry(key, field.label, field.tip, value=values.get(key, ""))
        if field.kind == "distribution":
            name = str(values[f"{key}.name"])
            choices = tuple((each, each) for each in scipy_distributions.names())
            yield Entry(f"{key}.name", field.label, field.tip, "choice", name, choices)
            for part in scipy_distributions.parameters(name):
                tip = f"The parameter “{part}” of this distribution, as scipy.stats defines it."
                yield Entry(f"{key}.{part}", part, tip, value=values[f"{key}.{part}"])
        elif field.name == family.changed and family.shift_units:
            yield from _change(shown, values, model)
        else:
            yield replace(shown, kind="flag") if field.kind == "flag" else shown


def _change(level: Entry, values: Values, model: Model | None) -> Iterator[Entry]:
    names = _UNIT_NAMES | {"process": str(values.get("unit", "")).strip() or "units"}
    units: dict[str, str] = {unit: names[unit] for unit in family_of(values).shift_units}
    shift = replace(general("shift", values), twin=general("shift.unit", values, units))
    if model is not None:
        digits = digits_beside(model.at1, model.at1 - model.at0)
        level = replace(level, placeholder=short_text(model.at1, digits))
        shift = replace(shift, placeholder=short_text(shift_of(model, str(values["shift.unit"]))))
    yield from (level, shift)
