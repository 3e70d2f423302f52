"""What is typed in the form, to a `Design` and back."""

import json
from dataclasses import replace

from cusumgui.design.conditions import Conditions
from cusumgui.design.design import Design
from cusumgui.errors import InputError
from cusumgui.form import process
from cusumgui.form.entries import Typed, Values, text_of
from cusumgui.form.procedure import form_of
from cusumgui.results.register import CATALOG
from cusumgui.text import parse_numbers

TUNING = "tuning"
"""The key of the tuning that has no entry. Kept among the values, it survives other edits."""


def values_of(design: Design) -> dict[str, str | bool]:
    """What the form holds for a design."""
    spec, tuning = design.spec, (design.tuned_for or Conditions()).table()
    return {
        **process.values_of(design.model, design.shift_unit),
        **form_of(spec.kind).values_of(spec),
        "direction": "both" if spec.is_two_sided else "one",
        "kind": spec.kind,
        "mode": spec.mode_name,
        "title": design.title,
        "unit": design.unit,
        "interval": text_of(design.interval),
        "interval_unit": design.interval_unit,
        "shifts": "  ".join(map(text_of, design.shifts)),
        "alarm_within": text_of(design.within),
        "autocorrelation": text_of(tuning.pop("autocorrelation", None)),
        TUNING: json.dumps(tuning),
    }


class ParsedForm:
    """The form's values, parsed. `design` is None if any entry has one of the `errors`."""

    def __init__(self, values: Values, base: Design) -> None:
        self._typed = typed = Typed(values)
        self.errors = typed.errors
        self.entry = CATALOG[typed.text("kind")]
        self.model = process.read(typed)
        self.procedure = form_of(self.entry.spec.kind)(self.entry.spec, typed, self.model)
        self.design: Design | None = None
        try:
            self.design = self._design(base)
        except InputError as error:
            self.errors[error.field or ""] = error

    def _design(self, base: Design) -> Design | None:
        typed, model = self._typed, self.model
        interval, within = typed.optional("interval"), typed.optional("alarm_within", "whole")
        shifts = parse_numbers(typed.text("shifts"), "shifts")
        correlation = typed.optional("autocorrelation") or 0.0
        if self.errors or model is None:
            return None
        shift_unit: str | None = typed.text("shift.unit") or None
        is_default_unit = model.shift_units[:1] == (shift_unit,) and (
            model.standard_normal or not typed.text("shift")
        )
        return replace(
            base,
            model=model,
            spec=self.procedure.to_spec(),
            title=str(typed.values.get("title", "")),
            unit=typed.text("unit"),
            shift_unit=None if is_default_unit and base.shift_unit != shift_unit else shift_unit,
            interval=interval,
            interval_unit=typed.text("interval_unit") or "hours",
            shifts=shifts,
            within=within,
            tuned_for=Conditions(
                autocorrelation=correlation, **json.loads(typed.text(TUNING) or "{}")
            ),
        )
