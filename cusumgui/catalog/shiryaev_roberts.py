"""The Shiryaev–Roberts chart."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import ClassVar

import numpy as np

from cusumgui.content.blocks import Axis
from cusumgui.content.operator_sheet import FormulaColumn, LogPlot
from cusumgui.content.wording import capitalised, format_number, setting_text
from cusumgui.design.chart_spec import HEADSTART, TARGET_KEYS, ChartSpec, chart_modes
from cusumgui.design.spec import Key, Mode, needed
from cusumgui.formulas import Constant, Term, call
from cusumgui.models.base import Model
from cusumgui.numerics.decimals import significant
from cusumgui.procedures import ShiryaevRoberts
from cusumgui.procedures.run import StatisticPath
from cusumgui.results.data_views.chart import ChartView, StatisticScale
from cusumgui.results.register import ProcedureEntry
from cusumgui.results.sections import defaults, method
from cusumgui.results.sheet.charts import ChartRule, chart_sheet, side_word
from cusumgui.results.sheet.floor import Floor
from cusumgui.results.sheet.rounding import FINEST, Rounding
from cusumgui.results.solved.chart import SolvedChart
from cusumgui.results.solved.process_units import ProcessUnits


class ShiryaevRobertsSpec(ChartSpec, frozen=True, kw_only=True):
    kind: ClassVar[str] = "shiryaev-roberts"
    name: ClassVar[str] = "Shiryaev–Roberts"
    label: ClassVar[str] = "Shiryaev–Roberts chart"
    chart: ClassVar = ShiryaevRoberts
    limit_key: ClassVar[str] = "threshold"
    keys: ClassVar[Mapping[str, Key]] = TARGET_KEYS | {
        "threshold": Key(
            "Threshold",
            "The chart alarms when its summed likelihood ratio reaches this.",
            start="500",
            symbol="threshold",
        ),
        "headstart": HEADSTART,
    }
    modes: ClassVar[Mapping[str, Mode]] = chart_modes("threshold", options=("headstart",))

    threshold: float | None = None
    headstart: float = 0.0

    def build(self, model: Model) -> ShiryaevRoberts:
        if (arl0 := self.target(model)) is not None:
            return ShiryaevRoberts.design(model, arl0, self.headstart, self.two_sided)
        return ShiryaevRoberts(model, needed(self.threshold), self.headstart, self.two_sided)


class SolvedShiryaevRoberts(SolvedChart):
    procedure: ShiryaevRoberts

    @property
    def slow(self) -> bool:
        return self.spec.two_sided or self.model.discrete or self.model.has_atoms

    @property
    def costly(self) -> bool:
        return True

    @property
    def limit_axis(self) -> Axis:
        return replace(super().limit_axis, log=True)

    def table_limits(self) -> list[float]:
        return [significant(self.limit * 2.0**power, 1) for power in range(-3, 4)]

    def rule(self) -> str:
        words, chart = ProcessUnits(self), self.procedure
        at_zero, at_one = self.model.log_ratio(np.array([0.0, 1.0])).tolist()
        slope = at_one - at_zero
        first, *second = (
            f"exp({format_number(sign * slope / words.scale, 5)} × "
            f"({words.excess(-sign * at_zero / slope)}))"
            for sign in ((1, -1) if chart.two_sided else (1,))
        )
        return (
            f"{words.opening}Start R at {setting_text(chart.headstart)}; at each sample add 1 to "
            f"it and then multiply it by {first}, and raise an alarm when it reaches "
            f"{setting_text(chart.threshold)}."
        ) + "".join(f" Run a second R in the same way with {each}." for each in second)

    def method(self) -> str:
        if self.model.discrete or self.model.has_atoms:
            return (
                "The run lengths come from a Markov chain of the statistic, whose states are "
                "doubled until two results agree."
            )
        return f"The run lengths {method.SOLVED} {method.IDENTITY}"


class ShiryaevRobertsView(ChartView[SolvedShiryaevRoberts]):
    def scale_in(self, solved: SolvedChart, path: StatisticPath, process: bool) -> StatisticScale:
        return StatisticScale("Shiryaev–Roberts statistic", symbol="Threshold", log=True)


def _floor_rule(solved: SolvedShiryaevRoberts, floor: Floor, grid: Rounding) -> ChartRule:
    chart, (factor, centre) = solved.procedure, floor.log_ratio(solved.model)
    lines = [(grid.near(factor, factor), grid.near(centre, floor.change))]
    model = floor.tilted(*lines[0])
    if chart.two_sided:  # The mirror image leaves no choice of its centre.
        opposite = floor.log_ratio(model.mirrored())[1]
        lines.append((-lines[0][0], Rounding(FINEST).near(opposite, floor.change)))
    threshold = Constant("Threshold", grid.limit(chart.threshold))
    start = Constant("Start", grid.near(chart.headstart, chart.headstart or 1.0))
    steps, worked, alarms = [], list[FormulaColumn](), []
    for factor, centre in sorted(lines, reverse=True):
        side = ("lower ", "upper ")[factor > 0] if chart.two_sided else ""
        c = Constant(f"{side}factor".capitalize(), factor)
        k = floor.constant(f"{side}reference", centre)
        words = f"exp({floor.bare(c)} × ({floor.excess(k)}))"
        # The caps keep a run of alarms within a spreadsheet's numbers.
        ratio = FormulaColumn(words, call("EXP", call("MIN", c * (floor.figure - k), 300)), 3)
        name = capitalised(f"{side}R")
        title = f"{name}: alarm at {floor.bare(threshold)}"
        total = FormulaColumn.running(title, start, partial(_grown, ratio), 2)
        steps.append(
            f"{name}, which starts at {floor.bare(start)}: add 1 to it, and then multiply it by "
            f"{words}. Alarm if it is {floor.bare(threshold)} or more."
        )
        worked += [ratio, total]
        reached = call(">=", call("ROUND", total / threshold, 12), 1)
        alarms.append((reached, side_word(factor > 0)))
    rounded = replace(chart, model=model, threshold=threshold.value({}), headstart=start.value({}))
    plot = LogPlot("R", tuple(worked[1::2]), (threshold,), log=True)
    return ChartRule(rounded, tuple(steps), tuple(worked), tuple(alarms), (plot,))


def _grown(ratio: Term, last: Term) -> Term:
    return call("MIN", (last + 1) * ratio, 1e150)


ENTRY = ProcedureEntry(
    ShiryaevRobertsSpec,
    SolvedShiryaevRoberts,
    defaults.of_chart(),
    data=ShiryaevRobertsView,
    sheet=lambda solved: chart_sheet(_floor_rule, solved),
)
