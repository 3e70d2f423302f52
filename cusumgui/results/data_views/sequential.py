"""A sequential test on data: its statistic between its bounds, and its decisions."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from typing import TypeVar

import numpy as np

from cusumgui.content.blocks import Block, Column, Figure
from cusumgui.content.wording import counted
from cusumgui.numerics.decimals import significant
from cusumgui.procedures.recursions import ACCEPT, ALARM
from cusumgui.results.data_views import drawing
from cusumgui.results.data_views.base import MOST_LISTED, DataView
from cusumgui.results.data_views.drawing import GREEN, GREY, RED
from cusumgui.results.data_views.tally import tally_figure
from cusumgui.results.solved.decision import SolvedTest

T_co = TypeVar("T_co", bound=SolvedTest, covariant=True)


class SequentialView(DataView[T_co]):
    """A test that decides at a sample. A subclass draws its own `bounds_figure`."""

    subject = "H0"
    """What is accepted or rejected."""
    good_level = "H0"
    """What the level that should be accepted is called."""

    @abstractmethod
    def bounds_figure(self) -> Figure:
        """The bounds and the statistic's path, against the samples. The decisions are added."""

    def verdict(self) -> str:
        analysis, subject = self.analysis, self.subject
        run, model, count = analysis.run, analysis.model, analysis.count
        if run.restart:
            rejected, decided = len(run.alarms), len(run.episodes)
            more = (
                " The last test is still open: go on sampling."
                if run.decision == "continue"
                else ""
            )
            return (
                f"{counted(decided, 'test')} ended in {counted(count, 'sample')}: {subject} was "
                f"accepted in {decided - rejected:,} and rejected in {rejected:,}.{more}"
            )
        if (used := run.decided_at) is None:
            return f"No decision after {counted(count, 'sample')}: go on sampling."
        accepted = run.decision == "accept"
        favoured, other = map(self._hypothesis, (model.at0, model.at1)[:: 1 if accepted else -1])
        claim = f": the {run.measures.parameter} is {favoured} rather than {other}"
        rest = f" The test did not need the other {counted(count - used, 'sample')}."
        return (
            f"{'Accept' if accepted else 'Reject'} {subject} at {self.sample_text(used)}"
            f"{claim if run.measures.has_level else ''}.{rest if used < count else ''}"
        )

    def _hypothesis(self, at: float) -> str:
        measures = self.analysis.run.measures
        if measures.expectation is None:
            return self.solved.at_text(at)
        return f"{significant(measures.level_at(at), 3):g} {self.level_unit(measures)}".rstrip()

    def figures(self) -> Iterator[Figure]:
        analysis, figure, run = self.analysis, self.bounds_figure(), self.analysis.run
        path, outcomes = run.paths[0].values, run.paths[0].outcomes
        accepted, gaps = np.flatnonzero(outcomes == ACCEPT) + 1, run.gaps[run.gaps <= len(path)]
        added = (
            *drawing.points("Gap", [(gaps, path)], GREY),
            *drawing.points(f"Accept {self.subject}", [(accepted, path)], GREEN),
            *drawing.points(f"Reject {self.subject}", [(run.alarms, path)], RED),
        )
        data = self._data_figure()
        if not figure.x.shared:
            data = replace(data, x=replace(data.x, shared=False))
        elif len(path) < analysis.count:
            limits = 0.4, len(path) + max(0.05 * len(path), 0.6)
            figure = replace(figure, x=replace(figure.x, limits=limits, shared=False))
            data = replace(data, x=replace(data.x, shared=False))
        yield drawing.marked(analysis, replace(figure, series=(*figure.series, *added)), path)
        yield data

    def _data_figure(self) -> Figure:
        analysis, run, label = self.analysis, self.analysis.run, f"Reject {self.subject}"
        if run.measures.expectation is not None and run.measures.expectation.tallied:
            return tally_figure(analysis, label, run.alarms)
        data = drawing.data_figure(analysis, [analysis.solved], [run.measures], self.good_level)
        values = analysis.figure([run.measures])
        rejected = drawing.points(label, [(run.alarms, values)], RED)
        return drawing.marked(analysis, replace(data, series=(*data.series, *rejected)), values)

    def outcomes(self) -> Iterator[Block]:
        run, (path,) = self.analysis.run, self.analysis.run.paths
        if not len(ends := run.episodes.firsts):
            return
        columns = (
            Column("Sample"),
            Column("Decision"),
            Column(self.bounds_figure().y.title),
            Column("Test began at"),
            self.level_column("Estimated") if run.measures.has_level else None,
        )
        rows = [
            (
                end + 1,
                f"{'Reject' if path.outcomes[end] == ALARM else 'Accept'} {self.subject}",
                float(path.values[end]),
                int(run.episodes.changes[index]) + 1,
                run.level(index),
            )
            for index, end in enumerate(ends[:MOST_LISTED].tolist())
        ]
        yield self.listing("Decisions", columns, rows, total=len(ends))

    def summary(self) -> dict[str, object]:
        return {"decision": self.analysis.run.decision, "decided_at": self.analysis.run.decided_at}
