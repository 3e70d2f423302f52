"""What one edit of the form does to its other entries."""

from contextlib import suppress

from cusumgui.errors import InputError
from cusumgui.models import MODELS
from cusumgui.models.base import Model
from cusumgui.study.form.values import (
    SIDE_KEYS,
    TWINNED,
    Reading,
    Values,
    model_values,
    rounded,
    text_of,
)
from cusumgui.study.headline import Headline
from cusumgui.study.plan import CHOOSES_K, KINDS, kinds_for, modes_for

SIZE_KEY = "model.n"
_USUAL_LIMITS = {"h": "5", "threshold": "500", "limit": "3", "weight": "0.2", "a": "-3", "b": "3"}


def can_watch_both(values: Values) -> bool:
    """Whether the present model and procedure have a two-sided form."""
    family = MODELS[str(values["measure"])]
    if values["kind"] == "cusum":
        return has_direction(family)
    return values["kind"] != "sprt" and family.symmetric


def has_direction(family: type[Model]) -> bool:
    """Whether the shift is one number, which lies above or below the target."""
    return any(field.name == family.changed and field.kind == "number" for field in family.fields)


class Edit:
    """The values after an edit, with what follows from it."""

    def __init__(self, values: Values, before: Reading, solution: Headline | None) -> None:
        self.values = dict(values)
        self._before = before
        self._solution = solution

    def apply(self, key: str, value: str | bool) -> dict[str, str | bool]:
        """Set `key`, and bring the rest into line."""
        if key == "direction":
            self._turn(str(value))
        elif key in ("measure", "kind", "mode"):
            if value != self.values[key]:
                getattr(self, f"_change_{key}")(str(value))
        elif key.startswith("model.") and key.endswith(".name"):
            self._clear(*(old for old in self.values if old.startswith(key.removesuffix("name"))))
            self.values |= model_values({key.split(".")[1]: {"name": value}})
        else:
            self._type(key, value)
        if not can_watch_both(self.values):
            self.values["direction"] = "one"
        return self.values

    def _clear(self, *keys: str) -> None:
        for key in keys:
            self.values.pop(key, None)
            self.values.pop(f"{key}.process", None)

    def _solved(self, key: str) -> float | None:
        return self._solution.number(key) if self._solution else None

    def _carry(self, key: str, digits: int = 4) -> None:
        """Take a number of the last solution as typed."""
        if (value := self._solved(key)) is not None:
            self._clear(key)
            # A limit on counts is a step of the ARL, and rounding could pass it.
            discrete = MODELS[str(self.values["measure"])].discrete
            self.values[key] = text_of(value if discrete else rounded(value, digits))

    def _type(self, key: str, value: str | bool) -> None:
        """Typing a number that was solved for makes it a given one."""
        name, mode = key.removesuffix(".process"), self.values["mode"]
        if self.values["kind"] == "sprt":
            if name in ("a", "b") and mode != "bounds":
                self._change_mode("bounds")
        elif name in (KINDS[str(self.values["kind"])].limit, "other.h") and mode != "limit":
            self._change_mode("limit")
        elif (name == "k" and mode in CHOOSES_K) or (name == SIZE_KEY and mode == "subgroup"):
            self._change_mode("arl0")
        self._clear(name)
        self.values[key] = value

    def _turn(self, direction: str) -> None:
        self.values["direction"] = "both" if direction == "both" else "one"
        model = self._before.model
        if direction == "both" or model is None or model.rising == (direction == "up"):
            return
        with suppress(InputError):
            at1 = rounded(model.mirrored().at1, 12 if model.symmetric else 4)
            at1 = self._before.numbers.get("other.shift_to", at1)
            self.values[f"model.{model.changed}"] = text_of(at1)
        self._clear(*SIDE_KEYS, *(() if model.symmetric else ("k",)))

    def _change_measure(self, measure: str) -> None:
        family = MODELS[measure]
        self._clear(*(key for key in list(self.values) if key.startswith("model.")))
        self._clear(*TWINNED, *SIDE_KEYS, "shifts", "unit")
        self.values |= {"measure": measure, **model_values(family.example)}
        if not family.symmetric:
            self.values["direction"] = "one"
        if self.values["kind"] not in kinds_for(family):
            self.values["kind"] = "cusum"
        # A limit means nothing in another model's units, but the ARL0 that it gave does.
        if self.values["mode"] == "limit":
            self._carry("arl0")
        modes = modes_for(family.from_form(family.example), str(self.values["kind"]))
        if self.values["mode"] == "limit" or self.values["mode"] not in modes:
            self.values["mode"] = modes[0]

    def _change_kind(self, kind: str) -> None:
        if self.values["mode"] in ("limit", "false-alarm"):
            self._carry("arl0")
        self._clear("headstart", "limit")
        self.values |= {"kind": kind, "mode": next(iter(KINDS[kind].modes))}

    def _change_mode(self, mode: str) -> None:
        old, kind = self.values["mode"], KINDS[str(self.values["kind"])]
        self.values["mode"] = mode
        if old == "subgroup" and self._solution:
            self.values |= model_values(self._solution.model.form_values())
        if mode in ("limit", "bounds"):
            for key in kind.modes["limit" if mode == "limit" else "bounds"]:
                self.values[key] = self.values.get(key) or _USUAL_LIMITS[key]
                self._carry(key)
            if old == "best":
                self._carry("k")
            self._clear("other.h")
            if self._solved("other.h") != self._solved("h"):
                self._carry("other.h")
        elif old in ("limit", "false-alarm"):
            self._carry("arl0")
        if mode in CHOOSES_K:
            headstart, h = self._before.numbers.get("headstart"), self._solved("h")
            if headstart and h:
                self._clear("headstart")
                self.values["headstart"] = f"{min(round(100 * headstart / h), 99)}%"
