"""The Shewhart chart."""

from collections.abc import Mapping
from dataclasses import replace
from typing import ClassVar

from cusumgui.design.chart_spec import TARGET_KEYS, ChartSpec, chart_modes
from cusumgui.design.spec import Key, Mode, needed
from cusumgui.models.base import Model
from cusumgui.numerics.decimals import significant
from cusumgui.procedures import Shewhart
from cusumgui.procedures.run import StatisticPath
from cusumgui.results.data_views.chart import ChartView, StatisticScale
from cusumgui.results.register import ProcedureEntry
from cusumgui.results.sections import defaults
from cusumgui.results.sheet.charts import ChartRule, chart_sheet, limit_rule
from cusumgui.results.sheet.floor import Floor
from cusumgui.results.sheet.rounding import Rounding
from cusumgui.results.solved.chart import SolvedChart
from cusumgui.results.solved.process_units import ProcessUnits


class ShewhartSpec(ChartSpec, frozen=True, kw_only=True):
    kind: ClassVar[str] = "shewhart"
    name: ClassVar[str] = "Shewhart"
    label: ClassVar[str] = "Shewhart chart"
    chart: ClassVar = Shewhart
    limit_key: ClassVar[str] = "limit"
    keys: ClassVar[Mapping[str, Key]] = TARGET_KEYS | {
        "limit": Key(
            "Limit L",
            "The control limit, in standard deviations of the plotted statistic.",
            start="3",
            symbol="L",
        ),
    }
    modes: ClassVar[Mapping[str, Mode]] = chart_modes("limit")

    limit: float | None = None

    def build(self, model: Model) -> Shewhart:
        if (arl0 := self.target(model)) is not None:
            return Shewhart.design(model, arl0, self.two_sided)
        return Shewhart(model, needed(self.limit), self.two_sided)

    @classmethod
    def defaults(cls, model: Model) -> dict[str, object]:
        return {"two_sided": model.standard_normal}


class SolvedShewhart(SolvedChart):
    procedure: Shewhart

    other_sizes = (
        "For another size, multiply the usual count by size/{}, and the limit's distance from it "
        "by the square root of that."
    )

    def rule(self) -> str:
        words, model = ProcessUnits(self), self.model
        centre, reach = float(model.distribution(model.at0).mean), self.limit * model.step_sd
        outside = words.outside(centre, reach, self.spec.two_sided)
        return f"{words.opening}Raise an alarm when {words.figure} is {outside}."

    def method(self) -> str:
        return "Each sample is judged alone, so the run length is geometric and known exactly."


class ShewhartView(ChartView[SolvedShewhart]):
    def scale_in(self, solved: SolvedChart, path: StatisticPath, process: bool) -> StatisticScale:
        return StatisticScale.of_sample(solved, process)


def _floor_rule(solved: SolvedShewhart, floor: Floor, grid: Rounding) -> ChartRule:
    chart, (model, origin) = solved.procedure, floor.centred(solved.model, grid)
    mean = origin + floor.scale * float(model.distribution(model.at0).mean)
    reach, sign = chart.limit * floor.spread, 1 if model.rising else -1
    if model.discrete:
        reach = abs(chart.alarm_range[model.rising] - mean)
    else:
        if model.standard_normal:
            reach = grid.limit(reach)
        else:
            level = mean + sign * reach
            reach = sign * (grid.limit(level, min(reach, level), rising=model.rising) - mean)
        chart = replace(chart, model=model, limit=significant(reach / floor.spread, 15))
    return limit_rule(
        chart, floor, (), floor.figure, floor.limits(mean, reach, both=chart.two_sided)
    )


ENTRY = ProcedureEntry(
    ShewhartSpec,
    SolvedShewhart,
    defaults.of_chart(),
    data=ShewhartView,
    sheet=lambda solved: chart_sheet(_floor_rule, solved),
)
