"""Designs that are kept for comparison: pinning them, and the rival charts."""

from dataclasses import replace
from itertools import count
from typing import cast

from cusumgui.errors import AccuracyError, InputError
from cusumgui.progress import stage
from cusumgui.study.base.case import Case
from cusumgui.study.base.kind import KINDS, case_of
from cusumgui.study.designs.design import Design, Pin
from cusumgui.study.families.chart.case import ChartCase
from cusumgui.study.families.chart.plan import ChartPlan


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
