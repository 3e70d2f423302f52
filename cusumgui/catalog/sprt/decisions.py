"""The accept and reject numbers of an SPRT on counts."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from cusumgui.catalog.sprt.solved import SolvedSprt
from cusumgui.content.blocks import Axis, Block, Figure, Series, Table
from cusumgui.content.spans import spans
from cusumgui.content.wording import result_text
from cusumgui.errors import InputError
from cusumgui.procedures import SamplingPlan
from cusumgui.results.section import SectionSpec
from cusumgui.results.sections import regions

_MOST_SAMPLES = 200_000
_MOST_ROWS = 300


def _figure(solved: SolvedSprt, columns: Sequence[Sequence[int | None]]) -> Figure:
    """The two lines, with marks at the samples where they alone would mislead: at the end of each
    group, and at a cap, where every total decides."""
    test, last = solved.procedure, len(columns[0])
    slope, *heights = test.decision_lines()
    top, capped = 1.05 * (slope * last + max(heights) + 1), last == test.max_n
    grouped = test.model.subgroup_size != 1 and last <= regions.MOST_MARKED
    first = 0 if grouped else last - 1 if capped else last
    accept, reject = (np.array(column[first:], dtype=float) for column in columns)
    marks = regions.marks(
        np.arange(first + 1.0, last + 1), accept, reject, top, rising=test.model.rising
    )
    n, colours = np.array([1.0, last]), (regions.ACCEPT_COLOUR, regions.REJECT_COLOUR)
    lines = (
        Series(f"{name} line", n, height + slope * n, colour, "dotted" if grouped else "line")
        for name, height, colour in zip(("Accept", "Reject"), heights, colours, strict=True)
    )
    note = "After each whole sample, go on if the total lies between the lines."
    return Figure(
        "Accept and reject lines",
        Axis("Sample", limits=(0.0, 1.04 * last)),
        Axis("Total count so far", limits=(-0.5, top)),
        (*lines, *marks),
        note=f"{note} At sample {last:,}, the last, every total decides." if capped else note,
    )


def _blocks(solved: SolvedSprt) -> Iterator[Block]:
    test = solved.procedure
    usual = math.ceil(5 * max(solved.result.asn0, solved.result.asn1, 3))
    last = min(test.max_n or usual, _MOST_SAMPLES)
    columns = test.decision_numbers(last)
    listed = list(islice(spans(*columns), _MOST_ROWS))
    rows, first = [(span.text(), span.accept, span.reject) for span in listed], listed[-1].last + 1
    yield _figure(solved, columns)
    note = "An empty cell means that this decision cannot be made yet."
    if test.max_n and first - 1 < test.max_n <= _MOST_SAMPLES:
        note += f" From sample {first:,} to the one before the last, follow the lines."
        rows.append((str(test.max_n), columns[0][-1], columns[1][-1]))
    elif first - 1 != test.max_n:
        note += f" The test can go on past sample {first - 1}: follow the lines."
    yield Table(
        "Accept and reject numbers",
        regions.columns("Sample", test.model.rising),
        tuple(rows),
        note,
    )


def _curtailed(solved: SolvedSprt) -> Iterator[Block]:
    """Where a capped test goes on after its decision is certain: the numbers that stop it then."""
    test, result = solved.procedure, solved.result
    if test.max_n is None or test.max_n > _MOST_SAMPLES:
        return
    try:
        spec = SamplingPlan(test.model, *test.decision_numbers(test.max_n)).curtailed()
    except InputError:  # The last sample can end only one way.
        return
    found = spec.evaluate()
    if found.asn0 + found.asn1 > (1 - 1e-9) * (result.asn0 + result.asn1):
        return
    rows = list(spans(spec.accept, spec.reject))[-_MOST_ROWS:]
    asn0, asn1 = (result_text(asn, found.error) for asn in (found.asn0, found.asn1))
    yield Table(
        "Stopping as soon as the decision is certain",
        regions.columns("Sample", test.model.rising),
        tuple((span.text(), span.accept, span.reject) for span in rows),
        "The test above goes on after its decision has become unavoidable. These numbers make the "
        f"same decisions, with the same risks, and an ASN of {asn0} and {asn1}. The procedure "
        "“Sampling plan” designs, runs and prints such a table.",
    )


SECTION = SectionSpec(
    "decisions",
    "Accept and reject",
    {"The accept and reject numbers": _blocks, "The curtailed numbers": _curtailed},
    applies=lambda design: design.model.discrete,
)
