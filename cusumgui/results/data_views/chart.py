"""A control chart on data: the units of its statistic, its plots, its alarms and its verdict."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from operator import itemgetter
from typing import TYPE_CHECKING, NamedTuple, TypeVar

import numpy as np

from cusumgui.content.blocks import Axis, Block, Cell, Column, Figure, ReferenceLine, Series
from cusumgui.content.wording import capitalised, counted, digits_beside, format_number, with_unit
from cusumgui.models.base import Measures
from cusumgui.monitoring.state import state_of
from cusumgui.numerics.arrays import Array, Ints, joined
from cusumgui.procedures.recursions import ALARM
from cusumgui.procedures.run import StatisticPath
from cusumgui.results.data_views import drawing
from cusumgui.results.data_views.base import MOST_LISTED, DataView, Offer
from cusumgui.results.data_views.drawing import BLUE, GREEN, GREY, PURPLE, RED
from cusumgui.results.data_views.tally import tally_figure
from cusumgui.results.solved.base import SolvedDesign
from cusumgui.results.solved.chart import SolvedChart

if TYPE_CHECKING:  # It would load the readers of data files at launch.
    from cusumgui.results.data_views.analysis import StageRun


@dataclass(frozen=True)
class StatisticScale:
    """A statistic's values are shown as `centre` + `factor`·value. `symbol` names its limit."""

    name: str
    unit: str = ""
    symbol: str = "Limit"
    factor: float = 1.0
    centre: float = 0.0
    log: bool = False
    carries: bool = True
    """Whether the statistic keeps its value over a gap."""

    @classmethod
    def of_x(
        cls, name: str, solved: SolvedDesign, process: bool, *, level: bool = False
    ) -> "StatisticScale":
        """Return the scale of an amount of X, or with `level` of a value of X."""
        model = solved.model
        if not process or model.process_scale is None:
            return cls(name, model.words.unit)
        centre = model.reference_value(0.0) if level else 0.0
        if level and solved.has_expected:
            name, centre = f"{name} less expected", model.at0 if solved.estimated else 0.0
        return cls(
            name, model.plotted_unit(solved.design.unit), "Limit", model.process_scale, centre
        )

    @classmethod
    def of_sample(cls, solved: SolvedDesign, process: bool) -> "StatisticScale":
        """Return the scale of a sample's X in standard deviations from its in-control mean."""
        model = solved.model
        name = capitalised(model.words.plotted)
        if not (process and (model.discrete or model.process_scale)):
            return cls(name, "standard deviations from control", carries=False)
        x = cls(name) if model.discrete else cls.of_x(name, solved, process, level=True)
        centre = x.centre + x.factor * model.distribution(model.at0).mean
        return replace(x, factor=x.factor * model.step_sd, centre=centre, carries=False)

    @property
    def title(self) -> str:
        return with_unit(self.name, self.unit)

    def shown(self, path: StatisticPath, values: Array | float) -> Array:
        """Convert a path's values to these units, with the sign that people know them by."""
        factor = path.statistic.sign * self.factor
        if (factor, self.centre) == (1, 0):
            return np.asarray(values)
        return np.asarray(self.centre + factor * np.asarray(values))

    def digits(self, path: StatisticPath) -> int:
        """Return enough digits to tell values near the limit apart."""
        return digits_beside(self.centre, self.factor * path.limit)


C_co = TypeVar("C_co", bound=SolvedChart, covariant=True)


class StagePanel(NamedTuple):
    """One chart in one stage: its solved design, and the paths that are drawn together."""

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

    def onset(self) -> int:
        """The first alarm that this change gave. The statistic may have dipped since."""
        run, start = self.stage.run, self.stage.setting.first
        own = np.array([path is self.path for path in run.paths])[run.episodes.paths]
        same = own & (run.episodes.changes + start == self.change)
        return int(run.episodes.firsts[same].min()) + start

    def overall_level(self) -> float | None:
        """The model's parameter, estimated from the change to the last alarm."""
        measures = self.path.statistic.measures
        ends = np.array([[self.change], [self.last]]) - self.stage.setting.first
        return measures.level(measures.model.adapter.pooled(measures, *ends).item())


class PanelView(DataView[C_co]):
    """A run of charts, as the panels and the episodes that its plots and tables are made of."""

    def panels(self, stage: "StageRun") -> Sequence[StagePanel]:
        """The charts of a stage, each of which gets its plots."""
        return [StagePanel(self.solved_in(stage), stage.run.paths)]

    def scale_in(self, solved: SolvedChart, path: StatisticPath, process: bool) -> StatisticScale:
        """How a path is shown, in standard units or, if it has them, in those of the process."""
        return StatisticScale(f"{solved.spec.name} statistic")

    def scale(self, panel: StagePanel, path: StatisticPath) -> StatisticScale:
        """Return a path's scale in the units that the user asks for. Counts keep their own."""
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

    def latest(self, panels: Sequence[StagePanel] | None = None) -> Episode | None:
        """The run of alarms that lasts longest into the data, of one chart or of any."""
        paths = {path for panel in panels or () for path in panel.paths}
        for stage in reversed(self.analysis.stages):
            found = stage.run.episodes
            wanted = np.array([panels is None or path in paths for path in stage.run.paths])
            if len(own := np.flatnonzero(wanted[found.paths])):
                last = own[np.lexsort((found.firsts[own], found.lasts[own]))[-1]]
                path, ends = (
                    stage.run.paths[found.paths[last]],
                    (found.firsts, found.lasts, found.changes),
                )
                samples = (int(column[last]) + stage.setting.first for column in ends)
                return Episode(stage, self.panel_of(stage, path), path, *samples)
        return None

    def panel_of(self, stage: "StageRun", path: StatisticPath) -> StagePanel:
        return next(panel for panel in self.panels(stage) if path in panel.paths)


_OVERSTATED = (
    "Here the new level is estimated only from the change to the first alarm, and so tends to "
    "overstate the shift."
)


def alarm_table(view: PanelView[SolvedChart]) -> Iterator[Block]:
    """Tabulate the alarms, with a row for each run of them."""
    analysis, room = view.analysis, MOST_LISTED
    listed: dict[StatisticPath, tuple[StageRun, Ints]] = {}
    for stage in analysis.stages:
        owners = stage.run.episodes.paths[:room]
        room -= len(owners)
        for number in np.unique(owners).tolist():
            listed[stage.run.paths[number]] = stage, np.flatnonzero(owners == number)
    if not listed:
        return
    panels = {path: view.panel_of(stage, path) for path, (stage, _) in listed.items()}
    scales = {path: view.scale(panel, path) for path, panel in panels.items()}
    titles = {scale.title for scale in scales.values()}
    digits = max(scale.digits(path) for path, scale in scales.items())
    parameters = {panel.measures.parameter for panel in panels.values()}
    level, restart = view.level_column("New"), analysis.source.restart
    if parameters != {analysis.measures.parameter}:
        level = replace(level, title=level.title.replace(analysis.measures.parameter, "level"))
    columns = (
        Column("Sample" if restart else "First alarm"),
        None if restart else Column("Last alarm"),
        Column("Rule") if any(path.statistic.rule for path in scales) else None,
        Column("Side"),
        Column(titles.pop() if len(titles) == 1 else "Statistic", digits),
        Column("Limit", digits),
        Column("Change from sample"),
        level if analysis.measures.has_level else None,
    )

    def rows_of(path: StatisticPath) -> Iterator[tuple[Cell, ...]]:
        (stage, own), measures, scale = listed[path], path.statistic.measures, scales[path]
        found, limit = stage.run.episodes, float(scale.shown(path, path.limit))
        firsts, lasts, changes = (
            (column[own] + stage.setting.first).tolist()
            for column in (found.firsts, found.lasts, found.changes)
        )
        rule, side = capitalised(path.statistic.rule), capitalised(path.side)
        values = scale.shown(path, path.values[found.firsts[own]]).tolist()
        levels = list(map(measures.level, found.mean_x[own].tolist()))
        if panels[path].solved.model.words != analysis.model.words:
            # The column has the digits of the other chart's parameter.
            levels = [x and float(format_number(x, view.level_digits(measures, x))) for x in levels]
        for first, last, value, change, new in zip(
            firsts, lasts, values, changes, levels, strict=True
        ):
            yield first, last, rule, side, value, limit, change, new

    rows = sorted(chain.from_iterable(map(rows_of, listed)), key=itemgetter(0))
    total = sum(len(stage.run.episodes) for stage in analysis.stages)
    note = _OVERSTATED if columns[-1] else ""
    yield view.listing("Alarms", columns, rows, note, total)


def statistic_figure(view: PanelView[SolvedChart], panels: Sequence[StagePanel]) -> Figure:
    """Plot one chart's statistics through all stages."""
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
            series += drawing.curves(name + (", drawn downward" if down else ""), shown, colour)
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
        f"{last.solved.spec.name} chart: {analysis.subject}",
        drawing.sample_axis(analysis),
        Axis(scale.title, log=scale.log),
        (*series, *drawing.points("Alarm", alarms, RED)),
        (*dict.fromkeys(rules), *_change_rule(view, panels)),
    )
    return drawing.marked(analysis, figure, values if scale.carries else values[:0])


def data_figure(view: PanelView[SolvedChart], panels: Sequence[StagePanel]) -> Figure:
    """One chart's samples, with its alarms and the new level after the latest change."""
    analysis, measures = view.analysis, [panel.measures for panel in panels]
    if measures[-1].expectation is not None and measures[-1].expectation.tallied:
        figure = tally_figure(analysis, "Alarm", _alarms(view, panels))
        return replace(figure, rules=(*figure.rules, *_change_rule(view, panels)))
    figure = drawing.data_figure(analysis, [p.solved for p in panels], measures, "In control")
    values, added = analysis.figure(measures), []
    if (episode := view.latest(panels)) and (level := episode.overall_level()) is not None:
        own = episode.panel.measures
        at = np.arange(episode.change - 1, episode.last) - episode.stage.offset
        at = at[own.present[at]]
        heights = own.model.adapter.figures_at(own, level)[at]
        name = f"New {own.parameter}, {view.level_text(own, level)}"
        added.append(drawing.stepped(name, episode.stage.numbers[at], heights, PURPLE))
    added += drawing.points("Alarm", [(_alarms(view, panels), values)], RED)
    rules = (*figure.rules, *_change_rule(view, panels))
    figure = replace(figure, series=(*figure.series, *added), rules=rules)
    return drawing.marked(analysis, figure, values)


def _alarms(
    view: PanelView[SolvedChart], panels: Sequence[StagePanel], side: str | None = None
) -> Ints:
    """Return the samples at which one chart alarms, on one side or on any."""
    flags = [
        np.any([t.outcomes == ALARM for t in panel.paths if side in (None, t.side)], axis=0)
        for panel in panels
    ]
    return np.setdiff1d(np.flatnonzero(np.concatenate(flags)) + 1, view.analysis.excluded, True)


def _change_rule(
    view: PanelView[SolvedChart], panels: Sequence[StagePanel]
) -> Iterator[ReferenceLine]:
    if (episode := view.latest(panels)) is not None:
        yield ReferenceLine(
            "x", episode.change - 0.5, f"Change from sample {episode.change:,}", PURPLE
        )


class ChartView(PanelView[C_co]):
    """Any chart on data. Override `scale_in` where the statistic has its own name or units."""

    def offer(self) -> Offer:
        panel = self.panels(self.analysis.stages[-1])[0]
        standard, process = (
            self.scale_in(panel.solved, panel.paths[0], flag) for flag in (False, True)
        )
        return Offer(
            units=standard != process and self._as_designed and not panel.solved.model.discrete
        )

    def verdict(self) -> str:
        """Say whether the chart is in alarm now, and then what came before."""
        analysis, samples = self.analysis, counted(self.analysis.count, "sample")
        if len(analysis.excluded):
            samples += f" ({len(analysis.excluded):,} excluded)"
        if (episode := self.latest()) is None or (state := analysis.state) is None:
            return f"No alarm in {samples}."
        earlier = state.earlier + sum(
            each.earlier + each.alarm
            for stage in analysis.stages[:-1]
            if (each := state_of(stage.run))
        )
        before = counted(earlier, "earlier episode") if earlier else "no earlier episode"
        before = f"There {'were' if earlier > 1 else 'was'} {before} in {samples}"
        if state.alarm:
            since = self.sample_text(episode.first)
            text = f"In alarm now, since {since}: {self._change_text(episode)}. {before}."
            if (onset := episode.onset()) < episode.first:
                text += f" This one first alarmed at {self.sample_text(onset)}."
            return text + self._spread_text(episode)
        reset = ", after a reset" if episode.last + 1 in drawing.resets(analysis) else ""
        return (
            f"No alarm now{reset}. {before}. {'The last' if earlier > 1 else 'It'} ended at "
            f"{self.sample_text(episode.last)}: {self._change_text(episode)}."
        ) + self._spread_text(episode)

    def _spread_text(self, episode: Episode) -> str:
        measures, offset = episode.panel.measures, episode.stage.offset
        span = episode.change - offset, episode.last - offset
        if (ratio := measures.model.adapter.widening(measures, *span)) is None:
            return ""
        return (
            f" Look at the spread first: within those subgroups it is {format_number(ratio, 2)} "
            "times sigma, which can set off this chart with no change in the mean."
        )

    def _change_text(self, episode: Episode) -> str:
        measures, moved = episode.panel.measures, "the process changed"
        if measures.has_level:
            moved = f"the {measures.parameter} {'rose' if episode.path.side == 'upper' else 'fell'}"
        if (level := episode.overall_level()) is not None:
            moved += f" to about {self.level_text(measures, level)}"
        if self._alarms_in_doubt:
            moved = f"unless that is a false alarm, {moved}"
        return f"{moved}, most likely from {self.sample_text(episode.change)}"

    @property
    def _alarms_in_doubt(self) -> bool:
        """Whether the baseline's own samples are not of the kind that the chart was made for."""
        fit = self.analysis.fit
        misfit = fit is not None and any(each.sample is None for each in fit.findings[:1])
        return misfit and not self.solved.design.tuned_for

    def setting(self) -> str:
        restart = "restart after each" if self.analysis.source.restart else "no restart after an"
        last = ", in the last stage" if len(self.analysis.stages) > 1 else ""
        return f"{super().setting()}{last}; {restart} alarm"

    def figures(self) -> Iterator[Figure]:
        charts = list(zip(*map(self.panels, self.analysis.stages), strict=True))
        yield from map(self.statistic_figure, charts)
        yield from map(self.data_figure, charts)

    def statistic_figure(self, panels: Sequence[StagePanel]) -> Figure:
        """Plot one chart's statistics through all stages."""
        return statistic_figure(self, panels)

    def data_figure(self, panels: Sequence[StagePanel]) -> Figure:
        """Plot one chart's samples through all stages."""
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

    def summary(self) -> dict[str, object]:
        return {"sides": list(dict.fromkeys(path.side for path in self.analysis.run.paths))}
