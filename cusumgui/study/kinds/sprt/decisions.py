"""The accept and reject numbers of an SPRT on counts."""

import math
from collections.abc import Iterator
from itertools import groupby

import numpy as np

from cusumgui.study.chapter import Chapter
from cusumgui.study.content import Axis, Block, Column, Figure, Rule, Series, Table
from cusumgui.study.kinds.sprt.case import SprtCase

_MOST_SAMPLES = 200_000
_MOST_ROWS = 300


def _blocks(case: SprtCase) -> Iterator[Block]:
    test = case.procedure
    slope, accept, reject = test.decision_lines()
    usual = math.ceil(5 * max(case.result.asn0, case.result.asn1, 3))
    last = min(test.max_n or usual, _MOST_SAMPLES)
    columns = test.decision_numbers(last)
    rows, first = [], 1
    # Where defects are rare, the numbers stay the same for many samples.
    for (accepting, rejecting), same in groupby(zip(*columns, strict=True)):
        end = first + len(list(same)) - 1
        rows.append((str(first) if end == first else f"{first} to {end}", accepting, rejecting))
        first = end + 1
        if len(rows) == _MOST_ROWS:
            break
    n = np.array([0.0, last])
    top = slope * last + max(accept, reject)
    yield Figure(
        "Accept and reject lines",
        Axis("Sample"),
        Axis("Total count so far", limits=(0.0, 1.05 * top)),
        (Series("Accept", n, accept + slope * n), Series("Reject", n, reject + slope * n, 1)),
        rules=(Rule("x", last, "Last sample"),) if last == test.max_n else (),
        note="Go on sampling while the total lies between the lines.",
    )
    low, high = ("at most", "at least")[:: 1 if accept < reject else -1]
    note = "An empty cell means that this decision cannot be reached yet."
    if test.max_n and first - 1 < test.max_n <= _MOST_SAMPLES:
        note += f" From sample {first:,} to the one before the last, follow the lines."
        rows.append((str(test.max_n), columns[0][-1], columns[1][-1]))
    elif first - 1 != test.max_n:
        note += f" The test can go on past sample {first - 1}: follow the lines."
    yield Table(
        "Accept and reject numbers",
        (
            Column("Sample"),
            Column(f"Accept if total is {low}"),
            Column(f"Reject if total is {high}"),
        ),
        tuple(rows),
        note,
    )


CHAPTER = Chapter(
    "decisions",
    "Accept and reject",
    {"The accept and reject numbers": _blocks},
    applies=lambda design: design.model.discrete,
)
