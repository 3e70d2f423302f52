"""Tests against each other: their OC curves, and which decides soonest."""

from collections.abc import Iterator

from cusumgui.content.blocks import Axis, Block, Figure
from cusumgui.results.pins import MEAN_LENGTH, OC, overlays
from cusumgui.results.sections.compare.common import by_shift, entrants, objections, section_spec
from cusumgui.results.sections.operating import OC_AXIS, OC_TITLE
from cusumgui.results.solved.decision import SolvedTest


def _figures(solved: SolvedTest) -> Iterator[Block]:
    at, field = solved.points, entrants(solved)
    if len(field) < 2:
        return
    yield from objections(field)
    name, full_name = solved.mean_length
    axes = {OC: (OC_TITLE, OC_AXIS), MEAN_LENGTH: (full_name, Axis(solved.clock.title(name)))}
    for quantity, (title, y) in axes.items():
        curves = (field[0].series(solved, quantity, at), *overlays(solved, quantity, at))
        yield Figure(title, solved.at_axis, y, curves)


def _table(solved: SolvedTest) -> Iterator[Block]:
    title = f"{solved.mean_length.name} by true value"
    return by_shift(solved, title, MEAN_LENGTH, solved.points, ranked_in_control=True)


SECTION = section_spec(_figures, {"The table": _table})
