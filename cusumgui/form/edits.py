"""What one edit of the form does to its other entries."""

import math
from collections.abc import Mapping
from contextlib import suppress

from cusumgui.design.spec import ProcedureSpec
from cusumgui.errors import InputError
from cusumgui.form import process
from cusumgui.form.entries import GENERAL, Typed, Values, short_text, text_of
from cusumgui.form.parsing import TUNING, ParsedForm
from cusumgui.models import MODELS, Model
from cusumgui.numerics.decimals import significant
from cusumgui.results.headline import Headline
from cusumgui.results.register import CATALOG, procedures_for

Memory = Mapping[tuple[str, str], Values]
"""The form's values as they were last left, by model and procedure, with the latest last."""

_WANTED = "direction.wanted"
"""Holds "both" while a procedure that cannot watch both ways has set that choice aside."""


def _is_procedure_key(key: str) -> bool:
    return key == "mode" or not (key in (*GENERAL, _WANTED, TUNING) or key.startswith("model."))


def _match_samples(example: Model, old: Model) -> Model:
    """Give `example` the subgroup size of `old`, or for counts the same factor of change."""
    with suppress(InputError):
        if example.discrete:
            factor = significant(old.at1 / old.at0, 3)
            return example.with_at1(significant(example.at0 * factor, 12))
        if example.subgroup_size and old.subgroup_size:
            return example.with_subgroup_size(old.subgroup_size)
    return example


class Edit:
    """The form's values after an edit, with the changes that follow from it.

    `notes` has, by its key, each choice that changed without being the one that was edited.
    A design that is `on_data` takes its in-control values from a baseline.
    """

    def __init__(
        self,
        values: Values,
        before: ParsedForm,
        solution: Headline | None,
        memory: Memory,
        on_data: bool,
    ) -> None:
        self.values, self.memory = dict(values), dict(memory)
        self.notes: dict[str, str] = {}
        self._before = before
        self._solution = solution
        self._on_data = on_data

    @property
    def _spec(self) -> type[ProcedureSpec]:
        return CATALOG[str(self.values["kind"])].spec

    def apply(self, key: str, value: str | bool) -> None:
        """Set `key`, and bring the rest into line."""
        was = dict(self.values)
        changes = {
            "measure": self._change_measure,
            "kind": self._change_kind,
            "mode": self._change_mode,
        }
        if key == "direction":
            self._change_direction(str(value))
        elif key in changes:
            if value != self.values[key]:
                changes[key](str(value))
        elif key.startswith("model.") and key.endswith(".name"):
            self._clear(*(old for old in self.values if old.startswith(key.removesuffix("name"))))
            self.values |= process.field_values({key.split(".")[1]: {"name": value}})
        else:
            self._set_typed(key, value)
        self._settle_direction()
        self._note_side_effects(key, was)

    def _settle_direction(self) -> None:
        if not self._spec.can_be_one_sided():
            self._clear(_WANTED)
            self.values["direction"] = "both"
        elif self._spec.can_be_two_sided(process.model_class_of(self.values)):
            self.values["direction"] = self.values.pop(_WANTED, self.values["direction"])
        elif self.values["direction"] == "both":
            self.values |= {"direction": "one", _WANTED: "both"}

    def _note_side_effects(self, edited: str, was: Values) -> None:
        now, spec = self.values, self._spec
        if edited != "direction" and now["direction"] != was["direction"]:
            if not spec.can_be_one_sided():
                note = f"Now both ways, as this {spec.name} always watches."
            elif now["direction"] == "both":
                note = "Both ways again."
            elif _WANTED in now:
                note = f"Now one way, which is all that this {spec.name} can watch."
            else:
                note = "Now one way, as is usual for this data."
            self.notes["direction"] = note
        if edited != "kind" and now["kind"] != was["kind"]:
            self.notes["kind"] = (
                f"Changed from {CATALOG[str(was['kind'])].spec.name}, with the data."
            )
        elif edited not in ("mode", "kind") and now["mode"] != was["mode"]:
            self.notes["mode"] = f"Now designed from “{spec.modes[str(now['mode'])].label}”."

    def _clear(self, *keys: str) -> None:
        for key in keys:
            self.values.pop(key, None)
            self.values.pop(f"{key}.process", None)

    def _adopt_solved(self, key: str, value: float | str | None) -> None:
        """Enter a solved number as if typed, unless the typed one agrees with it to four digits."""
        old = Typed(self.values).optional(key)
        # A limit on counts is a step of the ARL, and rounding could pass it.
        exact = process.model_class_of(self.values).discrete
        if isinstance(value, float) and not exact:
            if old is not None and math.isclose(old, value, rel_tol=5e-4):
                return
            value = significant(value, 4)
        self._clear(key)
        if value is not None:
            self.values[key] = text_of(value)

    def _set_typed(self, key: str, value: str | bool) -> None:
        name, form = key.removesuffix(".process"), self._before.procedure
        if name == process.SIZE_KEY and form.mode.sizes:
            self._change_mode(next(iter(self._spec.modes)))
        elif mode := form.mode_to_type(name):
            self._change_mode(mode)
        change = ("shift", f"model.{process.model_class_of(self.values).changed}")
        self._clear(name, *(change if name in change else ()), *form.cleared_by(name))
        self.values[key] = value

    def _change_direction(self, direction: str) -> None:
        self.values["direction"] = "both" if direction == "both" else "one"
        self._clear(_WANTED)
        model, form = self._before.model, self._before.procedure
        if direction == "both" or model is None or model.rising == (direction == "up"):
            return
        with suppress(InputError):
            at1 = significant(model.mirrored().at1, 12 if model.standard_normal else 4)
            turned = model.with_at1(form.given.get("other.shift_to", at1))
            if self.values.get("shift"):
                shift = process.shift_of(turned, str(self.values["shift.unit"]))
                self.values["shift"] = short_text(shift)
            else:
                self.values[f"model.{model.changed}"] = text_of(turned.at1)
        self._clear(*form.cleared_on_reversal())

    def _remember(self) -> None:
        place = (str(self.values["measure"]), str(self.values["kind"]))
        self.memory.pop(place, None)
        self.memory[place] = dict(self.values)

    def _change_measure(self, measure: str) -> None:
        self._remember()
        if left := [values for (name, _), values in self.memory.items() if name == measure]:
            self.values = {**left[-1], "title": self.values["title"]}
            return
        model_class, old = MODELS[measure], self._before.entry
        model, was = model_class.from_form(model_class.example), self._before.model
        same_data = self._on_data and was is not None and was.discrete == model.discrete
        if same_data and was is not None:
            model = _match_samples(model, was)
        offered = procedures_for(model_class)
        like = [each for each in offered if each.spec.decides == old.spec.decides]
        self._start_procedure(old.spec if old in offered else (like or offered)[0].spec)
        self._clear(*(key for key in self.values if key.startswith(("model.", "shift"))))
        self._clear("unit", TUNING)
        self.values |= process.values_of(model, None)
        if model_class.timed:
            self.values["interval"] = ""
        if not (model_class.standard_normal or (same_data and model_class.discrete)):
            self._clear(_WANTED)
            self.values["direction"] = "one"
        if self.values["mode"] not in self._spec.modes_for(model):
            self.values["mode"] = self._spec.modes_for(model)[0]
        self._fill_required()

    def _change_kind(self, kind: str) -> None:
        self._remember()
        if left := self.memory.get((str(self.values["measure"]), kind)):
            self._clear(*filter(_is_procedure_key, list(self.values)))
            self.values |= {key: value for key, value in left.items() if _is_procedure_key(key)}
            self.values["kind"] = kind
        else:
            self._start_procedure(CATALOG[kind].spec)
            self._fill_required()

    def _start_procedure(self, spec: type[ProcedureSpec]) -> None:
        """Switch procedure, keeping the requirements. A given limit is replaced by its ARL0."""
        form, mode = self._before.procedure, str(self.values["mode"])
        if form.mode.outright or mode not in spec.modes:
            mode = next(iter(spec.modes))
            for key, value in form.changes_for_mode(spec.modes[mode], self._solution).items():
                self._adopt_solved(key, value)
        kept = (*spec.modes[mode].needs, "max_n", "round_k", "mode")
        self._clear(
            *(key for key in list(self.values) if _is_procedure_key(key) and key not in kept)
        )
        self.values |= {"kind": spec.kind, "mode": mode}

    def _change_mode(self, mode: str) -> None:
        form = self._before.procedure
        self.values["mode"] = mode
        if form.mode.sizes and self._solution:
            size = self._solution.model.subgroup_size
            self.values[process.SIZE_KEY] = text_of(size)
        for key, value in form.changes_for_mode(self._spec.modes[mode], self._solution).items():
            self._adopt_solved(key, value)
        self._fill_required()

    def _fill_required(self) -> None:
        """Give each entry that the mode needs, and that is empty, its default text."""
        spec = self._spec
        for key in spec.modes[str(self.values["mode"])].needs:
            if not (self.values.get(key) or self.values.get(f"{key}.process")):
                self.values[key] = spec.keys[key].start
