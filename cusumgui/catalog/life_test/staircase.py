"""A life test's plan: the staircase of failures against time, and the table."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cusumgui.catalog.life_test.solved import SolvedLifeTest
from cusumgui.content.blocks import Axis, Block, Column, Figure, Table
from cusumgui.content.tables import Row
from cusumgui.results.section import SectionSpec
from cusumgui.results.sections import regions


def figure(solved: SolvedLifeTest, rows: int) -> Figure:
    """The three regions, with so many rows of the table in view."""
    test = solved.procedure
    accept, reject = np.array(test.accept), np.maximum.accumulate(test.reject)
    end, levels = 1.06 * accept[rows - 1], np.arange(0.5, len(accept))
    far = max(end, accept[-1])
    # Each region reaches half a failure past its counts, so that they lie clearly within it.
    x, y = regions.stair(accept, levels, far)
    kept = np.append(np.diff(reject) > 0, True)
    drawn = regions.figure(
        "Failures against time",
        Axis(solved.clock.title("Total time on test"), limits=(0.0, end)),
        Axis("Failures so far", limits=(-0.5, rows * 1.04 + 0.5)),
        (np.append(x[0], x), np.append(-1.0, y)),
        regions.stair(reject[kept], levels[kept], far),
        rising=True,
    )
    return replace(drawn, note="Go on testing while the log stays between the two regions.")


def table(solved: SolvedLifeTest) -> Table:
    test, shown, title = solved.procedure, solved.shown_rows, solved.clock.title
    rows: list[Row] = [(r, test.reject[r] or None, test.accept[r]) for r in range(shown)]
    note = "The times are total times on test. An empty cell means that this decision cannot come."
    if shown == len(test.accept):
        rows.append((shown, "any time", None))
    else:
        step = solved.time_text(test.accept[1] - test.accept[0])
        note += f" The lines go on: each further failure adds {step} to both times."
    columns = [Column(title(t), solved.time_digits) for t in ("Reject at or before", "Accept at")]
    if solved.asked.standard is not None or solved.asked.multiples:
        columns += [Column("Reject (× lower MTBF)", 10), Column("Accept (× lower MTBF)", 10)]
        rows = [
            (*row, *(t / solved.model.at1 if isinstance(t, float) else t for t in row[1:]))
            for row in rows
        ]
    return Table(
        "Accept and reject times",
        (Column("Failures"), *columns),
        tuple(rows),
        " ".join([note, *solved.cautions]),
    )


def _blocks(solved: SolvedLifeTest) -> Iterator[Block]:
    yield figure(solved, solved.shown_rows)
    yield table(solved)


SECTION = SectionSpec("plan", "Plan", {"The plan": _blocks})
