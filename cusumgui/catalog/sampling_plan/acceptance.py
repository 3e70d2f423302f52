"""A sampling plan's acceptance chart and table."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cusumgui.catalog.sampling_plan.solved import SolvedSamplingPlan
from cusumgui.content.blocks import Axis, Block, Figure, Table
from cusumgui.numerics.arrays import Ints
from cusumgui.results.section import SectionSpec
from cusumgui.results.sections import regions


def top(solved: SolvedSamplingPlan) -> float:
    """Of the axis of totals."""
    return 1.08 * max(max(s.accept or 0, s.reject or 0) for s in solved.spans) + 1


def chart(
    solved: SolvedSamplingPlan, rows: Ints, step: int, x: Axis, highest: float = 0.0
) -> Figure:
    """The totals that decide at these rows of the table, which stand `step` apart.

    A plan in stages has a line at each. Only one that decides item by item, or whose stages are
    too many to tell apart, has regions. The axis of totals reaches at least `highest`.
    """
    spec, rising, title = solved.procedure, solved.model.rising, "Acceptance chart"
    accept, reject = (np.array(column, dtype=float)[rows] for column in (spec.accept, spec.reject))
    ceiling = max(top(solved), highest)
    y = Axis("Total count so far", limits=(-0.5, ceiling))
    stages = np.count_nonzero(~(np.isnan(accept) & np.isnan(reject)))
    by_item = solved.model.subgroup_size == 1 and 2 * stages > len(rows)
    if not by_item and stages <= regions.MOST_MARKED:
        places = step * np.arange(1.0, len(rows) + 1)
        series = regions.marks(places, accept, reject, ceiling, rising=rising)
        note = (
            "Decide only where the total lies on a mark or its line. Elsewhere, go on inspecting."
        )
        return Figure(title, x, y, tuple(series), note=note)
    stairs = []
    lower, upper = (accept, reject) if rising else (reject, accept)
    for column, half, beyond in ((lower, 0.5, -1.0), (upper, -0.5, 1.9 * ceiling)):
        levels = np.nan_to_num(column + half, nan=beyond)
        starts = np.flatnonzero(np.diff(levels, prepend=np.inf))
        # A region reaches half an item to each side of its rows, so that they lie within it.
        stairs.append(
            regions.stair(
                (starts + 1).astype(float) * step - 0.5, levels[starts], len(rows) * step + 0.5
            )
        )
    note = "Go on inspecting while the total stays between the two regions." + _whole_samples(
        solved
    )
    return replace(regions.figure(title, x, y, *stairs, rising=rising), note=note)


def _whole_samples(solved: SolvedSamplingPlan) -> str:
    return (
        f" Decide only at the end of a sample of {solved.size:,} items." if solved.size > 1 else ""
    )


def table(solved: SolvedSamplingPlan) -> Table:
    note = "An empty cell means that this decision cannot be made yet." + _whole_samples(solved)
    return Table(
        "Acceptance table",
        regions.columns(f"{solved.piece.capitalize()}s so far", solved.model.rising),
        tuple((span.text(solved.size), span.accept, span.reject) for span in solved.spans),
        note,
    )


def _blocks(solved: SolvedSamplingPlan) -> Iterator[Block]:
    rows, size = solved.procedure.max_n, solved.size
    x = Axis(f"{solved.piece.capitalize()}s so far", limits=(0.0, 1.04 * rows * size + 0.5))
    yield chart(solved, np.arange(rows), size, x)
    yield table(solved)


SECTION = SectionSpec("plan", "Plan", {"The plan": _blocks})
