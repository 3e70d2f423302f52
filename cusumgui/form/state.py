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
from cusumgui.form.entries import GENERAL, Entry, Group, Values, general_entry, text_of
from cusumgui.form.parsing import ParsedForm, values_of
from cusumgui.form.procedure import FormContext
from cusumgui.models import MODELS
from cusumgui.models.base import Model
from cusumgui.reading.source import DataSource
from cusumgui.results.headline import Headline
from cusumgui.results.register import CATALOG, procedures_for

if TYPE_CHECKING:  # Launching the window must not wait for the readers of files.
    from cusumgui.dataset.revision import Subject

_ESTIMATED = "Set from the data's baseline."
_UNTUNED = "The tuning for your process does not apply here, and is set aside."
_OVERRULED = "The baseline is now off, so that the chart runs with what you type."
_DATA_FREE_KEYS = ("direction", "arl0")
"""The entries whose reasons say nothing of the data."""


class Notice(NamedTuple):
    """What the data has changed in the design, and whether Undo takes that back."""

    text: str
    undoable: bool = False


def _data_choices(source: DataSource | None) -> list[object]:
    """The choices on which a proposal's reasons rest: values, subgroups and baseline."""
    if source is None:
        return []
    values = [source.path, source.text, source.sheet, source.where, source.columns]
    samples = [source.cumulative, source.subgroup, source.run, source.sizes]
    return [*values, *samples, source.baseline, source.stages]


def _without_baseline(design: Design, typed: Model | None) -> Design | None:
    """The design without its baseline, if a value that comes from it has been typed over."""
    if design.data is None or (data := design.data.unestimated()) == design.data:
        return None
    if type(typed) is not type(design.model) or typed is None:
        return None
    same = typed.adapter.as_estimate() == design.model.adapter.as_estimate()
    if design.several and not same:
        from cusumgui.dataset.series import with_shared  # It needs the readers of files.

        return with_shared(design, baseline=None)
    return None if same else replace(design, data=data)


@dataclass(frozen=True, eq=False)
class Form:
    """The state of the form. Every change gives a new one, and none of them solves anything."""

    _values: Values
    _base: Design
    _parsed: ParsedForm
    _solution: Headline | None = None
    _failure: InputError | None = None
    _last_model: Model | None = None
    _memory: Memory = field(default_factory=dict)
    notes: Mapping[str, str] = field(default_factory=dict)
    """A note, by its key, for each other entry that the last edit changed."""
    _reasons: Mapping[tuple[str, str | bool], str] = field(default_factory=dict)
    """A proposal's reasons by key and value, so that each lasts until its entry is changed."""
    subject: "Subject | None" = None
    """The title and unit of the last data that could be read."""
    notice: Notice | None = None

    @classmethod
    def of(cls, design: Design) -> Self:
        """The form that shows a design."""
        values = values_of(design)
        parsed = ParsedForm(values, design)
        # Exactly that design, even where its text does not carry the last bit of a number.
        parsed.design, parsed.errors = design, {}
        return cls(values, design, parsed)

    @property
    def design(self) -> Design | None:
        """The design, or None while something typed cannot be read."""
        return self._parsed.design

    @property
    def _view(self) -> FormContext:
        """What the entries are drawn from. While the model has an error, the last good one."""
        model = self._parsed.model or self._last_model or self._base.model
        if self._parsed.procedure.mode.sizes and self._solution:
            model = self._solution.model
        return FormContext(model, self._solution, bool(self._parsed.errors or self._failure))

    def edited(self, key: str, value: str | bool | float) -> Self:
        """The form after an entry has changed. A float is the position of its slider."""
        if not isinstance(value, str | bool):
            value = self._parsed.procedure.slider_text(key, value, self._view)
        base = self.design or self._base
        on_data = base.data is not None and base.data.baseline is not None
        edit = Edit(self._values, self._parsed, self._solution, self._memory, on_data)
        edit.apply(key, value)
        same = all(edit.values[name] == self._values[name] for name in ("measure", "kind"))
        parsed, model = ParsedForm(edit.values, base), self._view.model
        if same and key.startswith("model.") and (typed := _without_baseline(base, parsed.model)):
            parsed, base = ParsedForm(edit.values, typed), typed
            edit.notes[key] = _OVERRULED
        elif self.notes.get(key) == _OVERRULED:
            edit.notes[key] = _OVERRULED
        if not same and base.tuned_for and parsed.design and not parsed.design.tuned_for:
            edit.notes[key] = _UNTUNED
        if (model_class := process.model_class_of(edit.values)) is not type(model):
            model = model_class.from_form(model_class.example)
        solution = self._solution if same else None
        return type(self)(
            edit.values,
            base,
            parsed,
            solution,
            None,
            parsed.model or model,
            edit.memory,
            edit.notes,
            self._reasons if same else {},
            self.subject,
        )

    def rebased(self, design: Design) -> Self:
        """The form of a design changed elsewhere. Text that means the same stays as typed."""
        old, reasons = self.design or self._base, self._reasons
        if _data_choices(old.data) != _data_choices(design.data):
            reasons = {held: why for held, why in reasons.items() if held[0] in _DATA_FREE_KEYS}
        if values_of(old) == values_of(design):
            parsed = ParsedForm(self._values, design)
            return replace(
                self, _base=design, _parsed=parsed, notes={}, _reasons=reasons, notice=None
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
        """The form of a design with new estimates, with a note at the first changed entry."""
        form = self.rebased(design)
        old, new = (values_of(each) for each in (self.design or self._base, design))
        changed = [key for key in new if key.startswith("model.") and new[key] != old.get(key)]
        notes = {**self.notes, **dict.fromkeys(changed[:1], _ESTIMATED)}
        return replace(form, notes=notes, notice=self.notice)

    def with_notice(self, notice: Notice | None) -> Self:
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
        """The form's numbers by their labels, without the shift, which repeats one of them."""
        entries = [each for group in self._plain_groups for each in group.entries]
        return {
            each.label: each.value or each.placeholder
            for each in (*entries, general_entry("shifts", self._values))
            if each.kind in ("number", "text") and each.key != "shift"
        }

    def explained(self, reasons: Mapping[str, str]) -> Self:
        """The form with a proposal's reasons, by key, under its entries."""
        held = {(key, self._values[key]): reason for key, reason in reasons.items()}
        return replace(self, _reasons=held, subject=None)

    def solved(self, headline: Headline) -> Self:
        """The form with the solved numbers in the entries that were left to the solver."""
        return replace(self, _solution=headline, _failure=None)

    def failed(self, error: InputError) -> Self:
        """The form with a solver's error marked at its entry."""
        return replace(self, _failure=error)

    @cached_property
    def errors(self) -> dict[str, str]:
        """Messages by the key of their entry; the key is empty where no one entry is at fault."""
        found = dict(self._parsed.errors)
        if self._failure is not None:
            found[self._failure.field or ""] = self._failure
        return {self._key_of(key): self._reword(key, error) for key, error in found.items()}

    def message(self, error: InputError) -> str:
        """An error's text in the words of the form."""
        return self._reword(error.field or "", error)

    @cached_property
    def groups(self) -> tuple[Group, ...]:
        """The entries that apply now."""
        return tuple(
            replace(group, entries=tuple(map(self._annotated, group.entries)))
            for group in self._plain_groups
        )

    def tab_entries(self, section: str) -> tuple[Entry, ...]:
        """The entries that belong above a section's tab."""
        sections = (each for each in self._parsed.entry.sections if each.key == section)
        keys = (key for each in sections for key in each.entries)
        return tuple(self._annotated(general_entry(key, self._values)) for key in keys)

    def _annotated(self, shown: Entry) -> Entry:
        twin = shown.twin and self._annotated(shown.twin)
        # A mode changes as a slider moves, and a note would push that from under the mouse.
        note = "" if shown.key == "mode" else self.notes.get(shown.key, "")
        error = self.errors.get(shown.key, "")
        reason = self._reasons.get((shown.key, shown.value), "")
        if not (error or note or reason or twin is not shown.twin):
            return shown
        return replace(shown, error=error, note=note, reason=reason, twin=twin)

    @cached_property
    def _labels(self) -> dict[str, str]:
        entries = [each for group in self._plain_groups for each in group.entries]
        entries += [each.twin for each in entries if each.twin]
        above_tabs = {
            key: GENERAL[key].label for key in ("shifts", "alarm_within", "autocorrelation")
        }
        return {each.key: each.label for each in entries} | above_tabs

    def _key_of(self, field: str) -> str:
        """The entry to blame for an argument."""
        field = self._parsed.procedure.entry_of(field)
        if self._values.get(twin := f"{field}.process"):
            return twin
        keys = (field, f"model.{field}", f"{field}.name", f"model.{field}.name")
        return next((key for key in keys if key in self._labels), "")

    def _reword(self, field: str, error: InputError) -> str:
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
    def _plain_groups(self) -> tuple[Group, ...]:
        values, view, form = self._values, self._view, self._parsed.procedure
        offered = [*procedures_for(type(view.model)), self._parsed.entry]
        kinds = {name: each.spec.label for name, each in CATALOG.items() if each in offered}
        apply = (*form.spec.modes_for(view.model), values["mode"])
        modes = {name: mode.label for name, mode in form.spec.modes.items() if name in apply}
        opening = (general_entry("kind", values, kinds), general_entry("mode", values, modes))
        labelling = ["title", "unit"]
        if values["interval"] or not view.model.timed:
            labelling += ["interval", "interval_unit"]
        labels = tuple(general_entry(key, values) for key in labelling)
        return (
            Group("process", "Process", tuple(self._process(view))),
            *form.groups(view, opening),
            Group("labels", "Title, units and time", labels, folded=True),
        )

    def _process(self, view: FormContext) -> Iterator[Entry]:
        values, form, model_class = self._values, self._parsed.procedure, type(view.model)
        yield general_entry(
            "measure", values, {name: m.words.measure for name, m in MODELS.items()}
        )
        data = self.design.data if self.design else None
        estimated = data is not None and data.unestimated() != data
        fields = form.spec.model_fields(model_class)
        source = (self.design or self._base).data
        mix_of_data = source is not None and source.expected and view.model.takes_case_mix
        if mix_of_data and not values[f"model.{model_class.baseline}"]:
            fields = tuple(each for each in fields if each.name != model_class.baseline)
        for entry in process.entries(fields, values, self._parsed.model, estimated):
            if entry.key == process.SIZE_KEY and form.mode.sizes:
                size = self._solution.model.subgroup_size if self._solution else None
                entry = replace(entry, value="", placeholder=text_of(size))
            # A contract names both qualities, and no shift from one to the other.
            if entry.key != "shift" or entry.value or form.spec.turns:
                yield entry
        stated = any(field.name == model_class.changed for field in model_class.fields)
        if model_class.has_axis and stated and form.spec.turns:
            choices = {"up": "Up", "down": "Down"} if form.spec.can_be_one_sided() else {}
            if form.spec.can_be_two_sided(model_class):
                choices["both"] = "Both"
            way = "both" if form.both else "up" if view.model.rising else "down"
            yield general_entry("direction", {"direction": way}, choices)
