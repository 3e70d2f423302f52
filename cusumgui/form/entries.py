"""The form's entries as plain values, and the reading of what is typed in them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, Self

from cusumgui.content.wording import format_number, without_roundoff
from cusumgui.design.spec import Key, Reads
from cusumgui.errors import InputError
from cusumgui.models.checks import whole
from cusumgui.numerics.decimals import significant
from cusumgui.text import exact_text, parse_number

Values = Mapping[str, str | bool]
"""What each entry holds, by its key. Of two entries for one quantity, at most one holds text."""


def text_of(value: float | str | None) -> str:
    """The text of an optional number."""
    return "" if value is None else value if isinstance(value, str) else exact_text(value)


def short_text(value: float | None, digits: int = 4) -> str:
    """Format a computed number: in full if it could have been typed, and else rounded."""
    if value is None or significant(value, 7) == value:
        return text_of(value)
    return format_number(without_roundoff(value), digits)


class Typed:
    """Reads the typed values, and collects the errors by the keys of their entries."""

    def __init__(self, values: Values) -> None:
        self.values = values
        self.errors: dict[str, InputError] = {}

    def text(self, key: str) -> str:
        return str(self.values.get(key, "")).strip()

    def read(self, key: str, reads: Reads = "number") -> Any:
        """Parse an entry's text, or record its error and return None."""
        if reads in ("text", "choice", "flag"):
            return bool(self.values.get(key)) if reads == "flag" else self.text(key)
        name, large = key.removeprefix("model."), reads in ("large", "whole", "count")
        try:
            value = parse_number(self.text(key), name, large=large, percent=reads == "chance")
            counts = reads in ("whole", "count")
            return whole(name, value, least=int(reads == "whole")) if counts else value
        except InputError as error:
            self.errors[key] = error
            return None

    def optional(self, key: str, reads: Reads = "number") -> Any:
        """As `read`, but an empty entry is None and no error."""
        return self.read(key, reads) if self.text(key) else None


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


def general_entry(key: str, values: Values, choices: Mapping[str, str] | None = None) -> Entry:
    """Make the `GENERAL` entry of this key, showing its present value."""
    words = GENERAL[key]
    if choices is not None:
        words = words._replace(reads="choice", choices=tuple(choices.items()))
    return Entry.of(key, words, values)
