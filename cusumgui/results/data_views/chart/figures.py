"""A chart's plots: its statistics with their limits, and its samples."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from cusumgui.content.blocks import Axis, Figure, ReferenceLine, Series
from cusumgui.content.digits import format_number
from cusumgui.content.wording import capitalised
from cusumgui.numerics.arrays import Array, Ints, joined
from cusumgui.procedures.on_data.recursions import ALARM
from cusumgui.results.data_views import drawing
from cusumgui.results.data_views.chart.panels import Episode, PanelView, StagePanel
from cusumgui.results.data_views.drawing import BLUE, GREEN, GREY, PURPLE, RED
from cusumgui.results.solved.chart import SolvedChart


def statistic_figure(view: PanelView[SolvedChart], panels: Sequence[StagePanel]) -> Figure:
    """One chart through all stages."""
    analysis, last = view.analysis, panels[-1]
    scale = view.scale(last, last.paths[0])
    drawn = [i for i, path in enumerate(last.paths) if view.scale(last, path) == scale]
    single = len({last.paths[i].key for i in drawn}) == 1
    signed = last.paths[drawn[0]].key.endswith("statistic")
    series: list[Series] = []
    rules: list[ReferenceLine] = []
    paths: dict[str, Array] = {}
    for number in drawn:
        path = last.paths[number]
        down = path.side == "lower" and not (single or scale.log)
        own = [(view.scale(panel, panel.paths[number]), panel.paths[number]) for panel in panels]
        limits = [float(each.shown(path, one.limit)) for each, one in own]
        text = f"{scale.symbol} = {format_number(limits[-1], scale.digits(path))}"
        lines = drawing.levels(
            analysis,
            [-x if down else x for x in limits],
            text,
            RED,
            1e-3 * scale.factor * abs(path.limit),
        )
        parts = [each.shown(one, one.values) for each, one in own]
        parts = [0.0 - part for part in parts] if down else parts
        if not (single and paths):
            name = scale.name if signed else f"{capitalised(path.side)} statistic"
            colour = GREEN if path.side == "lower" and not signed else BLUE
            kept = [slice(None) if scale.carries else panel.measures.present for panel in panels]
            pairs = zip(analysis.stages, parts, kept, strict=True)
            shown = [(stage.numbers[at], part[at]) for stage, part, at in pairs]
            series += drawing.curves(name + ", drawn downward" * down, shown, colour)
        paths[path.side] = joined(parts)
        rules, series = rules + lines[0], series + lines[1]
    if signed:
        centres = [view.scale(panel, panel.paths[0]).centre for panel in panels]
        lines = drawing.levels(analysis, centres, "", None)
        rules, series = rules + lines[0], series + lines[1]
    values = next(iter(paths.values()))
    if scale.carries:
        series += drawing.points("Gap", [(analysis.gaps, values)], GREY)
    alarms = [(_alarms(view, panels, side), paths[side]) for side in paths]
    figure = Figure(
        f"{last.solved.spec.name} chart: {analysis.name}",
        drawing.sample_axis(analysis),
        Axis(scale.title, log=scale.log),
        (*series, *drawing.points("Alarm", alarms, RED)),
        (*dict.fromkeys(rules), *_change_rule(view, panels)),
    )
    return drawing.marked(analysis, figure, values if scale.carries else values[:0])


def data_figure(view: PanelView[SolvedChart], panels: Sequence[StagePanel]) -> Figure:
    """One chart's samples, with its alarms and the new level after the first change."""
    analysis, measures = view.analysis, [panel.measures for panel in panels]
    figure = drawing.data_figure(analysis, [p.solved for p in panels], measures, "In control")
    values, added = analysis.figure(measures), []
    if (episode := _first(view, panels)) is not None and episode.level is not None:
        model, own = episode.panel.solved.model, episode.panel.measures
        at = np.arange(episode.change - 1, episode.last) - episode.stage.offset
        at = at[own.present[at]]
        heights = model.adapter.figure_at(episode.level) * own.shares[at]
        name = f"New {model.words.parameter}, {view.level_text(model, episode.level)}"
        added.append(drawing.stepped(name, episode.stage.numbers[at], heights, PURPLE))
    added += drawing.points("Alarm", [(_alarms(view, panels), values)], RED)
    rules = (*figure.rules, *_change_rule(view, panels))
    figure = replace(figure, series=(*figure.series, *added), rules=rules)
    return drawing.marked(analysis, figure, values)


def _alarms(
    view: PanelView[SolvedChart], panels: Sequence[StagePanel], side: str | None = None
) -> Ints:
    """One chart's, on one side or on any."""
    flags = [
        np.any([t.outcomes == ALARM for t in panel.paths if side in (None, t.side)], axis=0)
        for panel in panels
    ]
    return np.setdiff1d(np.flatnonzero(np.concatenate(flags)) + 1, view.analysis.excluded, True)


def _first(view: PanelView[SolvedChart], panels: Sequence[StagePanel]) -> Episode | None:
    paths = {path for panel in panels for path in panel.paths}
    if not any(path.outcomes.any() for path in paths):
        return None
    return next(episode for episode in view.episodes() if episode.path in paths)


def _change_rule(
    view: PanelView[SolvedChart], panels: Sequence[StagePanel]
) -> Iterator[ReferenceLine]:
    if (episode := _first(view, panels)) is not None:
        yield ReferenceLine(
            "x", episode.change - 0.5, f"Change from sample {episode.change:,}", PURPLE
        )
