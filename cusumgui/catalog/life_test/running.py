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
from cusumgui.models.adapters.samples import Samples
from cusumgui.numerics.decimals import significant
from cusumgui.procedures import LifeTest
from cusumgui.procedures.life_test.log import Attempt, FailureLog, LifeRun
from cusumgui.results.data_views.base import MOST_LISTED, DataView, Offer
from cusumgui.results.data_views.drawing import BLUE, GREEN, GREY, RED
from cusumgui.results.sections import regions
from cusumgui.results.sheet.counted import verdict
from cusumgui.results.sheet.rounding import figures_table

_CONFIDENCES = (0.6, 0.7, 0.8, 0.9, 0.95)
_CONFIDENCE = 0.9
"""The confidence of the bound that the verdict states."""
_ENDINGS = {"accept": "has accepted", "reject": "has rejected", "continue": "goes on"}
_MARKS = {"accept": ("Accepted", GREEN), "reject": ("Rejected", RED), "continue": ("Now", BLUE)}


def log_text(log: Samples, unit: str) -> str:
    """What a log comes to, such as "50 units, 4 failures, 1,192 hours"."""
    kept = {"unit": log.units, "period": log.periods} if isinstance(log, FailureLog) else {}
    parts = [counted(count, name) for name, count in kept.items() if count]
    failures = counted(int(log.counts().sum()), "failure")
    if log.excluded is not None:
        failures += f" ({int(log.excluded.sum()):,} more excluded)"
    time = float(np.nansum(log.values)) if log.total_time is None else log.total_time
    return ", ".join([*parts, failures, f"{significant(time, 7):,.15g} {unit}"])


def _path(test: Attempt, name: str, colour: int) -> tuple[Series, Series]:
    """A test's failures against its time, and the mark where it stands."""
    times, now = np.array([0.0, *test.failures]), float(test.time)
    numbers, (ending, ink) = np.arange(float(len(times))), _MARKS[test.decision]
    return (
        Series(name, *regions.stair(times, numbers, now), colour),
        Series(ending, np.array([now]), numbers[-1:], ink, "points"),
    )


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
        log = log_text(self.analysis.run.measures.samples, self.solved.clock.unit)
        if self.solved.asked.stand_ins:
            return f"No verdict until the contract's two MTBFs are typed in. The log has {log}."
        text = self._untold(test) if test.untold else self._standing(test)
        late = int(self.analysis.run.measures.present.sum()) - len(test.failures)
        if earlier:
            accepted = sum(each.decision == "accept" for each in earlier)
            untold = sum(each.untold for each in earlier)
            text += f" Of {counted(len(earlier), 'test')} before it, {accepted:,} accepted"
            text += f", and of {untold:,} the log cannot tell." if untold else "."
        elif late and not test.untold:
            least = "at least " if test.extremes else ""
            text += f" The log has {least}{counted(late, 'failure')} after the decision."
        return f"{text} Made from {log}."

    def _standing(self, test: Attempt) -> str:
        solved, count = self.solved, len(test.failures)
        time = solved.time_text(float(test.time))
        failures = counted(count, "failure") if count else "no failure"
        vague = test.extremes is not None and count > 0
        wherever = "wherever in their periods the failures fell"
        if test.decision == "accept":
            bound = result_text(self._bound(_CONFIDENCE), 0)
            when = f"by {time} in total, with at most {failures}, {wherever}"
            return (
                f"Accept {when if vague else f'at {time} in total, with {failures}'}. With "
                f"{_CONFIDENCE:.0%} confidence the MTBF is at least {bound} {solved.clock.unit}."
            )
        if test.decision == "reject":
            if vague:
                return f"Reject at failure {count:,} or sooner, within {time} in total, {wherever}."
            return f"Reject at failure {count:,}, which came at {time} in total."
        due, units = solved.procedure.accept[count], solved.spec.units or 1
        left = result_text((due - float(test.time)) / units, 0, 3)
        each = f" for each of the {units:,} units" if units > 1 else ""
        text = (
            f"Go on: accept at {solved.time_text(due)} if nothing fails. The total is now "
            f"{time} with {failures}, so that is {left} {solved.clock.unit} more{each}."
        )
        if self.analysis.measures.samples.total_time is None:
            text += " If the units have run on since, give the total time so far."
        return text

    def _untold(self, test: Attempt) -> str:
        early, late = (_ENDINGS[each.decision] for each in test.extremes or ())
        text = (
            f"The log cannot tell: the test {early} if the failures fell early in their periods, "
            f"and {late} if they fell late. Give the time of each failure"
        )
        if (due := self._accept_at(test)) is None:
            return f"{text}."
        return f"{text}, or go on: accept at {self.solved.time_text(due)} if nothing fails."

    def _accept_at(self, test: Attempt) -> float | None:
        """The time at which an open test accepts if nothing fails, unless it may have rejected."""
        worst = test.extremes[0] if test.extremes else test
        if worst.decision != "continue":
            return None
        return self.solved.procedure.accept[len(worst.failures)]

    def figures(self) -> Iterator[Figure]:
        test, solved = self.attempts[-1], self.solved
        rows = min(len(solved.procedure.accept), max(2 * len(test.failures) + 4, 20))
        drawn = staircase_figure(solved, rows)
        if test.extremes and test.failures:
            early, late = test.extremes
            log = [
                *_path(early, "Failures at their periods' starts", GREY),
                *_path(late, "Failures at their periods' ends", BLUE),
            ]
            if not test.untold:  # One mark, where the decision is certain.
                del log[1 if early.time < late.time or test.decision == "continue" else 3]
        else:
            log = list(_path(test, "The log", BLUE))
            if test.failures:
                numbers = np.arange(1.0, len(test.failures) + 1)
                log.insert(1, Series("Failure", np.array(test.failures), numbers, BLUE, "crosses"))
        title = f"{solved.title}: {self.analysis.name}"
        note = drawn.note if test.decision == "continue" else ""
        yield replace(drawn, title=title, series=(*drawn.series, *log), note=note)

    def outcomes(self) -> Iterator[Block]:
        test, solved, title = self.attempts[-1], self.solved, self.solved.clock.title
        plan, count = solved.procedure, len(test.failures)
        if test.decision == "accept":
            note = (
                "If the MTBF were at the 90% bound, only 10% of tests would accept with no more "
                "failures than these."
            )
            if count and test.extremes:
                note += " They take the most failures that the test can have counted."
            elif count:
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
            when = "End of its period" if test.extremes else "Total time"
            columns = (Column(name, solved.time_digits) for name in limits)
            yield Table(
                "Failures",
                (Column("Failure"), Column(title(when), 8), *columns),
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
            found |= {"total_time": float(test.time), "accept_at": self._accept_at(test)}
        if test.extremes:
            found["if_early"], found["if_late"] = (each.decision for each in test.extremes)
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
