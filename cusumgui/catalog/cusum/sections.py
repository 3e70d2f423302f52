"""What a CUSUM adds to the sections that it shares: the nearest designs, and its repeated test."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cusumgui.catalog.cusum.other_terms import TERMS
from cusumgui.catalog.cusum.solved import CusumCase, side_name
from cusumgui.catalog.cusum.spec import sides_of
from cusumgui.content.blocks import Block, Column, Row, Table, Text, column
from cusumgui.results.section import never
from cusumgui.results.sections import operating, summary


def _nearest(case: CusumCase) -> Iterator[Block]:
    if case.neighbours is None:
        return
    rows: list[Row] = []
    error = 0.0
    names = ("Just short of the target", "This design")
    for name, chart in zip(names, case.neighbours, strict=True):
        if chart is not None:
            result = chart.evaluate()
            error = max(error, result.error)
            rows.append((name, *(side.h for side in sides_of(chart)), *case.arls(chart, result)))
    limits = ("Upper h", "Lower h") if case.plan.two_sided else ("Limit h",)
    figures = [each.label for each in case.results()[1:]] if case.plan.two_sided else ["ARL1"]
    yield Table(
        "Nearest designs",
        (
            Column("Design"),
            *(Column(title, 10) for title in limits),
            *(column(title, error) for title in ("ARL0", *figures)),
        ),
        tuple(rows),
        "On counts no limit gives an ARL0 between these.",
        marked=(len(rows) - 1,),
    )


def _other_terms(case: CusumCase) -> Iterator[Block]:
    """For a design that is given, or shown on its data, in other terms than k and h."""
    design, keys = case.design, case.plan.keys
    if design.plan.mode_name not in TERMS:
        return
    values = case.in_other_terms("mask", "mask-risks", "log-likelihood")
    values |= {key: x for key, x in design.plan.given.items() if key == "mask_beta"}
    side = f"These state the {side_name(case.charts[0])} side. " * (len(case.distinct) > 1)
    scale = "The scale is in standard errors to the width of one sample, and α is only nominal."
    if values:
        yield Table(
            "The same chart in other terms",
            (Column("Setting"), Column("Value", 5)),
            tuple((keys[key].label, value) for key, value in values.items()),
            (side + scale * ("angle" in values)).strip(),
        )


def _introduction(case: CusumCase) -> Iterator[Block]:
    subject = f"The {side_name(case.charts[0])} CUSUM" if case.mirrored else "The CUSUM"
    yield Text(
        f"{'Each side' if len(case.distinct) > 1 else subject} repeats one sequential test, which "
        "accepts when the sum falls to 0 and rejects when it reaches h."
    )


def _operating(case: CusumCase) -> operating.Operating:
    named = len(case.distinct) > 1
    tests = {
        f"{side_name(chart).title()} " * named: chart.underlying_test() for chart in case.distinct
    }
    bend = (0.875, 1.125, 1.375, 1.75, 2.25) if case.costly else ()
    points = [*case.points, *(model.at_share(share) for model in case.models for share in bend)]
    return operating.Operating(case, tests, np.unique(points), case.shifts, pins=False)


SUMMARY = summary.CHAPTER.plus({"The nearest designs": _nearest, "The other terms": _other_terms})
OPERATING = replace(operating.chapter(_operating, {"The introduction": _introduction}), brief=never)
