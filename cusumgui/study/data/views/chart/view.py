"""A control chart on data: its statistics with their limits, and its alarms."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np

from cusumgui.errors import AccuracyError, InputError
from cusumgui.models.sampling.base import Measures
from cusumgui.models.sampling.samples import Floats, Ints
from cusumgui.monitoring.guard import Guard, guard
from cusumgui.procedures.following.recursions import ALARM
from cusumgui.procedures.following.run import Track
from cusumgui.study.content.blocks import Axis, Block, Cell, Column, Figure, Rule, Series
from cusumgui.study.data.views import drawing
from cusumgui.study.data.views.base import MOST_LISTED, DataView, Offer, joined
from cusumgui.study.data.views.chart.scale import Scale
from cusumgui.study.data.views.drawing import BLUE, GREEN, GREY, PURPLE, RED
from cusumgui.study.words.digits import format_number
from cusumgui.study.words.wording import capitalised, counted

if TYPE_CHECKING:
    from cusumgui.study.data.analysis import StageRun
    from cusumgui.study.families.chart.case import ChartCase

_OVERSTATED = (
    "The new level is estimated from the change to the first alarm, and tends to overstate "
    "the shift."
)


class Panel(NamedTuple):
    """One chart in one stage: the tracks that are drawn together, and the case that names them."""

    case: "ChartCase"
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


class ChartView(DataView):
    """Any chart's. A kind whose statistic has a name or units of its own gives `scale_in`."""

    takes_stages = True

    def panels(self, stage: "StageRun") -> Sequence[Panel]:
        """The charts of a stage, each of which gets its plots."""
        return [Panel(cast("ChartCase", stage.case), stage.run.tracks)]

    def scale_in(self, case: "ChartCase", track: Track, process: bool) -> Scale:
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
        sampling = measures.model.sampling
        return sampling.usual_size(measures) == sampling.size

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

    def offer(self) -> Offer:
        panel = self.panels(self.analysis.stages[-1])[0]
        standard, process = (
            self.scale_in(panel.case, panel.tracks[0], flag) for flag in (False, True)
        )
        return Offer(
            units=standard != process and self._as_designed and not panel.case.model.discrete
        )

    def verdict(self) -> str:
        analysis, samples = self.analysis, counted(self.analysis.count, "sample")
        if len(analysis.excluded):
            samples += f" ({len(analysis.excluded):,} excluded)"
        if (episode := next(self.episodes(), None)) is None:
            return f"No alarm in {samples}."
        model, moved = episode.panel.case.model, "the process changed"
        if episode.level is not None:
            way = "rose" if episode.track.side == "upper" else "fell"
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
        text, case = f"{super().setting()}{last}; {restart} alarm", self.analysis.case
        if self.analysis.fit is not None and case.model.discrete:
            # A limit on counts means another ARL0 at each rate.
            with suppress(AccuracyError):
                arl0 = case.length_text(case.result.arl0, case.model.at0)
                text += f". At this rate the ARL0 is {arl0}"
        return text

    def figures(self) -> Iterator[Figure]:
        charts = list(zip(*map(self.panels, self.analysis.stages), strict=True))
        yield from map(self.statistic_figure, charts)
        yield from map(self.data_figure, charts)

    def statistic_figure(self, panels: Sequence[Panel]) -> Figure:
        """One chart through all stages."""
        analysis, last = self.analysis, panels[-1]
        scale = self.scale(last, last.tracks[0])
        drawn = [i for i, track in enumerate(last.tracks) if self.scale(last, track) == scale]
        single = len({last.tracks[i].key for i in drawn}) == 1
        signed = last.tracks[drawn[0]].key.endswith("statistic")
        series: list[Series] = []
        rules: list[Rule] = []
        paths: dict[str, Floats] = {}
        for number in drawn:
            track = last.tracks[number]
            down = track.side == "lower" and not (single or scale.log)
            own = [
                (self.scale(panel, panel.tracks[number]), panel.tracks[number]) for panel in panels
            ]
            limits = [float(each.shown(track, one.limit)) for each, one in own]
            text = f"{scale.symbol} = {format_number(limits[-1], scale.digits(track))}"
            lines = drawing.levels(
                analysis,
                [-x if down else x for x in limits],
                text,
                RED,
                1e-3 * scale.factor * abs(track.limit),
            )
            parts = [each.shown(one, one.path) for each, one in own]
            parts = [0.0 - part for part in parts] if down else parts
            if not (single and paths):
                name = scale.name if signed else f"{capitalised(track.side)} statistic"
                colour = GREEN if track.side == "lower" and not signed else BLUE
                kept = [
                    slice(None) if scale.carries else panel.measures.present for panel in panels
                ]
                pairs = zip(analysis.stages, parts, kept, strict=True)
                shown = [(stage.numbers[at], part[at]) for stage, part, at in pairs]
                series += drawing.curves(name + ", drawn downward" * down, shown, colour)
            paths[track.side] = joined(parts)
            rules, series = rules + lines[0], series + lines[1]
        if signed:
            centres = [self.scale(panel, panel.tracks[0]).centre for panel in panels]
            lines = drawing.levels(analysis, centres, "", None)
            rules, series = rules + lines[0], series + lines[1]
        path = next(iter(paths.values()))
        if scale.carries:
            series += drawing.points("Gap", [(analysis.gaps, path)], GREY)
        alarms = [(self.alarms(panels, side), paths[side]) for side in paths]
        figure = Figure(
            f"{last.case.plan.name} chart: {analysis.name}",
            drawing.sample_axis(analysis),
            Axis(scale.title, log=scale.log),
            (*series, *drawing.points("Alarm", alarms, RED)),
            (*dict.fromkeys(rules), *self._change_rule(panels)),
        )
        return drawing.marked(analysis, figure, path if scale.carries else path[:0])

    def data_figure(self, panels: Sequence[Panel]) -> Figure:
        """One chart's samples, with its alarms and the new level after the first change."""
        analysis, measures = self.analysis, [panel.measures for panel in panels]
        figure = drawing.data_figure(analysis, [p.case for p in panels], measures, "In control")
        values, added = analysis.figure(measures), []
        if (episode := self._first(panels)) is not None and episode.level is not None:
            model, own, start = (
                episode.panel.case.model,
                episode.panel.measures,
                episode.stage.offset,
            )
            at = np.arange(episode.change - 1, episode.last) - start
            at = at[own.present[at]]
            heights = model.sampling.figure_at(episode.level) * own.shares[at]
            name = f"New {model.words.parameter}, {self.level_text(model, episode.level)}"
            added.append(drawing.stepped(name, episode.stage.numbers[at], heights, PURPLE))
        added += drawing.points("Alarm", [(self.alarms(panels), values)], RED)
        rules = (*figure.rules, *self._change_rule(panels))
        figure = replace(figure, series=(*figure.series, *added), rules=rules)
        return drawing.marked(analysis, figure, values)

    def alarms(self, panels: Sequence[Panel], side: str | None = None) -> Ints:
        """One chart's, on one side or on any."""
        flags = [
            np.any([t.outcomes == ALARM for t in panel.tracks if side in (None, t.side)], axis=0)
            for panel in panels
        ]
        return np.setdiff1d(np.flatnonzero(np.concatenate(flags)) + 1, self.analysis.excluded, True)

    def _first(self, panels: Sequence[Panel]) -> Episode | None:
        tracks = {track for panel in panels for track in panel.tracks}
        if not any(track.outcomes.any() for track in tracks):
            return None
        return next(episode for episode in self.episodes() if episode.track in tracks)

    def _change_rule(self, panels: Sequence[Panel]) -> Iterator[Rule]:
        if (episode := self._first(panels)) is not None:
            yield Rule("x", episode.change - 0.5, f"Change from sample {episode.change:,}", PURPLE)

    def outcomes(self) -> Iterator[Block]:
        """A row for each run of alarms."""
        analysis, episodes = self.analysis, list(islice(self.episodes(), MOST_LISTED))
        if not episodes:
            return
        panels = {episode.track: episode.panel for episode in episodes}
        scales = {track: self.scale(panel, track) for track, panel in panels.items()}
        titles = {scale.title for scale in scales.values()}
        digits = max(scale.digits(track) for track, scale in scales.items())
        parameters = {panel.case.model.words.parameter for panel in panels.values()}
        level, restart = self.level_column("New"), analysis.source.restart
        if parameters != {analysis.model.words.parameter}:
            level = replace(
                level, title=level.title.replace(analysis.model.words.parameter, "level")
            )
        columns = (
            Column("Sample" if restart else "First alarm"),
            None if restart else Column("Last alarm"),
            Column("Rule") if any(track.watch.rule for track in scales) else None,
            Column("Side"),
            Column(titles.pop() if len(titles) == 1 else "Statistic", digits),
            Column("Limit", digits),
            Column("Change from sample"),
            level if analysis.model.sampling.has_level else None,
        )

        def row(episode: Episode) -> tuple[Cell, ...]:
            track, at = episode.track, episode.first - episode.stage.setting.first
            value, limit = (
                scales[track].shown(track, np.array([track.path[at], track.limit])).tolist()
            )
            words = capitalised(track.watch.rule), capitalised(track.side)
            new, model = episode.level, episode.panel.case.model
            if new is not None and model.words != analysis.model.words:
                # The column has the digits of the other chart's parameter.
                new = float(format_number(new, self.level_digits(model, new)))
            return episode.first, episode.last, *words, value, limit, episode.change, new

        total = sum(len(stage.run.episodes) for stage in analysis.stages)
        note = _OVERSTATED if columns[-1] else ""
        yield self.listing("Alarms", columns, list(map(row, episodes)), note, total)

    def columns(self) -> dict[str, Floats]:
        parts: dict[str, dict[StageRun, Floats]] = {}
        for stage in self.analysis.stages:
            for panel in self.panels(stage):
                for track in panel.tracks:
                    if stage not in (own := parts.setdefault(track.key, {})):
                        own[stage] = self.scale(panel, track).shown(track, track.path)
        return {key: joined(list(own.values())) for key, own in parts.items()}

    @property
    def guardable(self) -> bool:
        analysis = self.analysis
        return bool(analysis.fit and analysis.model.symmetric and not analysis.design.tuned_for)

    def guard(self) -> Guard | str | None:
        fit, case = self.analysis.fit, cast("ChartCase", self.analysis.case)
        if fit is None or not self.guardable:
            return None
        try:
            return guard(case.procedure, fit)
        except (AccuracyError, InputError) as error:
            return str(error)

    def summary(self) -> dict[str, Any]:
        return {"sides": list(dict.fromkeys(track.side for track in self.analysis.run.tracks))}
