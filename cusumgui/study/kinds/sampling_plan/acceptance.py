"""A sampling plan's acceptance chart and table."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cusumgui.numerics.arrays import Ints
from cusumgui.study.base.chapter import Chapter
from cusumgui.study.content.blocks import Axis, Block, Figure, Table
from cusumgui.study.kinds.sampling_plan.case import SamplingCase
from cusumgui.study.sections import regions


def top(case: SamplingCase) -> float:
    """Of the axis of totals."""
    return 1.08 * max(max(s.accept or 0, s.reject or 0) for s in case.spans) + 1


def chart(case: SamplingCase, rows: Ints, step: int, x: Axis) -> Figure:
    """The regions at these rows of the table, `step` apart, drawn around the points that decide."""
    plan, rising, stairs = case.procedure, case.model.rising, []
    lower, upper = (plan.accept, plan.reject)[:: 1 if rising else -1]
    for column, half, beyond in ((lower, 0.5, -1.0), (upper, -0.5, 1.9 * top(case))):
        levels = np.nan_to_num(np.array(column, dtype=float)[rows] + half, nan=beyond)
        starts = np.flatnonzero(np.diff(levels, prepend=np.inf))
        stairs.append(
            regions.stair((starts + 0.5) * step, levels[starts], (len(rows) + 0.5) * step)
        )
    y = Axis("Total count so far", limits=(-0.5, top(case)))
    drawn = regions.figure("Acceptance chart", x, y, *stairs, rising=rising)
    return replace(drawn, note="Go on inspecting while the total stays between the two regions.")


def table(case: SamplingCase) -> Table:
    note = "An empty cell means that this decision cannot be made yet."
    if case.size > 1:
        note += f" Decide only at the end of a sample of {case.size:,} items."
    return Table(
        "Acceptance table",
        regions.columns(f"{case.piece.capitalize()}s so far", case.model.rising),
        tuple((span.text(case.size), span.accept, span.reject) for span in case.spans),
        note,
    )


def _blocks(case: SamplingCase) -> Iterator[Block]:
    rows, size = case.procedure.max_n, case.size
    x = Axis(f"{case.piece.capitalize()}s so far", limits=(0.0, 1.01 * (rows + 0.5) * size))
    yield chart(case, np.arange(rows), size, x)
    yield table(case)


CHAPTER = Chapter("plan", "Plan", {"The plan": _blocks})
