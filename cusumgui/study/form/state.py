"""The form: what it shows for the present values, and the design that they make."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from cusumgui.errors import InputError
from cusumgui.models import MODELS, distributions
from cusumgui.models.base import Model
from cusumgui.study.design import Design
from cusumgui.study.digits import format_number
from cusumgui.study.form.edits import SIZE_KEY, Edit, can_watch_both, has_direction
from cusumgui.study.form.entries import (
    DIRECTION_LABELS,
    KIND_LABELS,
    MODE_LABELS,
    Entry,
    Group,
    Slider,
    entry,
)
from cusumgui.study.form.values import (
    SIDE_KEYS,
    TWINNED,
    Reading,
    Values,
    needed_keys,
    optional_keys,
    rounded,
    shown_fields,
    text_of,
    values_of,
)
from cusumgui.study.headline import Headline
from cusumgui.study.plan import CHOOSES_K, KINDS, kinds_for, modes_for
from cusumgui.study.wording import process_unit

_SOLVED = {"cusum": ("h", "k"), "sprt": ("a", "b"), "ewma": ("limit", "weight")}
_EMPTY_MEANS = {
    "headstart": "0",
    "start": "0",
    "max_n": "no limit",
    "interval": "none",
    "shifts": "automatic; or type your own, parted by spaces",
    "alarm_within": "automatic",
}
_TAB_KEYS = {
    "performance": ("shifts",),
    "oc": ("shifts",),
    "compare": ("shifts",),
    "run-length": ("alarm_within",),
}


@dataclass(frozen=True, eq=False)
class Form:
    """The state of the form. Every change gives a new one, and none of them solves anything."""

    _values: Values
    _base: Design
    _reading: Reading
    _solution: Headline | None = None
    _failure: InputError | None = None
    _last_model: Model | None = None

    @classmethod
    def of(cls, design: Design) -> Self:
        """The form that shows a design."""
        values = values_of(design)
        reading = Reading(values, design)
        # Exactly that design, even where its text does not carry the last bit of a number.
        reading.design, reading.errors = design, {}
        return cls(values, design, reading)

    @property
    def design(self) -> Design | None:
        """The design, or None while something typed cannot be read."""
        return self._reading.design

    @property
    def _model(self) -> Model:
        """The model, or while it cannot be read, the last one that could."""
        return self._reading.model or self._last_model or self._base.model

    def edited(self, key: str, value: str | bool | float) -> Self:
        """After an entry has changed. A float is the position of its slider."""
        if not isinstance(value, str | bool):
            value = self._slid(key, value)
        values = Edit(self._values, self._reading, self._solution).apply(key, value)
        same = all(values[name] == self._values[name] for name in ("measure", "kind"))
        solution = self._solution if same else None
        base = self.design or self._base
        reading = Reading(values, base)
        return type(self)(values, base, reading, solution, None, reading.model or self._model)

    def rebased(self, design: Design) -> Self:
        """After the design has changed elsewhere. Text stays as typed if it still means that."""
        old = self.design or self._base
        if values_of(old) == values_of(design):
            return replace(self, _base=design, _reading=Reading(self._values, design))
        same = (old.model.kind, old.plan.kind) == (design.model.kind, design.plan.kind)
        return replace(self.of(design), _solution=self._solution if same else None)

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
        return tuple(self._marked(self._entry(key)) for key in _TAB_KEYS.get(section, ()))

    def _slid(self, key: str, position: float) -> str:
        h = self._solution.number("h") if self._solution else None
        if key == "headstart" and h:
            as_share = str(self._values.get(key, "")).endswith("%")
            if as_share or self._values["mode"] in CHOOSES_K:
                return f"{min(round(100 * position / h), 99)}%"
        slider = self._slider(key)
        decimals = 2 - math.floor(math.log10((slider.high - slider.low) / 2))
        return text_of(round(position, decimals) + 0.0)

    def _marked(self, shown: Entry) -> Entry:
        twin = shown.twin and self._marked(shown.twin)
        return replace(shown, error=self.errors.get(shown.key, ""), twin=twin)

    @cached_property
    def _labels(self) -> dict[str, str]:
        entries = [each for group in self._bare for each in group.entries]
        entries += [each.twin for each in entries if each.twin]
        return {each.key: each.label for each in (*entries, entry("shifts"), entry("alarm_within"))}

    def _key_of(self, field: str) -> str:
        """The entry to blame for an argument."""
        needed = needed_keys(self._values)
        field = {"probability": "false_alarm", "headstart_fraction": "headstart"}.get(field, field)
        field = field.replace("other_", "other.")
        if field in (KINDS[str(self._values["kind"])].limit, "a") and field not in needed:
            field = needed[0]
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
            message = self._labels[key] + message[first.end() :]
        # Names with a digit or an underscore cannot be ordinary words.
        return re.sub(r"(?<!“)\b(?:[a-z]+[01]|[a-z]+_[a-z_]+)\b", label, message)

    @cached_property
    def _bare(self) -> tuple[Group, ...]:
        values = self._values
        kind, family = str(values["kind"]), MODELS[str(values["measure"])]
        measures = {name: each.words.measure for name, each in MODELS.items()}
        process = [self._choice("measure", measures), *self._model_entries()]
        if has_direction(family):
            process.append(self._direction())
        modes = modes_for(self._model, kind)
        procedure = [
            self._choice("kind", {name: KIND_LABELS[name] for name in kinds_for(family)}),
            self._choice(
                "mode",
                {
                    mode: MODE_LABELS[mode]
                    for mode in KINDS[kind].modes
                    if mode in modes or mode == values["mode"]
                },
            ),
        ]
        solved = _SOLVED.get(kind, (KINDS[kind].limit,))
        optional = optional_keys(values)
        keys = [key for key in needed_keys(values) if key not in solved]
        keys += [*solved, *(key for key in optional if key not in (*solved, *SIDE_KEYS))]
        groups = [
            Group("process", "Process", tuple(process)),
            Group("procedure", "Design", (*procedure, *map(self._entry, keys))),
        ]
        if SIDE_KEYS[0] in optional:
            falls = not self._model.rising
            side_keys = [key for key in SIDE_KEYS if key in optional or key == "other.h"]
            entries = tuple(map(self._entry, side_keys))
            folded = family.symmetric and not any(each.value for each in entries)
            groups.append(Group("other", "Upper side" if falls else "Lower side", entries, folded))
        labelling = map(self._entry, ("title", "unit", "interval", "interval_unit"))
        return (*groups, Group("labels", "Title, units and time", tuple(labelling), folded=True))

    def _choice(self, key: str, choices: dict[str, str]) -> Entry:
        value = self._values[key]
        return replace(entry(key), kind="choice", value=value, choices=tuple(choices.items()))

    def _direction(self) -> Entry:
        choices = dict(DIRECTION_LABELS)
        if not can_watch_both(self._values):
            del choices["both"]
        shown = self._choice("direction", choices)
        if shown.value == "both":
            return shown
        return replace(shown, value="up" if self._model.rising else "down")

    def _model_entries(self) -> Iterator[Entry]:
        for field in shown_fields(self._values):
            key = f"model.{field.name}"
            if field.kind == "distribution":
                name = str(self._values[f"{key}.name"])
                choices = tuple((each, each) for each in distributions.names())
                yield Entry(f"{key}.name", field.label, field.tip, "choice", name, choices)
                for part in distributions.parameters(name):
                    tip = f"The parameter “{part}” of this distribution, as scipy.stats defines it."
                    yield Entry(f"{key}.{part}", part, tip, value=self._values[f"{key}.{part}"])
            elif key == SIZE_KEY and self._values["mode"] == "subgroup":
                size = self._solution.model.subgroup_size if self._solution else None
                yield Entry(key, field.label, field.tip, placeholder=text_of(size))
            else:
                shown = Entry(key, field.label, field.tip, value=self._values.get(key, ""))
                yield replace(shown, kind="flag") if field.kind == "flag" else shown

    def _number(self, key: str) -> float | None:
        """What an entry stands at: as typed, or else as solved."""
        if key in self._reading.numbers:
            return self._reading.numbers[key]
        return self._solution.number(key) if self._solution else None

    def _slider(self, key: str) -> Slider:
        low, high = self._solution.ranges.get(key, (0, 1)) if self._solution else (0, 1)
        value = self._number(key)
        return Slider(low, high, low if value is None else min(max(value, low), high))

    def _entry(self, key: str) -> Entry:
        values, shown = self._values, entry(key)
        unread = key in (*TWINNED, "threshold", "limit", "a", "b") and key not in (
            *needed_keys(values),
            *optional_keys(values),
        )
        stale = self._reading.errors or self._failure
        number = self._reading.numbers.get(key) if stale else self._number(key)
        shown = replace(
            shown,
            value="" if unread else values.get(key, ""),
            placeholder=_EMPTY_MEANS.get(key, "") if number is None else _short(number),
        )
        if values["kind"] != "cusum" or key not in TWINNED:
            return shown
        model = self._model
        if values["mode"] == "subgroup" and self._solution:
            model = self._solution.model
        slider = None if key in SIDE_KEYS else self._slider(key)
        shown = replace(shown, unit=model.words.unit, slider=slider)
        if not model.process_scale:
            return shown
        twin = replace(
            entry(key),
            key=f"{key}.process",
            tip=f"The same, in the units of the {model.words.plotted}.",
            value="" if unread else values.get(f"{key}.process", ""),
            placeholder="" if number is None else _short(number * model.process_scale),
            unit=process_unit(model, str(values.get("unit", "")).strip()),
        )
        return replace(shown, twin=twin)


def _short(value: float) -> str:
    return text_of(value) if rounded(value, 7) == value else format_number(value, 4)
