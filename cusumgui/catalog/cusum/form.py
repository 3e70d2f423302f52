"""A CUSUM's form: sliders, twins in the process's units, and the opposite side."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from cusumgui.catalog.cusum import other_terms
from cusumgui.catalog.cusum.other_terms import in_process_units, is_level
from cusumgui.content.wording import digits_beside
from cusumgui.design.spec import Mode, ProcedureSpec
from cusumgui.errors import InputError
from cusumgui.form.entries import Entry, Group, short_text, text_of
from cusumgui.form.procedure import FormContext, ProcedureForm, is_typed
from cusumgui.form.process import model_class_of
from cusumgui.models.base import Model
from cusumgui.numerics.decimals import as_decimal, significant
from cusumgui.results.headline import Headline

_SIDE = ("other.shift_to", "other.k", "other.h", "other.headstart", "other.shewhart")
_TWINNED = ("k", "h", "headstart", "shewhart", *_SIDE[1:])
"""The keys that have a twin entry "KEY.process", in the units of the plotted figure."""
_ARGUMENTS = {"probability": "false_alarm", "headstart_fraction": "headstart"}


def _percent(headstart: float, h: float) -> str:
    return f"{min(round(100 * headstart / h), 99)}%"


def _side(model: Model, key: str) -> Model:
    """A model that points the way of the side to which the key belongs."""
    return model.mirrored() if key in _SIDE else model


def _unit(model: Model, key: str, unit: str) -> str:
    """Return a twin entry's unit. A mean's allowance says "off target", not to seem a level."""
    name = model.plotted_unit(unit)
    return (
        f"{name} off target"
        if key in ("k", "other.k", "k_process") and model.standard_normal
        else name
    )


class CusumForm(ProcedureForm):
    """The one entry "headstart" takes a number, or with a percent sign a share of h."""

    @classmethod
    def values_of(cls, spec: ProcedureSpec) -> dict[str, str | bool]:
        values = super().values_of(spec)
        if values.pop("headstart_fraction", None):
            share = significant(100 * spec.given["headstart_fraction"], 15)
            values["headstart"] = f"{text_of(share)}%"
        return values

    def read_keys(self) -> list[str]:
        keys = (_ARGUMENTS.get(key, key) for key in self.mode.keys)
        idle = {
            *(() if self.both else _SIDE),
            *(["round_k"] if not model_class_of(self.typed.values).discrete else []),
        }
        return list(dict.fromkeys(key for key in keys if key not in idle))

    def read(self, key: str) -> dict[str, Any]:
        typed = self.typed
        if typed.text(twin := f"{key}.process"):
            value, scale = typed.read(twin), self.model.process_scale if self.model else None
            if value is None or not scale:
                return {}
            if is_level(key):
                return self._read_level(key, value)
            return {key: significant(value / scale, 14)}
        if key == "headstart" and typed.text(key).endswith("%"):
            share = typed.read(key, "chance")
            if share is not None and not 0 <= share < 1:
                message = "headstart must be at least 0% and below 100% of h."
                typed.errors[key] = InputError(message, key)
            return {"headstart_fraction": share}
        return super().read(key)

    def _read_level(self, key: str, level: float) -> dict[str, float]:
        """Convert a Shewhart limit to standard units, or refuse it in those it was typed in."""
        model = self.model
        assert model is not None
        side = _side(model, key)
        in_control = side.reference_value(float(side.distribution(side.at0).mean))
        if side.sign * (level - in_control) <= 0:
            twin, way = f"{key}.process", "above" if side.rising else "below"
            self.typed.errors[twin] = InputError(
                f"The Shewhart limit is a level of the {model.plotted}, so it must be {way} "
                f"{in_control:.10g}, not {level:.10g}.",
                twin,
            )
            return {}
        distance = float(as_decimal(level) - as_decimal(side.reference_value(0.0)))
        return {key: significant(side.centre(distance) / (side.process_scale or 1.0), 14)}

    def shown_keys(self) -> list[str]:
        keys = [key for key in super().shown_keys() if key not in (*_SIDE, "k")]
        keys.insert(keys.index("h") + 1, "k")
        # What is left to type stands above what follows from it.
        keys.sort(key=lambda key: key not in other_terms.KEYS)
        return keys

    def groups(self, view: FormContext, opening: tuple[Entry, ...]) -> Iterator[Group]:
        yield from super().groups(view, opening)
        if _SIDE[0] in (read := self.read_keys()):
            entries = tuple(self.entry(key, view) for key in _SIDE if key in (*read, "other.h"))
            folded = not any(map(is_typed, entries))
            yield Group(
                "other", "Lower side" if view.model.rising else "Upper side", entries, folded
            )

    def entry(self, key: str, view: FormContext) -> Entry:
        shown, model = super().entry(key, view), view.model
        if key in ("h_process", "k_process"):
            return replace(shown, unit=_unit(model, key, self.typed.text("unit")))
        if key not in _TWINNED:
            return shown
        slider = None if key in (*_SIDE, "shewhart") else self.slider(key, view)
        shown = replace(shown, unit=model.words.unit, slider=slider)
        if not model.process_scale:
            return shown
        number, twin = self.number(key, view), f"{key}.process"
        tip, digits = f"The same, in the units of the {model.words.plotted}.", 4
        if number is not None:
            number = in_process_units(_side(model, key), key, number)
        if is_level(key):
            tip = f"The level of the {model.words.plotted} at which one sample alarms."
            digits = digits_beside(number or 0.0, model.process_scale)
        return replace(
            shown,
            twin=Entry(
                twin,
                shown.label,
                tip,
                value=self.typed.values.get(twin, "") if key in self.read_keys() else "",
                placeholder=short_text(number, digits),
                unit=_unit(model, key, self.typed.text("unit")),
            ),
        )

    def slider_text(self, key: str, position: float, view: FormContext) -> str:
        as_share = self.typed.text(key).endswith("%") or key not in self.mode.keys
        if key == "headstart" and as_share and view.solution:
            return _percent(position, view.solution.numbers["h"])
        return super().slider_text(key, position, view)

    def entry_of(self, field: str) -> str:
        return super().entry_of(_ARGUMENTS.get(field, field).replace("other_", "other."))

    def changes_for_mode(
        self, new: Mode, solution: Headline | None
    ) -> dict[str, float | str | None]:
        changes = super().changes_for_mode(new, solution)
        if solution is None:
            return changes
        solved = solution.numbers
        if "other.h" in new.keys:
            own = solved.get("other.h", solved["h"]) != solved["h"]
            changes["other.h"] = solved["other.h"] if own else None
            if "k" not in self.mode.keys:
                changes["k"] = solved["k"]
        for key in {"mask_delta", "k_process"} & {*new.keys} & solved.keys():
            tuned = self.model and math.isclose(solved["k"], self.model.default_k)
            changes[key] = None if tuned else solved[key]
        if "headstart" not in new.keys and (headstart := self.given.get("headstart")):
            changes["headstart"] = _percent(headstart, solved["h"])
        return changes

    def cleared_on_reversal(self) -> list[str]:
        return [*_SIDE, *(() if self.model and self.model.standard_normal else ("k", "shewhart"))]
