"""Tests against each other: their OC curves, and which decides soonest."""

from collections.abc import Iterator

from cusumgui.content.blocks import Axis, Block, Figure
from cusumgui.results.pins import overlays
from cusumgui.results.sections.compare.common import by_shift, chapter, entrants, objections
from cusumgui.results.sections.operating import OC_AXIS, OC_TITLE
from cusumgui.results.solved.decision import DecisionCase


def _figures(case: DecisionCase) -> Iterator[Block]:
    at, field = case.points, entrants(case)
    if len(field) < 2:
        return
    yield from objections(field)
    length, name, full_name = case.mean_length
    axes = {"oc": (OC_TITLE, OC_AXIS), length: (full_name, Axis(case.clock.title(name)))}
    for quantity, (title, y) in axes.items():
        curves = (field[0].series(case, quantity, at), *overlays(case, quantity, at))
        yield Figure(title, case.at_axis, y, curves)


def _table(case: DecisionCase) -> Iterator[Block]:
    length, name, _ = case.mean_length
    return by_shift(case, f"{name} by true value", length, case.points, ranked_in_control=True)


CHAPTER = chapter(_figures, {"The table": _table})
