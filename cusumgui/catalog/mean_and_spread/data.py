"""A pair of charts on data: two aligned CUSUMs, over the means and the variances."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, cast

from cusumgui.catalog.cusum.data import sum_scale
from cusumgui.catalog.mean_and_spread.solved import MeanAndSpreadCase
from cusumgui.content.blocks import Figure
from cusumgui.procedures.on_data.run import Track
from cusumgui.results.data_views.chart.panels import Episode, Panel
from cusumgui.results.data_views.chart.scale import Scale
from cusumgui.results.data_views.chart.view import ChartView
from cusumgui.results.solved.chart import ChartCase

if TYPE_CHECKING:
    from cusumgui.results.data.analysis import StageRun


class MeanAndSpreadView(ChartView):
    def panels(self, stage: "StageRun") -> Sequence[Panel]:
        case = cast(MeanAndSpreadCase, stage.case)
        return [
            Panel(half, tuple(track for track in stage.run.tracks if track.watch.rule == name))
            for name, half in (("mean", case.mean), ("spread", case.spread))
        ]

    def scale_in(self, case: ChartCase, track: Track, process: bool) -> Scale:
        return sum_scale(case, process)

    def verdict(self) -> str:
        """With the first alarm of the other chart too."""
        firsts: dict[str, Episode] = {}
        for episode in self.episodes():
            if len(firsts) == 2:
                break
            firsts.setdefault(episode.track.watch.rule, episode)
        text = super().verdict()
        for name in ("mean", "spread") if firsts else ():
            if name not in firsts:
                text += f" The chart of the {name} has no alarm."
            elif name != next(iter(firsts)):
                sample = self.sample_text(firsts[name].first)
                text += f" The chart of the {name} first alarms at {sample}."
        return text

    def statistic_figure(self, panels: Sequence[Panel]) -> Figure:
        title = f"CUSUM of the {_name(panels)}: {self.analysis.name}"
        return replace(super().statistic_figure(panels), title=title)

    def data_figure(self, panels: Sequence[Panel]) -> Figure:
        title = f"{_name(panels).capitalize()} of {self.analysis.value_name}"
        return replace(super().data_figure(panels), title=title)


def _name(panels: Sequence[Panel]) -> str:
    return panels[0].tracks[0].watch.rule
