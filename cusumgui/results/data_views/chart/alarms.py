"""A chart's alarms, listed."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from cusumgui.content.blocks import Block, Cell, Column
from cusumgui.content.digits import format_number
from cusumgui.content.wording import capitalised
from cusumgui.results.data_views.base import MOST_LISTED
from cusumgui.results.data_views.chart.panels import Episode, PanelView
from cusumgui.results.solved.chart import SolvedChart

_OVERSTATED = (
    "The new level is estimated from the change to the first alarm, and tends to overstate "
    "the shift."
)


def alarm_table(view: PanelView[SolvedChart]) -> Iterator[Block]:
    """A row for each run of alarms."""
    analysis, episodes = view.analysis, list(islice(view.episodes(), MOST_LISTED))
    if not episodes:
        return
    panels = {episode.path: episode.panel for episode in episodes}
    scales = {path: view.scale(panel, path) for path, panel in panels.items()}
    titles = {scale.title for scale in scales.values()}
    digits = max(scale.digits(path) for path, scale in scales.items())
    parameters = {panel.solved.model.words.parameter for panel in panels.values()}
    level, restart = view.level_column("New"), analysis.source.restart
    if parameters != {analysis.model.words.parameter}:
        level = replace(level, title=level.title.replace(analysis.model.words.parameter, "level"))
    columns = (
        Column("Sample" if restart else "First alarm"),
        None if restart else Column("Last alarm"),
        Column("Rule") if any(path.statistic.rule for path in scales) else None,
        Column("Side"),
        Column(titles.pop() if len(titles) == 1 else "Statistic", digits),
        Column("Limit", digits),
        Column("Change from sample"),
        level if analysis.model.adapter.has_level else None,
    )

    def row(episode: Episode) -> tuple[Cell, ...]:
        path, at = episode.path, episode.first - episode.stage.setting.first
        value, limit = scales[path].shown(path, np.array([path.values[at], path.limit])).tolist()
        words = capitalised(path.statistic.rule), capitalised(path.side)
        new, model = episode.level, episode.panel.solved.model
        if new is not None and model.words != analysis.model.words:
            # The column has the digits of the other chart's parameter.
            new = float(format_number(new, view.level_digits(model, new)))
        return episode.first, episode.last, *words, value, limit, episode.change, new

    total = sum(len(stage.run.episodes) for stage in analysis.stages)
    note = _OVERSTATED if columns[-1] else ""
    yield view.listing("Alarms", columns, list(map(row, episodes)), note, total)
