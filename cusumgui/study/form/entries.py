"""A form as plain values, and the words of the entries that do not come from the model."""

from dataclasses import dataclass
from typing import Literal

from cusumgui.study.plan import Mode


@dataclass(frozen=True)
class Slider:
    """The range of a slider, and where it stands."""

    low: float
    high: float
    value: float


@dataclass(frozen=True)
class Entry:
    """One input. An empty `value` with a `placeholder` is automatic, or has been solved for.

    `twin` is the same quantity in the process's units; either may be typed.
    """

    key: str
    label: str
    tip: str
    kind: Literal["text", "number", "choice", "flag"] = "number"
    value: str | bool = ""
    choices: tuple[tuple[str, str], ...] = ()
    placeholder: str = ""
    unit: str = ""
    error: str = ""
    slider: Slider | None = None
    twin: "Entry | None" = None


@dataclass(frozen=True)
class Group:
    """Entries under a heading. A `folded` group starts collapsed."""

    key: str
    title: str
    entries: tuple[Entry, ...]
    folded: bool = False


KIND_LABELS = {
    "cusum": "CUSUM chart",
    "sprt": "Sequential test (SPRT)",
    "shiryaev-roberts": "Shiryaev–Roberts chart",
    "ewma": "EWMA chart",
    "shewhart": "Shewhart chart",
}
MODE_LABELS: dict[Mode, str] = {
    "arl0": "Target ARL0",
    "limit": "A limit that I give",
    "false-alarm": "Chance of a false alarm",
    "best": "Target ARL0, with the best k",
    "subgroup": "ARL0 and ARL1: find the size",
    "risks": "Risks, met exactly",
    "wald": "Risks, by Wald's formulas",
    "bounds": "Bounds that I give",
}
DIRECTION_LABELS = {"up": "Up", "down": "Down", "both": "Both"}

_WORDS = {
    "measure": ("What do you measure?", "The kind of data decides the statistic and its units."),
    "direction": ("Direction", "Whether to catch a rise, a fall or either."),
    "kind": ("Procedure", "A chart watches until it alarms; a test stops to accept or reject."),
    "mode": ("Design from", "Give the limit yourself, or a requirement that it has to meet."),
    "arl0": ("Target ARL0", "The average number of samples to a false alarm, when in control."),
    "arl1": ("Largest ARL1", "The most samples that it may take, on average, to catch the shift."),
    "false_alarm": (
        "False-alarm chance",
        "The largest bearable chance of a false alarm in the stretch below, such as 5% or 0.05.",
    ),
    "within": ("Within samples", "The number of in-control samples to which that chance applies."),
    "h": ("Limit h", "The chart alarms when its sum reaches h; a larger h alarms less often."),
    "k": (
        "Allowance k",
        "The value that each sample is set against; leave it empty for the one tuned to the shift.",
    ),
    "headstart": (
        "Headstart",
        "Where the statistic starts, so that a process that is off from the outset is caught "
        "sooner; for a CUSUM, 50% means half of h.",
    ),
    "threshold": ("Threshold", "The chart alarms when its summed likelihood ratio reaches this."),
    "weight": ("Weight λ", "The share of the newest sample in the average, above 0 and up to 1."),
    "limit": ("Limit L", "The control limit, in standard deviations of the plotted statistic."),
    "alpha": ("Risk α", "The chance of rejecting a good process, such as 5% or 0.05."),
    "beta": ("Risk β", "The chance of accepting a shifted process, such as 10% or 0.1."),
    "a": ("Accept bound a", "The test accepts when the log-likelihood ratio falls to this."),
    "b": ("Reject bound b", "The test rejects when the log-likelihood ratio rises to this."),
    "start": ("Start", "The log-likelihood ratio before the first sample, usually 0."),
    "max_n": ("Most samples", "The test decides at this sample at the latest."),
    "other.shift_to": ("Shift to", "The value to catch on the opposite side of the target."),
    "other.k": ("Allowance k", "The opposite side's own k."),
    "other.h": ("Limit h", "The opposite side's own limit."),
    "other.headstart": ("Headstart", "The opposite side's own headstart."),
    "title": ("Title", "The heading of the report."),
    "unit": ("Unit", "The name of the unit in which you measure, such as g or mm."),
    "interval": ("Sampling interval", "The time between samples, to show run lengths as times."),
    "interval_unit": ("Unit of time", "The unit of the sampling interval, such as hours or days."),
    "shifts": ("True values", "The values that the table lists, parted by spaces or semicolons."),
    "alarm_within": ("Within n samples", "The n for which the chance of a stop by then is shown."),
}


def entry(key: str) -> Entry:
    """The empty entry of a key."""
    text = key in ("title", "unit", "interval_unit", "shifts")
    return Entry(key, *_WORDS[key], kind="text" if text else "number")
