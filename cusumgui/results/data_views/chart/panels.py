"""The charts of each stage, their units and their runs of alarms."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from cusumgui.models.adapters.measures import Measures
from cusumgui.procedures.on_data.run import StatisticPath
from cusumgui.results.data_views.base import DataView
from cusumgui.results.data_views.chart.scale import StatisticScale
from cusumgui.results.solved.chart import SolvedChart

if TYPE_CHECKING:
    from cusumgui.results.data_views.analysis import StageRun


C_co = TypeVar("C_co", bound=SolvedChart, covariant=True)


class StagePanel(NamedTuple):
    """One chart in one stage: the tracks that are drawn together, and the case that names them."""

    solved: SolvedChart
    paths: tuple[StatisticPath, ...]

    @property
    def measures(self) -> Measures:
        return self.paths[0].statistic.measures


class Episode(NamedTuple):
    """A run of alarms, in samples counted from the data's first."""

    stage: "StageRun"
    panel: StagePanel
    path: StatisticPath
    first: int
    last: int
    change: int
    level: float | None


class PanelView(DataView[C_co]):
    """A run of charts, as the panels and the episodes that its plots and tables are made of."""

    def panels(self, stage: "StageRun") -> Sequence[StagePanel]:
        """The charts of a stage, each of which gets its plots."""
        return [StagePanel(self.solved_in(stage), stage.run.paths)]

    def scale_in(self, solved: SolvedChart, path: StatisticPath, process: bool) -> StatisticScale:
        """How a track is shown, in standard units or, if it has them, in those of the process."""
        return StatisticScale(f"{solved.spec.name} statistic")

    def scale(self, panel: StagePanel, path: StatisticPath) -> StatisticScale:
        """In the units that the user asks for. Counts have no others than their own."""
        wanted = self.analysis.source.units == "process" or panel.solved.model.discrete
        return self.scale_in(panel.solved, path, wanted and self._as_designed)

    @cached_property
    def _as_designed(self) -> bool:
        """A limit is one number in the process's units only at the design's sample size."""
        measures = self.analysis.measures
        if measures.per is not None:
            return bool((measures.shares == 1).all())
        adapter = measures.model.adapter
        return adapter.commonest_size(measures) == adapter.size

    def episodes(self) -> Iterator[Episode]:
        """Those of all stages, in order."""
        for stage in self.analysis.stages:
            run, found, start = stage.run, stage.run.episodes, stage.setting.first
            panels = {path: panel for panel in self.panels(stage) for path in panel.paths}
            for index in range(len(found)):
                path = run.paths[found.paths[index]]
                first, last, change = (
                    int(column[index]) + start
                    for column in (found.firsts, found.lasts, found.changes)
                )
                yield Episode(stage, panels[path], path, first, last, change, run.level(index))
