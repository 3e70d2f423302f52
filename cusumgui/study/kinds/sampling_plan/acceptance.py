"""A sampling plan's acceptance chart and table."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cusumgui.study.chapter import Chapter
from cusumgui.study.content import Axis, Block, Column, Figure, Table
from cusumgui.study.kinds.sampling_plan.case import SamplingCase
from cusumgui.study.kinds.sampling_plan.plan import Span, spans
from cusumgui.study.sections import regions


def figure(case: SamplingCase) -> Figure:
    """Each region is drawn around the points at which it decides."""
    plan, size, rising = case.procedure, case.size, case.model.rising
    columns = [column[: plan.max_n] for column in (plan.accept, plan.reject)]
    lower, upper = columns[:: 1 if rising else -1]
    top = max(total for total in upper if total is not None) * 1.08 + 1
    end, stairs = (plan.max_n + 0.5) * size, []
    for column, half, beyond in ((lower, 0.5, -1.0), (upper, -0.5, top + 1)):
        steps = list(spans(column, column))
        starts = np.array([(step.first - 0.5) * size for step in steps])
        levels = np.array([beyond if s.accept is None else s.accept + half for s in steps])
        stairs.append(regions.stair(starts, levels, end))
    drawn = regions.figure(
        "Acceptance chart",
        Axis(f"{case.piece.capitalize()}s so far", limits=(0.0, 1.01 * end)),
        Axis("Total count so far", limits=(-0.5, top)),
        *stairs,
        rising=rising,
    )
    return replace(drawn, note="Go on inspecting while the total stays between the two regions.")


def place(case: SamplingCase, span: Span) -> str:
    first, last = span.first * case.size, span.last * case.size
    return str(last) if first == last else f"{first} to {last}"


def table(case: SamplingCase) -> Table:
    low, high = case.directions
    note = "An empty cell means that this decision cannot be made yet."
    if case.size > 1:
        note += f" Decide only at the end of a sample of {case.size:,} items."
    return Table(
        "Acceptance table",
        (
            Column(f"{case.piece.capitalize()}s so far"),
            Column(f"Accept if total is {low}"),
            Column(f"Reject if total is {high}"),
        ),
        tuple((place(case, span), span.accept, span.reject) for span in case.spans),
        note,
    )


def _blocks(case: SamplingCase) -> Iterator[Block]:
    yield figure(case)
    yield table(case)


CHAPTER = Chapter("plan", "Plan", {"The plan": _blocks})
