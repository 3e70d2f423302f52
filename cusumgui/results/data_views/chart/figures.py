"""A chart's plots: its statistics with their limits, and its samples."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from cusumgui.content.blocks import Axis, Figure, Rule, Series
from cusumgui.content.digits import format_number
from cusumgui.content.wording import capitalised
from cusumgui.numerics.arrays import Array, Ints
from cusumgui.procedures.on_data.recursions import ALARM
from cusumgui.results.data_views import drawing
from cusumgui.results.data_views.base import joined
from cusumgui.results.data_views.chart.panels import Episode, Panel, PanelView
from cusumgui.results.data_views.drawing import BLUE, GREEN, GREY, PURPLE, RED


def statistic_figure(view: PanelView, panels: Sequence[Panel]) -> Figure:
    """One chart through all stages."""
    analysis, last = view.analysis, panels[-1]
    scale = view.scale(last, last.tracks[0])
    drawn = [i for i, track in enumerate(last.tracks) if view.scale(last, track) == scale]
    single = len({last.tracks[i].key for i in drawn}) == 1
    signed = last.tracks[drawn[0]].key.endswith("statistic")
    series: list[Series] = []
    rules: list[Rule] = []
    paths: dict[str, Array] = {}
    for number in drawn:
        track = last.tracks[number]
        down = track.side == "lower" and not (single or scale.log)
        own = [(view.scale(panel, panel.tracks[number]), panel.tracks[number]) for panel in panels]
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
            kept = [slice(None) if scale.carries else panel.measures.present for panel in panels]
            pairs = zip(analysis.stages, parts, kept, strict=True)
            shown = [(stage.numbers[at], part[at]) for stage, part, at in pairs]
            series += drawing.curves(name + ", drawn downward" * down, shown, colour)
        paths[track.side] = joined(parts)
        rules, series = rules + lines[0], series + lines[1]
    if signed:
        centres = [view.scale(panel, panel.tracks[0]).centre for panel in panels]
        lines = drawing.levels(analysis, centres, "", None)
        rules, series = rules + lines[0], series + lines[1]
    path = next(iter(paths.values()))
    if scale.carries:
        series += drawing.points("Gap", [(analysis.gaps, path)], GREY)
    alarms = [(_alarms(view, panels, side), paths[side]) for side in paths]
    figure = Figure(
        f"{last.case.plan.name} chart: {analysis.name}",
        drawing.sample_axis(analysis),
        Axis(scale.title, log=scale.log),
        (*series, *drawing.points("Alarm", alarms, RED)),
        (*dict.fromkeys(rules), *_change_rule(view, panels)),
    )
    return drawing.marked(analysis, figure, path if scale.carries else path[:0])


def data_figure(view: PanelView, panels: Sequence[Panel]) -> Figure:
    """One chart's samples, with its alarms and the new level after the first change."""
    analysis, measures = view.analysis, [panel.measures for panel in panels]
    figure = drawing.data_figure(analysis, [p.case for p in panels], measures, "In control")
    values, added = analysis.figure(measures), []
    if (episode := _first(view, panels)) is not None and episode.level is not None:
        model, own = episode.panel.case.model, episode.panel.measures
        at = np.arange(episode.change - 1, episode.last) - episode.stage.offset
        at = at[own.present[at]]
        heights = model.intake.figure_at(episode.level) * own.shares[at]
        name = f"New {model.words.parameter}, {view.level_text(model, episode.level)}"
        added.append(drawing.stepped(name, episode.stage.numbers[at], heights, PURPLE))
    added += drawing.points("Alarm", [(_alarms(view, panels), values)], RED)
    rules = (*figure.rules, *_change_rule(view, panels))
    figure = replace(figure, series=(*figure.series, *added), rules=rules)
    return drawing.marked(analysis, figure, values)


def _alarms(view: PanelView, panels: Sequence[Panel], side: str | None = None) -> Ints:
    """One chart's, on one side or on any."""
    flags = [
        np.any([t.outcomes == ALARM for t in panel.tracks if side in (None, t.side)], axis=0)
        for panel in panels
    ]
    return np.setdiff1d(np.flatnonzero(np.concatenate(flags)) + 1, view.analysis.excluded, True)


def _first(view: PanelView, panels: Sequence[Panel]) -> Episode | None:
    tracks = {track for panel in panels for track in panel.tracks}
    if not any(track.outcomes.any() for track in tracks):
        return None
    return next(episode for episode in view.episodes() if episode.track in tracks)


def _change_rule(view: PanelView, panels: Sequence[Panel]) -> Iterator[Rule]:
    if (episode := _first(view, panels)) is not None:
        yield Rule("x", episode.change - 0.5, f"Change from sample {episode.change:,}", PURPLE)
