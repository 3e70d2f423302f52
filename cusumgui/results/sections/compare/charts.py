"""Charts against each other: which catches a shift soonest."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby

import numpy as np

from cusumgui.content.blocks import Axis, Block, Figure, Series, Text
from cusumgui.content.round_numbers import rounded_at
from cusumgui.errors import AccuracyError, InputError
from cusumgui.numerics.arrays import Array
from cusumgui.results.pins import ARL, STEADY_STATE_ARL, overlays, shared_points
from cusumgui.results.sections.compare.common import (
    TIE,
    by_shift,
    entrants,
    objections,
    section_spec,
)
from cusumgui.results.solved.chart import SolvedChart


def _leaders(arls: Array) -> Iterator[int]:
    """The fastest design in each row. A tie stays with the one that led before."""
    leader = -1
    for row in arls:
        if leader < 0 or row[leader] > TIE * row.min():
            leader = int(row.argmin())
        yield leader


def _crossing(at: Array, arls: Array, leader: int) -> float:
    """Where the leader at the first of two true values is overtaken by that at the second."""
    with np.errstate(all="ignore"):
        before, after = np.log(arls[:, leader] / arls[:, arls[1].argmin()])
        share = np.clip(np.nan_to_num(before / (before - after), nan=0.5), 0, 1)
    return float(at[0] + share * (at[1] - at[0]))


def _fastest(solved: SolvedChart, curves: list[Series], when: str) -> str:
    at, model = curves[0].x, solved.model
    arls = np.column_stack([curve.y for curve in curves])
    sentences = []
    for side in solved.models:
        shifted = (at - model.at0) / (side.at1 - model.at0) > 1e-9
        rows = np.flatnonzero(shifted & ~np.isnan(arls).any(axis=1))
        if not rows.size:
            continue
        rows = rows if side.rising else rows[::-1]
        way = "" if len(solved.models) == 1 else " on a rise" if side.rising else " on a fall"
        if (arls[rows].max(axis=1) <= TIE * arls[rows].min(axis=1)).all():
            sentences.append(f"The designs are equally fast{way} {when}.")
            continue
        stretches: list[str] = []
        end = 0
        for leader, same in groupby(_leaders(arls[rows])):
            end += len(list(same))
            name = "this design" if leader == 0 else curves[leader].label
            if end < len(rows):
                pair = rows[end - 1 : end + 1]
                border = solved.at_text(
                    rounded_at(model, _crossing(at[pair], arls[pair], leader), 2)
                )
                stretches.append(f"{name} as far as about {border}")
            else:
                stretches.append(f"{name} {'beyond' if stretches else 'for every shift shown'}")
        sentences.append(f"Fastest{way} {when}: {', then '.join(stretches)}.")
    return " ".join(sentences)


def _figures(solved: SolvedChart) -> Iterator[Block]:
    at, field = shared_points(solved), entrants(solved)
    curves = [field[0].series(solved, ARL, at), *overlays(solved, ARL, at)]
    if len(curves) < 2:
        return
    fair, verdicts = [each for each in field if not each.objection], []
    moments = {ARL: "from the start", STEADY_STATE_ARL: "after a long run in control"}
    for quantity, when in moments.items() if len(fair) > 1 else ():
        with suppress(AccuracyError, InputError):
            verdicts.append(_fastest(solved, [e.series(solved, quantity, at) for e in fair], when))
    if verdicts:
        yield Text(" ".join(verdicts), "lead")
    yield from objections(field)
    rules = solved.design_rules()[1:]
    y = Axis(solved.clock.title("ARL"), log=True)
    yield Figure("Average run length", solved.at_axis, y, tuple(curves), rules)
    known = np.isfinite(curves[0].y)
    ratios = (
        Series(c.label, at[known], c.y[known] / curves[0].y[known], c.colour, c.style, digits=3)
        for c in curves
    )
    y = Axis("ARL ÷ this design's ARL", log=True)
    note = "Below 1, a design alarms sooner than this one."
    yield Figure("ARL relative to this design", solved.at_axis, y, tuple(ratios), rules, note=note)


def _tables(solved: SolvedChart) -> Iterator[Block]:
    at = shared_points(solved)
    yield from by_shift(solved, "ARL from the start", ARL, at, ranked_in_control=False)
    yield from by_shift(solved, "Steady-state ARL", STEADY_STATE_ARL, at, ranked_in_control=False)


SECTION = section_spec(_figures, {"The tables": _tables})
