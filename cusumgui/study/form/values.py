"""What is typed in the form, to a `Design` and back.

A model's entries have the keys "model.NAME", and a distribution's "model.NAME.PARAMETER".
Of a quantity and its twin, "KEY.process", at most one holds text: the one that was typed.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from cusumgui.errors import InputError
from cusumgui.models import MODELS, distributions
from cusumgui.models.base import Model
from cusumgui.models.fields import Field, whole
from cusumgui.study.design import Design
from cusumgui.study.plan import CHOOSES_K, KINDS, Plan, Side
from cusumgui.text import exact_text, parse_number, parse_numbers

Values = Mapping[str, str | bool]

SIDE_KEYS = ("other.shift_to", "other.k", "other.h", "other.headstart")
TWINNED = ("k", "h", "headstart", *SIDE_KEYS[1:])
_FLAGS = ("best_k", "wald")
_WHOLE = ("within", "max_n", "alarm_within")
_CHANCES = ("false_alarm", "alpha", "beta")
_STARTING = {
    "arl0": "370",
    "arl1": "5",
    "false_alarm": "5%",
    "within": "200",
    "alpha": "0.05",
    "beta": "0.1",
}


def text_of(value: float | None) -> str:
    """The text of an optional number."""
    return "" if value is None else exact_text(value)


def rounded(value: float, digits: int) -> float:
    """`value` to so many significant digits."""
    return float(f"{value:.{digits}g}")


def model_values(form_values: Mapping[str, Any]) -> dict[str, str | bool]:
    """The entries of a model's own form values."""
    values: dict[str, str | bool] = {}
    for name, value in form_values.items():
        if isinstance(value, Mapping):
            whole_set = {**distributions.parameters(value["name"]), **value}
            values |= model_values({f"{name}.{key}": part for key, part in whole_set.items()})
        else:
            values[f"model.{name}"] = value if isinstance(value, str | bool) else text_of(value)
    return values


def values_of(design: Design) -> dict[str, str | bool]:
    """What the form holds for a design."""
    model, plan = design.model, design.plan
    values = model_values({**model.example, **model.form_values()}) | _STARTING
    for key in plan.given - {"two_sided", "other", "headstart_fraction", *_FLAGS}:
        values[key] = text_of(getattr(plan, key))
    if plan.headstart_fraction:
        values["headstart"] = f"{text_of(rounded(100 * plan.headstart_fraction, 15))}%"
    for key in SIDE_KEYS:
        values[key] = text_of(getattr(plan.other or Side(), key.removeprefix("other.")))
    return values | {
        "measure": model.kind,
        "direction": "both" if plan.two_sided else "one",
        "kind": plan.kind,
        "mode": plan.mode,
        "title": design.title,
        "unit": design.unit,
        "interval": text_of(design.interval),
        "interval_unit": design.interval_unit,
        "shifts": "  ".join(map(text_of, design.shifts)),
        "alarm_within": text_of(design.within),
    }


def shown_fields(values: Values) -> Iterator[Field]:
    """The model's fields that apply to the present values."""
    for field in MODELS[str(values["measure"])].fields:
        if field.shown_if is None or values.get(f"model.{field.shown_if[0]}") == field.shown_if[1]:
            yield field


def needed_keys(values: Values) -> list[str]:
    """The keys that the present kind and mode cannot do without."""
    modes: Mapping[Any, tuple[str, ...]] = KINDS[str(values["kind"])].modes
    return [key for key in modes[values["mode"]] if key not in _FLAGS]


def optional_keys(values: Values) -> list[str]:
    """The keys that the present kind and mode read if they hold text."""
    kind, mode = values["kind"], values["mode"]
    if kind == "sprt":
        return ["max_n", "start"] if mode == "bounds" else ["max_n"]
    if kind != "cusum":
        return [key for key in KINDS[str(kind)].options[1:] if key not in needed_keys(values)]
    if mode in CHOOSES_K:
        return ["headstart"]
    other = SIDE_KEYS[: 4 if mode == "limit" else 2] if values["direction"] == "both" else ()
    return ["k", "headstart", *other]


class Reading:
    """One pass over the form's values. `design` is None if `errors`, by key, has any."""

    def __init__(self, values: Values, base: Design) -> None:
        self._values = values
        self.errors: dict[str, InputError] = {}
        self.numbers: dict[str, float] = {}
        """The procedure's numbers that could be read, in standard units."""
        self.model = self._model()
        self.design: Design | None = None
        try:
            self.design = self._design(base)
        except InputError as error:
            self.errors[error.field or ""] = error

    def _text(self, key: str) -> str:
        return str(self._values.get(key, "")).strip()

    def _number(self, key: str, *, integer: bool = False, percent: bool = False) -> Any:
        name = key.removeprefix("model.")
        integer = integer or key in _WHOLE
        try:
            value = parse_number(
                self._text(key),
                name,
                large=integer or key == "arl0",
                percent=percent or key in _CHANCES,
            )
            return whole(name, value, least=1) if integer else value
        except InputError as error:
            self.errors[key] = error
            return None

    def _optional(self, key: str) -> Any:
        return self._number(key) if self._text(key) else None

    def _model(self) -> Model | None:
        family = MODELS[str(self._values["measure"])]
        given: dict[str, Any] = dict(family.example)
        for field in shown_fields(self._values):
            key = f"model.{field.name}"
            if field.kind == "flag":
                given[field.name] = bool(self._values[key])
            elif field.kind == "distribution":
                name = self._text(f"{key}.name")
                parts = {p: self._number(f"{key}.{p}") for p in distributions.parameters(name)}
                given[field.name] = {"name": name, **parts}
            else:
                integer = field.kind == "integer"
                percent = family.data_kind == "proportion" and not integer
                given[field.name] = self._number(key, integer=integer, percent=percent)
        if self.errors:
            return None
        try:
            return family.from_form(given)
        except InputError as error:
            self.errors[f"model.{error.field}"] = error
            return None

    def _plan(self) -> dict[str, Any]:
        kind, mode, needed = self._values["kind"], self._values["mode"], needed_keys(self._values)
        scale = self.model.process_scale if self.model else None
        given: dict[str, Any] = {}
        for key in needed + optional_keys(self._values):
            if kind == "cusum" and self._text(twin := f"{key}.process"):
                if (value := self._number(twin)) is not None and scale:
                    given[key] = rounded(value / scale, 14)
            elif kind == "cusum" and key == "headstart" and self._text(key).endswith("%"):
                given["headstart_fraction"] = self._number(key, percent=True)
            elif key in needed or self._text(key):
                given[key] = self._number(key)
        self.numbers = {key: value for key, value in given.items() if value is not None}
        other = {key.removeprefix("other."): given.pop(key) for key in SIDE_KEYS if key in given}
        return given | {
            "kind": kind,
            "two_sided": self._values["direction"] == "both",
            "best_k": mode == "best",
            "wald": mode == "wald",
            "other": Side(**other) if other else None,
        }

    def _design(self, base: Design) -> Design | None:
        plan = self._plan()
        interval, within = self._optional("interval"), self._optional("alarm_within")
        shifts = parse_numbers(self._text("shifts"), "shifts")
        if self.errors or self.model is None:
            return None
        if not 0 <= plan.get("headstart_fraction", 0) < 1:
            raise InputError("headstart must be at least 0% and below 100% of h.", "headstart")
        return replace(
            base,
            model=self.model,
            plan=Plan(**plan),
            title=str(self._values.get("title", "")),
            unit=self._text("unit"),
            interval=interval,
            interval_unit=self._text("interval_unit") or "hours",
            shifts=shifts,
            within=within,
        )
