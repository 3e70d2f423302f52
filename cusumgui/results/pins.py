"""Designs that are kept for comparison: pinning them, and the rival charts."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from itertools import count
from typing import Literal, NamedTuple, cast

from cusumgui.content.blocks import Series
from cusumgui.design.chart_spec import ChartPlan
from cusumgui.design.design import Design, Pin
from cusumgui.errors import AccuracyError, InputError
from cusumgui.numerics.arrays import Array
from cusumgui.progress import stage
from cusumgui.results.register import KINDS, case_of
from cusumgui.results.solved.base import Case
from cusumgui.results.solved.chart import ChartCase


def _with_pin(design: Design, pin: Pin) -> Design:
    taken = {each.name for each in design.pins}
    names = (pin.name if n == 1 else f"{pin.name} ({n})" for n in count(1))
    pin = replace(pin, name=next(name for name in names if name not in taken))
    return replace(design, pins=(*design.pins, pin))


def pinned(design: Design, case: Case) -> Design:
    """With a solved design pinned."""
    name = f"{case.plan.name} {case.settings_text(3)}".strip()
    return _with_pin(design, Pin(name, case.model, case.plan))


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
    return not design.plan.decides


def rivals(case: ChartCase) -> tuple[list[Pin], list[str]]:
    """Charts of the other kinds with the same ARL0 and sides, and why any is left out."""
    charts = {name: kind.plan for name, kind in KINDS.items() if kind.plan.rivals}
    others = [cast(type[ChartPlan], charts[name]) for name in charts if name != case.plan.kind]
    found, reasons = [], []
    for index, plan in enumerate(others):
        if not plan.suits(type(case.model)):
            reasons.append(f"{plan.name} is left out: it is not for this kind of data.")
        elif case.plan.two_sided and not plan.can_watch_both(type(case.model)):
            reasons.append(f"{plan.name} is left out: on this data it watches one way only.")
        else:
            asked = plan(arl0=case.result.arl0, two_sided=case.plan.two_sided)
            with stage(index, len(others)):
                try:
                    rival = case_of(Design(case.model, asked))
                    found.append(Pin(plan.name, rival.model, rival.plan))
                except (AccuracyError, InputError) as error:
                    reasons.append(f"{plan.name} is left out. {error}".replace("arl0", "ARL0"))
    return found, reasons


def with_rivals(design: Design, case: Case) -> tuple[Design, list[str]]:
    """With the other charts pinned at the same ARL0, and sentences on those that do not apply.

    They take the place of the rivals of an earlier call, unless those have been renamed.
    """
    if not has_rivals(design):
        raise InputError(f"There are no rival charts for a {case.plan.label}.")
    found, reasons = rivals(cast(ChartCase, case))
    for pin in found:
        same = (pin.name, pin.plan.kind)
        kept = (old for old in design.pins if (old.name, old.plan.kind) != same)
        design = _with_pin(replace(design, pins=tuple(kept)), pin)
    return design, reasons


_FIRST_COLOUR = 2
_STYLES: tuple[Literal["line", "dashed", "dotted"], ...] = ("dotted", "line", "dashed")


@lru_cache(maxsize=32)
def case_of_pin(pin: Pin, unit: str) -> Case:
    """A pinned design, solved."""
    return case_of(Design(pin.model, pin.plan, unit=unit))


class Entrant(NamedTuple):
    """A design on the present one's axes."""

    name: str
    case: Case
    colour: int = 0
    objection: str = ""
    """Why it takes no part in naming the fastest."""

    def series(self, present: Case, quantity: str, at: Array) -> Series:
        """Its curve, in the present design's units."""
        y = self.case.values(quantity, at)
        y = y if quantity == "oc" else present.span_of(self.case, y)
        # Dashes tell the curves apart on a grey print.
        style = _STYLES[self.colour % len(_STYLES)] if self.colour else "line"
        return Series(self.name, at, y, self.colour, style, digits=self.case.curve_digits)


def _objection(case: Case, other: Case) -> str:
    same = case.process_of(case) == case.process_of(other)
    return case.unlike(other) if same else "it was made for another process"


def comparable(case: Case) -> Iterator[Entrant]:
    """The pins that share the present design's axes. One that cannot be solved is left out."""
    for colour, pin in enumerate(case.design.pins, _FIRST_COLOUR):
        # Where `at` is only a position between two given laws, it means nothing for another pair.
        same_axis = pin.model.kind == case.model.kind and (
            case.model.has_axis or pin.model == case.model
        )
        if same_axis and KINDS[pin.plan.kind].case.family == case.family:
            with suppress(AccuracyError, InputError):
                other = case_of_pin(pin, case.design.unit)
                yield Entrant(pin.name, other, colour, _objection(case, other))


def shared_points(case: ChartCase) -> Array:
    """The true values of curves that are drawn with the pins', which are few if any is slow."""
    return case.spaced(True) if any(each.case.slow for each in comparable(case)) else case.points


def overlays(case: Case, quantity: str, at: Array) -> Iterator[Series]:
    """The pins' curves. One that cannot be had is left to the comparison to explain."""
    for entrant in comparable(case):
        with suppress(AccuracyError, InputError):
            yield entrant.series(case, quantity, at)
