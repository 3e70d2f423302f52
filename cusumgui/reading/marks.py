"""What the user has marked on the samples, which count from 1: exclusions, notes and stages."""

import math
import re
from collections.abc import Iterable

import msgspec

from cusumgui.errors import InputError
from cusumgui.text import quoted

Span = tuple[int, int]
"""A first and a last sample."""

_RANGE = re.compile(r"([0-9]{1,9})(?:-([0-9]{1,9}))?")


class _Mark(msgspec.Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    sample: int

    def __post_init__(self) -> None:
        if self.sample < 1:
            raise InputError(f"sample must be at least 1, not {self.sample}.", "sample")


class Note(_Mark, frozen=True):
    """The `reason` why a sample is excluded, and the `action` that was taken at it."""

    reason: str = ""
    action: str = ""


class Anchor(_Mark, frozen=True):
    """The `digest` by which a marked sample, or a block from it on, is found in a changed file."""

    digest: str


class Estimated(msgspec.Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """A `baseline` with its `digest`, and what it gave for a model of that `kind`.

    While it is `gone` from the data, these estimates stand in for it. A count's `level` is that in
    an exposure of 1, and `size` is that of the design's samples.
    """

    baseline: Span
    digest: str
    kind: str = ""
    level: float | None = None
    sigma: float | None = None
    size: float | None = None
    gone: bool = False
    calibration: float | None = None
    """Where the samples have expected values: their offset from those, or their ratio to them."""

    def __post_init__(self) -> None:
        figures = (x for x in (self.level, self.sigma, self.size) if x is not None)
        if not (1 <= self.baseline[0] <= self.baseline[1] and all(map(math.isfinite, figures))):
            raise InputError(
                "estimated must have a range of samples, and finite numbers.", "estimated"
            )


class Stage(_Mark, frozen=True):
    """From this sample on the process is a new one, and the chart starts afresh.

    With no `baseline` of its own, it keeps the estimates of the stage before.
    """

    name: str = ""
    baseline: Span | None = None
    anchor: Anchor | None = None
    estimated: Estimated | None = None
    gone: bool = False
    """Its own first sample is no longer in the data."""

    def __post_init__(self) -> None:
        if self.sample < (2 if self.anchor is None else 1):
            raise InputError(f"A stage must begin after sample 1, not at {self.sample}.", "stages")
        if self.baseline is not None and not self.sample <= self.baseline[0] <= self.baseline[1]:
            first, last = self.baseline
            raise InputError(
                f"The baseline of the stage from sample {self.sample} must run from one of its "
                f"samples to a later one, not from {first} to {last}.",
                "stages",
            )


class Known(msgspec.Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """The in-control values of a first stage with no baseline, once the design has moved on."""

    level: float
    sigma: float | None = None


class Aside(msgspec.Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """Marks whose samples, or else whose rows, are gone. They keep the numbers that they had."""

    exclude: str = ""
    notes: tuple[Note, ...] = ()
    mask_at: int | None = None
    anchors: tuple[Anchor, ...] = ()
    skip_rows: tuple[int, ...] = ()
    keep_rows: tuple[int, ...] = ()
    reset: tuple[int, ...] = ()


class SeriesMarks(
    msgspec.Struct, frozen=True, kw_only=True, omit_defaults=True, forbid_unknown_fields=True
):
    """What one of several series has of its own. Its marks take the place of the design's."""

    name: str
    change: float | None = None
    """Its own change to catch: in sigmas where the model has them, and else as a ratio."""
    values: Known | None = None
    """Its own in-control values, where no baseline gives them."""
    baseline: Span | None = None
    exclude: str = ""
    notes: tuple[Note, ...] = ()
    stages: tuple[Stage, ...] = ()
    reset: tuple[int, ...] = ()
    total_time: float | None = None
    skip_rows: tuple[int, ...] = ()
    keep_rows: tuple[int, ...] = ()
    mask_at: int | None = None
    known: Known | None = None
    anchors: tuple[Anchor, ...] = ()
    row_anchors: tuple[Anchor, ...] = ()
    estimated: Estimated | None = None
    aside: tuple[Aside, ...] = ()
    read_as: str = ""


def parse_spans(given: str | Iterable[int | str]) -> list[Span]:
    """The spans in "3,7-9" or [3, "7-9"]: in order, and joined where they touch."""
    text = given if isinstance(given, str) else ",".join(map(str, given))
    spans = []
    for part in re.sub(r"\s?[-–]\s?", "-", " ".join(re.split(r"[,;\s]+", text))).split():
        match = _RANGE.fullmatch(part)
        if match is None or not 1 <= int(match[1]) <= int(match[2] or match[1]):
            raise InputError(
                f"exclude must list samples from 1 up, such as 3,7-9, not {quoted(part)}.",
                "exclude",
            )
        spans.append((int(match[1]), int(match[2] or match[1])))
    return _merged(spans)


def _merged(spans: Iterable[Span]) -> list[Span]:
    """The same samples in the fewest spans, in order."""
    result: list[Span] = []
    for first, last in sorted(spans):
        if result and first <= result[-1][1] + 1:
            first, last = result[-1][0], max(last, result.pop()[1])
        result.append((first, last))
    return result


def spans_text(spans: Iterable[Span]) -> str:
    """The spans as a text such as "3,7-9"."""
    return ",".join(f"{a}" if a == b else f"{a}-{b}" for a, b in _merged(spans))
