"""Running a pair of charts: on a data file, and by hand from the operator's sheet."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from cusumgui.catalog.cusum.running import sheet_rule, sum_scale
from cusumgui.catalog.mean_and_spread.solved import SolvedMeanAndSpread
from cusumgui.content.blocks import Figure
from cusumgui.content.operator_sheet import OperatorSheet
from cusumgui.procedures import Chart, MeanAndSpread
from cusumgui.procedures.run import StatisticPath
from cusumgui.results.data_views.chart import ChartView, StagePanel, StatisticScale
from cusumgui.results.sheet.charts import ChartArls, ChartRule, rounded_sheet
from cusumgui.results.sheet.floor import Floor
from cusumgui.results.sheet.rounding import Rounding
from cusumgui.results.solved.base import Result
from cusumgui.results.solved.chart import SolvedChart

if TYPE_CHECKING:  # It would load the readers of data files at launch.
    from cusumgui.results.data_views.analysis import StageRun


class MeanAndSpreadView(ChartView[SolvedMeanAndSpread]):
    def panels(self, stage: "StageRun") -> Sequence[StagePanel]:
        solved = self.solved_in(stage)
        return [
            StagePanel(half, tuple(path for path in stage.run.paths if path.statistic.rule == name))
            for name, half in (("mean", solved.mean), ("spread", solved.spread))
        ]

    def scale_in(self, solved: SolvedChart, path: StatisticPath, process: bool) -> StatisticScale:
        return sum_scale(solved, process)

    def verdict(self) -> str:
        """Add to the verdict how the chart stands that it does not speak of."""
        text = super().verdict()
        if (told := self.latest()) is None:
            return text
        charts = zip(*map(self.panels, self.analysis.stages), strict=True)
        (panels,) = (each for each in charts if _name(each) != told.path.statistic.rule)
        other = self.latest(panels)
        news = f"last alarmed at {self.sample_text(other.last)}" if other else "has no alarm"
        return f"{text} The chart of the {_name(panels)} {news}."

    def statistic_figure(self, panels: Sequence[StagePanel]) -> Figure:
        title = f"CUSUM of the {_name(panels)}: {self.analysis.subject}"
        return replace(super().statistic_figure(panels), title=title)

    def data_figure(self, panels: Sequence[StagePanel]) -> Figure:
        title = f"{_name(panels).capitalize()} of {self.analysis.value_name}"
        return replace(super().data_figure(panels), title=title)


def _name(panels: Sequence[StagePanel]) -> str:
    return panels[0].paths[0].statistic.rule


def sheet(solved: SolvedMeanAndSpread) -> OperatorSheet:
    model, floor = solved.model, Floor(solved)
    means = [model.at1, *([model.at_share(-1.0)] if solved.mirrored else [])]
    sigma0, sigmas = solved.spread.model.at0, [each.at1 for each in solved.spread.models]
    states = [(model.at0, sigma0), *((x, sigma0) for x in means), *((model.at0, s) for s in sigmas)]
    changes = [f"mean of {solved.at_text(x)}" for x in means]
    changes += (f"sigma of {solved.spread.at_text(s)}" for s in sigmas)

    def arls_of(pair: Chart) -> ChartArls:
        assert isinstance(pair, MeanAndSpread)
        arls, errors = pair.arl_and_error(*np.transpose(states))
        labels = ["ARL0, in control", *(f"ARL1, {change}" for change in changes)]
        found = zip(labels, arls.tolist(), states, strict=True)
        return [Result(label, arl, "", at) for label, arl, (at, _) in found], float(errors.max())

    def rule(grid: Rounding) -> ChartRule:
        first = sheet_rule(solved.mean, floor, grid, "mean")
        spread, target = solved.procedure.spread, first.chart.model.at0
        if solved.procedure.spread_model.mean is not None:  # It follows the rounded target.
            spread = spread.rebased(
                lambda old: old.from_arguments(old.arguments() | {"mean": target})
            )
        half = solved.alone(spread, rising=True)
        own = Floor(half, floor.entries)
        second = sheet_rule(half, own, grid, "spread")
        return ChartRule(
            replace(solved.procedure, mean=first.chart, spread=second.chart),
            (*first.steps, f"For the same items, {own.working}", *second.steps),
            (*first.worked, *own.worked, *second.worked),
            first.alarms + second.alarms,
            first.plots + second.plots,
        )

    return rounded_sheet(solved, floor, rule, arls_of, [f"a {change}" for change in changes])
