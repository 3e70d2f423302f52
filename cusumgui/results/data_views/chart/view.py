"""What a control chart says of its data."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from cusumgui.content.blocks import Block, Figure
from cusumgui.content.wording import counted
from cusumgui.errors import AccuracyError, InputError
from cusumgui.monitoring.arl0_range import Arl0Range, arl0_range
from cusumgui.numerics.arrays import Array, joined
from cusumgui.results.data_views.base import Offer
from cusumgui.results.data_views.chart.alarms import alarm_table
from cusumgui.results.data_views.chart.figures import data_figure, statistic_figure
from cusumgui.results.data_views.chart.panels import C_co, PanelView, StagePanel

if TYPE_CHECKING:
    from cusumgui.results.data_views.analysis import StageRun


class ChartView(PanelView[C_co]):
    """Any chart's. A kind whose statistic has a name or units of its own gives `scale_in`."""

    def offer(self) -> Offer:
        panel = self.panels(self.analysis.stages[-1])[0]
        standard, process = (
            self.scale_in(panel.solved, panel.paths[0], flag) for flag in (False, True)
        )
        return Offer(
            units=standard != process and self._as_designed and not panel.solved.model.discrete
        )

    def verdict(self) -> str:
        analysis, samples = self.analysis, counted(self.analysis.count, "sample")
        if len(analysis.excluded):
            samples += f" ({len(analysis.excluded):,} excluded)"
        if (episode := next(self.episodes(), None)) is None:
            return f"No alarm in {samples}."
        model, moved = episode.panel.solved.model, "the process changed"
        if episode.level is not None:
            way = "rose" if episode.path.side == "upper" else "fell"
            new = self.level_text(model, episode.level)
            moved = f"the {model.words.parameter} {way} to about {new}"
        text = (
            f"{counted(len(analysis.alarms), 'alarm')} in {samples}. The first is at "
            f"{self.sample_text(episode.first)}: {moved}, most likely from "
            f"{self.sample_text(episode.change)}."
        )
        if len(analysis.stages) > 1:
            alarms, start = len(analysis.run.alarms), analysis.stages[-1].setting.first
            count = f"{alarms:,}" if alarms else "none"
            text += f" The last stage, from sample {start:,}, has {count}."
        return text

    def setting(self) -> str:
        restart = "restart after each" if self.analysis.source.restart else "no restart after an"
        last = ", in the last stage" * (len(self.analysis.stages) > 1)
        text, solved = f"{super().setting()}{last}; {restart} alarm", self.solved
        if self.analysis.fit is not None and solved.model.discrete:
            # A limit on counts means another ARL0 at each rate.
            with suppress(AccuracyError):
                arl0 = solved.length_text(solved.result.arl0, solved.model.at0)
                text += f". At this rate the ARL0 is {arl0}"
        return text

    def figures(self) -> Iterator[Figure]:
        charts = list(zip(*map(self.panels, self.analysis.stages), strict=True))
        yield from map(self.statistic_figure, charts)
        yield from map(self.data_figure, charts)

    def statistic_figure(self, panels: Sequence[StagePanel]) -> Figure:
        """One chart through all stages."""
        return statistic_figure(self, panels)

    def data_figure(self, panels: Sequence[StagePanel]) -> Figure:
        """That chart's samples."""
        return data_figure(self, panels)

    def outcomes(self) -> Iterator[Block]:
        return alarm_table(self)

    def columns(self) -> dict[str, Array]:
        parts: dict[str, dict[StageRun, Array]] = {}
        for stage in self.analysis.stages:
            for panel in self.panels(stage):
                for path in panel.paths:
                    if stage not in (own := parts.setdefault(path.key, {})):
                        own[stage] = self.scale(panel, path).shown(path, path.values)
        return {key: joined(list(own.values())) for key, own in parts.items()}

    @property
    def has_arl0_range(self) -> bool:
        analysis = self.analysis
        return bool(
            analysis.fit and analysis.model.standard_normal and not analysis.design.tuned_for
        )

    def guard(self) -> Arl0Range | str | None:
        fit, solved = self.analysis.fit, self.solved
        if fit is None or not self.has_arl0_range:
            return None
        try:
            return arl0_range(solved.procedure, fit)
        except (AccuracyError, InputError) as error:
            return str(error)

    def summary(self) -> dict[str, object]:
        return {"sides": list(dict.fromkeys(path.side for path in self.analysis.run.paths))}
