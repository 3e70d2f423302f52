"""The form: what it shows for the present values, and the design that they make."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, Self

from cusumgui.design.design import Design
from cusumgui.errors import InputError
from cusumgui.form import process
from cusumgui.form.edits import Edit, Memory
from cusumgui.form.entries import GENERAL, Entry, Group, general
from cusumgui.form.parsing import ParsedForm, values_of
from cusumgui.form.procedure import View
from cusumgui.form.typed import Values, text_of
from cusumgui.models import MODELS
from cusumgui.models.base import Model
from cusumgui.reading.source import DataSource
from cusumgui.results.headline import Headline
from cusumgui.results.register import CATALOG, procedures_for

if TYPE_CHECKING:
    from cusumgui.dataset.subject import Subject

_ESTIMATED = "Set from the data's baseline."
_UNTUNED = "The tuning for your process does not apply here, and is set aside."
_OVERRULED = "The baseline is now off, so that the chart runs with what you type."
_OF_ANY_DATA = ("direction", "arl0")
"""The entries whose reasons say nothing of the data."""


class Notice(NamedTuple):
    """What the data has changed in the design, and whether Undo takes that back."""

    text: str
    undoable: bool = False


def _grounds(source: DataSource | None) -> list[object]:
    """What the reasons of a proposal speak of: the values, their subgroups and their baseline."""
    keys = "path", "text", "sheet", "where", "columns", "cumulative", "subgroup", "run", "sizes"
    return [getattr(source, key, None) for key in (*keys, "baseline", "stages")]


def _overruled(design: Design, typed: Model | None) -> Design | None:
    """The design without its baseline, if a value that comes from it has been typed over."""
    if design.data is None or (data := design.data.unestimated()) == design.data:
        return None
    if type(typed) is not type(design.model) or typed is None:
        return None
    same = typed.adapter.as_estimate() == design.model.adapter.as_estimate()
    return None if same else replace(design, data=data)


@dataclass(frozen=True, eq=False)
class Form:
    """The state of the form. Every change gives a new one, and none of them solves anything."""

    _values: Values
    _base: Design
    _reading: ParsedForm
    _solution: Headline | None = None
    _failure: InputError | None = None
    _last_model: Model | None = None
    _memory: Memory = field(default_factory=dict)
    notes: Mapping[str, str] = field(default_factory=dict)
    """By key: the choices that the last edit changed, besides its own."""
    _reasons: Mapping[tuple[str, str | bool], str] = field(default_factory=dict)
    """By key and value: a reason stands for as long as its entry holds what was proposed."""
    subject: "Subject | None" = None
    """That of the last data that could be read."""
    notice: Notice | None = None

    @classmethod
    def of(cls, design: Design) -> Self:
        """The form that shows a design."""
        values = values_of(design)
        reading = ParsedForm(values, design)
        # Exactly that design, even where its text does not carry the last bit of a number.
        reading.design, reading.errors = design, {}
        return cls(values, design, reading)

    @property
    def design(self) -> Design | None:
        """The design, or None while something typed cannot be read."""
        return self._reading.design

    @property
    def _view(self) -> View:
        """With the model, or while that cannot be read, the last one that could."""
        model = self._reading.model or self._last_model or self._base.model
        if self._reading.procedure.mode.sizes and self._solution:
            model = self._solution.model
        return View(model, self._solution, bool(self._reading.errors or self._failure))

    def edited(self, key: str, value: str | bool | float) -> Self:
        """After an entry has changed. A float is the position of its slider."""
        if not isinstance(value, str | bool):
            value = self._reading.procedure.slid(key, value, self._view)
        base = self.design or self._base
        on_data = base.data is not None and base.data.baseline is not None
        edit = Edit(self._values, self._reading, self._solution, self._memory, on_data)
        edit.apply(key, value)
        same = all(edit.values[name] == self._values[name] for name in ("measure", "kind"))
        reading, model = ParsedForm(edit.values, base), self._view.model
        if same and key.startswith("model.") and (typed := _overruled(base, reading.model)):
            reading, base = ParsedForm(edit.values, typed), typed
            edit.notes[key] = _OVERRULED
        elif self.notes.get(key) == _OVERRULED:
            edit.notes[key] = _OVERRULED
        if not same and base.tuned_for and reading.design and not reading.design.tuned_for:
            edit.notes[key] = _UNTUNED
        if (family := process.family_of(edit.values)) is not type(model):
            model = family.from_form(family.example)
        solution = self._solution if same else None
        return type(self)(
            edit.values,
            base,
            reading,
            solution,
            None,
            reading.model or model,
            edit.memory,
            edit.notes,
            self._reasons if same else {},
            self.subject,
        )

    def rebased(self, design: Design) -> Self:
        """After the design has changed elsewhere. Text stays as typed if it still means that."""
        old, reasons = self.design or self._base, self._reasons
        if _grounds(old.data) != _grounds(design.data):
            reasons = {held: why for held, why in reasons.items() if held[0] in _OF_ANY_DATA}
        if values_of(old) == values_of(design):
            reading = ParsedForm(self._values, design)
            return replace(
                self, _base=design, _reading=reading, notes={}, _reasons=reasons, notice=None
            )
        same = (old.model.kind, old.spec.kind) == (design.model.kind, design.spec.kind)
        left = {} if same else {(old.model.kind, old.spec.kind): values_of(old)}
        return replace(
            self.of(design),
            _solution=self._solution if same else None,
            _memory={**self._memory, **left},
            _reasons=reasons if same else {},
            subject=self.subject,
        )

    def estimated(self, design: Design) -> Self:
        """After a baseline has moved the design, with a note at the first entry that it changed."""
        form = self.rebased(design)
        old, new = (values_of(each) for each in (self.design or self._base, design))
        changed = [key for key in new if key.startswith("model.") and new[key] != old.get(key)]
        notes = {**self.notes, **dict.fromkeys(changed[:1], _ESTIMATED)}
        return replace(form, notes=notes, notice=self.notice)

    def noting(self, notice: Notice | None) -> Self:
        return replace(self, notice=notice)

    def changes_to(self, design: Design) -> str:
        """Each number that differs in that design, as in "Sigma from 4 to 3.7; …"."""
        old, new = (self.of(each)._numbers() for each in (self.design or self._base, design))
        return "; ".join(
            f"{label} from {old.get(label) or 'none'} to {text or 'none'}"
            for label, text in new.items()
            if text != old.get(label)
        )

    def _numbers(self) -> dict[str, str | bool]:
        """By their labels. The shift only repeats the changed value."""
        entries = [each for group in self._bare for each in group.entries]
        return {
            each.label: each.value or each.placeholder
            for each in (*entries, general("shifts", self._values))
            if each.kind in ("number", "text") and each.key != "shift"
        }

    def explained(self, reasons: Mapping[str, str]) -> Self:
        """With a reason, by its key, for what each of some entries now holds."""
        held = {(key, self._values[key]): reason for key, reason in reasons.items()}
        return replace(self, _reasons=held, subject=None)

    def solved(self, headline: Headline) -> Self:
        """With the solved numbers shown in the entries that were left to the solver."""
        return replace(self, _solution=headline, _failure=None)

    def failed(self, error: InputError) -> Self:
        """With an error of the solver marked at its entry."""
        return replace(self, _failure=error)

    @cached_property
    def errors(self) -> dict[str, str]:
        """Messages by the key of their entry; the key is empty where no one entry is at fault."""
        found = dict(self._reading.errors)
        if self._failure is not None:
            found[self._failure.field or ""] = self._failure
        return {self._key_of(key): self._worded(key, error) for key, error in found.items()}

    def message(self, error: InputError) -> str:
        """An error's text in the words of the form."""
        return self._worded(error.field or "", error)

    @cached_property
    def groups(self) -> tuple[Group, ...]:
        """The entries that apply now."""
        return tuple(
            replace(group, entries=tuple(map(self._marked, group.entries))) for group in self._bare
        )

    def tab_entries(self, section: str) -> tuple[Entry, ...]:
        """The entries that belong above a section's tab."""
        sections = (each for each in self._reading.kind.sections if each.key == section)
        keys = (key for section_spec in sections for key in section_spec.entries)
        return tuple(self._marked(general(key, self._values)) for key in keys)

    def _marked(self, shown: Entry) -> Entry:
        twin = shown.twin and self._marked(shown.twin)
        # A mode changes as a slider moves, and a note would push that from under the mouse.
        note = "" if shown.key == "mode" else self.notes.get(shown.key, "")
        error = self.errors.get(shown.key, "")
        reason = self._reasons.get((shown.key, shown.value), "")
        if not (error or note or reason or twin is not shown.twin):
            return shown
        return replace(shown, error=error, note=note, reason=reason, twin=twin)

    @cached_property
    def _labels(self) -> dict[str, str]:
        entries = [each for group in self._bare for each in group.entries]
        entries += [each.twin for each in entries if each.twin]
        above_tabs = {
            key: GENERAL[key].label for key in ("shifts", "alarm_within", "autocorrelation")
        }
        return {each.key: each.label for each in entries} | above_tabs

    def _key_of(self, field: str) -> str:
        """The entry to blame for an argument."""
        field = self._reading.procedure.entry_of(field)
        if self._values.get(twin := f"{field}.process"):
            return twin
        keys = (field, f"model.{field}", f"{field}.name", f"model.{field}.name")
        return next((key for key in keys if key in self._labels), "")

    def _worded(self, field: str, error: InputError) -> str:
        def label(match: re.Match[str]) -> str:
            key = self._key_of(match[0])
            return f"“{self._labels[key]}”" if key and match[0] != "arl0" else match[0]

        message, key = str(error), self._key_of(field)
        first = re.match(r"[\w.]+", message)
        if key and first and (error.field or "").endswith(first[0]):
            named = self._key_of(first[0]) if key == "shift" else key
            subject = "The shift" if named == "shift" else self._labels[named or key]
            message = subject + message[first.end() :]
        # Names with a digit or an underscore cannot be ordinary words.
        return re.sub(r"(?<!“)\b(?:[a-z]+[01]|[a-z]+_[a-z_]+)\b", label, message)

    @cached_property
    def _bare(self) -> tuple[Group, ...]:
        values, view, form = self._values, self._view, self._reading.procedure
        offered = [*procedures_for(type(view.model)), self._reading.kind]
        kinds = {name: kind.spec.label for name, kind in CATALOG.items() if kind in offered}
        apply = (*form.spec.modes_for(view.model), values["mode"])
        modes = {name: mode.label for name, mode in form.spec.modes.items() if name in apply}
        opening = (general("kind", values, kinds), general("mode", values, modes))
        labelling = ["title", "unit"]
        if values["interval"] or not view.model.timed:
            labelling += ["interval", "interval_unit"]
        labels = tuple(general(key, values) for key in labelling)
        return (
            Group("process", "Process", tuple(self._process(view))),
            *form.groups(view, opening),
            Group("labels", "Title, units and time", labels, folded=True),
        )

    def _process(self, view: View) -> Iterator[Entry]:
        values, form, family = self._values, self._reading.procedure, type(view.model)
        yield general("measure", values, {name: m.words.measure for name, m in MODELS.items()})
        for entry in process.entries(form.spec.model_fields(family), values, self._reading.model):
            if entry.key == process.SIZE_KEY and form.mode.sizes:
                size = self._solution.model.subgroup_size if self._solution else None
                entry = replace(entry, value="", placeholder=text_of(size))
            # A contract names both qualities, and no shift from one to the other.
            if entry.key != "shift" or entry.value or form.spec.turns:
                yield entry
        stated = any(field.name == family.changed for field in family.fields)
        if family.has_axis and stated and form.spec.turns:
            choices = {"up": "Up", "down": "Down"}
            choices |= {"both": "Both"} if form.spec.can_be_two_sided(family) else {}
            way = "both" if form.both else "up" if view.model.rising else "down"
            yield general("direction", {"direction": way}, choices)
