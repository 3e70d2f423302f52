"""A pair of charts on data: two aligned CUSUMs, over the means and the variances."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from cusumgui.catalog.cusum.data import sum_scale
from cusumgui.catalog.mean_and_spread.solved import SolvedMeanAndSpread
from cusumgui.content.blocks import Figure
from cusumgui.procedures.on_data.run import StatisticPath
from cusumgui.results.data_views.chart.panels import Episode, StagePanel
from cusumgui.results.data_views.chart.scale import StatisticScale
from cusumgui.results.data_views.chart.view import ChartView
from cusumgui.results.solved.chart import SolvedChart

if TYPE_CHECKING:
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
        """With the first alarm of the other chart too."""
        firsts: dict[str, Episode] = {}
        for episode in self.episodes():
            if len(firsts) == 2:
                break
            firsts.setdefault(episode.path.statistic.rule, episode)
        text = super().verdict()
        for name in ("mean", "spread") if firsts else ():
            if name not in firsts:
                text += f" The chart of the {name} has no alarm."
            elif name != next(iter(firsts)):
                sample = self.sample_text(firsts[name].first)
                text += f" The chart of the {name} first alarms at {sample}."
        return text

    def statistic_figure(self, panels: Sequence[StagePanel]) -> Figure:
        title = f"CUSUM of the {_name(panels)}: {self.analysis.name}"
        return replace(super().statistic_figure(panels), title=title)

    def data_figure(self, panels: Sequence[StagePanel]) -> Figure:
        title = f"{_name(panels).capitalize()} of {self.analysis.value_name}"
        return replace(super().data_figure(panels), title=title)


def _name(panels: Sequence[StagePanel]) -> str:
    return panels[0].paths[0].statistic.rule
