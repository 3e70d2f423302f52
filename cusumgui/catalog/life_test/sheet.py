"""A life test for the test bay: the table to tick off, and a log that looks its times up."""

from cusumgui.catalog.life_test.solved import SolvedLifeTest
from cusumgui.content.blocks import Column, Table
from cusumgui.content.operator_sheet import Log, LogEntry, OperatorSheet, Plot, Worked, number_text
from cusumgui.formulas import Constant, call
from cusumgui.numerics.decimals import significant
from cusumgui.procedures import LifeTest
from cusumgui.results.sheet.counted import verdict
from cusumgui.results.sheet.figures import figures_table

_NONE = "–"


def sheet(solved: SolvedLifeTest) -> OperatorSheet:
    accept, reject = (
        [significant(time, solved.time_digits) for time in column]
        for column in (solved.procedure.accept, solved.procedure.reject)
    )
    printed = SolvedLifeTest(solved.design, LifeTest(solved.model, accept, reject))
    steps = (
        "Keep the total time on test: the running times of all units, added up.",
        "Accept the moment that it reaches the accept time in the row of the failures so far.",
        "At each failure, write the total time in the next row. Reject if it is at or before that "
        "row's reject time. A dash means that the row cannot decide so.",
    )
    figures = figures_table(solved, printed.results(), printed.result.error, solved.results())
    log = _log(printed)
    return OperatorSheet(
        printed.procedure,
        steps,
        " ".join([printed.sentence(), *solved.cautions]),
        figures,
        log,
        _checklist(printed),
    )


def _log(solved: SolvedLifeTest) -> Log:
    """A row is a failure, or a reading of the clock."""
    test, title = solved.procedure, solved.clock.title
    time, failed = (
        LogEntry(title("Total time"), 0.0),
        LogEntry("Failure? (1 or 0)", 0, 1, whole=True),
    )
    count = Worked.running("Failures so far", Constant("Failures at the start", 0), failed.__add__)
    accepts = Constant("Accept times", (*test.accept, _NONE))
    rejects = Constant("Reject times", (*(t or _NONE for t in test.reject), test.accept[-1]))
    decimals = max(len(number_text(t).partition(".")[2]) for t in (*test.accept, *test.reject))
    early = Worked(title("Reject at or before"), call("INDEX", rejects, count + 1), decimals)
    due = Worked(title("Accept at"), call("INDEX", accepts, count + 1), decimals)
    known = call("ISNUMBER", early)
    decision = verdict(
        call(">=", time, call("INDEX", accepts, count - failed + 1)),
        call("AND", call(">=", failed, 1), known, call("<=", time, call("IF", known, early, time))),
    )
    first = significant(0.6 * test.accept[0], 2)
    examples = ((significant(first / 2, 2), 0.0), (first, 1.0), (test.accept[:2][-1], 0.0))
    plots = (Plot(title("Total time"), (time,), (early, due)),)
    return Log((time, failed), (count, early, due, decision), examples, plots, decides=True)


def _checklist(solved: SolvedLifeTest) -> Table:
    test, shown, title = solved.procedure, solved.shown_rows, solved.clock.title
    rows = [
        (r, number_text(test.reject[r]) if test.reject[r] else _NONE, number_text(test.accept[r]))
        for r in range(shown)
    ]
    ends = shown == len(test.accept)
    titles = "Failures", *map(title, ("Reject at or before", "Accept at", "It came at"))
    return Table(
        "",
        tuple(map(Column, titles)),
        tuple((*row, None) for row in rows + [(shown, "any time", _NONE)] * ends),
        ""
        if ends
        else f"A test that goes on past failure {shown - 1} needs this sheet's workbook.",
    )
