"""Running a CUSUM: on a data file, and by hand from the operator's sheet."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from cusumgui.catalog.cusum.chances import Chances
from cusumgui.catalog.cusum.solved import SolvedCusum, side_name
from cusumgui.content.blocks import Axis, Figure, ReferenceLine, Series, Text
from cusumgui.content.operator_sheet import LogPlot
from cusumgui.content.wording import capitalised, counted
from cusumgui.formulas import call
from cusumgui.monitoring.v_mask import VMask
from cusumgui.numerics.arrays import Array, joined
from cusumgui.numerics.decimals import significant
from cusumgui.procedures import Cusum, TwoSided
from cusumgui.procedures.run import StatisticPath
from cusumgui.results.data_views import drawing
from cusumgui.results.data_views.base import Masked, Offer
from cusumgui.results.data_views.chart import ChartView, StagePanel, StatisticScale
from cusumgui.results.data_views.drawing import BLUE, GREY, PURPLE, RED
from cusumgui.results.sheet.charts import ChartRule, side_word
from cusumgui.results.sheet.floor import Floor
from cusumgui.results.sheet.rounding import Rounding
from cusumgui.results.solved.chart import SolvedChart


def sum_scale(solved: SolvedChart, process: bool) -> StatisticScale:
    """Return the scale of a CUSUM's sums. In the process's units its limit is written H."""
    scale = StatisticScale.of_x("CUSUM", solved, process)
    return replace(scale, symbol="H" if process and solved.model.process_scale else "h")


class CusumView(ChartView[SolvedCusum]):
    def scale_in(self, solved: SolvedChart, path: StatisticPath, process: bool) -> StatisticScale:
        if path.key == "sample":
            return StatisticScale.of_x(
                capitalised(solved.model.plotted), solved, process, level=True
            )
        return sum_scale(solved, process)

    def offer(self) -> Offer:
        return super().offer()._replace(v_mask=self._maskable)

    @cached_property
    def _maskable(self) -> bool:
        """A V-mask needs one sum for both sides, in which all samples weigh alike."""
        model, shares = self.solved.model, self.analysis.measures.shares
        apart = model.own_scores and len(self.solved.charts) > 1
        return not apart and bool((model.log_ratio_line(shares)[0] == 1).all())

    @cached_property
    def _chances(self) -> Chances:
        return Chances(self.analysis, self.solved)

    def remarks(self, *, draft: bool) -> list[Text]:
        if not self._chances.apply:
            return []
        text = "Working out the chance of an alarm…" if draft else self._chances.sentence()
        return [Text(text)] if text else []

    def summary(self) -> dict[str, object]:
        return super().summary() | self._chances.summary()

    def statistics(self) -> dict[str, Array]:
        """The side that a one-sided chart does not watch stays at 0."""
        return (
            dict.fromkeys(("upper", "lower"), np.zeros(self.analysis.count)) | super().statistics()
        )

    def mask(self) -> Callable[[int | None], Masked] | None:
        return self._masked if self.analysis.source.v_mask and self._maskable else None

    def figures(self) -> Iterator[Figure]:
        if self.mask() is None:
            yield from super().figures()
            return
        yield self._masked(self.analysis.source.mask_at).figure
        yield self.data_figure([self.panels(stage)[0] for stage in self.analysis.stages])

    def data_figure(self, panels: Sequence[StagePanel]) -> Figure:
        """Add each Shewhart limit, where that is one level of the plotted figure."""
        figure, model = super().data_figure(panels), panels[-1].solved.model
        linear = model.process_scale or model.discrete or model.standard_normal
        if not linear or panels[-1].measures.expectation is not None:
            return figure
        if any((p.measures.shares[p.measures.present] != 1).any() for p in panels):
            return figure
        for charts in zip(
            *(self.solved_in(stage).charts for stage in self.analysis.stages), strict=True
        ):
            heights = [
                float(c.model.adapter.figure_at(c.model.level(c.model.centre(c.shewhart))))
                for c in charts
                if c.shewhart is not None
            ]
            if len(heights) == len(panels):
                rules, lines = drawing.levels(self.analysis, heights, "Shewhart limit", RED)
                figure = replace(
                    figure, rules=(*figure.rules, *rules), series=(*figure.series, *lines)
                )
        return figure

    @cached_property
    def _masks(self) -> list[tuple[VMask, float]]:
        """Each stage's V-mask, with the factor to the units that are shown."""
        panels = [self.panels(stage)[0] for stage in self.analysis.stages]
        return [
            (
                VMask(self.solved_in(stage).charts, stage.run),
                self.scale(each, each.paths[0]).factor,
            )
            for stage, each in zip(self.analysis.stages, panels, strict=True)
        ]

    @cached_property
    def _sums(self) -> Figure:
        """The plot of the cumulative sums alone. Its axes stay put wherever the mask goes."""
        analysis, (panel,) = self.analysis, self.panels(self.analysis.stages[-1])
        parts = [mask.sums * factor for mask, factor in self._masks]
        curves = [
            (np.arange(stage.offset, stage.setting.last + 1.0), part)
            for stage, part in zip(analysis.stages, parts, strict=True)
        ]
        path, x = joined([part[1:] for part in parts]), drawing.sample_axis(analysis)
        reach = 1.3 * max(chart.h * factor for mask, factor in self._masks for chart in mask.charts)
        unit = self.scale(panel, panel.paths[0]).unit
        limits = min(path.min(), 0) - reach, max(path.max(), 0) + reach
        series = (
            *drawing.curves("Sum of deviations from control", curves, BLUE),
            *drawing.points("Gap", [(analysis.gaps, path)], GREY),
            *drawing.points("Alarm", [(analysis.alarms, path)], RED),
        )
        y = Axis(f"Cumulative sum ({unit})", limits=limits)
        figure = Figure(f"V-mask: {analysis.subject}", x, y, series, (ReferenceLine("y", 0.0),))
        return drawing.marked(analysis, figure, path)

    def _masked(self, sample: int | None) -> Masked:
        analysis = self.analysis
        default = int(analysis.alarms[0]) if len(analysis.alarms) else analysis.count
        sample = min(max(default if sample is None else sample, 1), analysis.count)
        number = sum(stage.setting.last < sample for stage in analysis.stages)
        (mask, factor), offset = self._masks[number], analysis.stages[number].offset
        at = sample - offset
        x, height = np.arange(offset + mask.origin(at), sample + 1.0), mask.sums[at] * factor
        arms = [
            (np.append(x, sample), np.append(mask.arm(c, at) * factor, height)) for c in mask.charts
        ]
        series = [
            Series("" if side else f"Mask at sample {sample:,}", *arm, PURPLE)
            for side, arm in enumerate(arms)
        ]
        if len(beyond := mask.outside(at)):
            sums = mask.sums[beyond] * factor
            series.append(
                Series("Outside the mask", (beyond + offset).astype(float), sums, RED, "crosses")
            )
            found = f"{counted(len(beyond), 'sum')} on or beyond its arms, so the chart alarms"
        else:
            found = "every sum within its arms"
            found += (
                ", but the sample is past the Shewhart limit" if sample in analysis.alarms else ""
            )
        note = f"At {self.sample_text(sample)} the mask has {found}."
        figure = replace(self._sums, series=(*self._sums.series, *series), note=note)
        return Masked(figure, sample, float(height))


def sheet_rule(solved: SolvedCusum, floor: Floor, grid: Rounding, subject: str = "") -> ChartRule:
    """`subject` tells its sums and alarms from those of another chart on the same sheet."""
    both = len(solved.charts) > 1
    sides = [_side(c, floor, grid, subject, side_name(c) if both else "") for c in solved.charts]
    if len(sides) == 1:
        return sides[0]
    upper, lower = sides if solved.model.rising else sides[::-1]
    (up,), (down,) = upper.plots, lower.plots
    assert isinstance(upper.chart, Cusum)
    assert isinstance(lower.chart, Cusum)
    return ChartRule(
        TwoSided(upper.chart, lower.chart),
        upper.steps + lower.steps,
        upper.worked + lower.worked,
        upper.alarms + lower.alarms,
        (LogPlot(f"Sums of the {floor.name}", up.curves + down.curves, up.limits + down.limits),),
    )


def _side(chart: Cusum, floor: Floor, grid: Rounding, subject: str, side: str) -> ChartRule:
    (model, origin), rising = floor.centred(chart.model, grid), chart.model.rising
    side = "".join(f"{word} " for word in (side, subject) if word)
    size = min(floor.change, abs(chart.k) * floor.scale or floor.change)
    allowance, h = grid.near(chart.k * floor.scale, size), grid.limit(chart.h * floor.scale)
    headstart = grid.near(chart.headstart / chart.h * h, h / 10)
    level = significant(origin + model.centre(allowance), 15)
    reference, limit = floor.constant(f"{side}reference", level), floor.constant(f"{side}limit", h)
    start = floor.constant(f"{side}start", headstart)
    excess = floor.excess(reference) if rising else f"{floor.bare(reference)} − {floor.name}"
    difference = floor.figure - reference if rising else reference - floor.figure
    step = floor.column(capitalised(excess), difference)
    name = capitalised(f"{side}sum")
    total = floor.running(
        f"{name}: alarm at {floor.bare(limit)}", start, lambda last: call("MAX", 0, last + step)
    )
    words = (
        f"{name}, which starts at {floor.bare(start)}: add ({excess}) to it, and write 0 "
        f"if the result is below 0. Alarm if it is {floor.text(limit)} or more."
    )
    k, h, headstart = map(floor.standard, (allowance, h, headstart))
    rounded = replace(chart, model=model, k=k, h=h, headstart=headstart)
    alarm = floor.reaches(total, limit)
    if chart.shewhart is not None:
        reach = chart.shewhart * floor.scale
        whole = math.ceil if rising else math.floor
        reach = whole(reach) if model.discrete else grid.near(reach, reach)
        end = floor.constant(f"{side}single limit", significant(origin + model.centre(reach), 15))
        beyond = "more" if rising else "less"
        words += f" Alarm also if one {floor.name} is {floor.text(end)} or {beyond}."
        rounded = replace(rounded, shewhart=floor.standard(reach))
        alarm = call("OR", alarm, floor.reaches(floor.figure, end, rising=rising))
    alarms = ((alarm, f"{subject} {side_word(rising)}".lstrip()),)
    plot = LogPlot(f"Sum of the {floor.name}", (total,), (limit,))
    return ChartRule(rounded, (words,), (step, total), alarms, (plot,))
