"""The sheet of a test on counts: whole accept and reject numbers, which need no rounding."""

from collections.abc import Sequence
from itertools import islice

from cusumgui.content.blocks import Column, Table
from cusumgui.content.operator_sheet import (
    ACCEPT,
    GO_ON,
    REJECT,
    FormulaColumn,
    Log,
    LogPlot,
    OperatorSheet,
)
from cusumgui.content.spans import spans
from cusumgui.content.wording import comparison_words
from cusumgui.formulas import Constant, Term, call
from cusumgui.results.sheet.floor import Floor
from cusumgui.results.sheet.rounding import figures_table
from cusumgui.results.solved.decision import SolvedTest

AFRESH = "A decision ends the test. The next sample starts a new one, as number 1."
_MOST_LISTED = 78
"""The rows of the printed checklist of a test that has no last sample."""


def numbered() -> FormulaColumn:
    """The column of the sample's number within its test."""
    return FormulaColumn.running("Sample of this test", Constant("Samples at the start", 0), _next)


def _next(last: Term) -> Term:
    return last + 1


def verdict(accepts: Term, rejects: Term) -> FormulaColumn:
    return FormulaColumn(
        "Decision", call("IF", accepts, ACCEPT, call("IF", rejects, REJECT, GO_ON))
    )


def counted_sheet(
    solved: SolvedTest, accept: Sequence[int | None], reject: Sequence[int | None]
) -> OperatorSheet:
    """Make the sheet from the totals that decide at samples 1, 2, …; None where none can."""
    floor, rising = Floor(solved), solved.model.rising
    low, high = comparison_words(rising)
    titles = f"Accept if {low}", f"Reject if {high}"
    number = numbered()
    total = floor.running("Total so far", Constant("Total at the start", 0), floor.figure.__add__)
    bounds, tests = [], []
    for name, title, totals, below in (
        ("Accept numbers", titles[0], accept, rising),
        ("Reject numbers", titles[1], reject, not rising),
    ):
        listed = Constant(name, tuple("–" if each is None else each for each in totals))
        bounds.append(bound := FormulaColumn(title, call("INDEX", listed, number)))
        reached = call("<=" if below else ">=", total, call("IF", _known(bound), bound, total))
        tests.append(call("AND", _known(bound), reached))
    ends = accept[-1] is not None and reject[-1] is not None and abs(reject[-1] - accept[-1]) == 1
    log = Log(
        floor.entries,
        (number, total, *bounds, verdict(*tests)),
        floor.examples[: max(len(accept), 3 * ends)],
        (LogPlot("Total so far", (total,), tuple(bounds)),),
        decides=True,
        rows=max(Log.rows, len(accept)) if ends else len(accept),
    )
    steps = (
        floor.step,
        "Add it to the total so far, and find the sample's number in the table.",
        f"Accept if the total is {low} the accept number, and reject if it is {high} the reject "
        "number. Otherwise take another sample. A dash means that no total decides so yet.",
        AFRESH,
    )
    results = solved.results()
    figures = figures_table(solved, results, solved.result.error, results)
    checklist = _checklist(titles, accept, reject, ends=ends)
    return OperatorSheet(solved.procedure, steps, solved.sentence(), figures, log, checklist)


def _known(bound: Term) -> Term:
    return call("ISNUMBER", bound)


def _checklist(
    titles: Sequence[str], accept: Sequence[int | None], reject: Sequence[int | None], *, ends: bool
) -> Table:
    """A row for each run of samples with the same numbers."""
    listed = list(islice(spans(accept, reject), None if ends else _MOST_LISTED))
    rows = [(s.text(), *("–" if n is None else n for n in s[2:]), None) for s in listed]
    last = listed[-1].last
    source = "this sheet's workbook" if last < len(accept) else "the Data tab"
    note = f"A test that goes on past sample {last} needs {source}." if not ends else ""
    return Table("", tuple(map(Column, ("Sample", *titles, "Total so far"))), tuple(rows), note)
