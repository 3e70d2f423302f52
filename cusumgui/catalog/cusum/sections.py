"""What a CUSUM adds to the sections that it shares: the nearest designs, and its repeated test."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cusumgui.catalog.cusum.other_terms import TERMS
from cusumgui.catalog.cusum.solved import SolvedCusum, side_name
from cusumgui.catalog.cusum.spec import sides_of
from cusumgui.content.blocks import Block, Column, Table, Text
from cusumgui.content.tables import Row, column
from cusumgui.results.section import SectionSpec, never
from cusumgui.results.sections import operating, summary
from cusumgui.results.solved.decision import OperatingCurves


def _nearest(solved: SolvedCusum) -> Iterator[Block]:
    if solved.neighbours is None:
        return
    rows: list[Row] = []
    error = 0.0
    names = ("Just short of the target", "This design")
    for name, chart in zip(names, solved.neighbours, strict=True):
        if chart is not None:
            result = chart.evaluate()
            error = max(error, result.error)
            rows.append((name, *(side.h for side in sides_of(chart)), *solved.arls(chart, result)))
    limits = ("Upper h", "Lower h") if solved.spec.two_sided else ("Limit h",)
    figures = [each.label for each in solved.results()[1:]] if solved.spec.two_sided else ["ARL1"]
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


def _other_terms(solved: SolvedCusum) -> Iterator[Block]:
    """For a design that is given, or shown on its data, in other terms than k and h."""
    design, keys = solved.design, solved.spec.keys
    if design.spec.mode_name not in TERMS:
        return
    values = solved.in_other_terms("mask", "mask-risks", "log-likelihood")
    values |= {key: x for key, x in design.spec.given.items() if key == "mask_beta"}
    side = f"These state the {side_name(solved.charts[0])} side. " * (len(solved.distinct) > 1)
    scale = "The scale is in standard errors to the width of one sample, and α is only nominal."
    if values:
        yield Table(
            "The same chart in other terms",
            (Column("Setting"), Column("Value", 5)),
            tuple((keys[key].label, value) for key, value in values.items()),
            (side + scale * ("angle" in values)).strip(),
        )


def _introduction(solved: SolvedCusum) -> Iterator[Block]:
    subject = f"The {side_name(solved.charts[0])} CUSUM" if solved.mirrored else "The CUSUM"
    yield Text(
        f"{'Each side' if len(solved.distinct) > 1 else subject} repeats one sequential test, which "
        "accepts when the sum falls to 0 and rejects when it reaches h."
    )


def _operating(solved: SolvedCusum) -> operating.Operating:
    named = len(solved.distinct) > 1
    walks = {side_name(chart).title(): chart.underlying_test() for chart in solved.distinct}
    tests = {
        f"{side} " if named else "": OperatingCurves(walk.oc, walk.asn)
        for side, walk in walks.items()
    }
    bend = (0.875, 1.125, 1.375, 1.75, 2.25) if solved.costly else ()
    points = [*solved.points, *(model.at_share(share) for model in solved.models for share in bend)]
    return operating.Operating(solved, tests, np.unique(points), solved.shifts)


_SUMMARY: SectionSpec[SolvedCusum] = summary.SECTION
SUMMARY = _SUMMARY.plus({"The nearest designs": _nearest, "The other terms": _other_terms})
OPERATING = replace(
    operating.section_spec(_operating, {"The introduction": _introduction}), brief=never
)
