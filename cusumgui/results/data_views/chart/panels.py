"""The charts of each stage, their units and their runs of alarms."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, cast

from cusumgui.models.adapters.measures import Measures
from cusumgui.procedures.on_data.run import Track
from cusumgui.results.data_views.base import DataView
from cusumgui.results.data_views.chart.scale import Scale
from cusumgui.results.solved.chart import ChartCase

if TYPE_CHECKING:
    from cusumgui.results.data.analysis import StageRun


class Panel(NamedTuple):
    """One chart in one stage: the tracks that are drawn together, and the case that names them."""

    case: ChartCase
    tracks: tuple[Track, ...]

    @property
    def measures(self) -> Measures:
        return self.tracks[0].watch.measures


class Episode(NamedTuple):
    """A run of alarms, in samples counted from the data's first."""

    stage: "StageRun"
    panel: Panel
    track: Track
    first: int
    last: int
    change: int
    level: float | None


class PanelView(DataView):
    """A run of charts, as the panels and the episodes that its plots and tables are made of."""

    def panels(self, stage: "StageRun") -> Sequence[Panel]:
        """The charts of a stage, each of which gets its plots."""
        return [Panel(cast(ChartCase, stage.case), stage.run.tracks)]

    def scale_in(self, case: ChartCase, track: Track, process: bool) -> Scale:
        """How a track is shown, in standard units or, if it has them, in those of the process."""
        return Scale(f"{case.plan.name} statistic")

    def scale(self, panel: Panel, track: Track) -> Scale:
        """In the units that the user asks for. Counts have no others than their own."""
        wanted = self.analysis.source.units == "process" or panel.case.model.discrete
        return self.scale_in(panel.case, track, wanted and self._as_designed)

    @cached_property
    def _as_designed(self) -> bool:
        """A limit is one number in the process's units only at the design's sample size."""
        measures = self.analysis.measures
        if measures.per is not None:
            return bool((measures.shares == 1).all())
        intake = measures.model.intake
        return intake.usual_size(measures) == intake.size

    def episodes(self) -> Iterator[Episode]:
        """Those of all stages, in order."""
        for stage in self.analysis.stages:
            run, found, start = stage.run, stage.run.episodes, stage.setting.first
            panels = {track: panel for panel in self.panels(stage) for track in panel.tracks}
            for index in range(len(found)):
                track = run.tracks[found.tracks[index]]
                first, last, change = (
                    int(column[index]) + start
                    for column in (found.firsts, found.lasts, found.changes)
                )
                yield Episode(stage, panels[track], track, first, last, change, run.level(index))
