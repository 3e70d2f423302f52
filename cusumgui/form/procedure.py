"""A procedure's part of the form."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import msgspec

from cusumgui.design.spec import Mode, ProcedureSpec
from cusumgui.form.entries import Entry, Group, Slider, Typed, short_text, text_of
from cusumgui.models.base import Model
from cusumgui.results.headline import Headline


class FormContext(NamedTuple):
    """What the form knows besides what is typed. `solution` may be of an earlier edit."""

    model: Model
    solution: Headline | None
    stale: bool


class ProcedureForm:
    """The entries that a spec's `keys` and `modes` call for. A procedure may subclass it."""

    def __init__(self, spec: type[ProcedureSpec], typed: Typed, model: Model | None) -> None:
        self.spec, self.typed, self.model = spec, typed, model
        self.mode = spec.modes[typed.text("mode")]
        self.both = typed.text("direction") == "both"
        found = (pair for key in self.read_keys() for pair in self.read(key).items())
        self.given = {key: value for key, value in found if value is not None}
        """The values that could be read, by the spec's keys."""

    # From a spec to text, and back

    @classmethod
    def values_of(cls, spec: ProcedureSpec) -> dict[str, str | bool]:
        return {
            key: value if isinstance(value, bool) else text_of(value)
            for key, value in spec.given.items()
            if key in spec.keys
        }

    def read_keys(self) -> list[str]:
        """The entries that the present mode reads."""
        return list(self.mode.keys)

    def read(self, key: str) -> dict[str, Any]:
        """What one entry gives, by the spec's keys."""
        read = self.typed.read if key in self.mode.needs else self.typed.optional
        return {key: read(key, self.spec.keys[key].reads)}

    def to_spec(self) -> ProcedureSpec:
        """Make the spec. Every entry must have been read without error."""
        table: dict[str, Any] = dict.fromkeys(self.mode.flags, True)
        if self.both:
            table["two_sided"] = True
        for key, value in self.given.items():
            outer, _, inner = key.rpartition(".")
            (table.setdefault(outer, {}) if outer else table)[inner] = value
        return msgspec.convert(table, self.spec)

    # What is shown

    def shown_keys(self) -> list[str]:
        """The requirements, the numbers that are solved from them, and the options."""
        keys, own = self.read_keys(), self.spec.outright().needs
        asked = [key for key in self.mode.needs if key not in own]
        return list(dict.fromkeys([*asked, *own, *keys]))

    def groups(self, view: FormContext, opening: tuple[Entry, ...]) -> Iterator[Group]:
        shown = [(self.spec.keys[key].folded, self.entry(key, view)) for key in self.shown_keys()]
        yield Group("procedure", "Design", (*opening, *(e for folded, e in shown if not folded)))
        if more := tuple(entry for folded, entry in shown if folded):
            yield Group("more", "More settings", more, folded=not any(map(is_typed, more)))

    def entry(self, key: str, view: FormContext) -> Entry:
        shown = Entry.of(key, self.spec.key_for(key, view.model), self.typed.values)
        number = self.number(key, view)
        return replace(
            shown,
            value=shown.value if key in self.read_keys() else "",
            placeholder=short_text(number)
            if isinstance(number, float | int)
            else shown.placeholder,
        )

    def number(self, key: str, view: FormContext) -> Any:
        """An entry's value: as typed, or else as solved."""
        solved = view.solution.numbers if view.solution and not view.stale else {}
        return self.given.get(key, solved.get(key))

    def slider(self, key: str, view: FormContext) -> Slider:
        low, high = view.solution.ranges.get(key, (0, 1)) if view.solution else (0, 1)
        value = self.number(key, view._replace(stale=False))
        return Slider(low, high, low if value is None else min(max(value, low), high))

    def slider_text(self, key: str, position: float, view: FormContext) -> str:
        """The text of a slider's position, as one would type it."""
        slider = self.slider(key, view)
        decimals = 2 - math.floor(math.log10((slider.high - slider.low) / 2))
        return text_of(round(position, decimals) + 0.0)

    # What follows from an edit

    def entry_of(self, field: str) -> str:
        """The key of the entry to blame for an argument of the procedure."""
        solved = field in self.spec.outright().needs and field not in self.mode.keys
        if solved or (field == "arl0" and field not in self.mode.keys):
            return self.mode.needs[0]
        return field

    def mode_to_type(self, key: str) -> str | None:
        """The mode to switch to when a solved number is typed over, or None to stay."""
        if key in self.read_keys():
            return None
        return next((name for name, mode in self.spec.modes.items() if key in mode.keys), None)

    def changes_for_mode(
        self, new: Mode, solution: Headline | None
    ) -> dict[str, float | str | None]:
        """The entries to set, or with None to clear, so that the new mode keeps the procedure."""
        solved = solution.numbers if solution else {}
        kept = [key for key in self.read_keys() if key in self.given]
        return {key: solved[key] for key in new.needs if key in solved and key not in kept}

    def cleared_by(self, key: str) -> list[str]:
        """The entries that no longer hold once this one is typed."""
        return []

    def cleared_on_reversal(self) -> list[str]:
        """The entries that mean nothing once the direction is reversed."""
        return []


def is_typed(entry: Entry) -> bool:
    return bool(entry.value or (entry.twin and entry.twin.value))


_FORMS: dict[str, type[ProcedureForm]] = {}


def register_form(spec: type[ProcedureSpec], form: type[ProcedureForm]) -> None:
    """Give a procedure a form of its own, in place of the one that follows from its keys."""
    _FORMS[spec.kind] = form


def form_of(kind: str) -> type[ProcedureForm]:
    return _FORMS.get(kind, ProcedureForm)
