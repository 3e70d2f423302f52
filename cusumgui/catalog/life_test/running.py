"""Running a life test: on a data file, and by hand from the operator's sheet."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cusumgui.catalog.life_test.solved import SolvedLifeTest, staircase_figure
from cusumgui.content.blocks import Block, Column, Figure, Series, Table
from cusumgui.content.operator_sheet import (
    FormulaColumn,
    Log,
    LogEntry,
    LogPlot,
    OperatorSheet,
    number_text,
)
from cusumgui.content.tables import Row
from cusumgui.content.wording import counted, result_text
from cusumgui.formulas import Constant, call
from cusumgui.numerics.decimals import significant
from cusumgui.procedures import LifeTest
from cusumgui.procedures.life_test.log import Attempt, LifeRun
from cusumgui.results.data_views.base import MOST_LISTED, DataView, Offer
from cusumgui.results.data_views.drawing import BLUE, GREEN, RED
from cusumgui.results.sections import regions
from cusumgui.results.sheet.counted import verdict
from cusumgui.results.sheet.rounding import figures_table

_CONFIDENCES = (0.6, 0.7, 0.8, 0.9, 0.95)
_CONFIDENCE = 0.9
"""The confidence of the bound that the verdict states."""


class LifeTestView(DataView[SolvedLifeTest]):
    """A life test on its log. It shows the last test, which without restarts is the only one."""

    @property
    def attempts(self) -> tuple[Attempt, ...]:
        assert isinstance(self.analysis.run, LifeRun)
        return self.analysis.run.attempts

    def offer(self) -> Offer:
        return Offer(restart=self.analysis.run.restart)

    def setting(self) -> str:
        return self.solved.title

    def _bound(self, confidence: float) -> float:
        return self.solved.procedure.lower_bound(len(self.attempts[-1].failures), confidence)

    def verdict(self) -> str:
        *earlier, test = self.attempts
        solved, count = self.solved, len(test.failures)
        time = solved.time_text(float(test.time))
        failures = counted(count, "failure") if count else "no failure"
        if test.decision == "accept":
            bound = result_text(self._bound(_CONFIDENCE), 0)
            text = (
                f"Accept at {time} in total, with {failures}. With {_CONFIDENCE:.0%} confidence "
                f"the MTBF is at least {bound} {solved.clock.unit}."
            )
        elif test.decision == "reject":
            text = f"Reject at failure {count:,}, which came at {time} in total."
        else:
            due, units = solved.procedure.accept[count], solved.spec.units or 1
            left = result_text((due - float(test.time)) / units, 0, 3)
            each = f" for each of the {units:,} units" if units > 1 else ""
            text = (
                f"Go on: accept at {solved.time_text(due)} if nothing fails. The total is now "
                f"{time} with {failures}, so that is {left} {solved.clock.unit} more{each}."
            )
            if self.analysis.measures.samples.total_time is None:
                text += " If the units have run on since, give the total time so far."
        if earlier:
            accepted = sum(each.decision == "accept" for each in earlier)
            return f"{text} Of {counted(len(earlier), 'test')} before it, {accepted:,} accepted."
        logged = int(self.analysis.run.measures.present.sum())
        late = f" The log has {counted(logged - count, 'failure')} after the decision."
        return text + (late if logged > count else "")

    def figures(self) -> Iterator[Figure]:
        test, solved = self.attempts[-1], self.solved
        count, now = len(test.failures), np.array([float(test.time)])
        drawn = staircase_figure(solved, min(len(solved.procedure.accept), max(2 * count + 4, 20)))
        times, numbers = np.array(test.failures), np.arange(count + 1.0)
        name, colour = {"accept": ("Accepted", GREEN), "reject": ("Rejected", RED)}.get(
            test.decision, ("Now", BLUE)
        )
        log = (
            Series("The log", *regions.stair(np.append(0.0, times), numbers, now[0]), BLUE),
            *([Series("Failure", times, numbers[1:], BLUE, "crosses")] if count else []),
            Series(name, now, numbers[-1:], colour, "points"),
        )
        title = f"{solved.title}: {self.analysis.name}"
        yield replace(drawn, title=title, series=(*drawn.series, *log))

    def outcomes(self) -> Iterator[Block]:
        test, solved, title = self.attempts[-1], self.solved, self.solved.clock.title
        plan, count = solved.procedure, len(test.failures)
        if test.decision == "accept":
            note = (
                "At each bound, to accept with no more failures than these has a chance of 1 less "
                "the confidence."
            )
            if count:
                estimate = f"{result_text(float(test.time) / count, 0)} {solved.clock.unit}"
                note += f" The total time over the failures is {estimate}."
            yield Table(
                "Lower confidence bounds on the MTBF",
                (Column("Confidence"), Column(title("MTBF is at least"), 5)),
                tuple((f"{level:.0%}", self._bound(level)) for level in _CONFIDENCES),
                note,
                (_CONFIDENCES.index(_CONFIDENCE),),
            )
        if count:
            rows: list[Row] = [
                (r, time, plan.reject[r] or None, plan.accept[r])
                if r < len(plan.accept)
                else (r, time, "any time", None)
                for r, time in enumerate(test.failures[:MOST_LISTED], 1)
            ]
            limits = (title("Reject at or before"), title("Then accept at"))
            columns = (Column(name, solved.time_digits) for name in limits)
            yield Table(
                "Failures",
                (Column("Failure"), Column(title("Total time"), 8), *columns),
                tuple(rows),
                marked=(count - 1,) if test.decision == "reject" else (),
            )

    def summary(self) -> dict[str, object]:
        run, test = self.analysis.run, self.attempts[-1]
        found: dict[str, object] = {
            "decision": run.decision,
            "decided_at": run.decided_at,
            "decided_time": run.decided_time,
        }
        if test.decision == "accept":
            found["lower_bounds"] = {str(level): self._bound(level) for level in _CONFIDENCES}
        elif test.decision == "continue":
            due = self.solved.procedure.accept[len(test.failures)]
            found |= {"total_time": float(test.time), "accept_at": due}
        return found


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
    count = FormulaColumn.running(
        "Failures so far", Constant("Failures at the start", 0), failed.__add__
    )
    accepts = Constant("Accept times", (*test.accept, _NONE))
    rejects = Constant("Reject times", (*(t or _NONE for t in test.reject), test.accept[-1]))
    decimals = max(len(number_text(t).partition(".")[2]) for t in (*test.accept, *test.reject))
    early = FormulaColumn(title("Reject at or before"), call("INDEX", rejects, count + 1), decimals)
    due = FormulaColumn(title("Accept at"), call("INDEX", accepts, count + 1), decimals)
    known = call("ISNUMBER", early)
    decision = verdict(
        call(">=", time, call("INDEX", accepts, count - failed + 1)),
        call("AND", call(">=", failed, 1), known, call("<=", time, call("IF", known, early, time))),
    )
    first = significant(0.6 * test.accept[0], 2)
    examples = ((significant(first / 2, 2), 0.0), (first, 1.0), (test.accept[:2][-1], 0.0))
    plots = (LogPlot(title("Total time"), (time,), (early, due)),)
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
        tuple((*row, None) for row in rows + ([(shown, "any time", _NONE)] if ends else [])),
        ""
        if ends
        else f"A test that goes on past failure {shown - 1} needs this sheet's workbook.",
    )
