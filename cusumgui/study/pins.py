"""Designs that are kept for comparison: pinning them, and their curves."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from typing import Literal, Protocol

from cusumgui.errors import AccuracyError, InputError
from cusumgui.procedures.rivals import rivals
from cusumgui.study.case import Array, Case, Quantity, curve_digits, values_of
from cusumgui.study.content import Series
from cusumgui.study.design import Design, Pin
from cusumgui.study.headline import Headline
from cusumgui.study.plan import KINDS
from cusumgui.study.solve import fixed_plan, solve
from cusumgui.study.wording import settings_text

_FIRST_PIN_COLOUR = 2
_STYLES: tuple[Literal["line", "dashed", "dotted"], ...] = ("dotted", "line", "dashed")


class _HasCase(Protocol):
    @property
    def case(self) -> Case: ...


def _with_pin(design: Design, pin: Pin) -> Design:
    taken = {each.name for each in design.pins}
    names = (pin.name if n == 1 else f"{pin.name} ({n})" for n in count(1))
    pin = replace(pin, name=next(name for name in names if name not in taken))
    return replace(design, pins=(*design.pins, pin))


def pinned(design: Design, headline: Headline) -> Design:
    """With the solved design of `headline` pinned."""
    name = f"{KINDS[headline.plan.kind].name} {settings_text(headline.plan, 3)}"
    return _with_pin(design, Pin(name, headline.model, headline.plan))


def renamed(design: Design, index: int, name: str) -> Design:
    """With another name for a pin. An empty name changes nothing."""
    pins = list(design.pins)
    pins[index] = replace(pins[index], name=name.strip() or pins[index].name)
    return replace(design, pins=tuple(pins))


def unpinned(design: Design, index: int) -> Design:
    """Without a pin."""
    return replace(design, pins=design.pins[:index] + design.pins[index + 1 :])


def has_rivals(design: Design) -> bool:
    """Whether other charts can be tuned to this design's ARL0."""
    return design.plan.kind != "sprt"


def with_rivals(study: _HasCase) -> tuple[Design, list[str]]:
    """With the other charts pinned at the same ARL0, and sentences on those that do not apply.

    They take the place of the rivals of an earlier call, unless those have been renamed.
    """
    design = study.case.design
    if not has_rivals(design):
        raise InputError("Rival charts are for a chart, and this design is a test.")
    charts, notes = rivals(study.case.chart)
    for chart in charts:
        plan = fixed_plan(chart)
        pin = Pin(KINDS[plan.kind].name, chart.model, plan)
        kept = (old for old in design.pins if (old.name, old.plan.kind) != (pin.name, plan.kind))
        design = _with_pin(replace(design, pins=tuple(kept)), pin)
    return design, [note.replace("arl0", "ARL0") for note in notes]


def comparable(case: Case) -> Iterator[tuple[int, Pin]]:
    """The pins that share the present design's axes, each with its colour."""
    for colour, pin in enumerate(case.design.pins, _FIRST_PIN_COLOUR):
        # Where `at` is only a position between two given laws, it means nothing for another pair.
        same_axis = pin.model.kind == case.model.kind and (
            case.model.data_kind != "value" or pin.model == case.model
        )
        if same_axis and (pin.plan.kind == "sprt") == (case.plan.kind == "sprt"):
            yield colour, pin


def values(pin: Pin, quantity: Quantity, at: Array) -> Array:
    """A pin's ARL, OC or the like."""
    return values_of(solve(pin.model, pin.plan), quantity, at)


def overlays(case: Case, quantity: Quantity, at: Array) -> Iterator[Series]:
    """The pins' curves. One that cannot be had is left to the comparison to explain."""
    for colour, pin in comparable(case):
        try:
            y = values(pin, quantity, at)
            digits = curve_digits(solve(pin.model, pin.plan))
        except (AccuracyError, InputError):
            continue
        # Dashes tell the curves apart on a grey print.
        style = _STYLES[colour % len(_STYLES)]
        y = y if quantity == "oc" else case.span(y)
        yield Series(pin.name, at, y, colour, style, digits=digits)
