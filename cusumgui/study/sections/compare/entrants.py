"""The pinned designs on the present one's axes."""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import Literal, NamedTuple

from cusumgui.errors import AccuracyError, InputError
from cusumgui.numerics.arrays import Array
from cusumgui.study.base.case import Case
from cusumgui.study.base.kind import KINDS, case_of
from cusumgui.study.content.blocks import Series
from cusumgui.study.designs.design import Design, Pin
from cusumgui.study.families.chart.case import ChartCase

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
