"""Designs that are kept for comparison: pinning them, and the rival charts."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import count
from typing import Generic, Literal, TypeVar, cast

from cusumgui.content.blocks import Series
from cusumgui.design.chart_spec import ChartSpec
from cusumgui.design.design import Design, Pin
from cusumgui.errors import AccuracyError, InputError
from cusumgui.numerics.arrays import Array
from cusumgui.progress import stage
from cusumgui.results.register import CATALOG, solve_design
from cusumgui.results.solved.base import SolvedDesign
from cusumgui.results.solved.chart import SolvedChart
from cusumgui.results.solved.curves import Curve, values_of
from cusumgui.results.solved.decision import SolvedTest


def _with_pin(design: Design, pin: Pin) -> Design:
    taken = {each.name for each in design.pins}
    names = (pin.name if n == 1 else f"{pin.name} ({n})" for n in count(1))
    pin = replace(pin, name=next(name for name in names if name not in taken))
    return replace(design, pins=(*design.pins, pin))


def pinned(design: Design, solved: SolvedDesign) -> Design:
    """Return the design with `solved` added to its pins."""
    name = f"{solved.spec.name} {solved.settings_text(3)}".strip()
    return _with_pin(design, Pin(name, solved.model, solved.spec))


def renamed(design: Design, index: int, name: str) -> Design:
    """Return the design with another name for a pin. An empty name changes nothing."""
    pins = list(design.pins)
    pins[index] = replace(pins[index], name=name.strip() or pins[index].name)
    return replace(design, pins=tuple(pins))


def unpinned(design: Design, index: int) -> Design:
    """Return the design without the pin at `index`."""
    return replace(design, pins=design.pins[:index] + design.pins[index + 1 :])


def has_rivals(design: Design) -> bool:
    """Whether other charts can be tuned to this design's ARL0."""
    return not design.spec.decides


def rivals(solved: SolvedChart) -> tuple[list[Pin], list[str]]:
    """Return the other charts at the same ARL0 and sides, and why any is left out."""
    specs = (entry.spec for kind, entry in CATALOG.items() if kind != solved.spec.kind)
    others = [spec for spec in specs if issubclass(spec, ChartSpec) and spec.rivals]
    found, reasons = [], []
    for index, spec in enumerate(others):
        if not spec.suits(type(solved.model)):
            reasons.append(f"{spec.name} is left out: it is not for this kind of data.")
        elif solved.spec.two_sided and not spec.can_be_two_sided(type(solved.model)):
            reasons.append(f"{spec.name} is left out: on this data it watches one way only.")
        else:
            asked = spec(arl0=solved.result.arl0, two_sided=solved.spec.two_sided)
            with stage(index, len(others)):
                try:
                    rival = solve_design(Design(solved.model, asked))
                    found.append(Pin(spec.name, rival.model, rival.spec))
                except (AccuracyError, InputError) as error:
                    reasons.append(f"{spec.name} is left out. {error}".replace("arl0", "ARL0"))
    return found, reasons


def with_rivals(design: Design, solved: SolvedDesign) -> tuple[Design, list[str]]:
    """Return the design with the other charts pinned at its ARL0, and why any is left out.

    They take the place of the rivals of an earlier call, unless those have been renamed.
    """
    if not isinstance(solved, SolvedChart):
        raise InputError(f"There are no rival charts for a {solved.spec.label}.")
    found, reasons = rivals(solved)
    for pin in found:
        same = (pin.name, pin.spec.kind)
        kept = (old for old in design.pins if (old.name, old.spec.kind) != same)
        design = _with_pin(replace(design, pins=tuple(kept)), pin)
    return design, reasons


_FIRST_COLOUR = 2
_STYLES: tuple[Literal["line", "dashed", "dotted"], ...] = ("dotted", "line", "dashed")


@lru_cache(maxsize=32)
def solve_pin(pin: Pin, unit: str) -> SolvedDesign:
    return solve_design(Design(pin.model, pin.spec, unit=unit))


G = TypeVar("G", SolvedChart, SolvedTest)
"""Charts are compared with charts, and tests with tests."""


@dataclass(frozen=True)
class Quantity(Generic[G]):
    """A curve that designs share, and its relative error at some true values."""

    curve: Callable[[G], Curve]
    error: Callable[[G, Array], float] = lambda solved, at: solved.result.error
    is_length: bool = True

    def values(self, solved: G, at: Array) -> Array:
        return values_of(self.curve(solved), at)


ARL = Quantity[SolvedChart](lambda solved: solved.procedure.arl, SolvedChart.arl_error)
STEADY_STATE_ARL = Quantity[SolvedChart](
    lambda solved: solved.procedure.steady_state_arl,
    lambda solved, at: max(solved.arl_error(at), solved.late_error),
)
OC = Quantity[SolvedTest](lambda solved: solved.curves.oc, is_length=False)
MEAN_LENGTH = Quantity[SolvedTest](lambda solved: solved.curves.length)


@dataclass(frozen=True)
class Entrant(Generic[G]):
    """A design on the present one's axes."""

    name: str
    solved: G
    colour: int = 0
    objection: str = ""
    """Why it takes no part in naming the fastest."""

    def series(self, present: G, quantity: Quantity[G], at: Array) -> Series:
        """Return this design's curve in the present design's units."""
        y = quantity.values(self.solved, at)
        y = present.span_of(self.solved, y) if quantity.is_length else y
        # Dashes tell the curves apart on a grey print.
        style = _STYLES[self.colour % len(_STYLES)] if self.colour else "line"
        return Series(self.name, at, y, self.colour, style, digits=self.solved.curve_digits)


def _objection(solved: G, other: G) -> str:
    same = solved.process_of(solved) == solved.process_of(other)
    return solved.unlike(other) if same else "it was made for another process"


def comparable(solved: G) -> Iterator[Entrant[G]]:
    """The pins that share the present design's axes. One that cannot be solved is left out."""
    for colour, pin in enumerate(solved.design.pins, _FIRST_COLOUR):
        # A position between two given distributions means nothing for another pair.
        same_axis = pin.model.kind == solved.model.kind and (
            solved.model.has_axis or pin.model == solved.model
        )
        if same_axis and CATALOG[pin.spec.kind].solved.category == solved.category:
            with suppress(AccuracyError, InputError):
                other = cast(G, solve_pin(pin, solved.design.unit))
                yield Entrant(pin.name, other, colour, _objection(solved, other))


def shared_points(solved: SolvedChart) -> Array:
    """The true values of curves that are drawn with the pins', which are few if any is slow."""
    return (
        solved.spaced(True)
        if any(each.solved.slow for each in comparable(solved))
        else solved.points
    )


def overlays(solved: G, quantity: Quantity[G], at: Array) -> Iterator[Series]:
    """The pins' curves. One that cannot be had is left to the comparison to explain."""
    for entrant in comparable(solved):
        with suppress(AccuracyError, InputError):
            yield entrant.series(solved, quantity, at)
