"""A life test on its log."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cusumgui.catalog.life_test import staircase
from cusumgui.catalog.life_test.solved import SolvedLifeTest
from cusumgui.content.blocks import Block, Column, Figure, Series, Table
from cusumgui.content.tables import Row
from cusumgui.content.wording import counted, result_text
from cusumgui.procedures.life_test.log import Attempt, LifeRun
from cusumgui.results.data_views.base import MOST_LISTED, DataView, Offer
from cusumgui.results.data_views.drawing import BLUE, GREEN, RED
from cusumgui.results.sections import regions

_CONFIDENCES = (0.6, 0.7, 0.8, 0.9, 0.95)
_USUAL = 0.9


class LifeTestView(DataView[SolvedLifeTest]):
    """Shows the log's last test, which without restarts is its only one."""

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
            text = (
                f"Accept at {time} in total, with {failures}. With {_USUAL:.0%} confidence the "
                f"MTBF is at least {result_text(self._bound(_USUAL), 0)} {solved.clock.unit}."
            )
        elif test.decision == "reject":
            text = f"Reject at failure {count:,}, which came at {time} in total."
        else:
            due, units = solved.procedure.accept[count], solved.spec.units or 1
            left = result_text((due - float(test.time)) / units, 0, 3)
            each = f" for each of the {units:,} units" * (units > 1)
            text = (
                f"Go on: accept at {solved.time_text(due)} if nothing fails. The total is now {time} "
                f"with {failures}, so that is {left} {solved.clock.unit} more{each}."
            )
            if self.analysis.measures.samples.total_time is None:
                text += " If the units have run on since, give the total time so far."
        if earlier:
            accepted = sum(each.decision == "accept" for each in earlier)
            return f"{text} Of {counted(len(earlier), 'test')} before it, {accepted:,} accepted."
        logged = int(self.analysis.run.measures.present.sum())
        late = f" The log has {counted(logged - count, 'failure')} after the decision."
        return text + late * (logged > count)

    def figures(self) -> Iterator[Figure]:
        test, solved = self.attempts[-1], self.solved
        count, now = len(test.failures), np.array([float(test.time)])
        drawn = staircase.figure(solved, min(len(solved.procedure.accept), max(2 * count + 4, 20)))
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
        spec, count = solved.procedure, len(test.failures)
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
                (_CONFIDENCES.index(_USUAL),),
            )
        if count:
            rows: list[Row] = [
                (r, time, spec.reject[r] or None, spec.accept[r])
                if r < len(spec.accept)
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
