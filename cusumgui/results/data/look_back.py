"""The Look Back section: the steps in a finished series, and the offer to make stages of them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from cusumgui.content.blocks import (
    Action,
    Axis,
    Band,
    Block,
    Cell,
    Column,
    Figure,
    Section,
    Table,
    Text,
)
from cusumgui.content.wording import capitalised, counted, format_number, percent_text, with_unit
from cusumgui.dataset.marks import DEFAULT_BASELINE, MOST_STAGES, Marks
from cusumgui.models.adapters.samples import listed
from cusumgui.monitoring.changes import ALPHA, Change, History, Period, history_of
from cusumgui.monitoring.segments import SHORTEST
from cusumgui.numerics.decimals import round_to
from cusumgui.results.data_views import drawing
from cusumgui.results.data_views.analysis import Analysis
from cusumgui.results.data_views.base import DataView
from cusumgui.results.register import view_of
from cusumgui.results.solved.base import SolvedDesign

_DIGITS = 12
"""Enough to write out any level once it is rounded."""


def look_back_section(analysis: Analysis) -> Section:
    """The changes in all of the data but the excluded samples, whatever its baseline and stages."""
    excluded = np.isin(np.arange(1, analysis.count + 1), analysis.excluded)
    history = history_of(analysis.model, analysis.reading.samples.without(excluded))
    return Section("look-back", "Look Back", tuple(_LookBack(view_of(analysis), history).blocks()))


def _level(period: Period) -> float:
    """The level, rounded to the first digit of its standard error."""
    return round_to(period.level, period.error, 1) if period.error else period.level


def _range_text(change: Change) -> str:
    return " to ".join(dict.fromkeys(f"{end:,}" for end in (change.earliest, change.latest)))


@dataclass(frozen=True)
class _LookBack:
    view: DataView[SolvedDesign]
    history: History

    @property
    def _parameter(self) -> str:
        return self.view.analysis.measures.parameter

    def blocks(self) -> Iterator[Block]:
        history = self.history
        yield Text(self._verdict(), "lead")
        if history.correlation is not None:
            these = "these steps" if len(history.changes) > 1 else "this step"
            yield Text(
                f"Autocorrelation could explain {these}: each sample resembles the one before "
                f"(r = {history.correlation:.2f}), as in a process that wanders or drifts with no "
                "single cause. The ranges and errors here assume independent "
                "samples, so trust a date only if your records bear it out.",
                "warning",
            )
        yield from self._stages()
        yield self._figure()
        if history.changes:
            yield self._table()
        if count := len(history.outliers):
            which = f"{'samples' if count > 1 else 'sample'} {listed(history.outliers)}"
            yield Text(f"The levels leave out {counted(count, 'outlier')}: {which}.")
        yield Text(
            f"A level lasts at least {SHORTEST} samples. A steady series of independent samples "
            f"shows a change about {percent_text(ALPHA)} of the time. A small step may be missed, "
            "above all near either end."
        )

    def _quantity(self, period: Period) -> str:
        measures = self.view.analysis.measures
        unit = self.view.level_unit(measures) or measures.model.aside(_level(period))
        return f"{format_number(_level(period), _DIGITS)} {unit}".rstrip()

    def _verdict(self) -> str:
        changes, periods = self.history.changes, self.history.periods
        count = int(self.view.analysis.measures.present.sum())
        samples = counted(count, "sample")
        if count < 2 * SHORTEST:
            return f"With {samples}, the series is too short to look back over."
        if not changes:
            level = self._quantity(periods[0])
            return f"No step found in {samples}. Over them all, the {self._parameter} is {level}."
        last, sure = changes[-1], self.history.correlation is None
        found = counted(len(changes), "step" if sure else "apparent step")
        return (
            f"{found} in {samples}. {'At the last, the' if changes[1:] else 'The'} "
            f"{self._parameter} {'rose' if last.after > last.before else 'fell'} from "
            f"{self._quantity(periods[-2])} to {self._quantity(periods[-1])} at "
            f"{self.view.sample_text(last.sample)}{self._doubt(last)}."
        )

    def _doubt(self, change: Change) -> str:
        if change.earliest == change.latest:
            return ""
        ends = (self.view.sample_text(end) for end in (change.earliest, change.latest))
        return "; with 90% confidence, between {} and {}".format(*ends)

    def _stages(self) -> Iterator[Text]:
        """Offer a stage at each change in whose range none begins."""
        analysis, changes = self.view.analysis, self.history.changes
        begun = [stage.sample for stage in analysis.source.stages]
        new = [c.sample for c in changes if not any(c.earliest <= at <= c.latest for at in begun)]
        if len(begun) + len(new) >= MOST_STAGES and new:
            yield Text(f"These are too many to be stages: a chart can have {MOST_STAGES} at most.")
        elif new:
            source = analysis.source
            for sample in new:
                source = Marks(source, analysis.count).begin_stage(sample, "")
            label = "Begin Stages There" if new[1:] else "Begin a Stage There"
            tip = "The chart starts afresh in each stage. Undo takes them all back."
            yield Text(
                f"A new stage from {'each of samples' if new[1:] else 'sample'} "
                f"{listed(np.array(new))} would be charted against a baseline of its own: up to "
                f"{DEFAULT_BASELINE} of its first samples. No baseline would run past its stage, "
                "and the design would take the last one's estimates.",
                action=Action(label, tip, replace(analysis.design, data=source)),
            )
        elif changes:
            yield Text(f"A stage already begins at {'each' if changes[1:] else 'this'} step.")

    def _figure(self) -> Figure:
        analysis, history = self.view.analysis, self.history
        model, measures = analysis.model, analysis.measures
        numbers = np.flatnonzero(measures.present) + 1
        firsts = [period.first for period in history.periods]
        levels = np.array([period.level for period in history.periods])
        levels = levels[np.searchsorted(firsts, np.arange(analysis.count) + 1, "right") - 1]
        heights = model.adapter.figures_at(measures, levels)[numbers - 1]
        plotted, x = drawing.plotted_name([measures]), numbers.astype(float)
        unit = "" if model.discrete else analysis.design.unit
        return Figure(
            f"Levels: {analysis.value_name}",
            drawing.sample_axis(analysis),
            Axis(with_unit(plotted, unit and model.plotted_unit(unit))),
            (
                *drawing.curves(plotted, [(x, measures.figure[numbers - 1])], drawing.BLUE),
                drawing.stepped("Level", x, heights, drawing.PURPLE),
                *drawing.points(
                    "Outlier", [(history.outliers, measures.figure)], drawing.RED, "crosses"
                ),
            ),
            bands=tuple(Band(c.earliest - 1, c.latest) for c in history.changes),
            note="Each shaded band is the 90% range of a step." if history.changes else "",
        )

    def _table(self) -> Table:
        history, unit = self.history, self.view.level_unit(self.view.analysis.measures)
        ranges = ("", *map(_range_text, history.changes))
        rows: list[tuple[Cell, ...]] = [
            (
                period.first,
                span,
                period.last,
                _level(period),
                period.error or None,
            )
            for period, span in zip(history.periods, ranges, strict=True)
        ]
        columns = (
            Column("From sample"),
            Column("90% range of the step"),
            Column("To sample"),
            Column(with_unit(capitalised(self._parameter), unit), _DIGITS),
            Column("Standard error", 2),
        )
        return self.view.listing("Levels between the steps", columns, rows)
