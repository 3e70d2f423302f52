"""A form as plain values, and the entries that come from neither the model nor the procedure."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, Self

from cusumgui.design.spec import Key
from cusumgui.form.typed import Values

_Widget = Literal["text", "number", "choice", "flag", "table"]
_WIDGETS: dict[str, _Widget] = {"text": "text", "choice": "choice", "flag": "flag"}


@dataclass(frozen=True)
class Slider:
    """The range of a slider, and where it stands."""

    low: float
    high: float
    value: float


@dataclass(frozen=True)
class Entry:
    """One input. An empty `value` with a `placeholder` is automatic, or has been solved for.

    `twin` stands beside it: the same quantity in other units, or the choice of its unit.
    `note` says why the form has changed it, and `reason` why it was proposed.
    """

    key: str
    label: str
    tip: str
    kind: _Widget = "number"
    value: str | bool = ""
    choices: tuple[tuple[str, str], ...] = ()
    placeholder: str = ""
    unit: str = ""
    error: str = ""
    note: str = ""
    reason: str = ""
    slider: Slider | None = None
    twin: "Entry | None" = None

    @classmethod
    def of(cls, key: str, words: Key, values: Values) -> Self:
        kind, value = _WIDGETS.get(words.reads, "number"), values.get(key, "")
        return cls(key, words.label, words.tip, kind, value, words.choices, words.empty)


@dataclass(frozen=True)
class Group:
    """Entries under a heading. A `folded` group starts collapsed."""

    key: str
    title: str
    entries: tuple[Entry, ...]
    folded: bool = False


GENERAL = {
    "measure": Key("What do you measure?", "The kind of data decides the statistic and its units."),
    "direction": Key("Direction", "Whether to catch a rise, a fall or either."),
    "kind": Key("Procedure", "A chart watches until it alarms; a test stops to accept or reject."),
    "mode": Key("Design from", "Give the numbers yourself, or a requirement that they must meet."),
    "shift": Key(
        "Or, as a shift", "The same change, as its distance from the usual value. Type either."
    ),
    "shift.unit": Key("Unit of the shift", "The unit in which you state the shift."),
    "title": Key("Title", "The heading of the report.", "text"),
    "unit": Key("Unit", "The name of the unit in which you measure, such as g or mm.", "text"),
    "interval": Key(
        "Sampling interval", "The time between samples, to show run lengths as times.", empty="none"
    ),
    "interval_unit": Key(
        "Unit of time", "The unit of the sampling interval, such as hours or days.", "text"
    ),
    "shifts": Key(
        "True values",
        "The values that the table lists, parted by spaces or semicolons.",
        "text",
        empty="automatic; or type your own, parted by spaces",
    ),
    "autocorrelation": Key(
        "Tune for an autocorrelation of",
        "That of successive samples, from −1 to 1. The target and the headline then hold for it.",
        empty="none",
    ),
    "alarm_within": Key(
        "Within n samples",
        "The n for which the chance of a stop by then is shown.",
        empty="automatic",
    ),
}


def general(key: str, values: Values, choices: Mapping[str, str] | None = None) -> Entry:
    """Make the `GENERAL` entry of this key, showing its present value."""
    words = GENERAL[key]
    if choices is not None:
        words = words._replace(reads="choice", choices=tuple(choices.items()))
    return Entry.of(key, words, values)
