"""The EWMA chart."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import ClassVar

from cusumgui.content.wording import setting_text
from cusumgui.design.chart_spec import TARGET_KEYS, ChartSpec, chart_modes
from cusumgui.design.spec import Key, Mode, needed
from cusumgui.formulas import Constant, Term, call
from cusumgui.models.base import Model
from cusumgui.numerics.decimals import significant
from cusumgui.procedures import Ewma
from cusumgui.procedures.run import StatisticPath
from cusumgui.results.data_views.chart import ChartView, StatisticScale
from cusumgui.results.register import ProcedureEntry
from cusumgui.results.sections import defaults, method
from cusumgui.results.sheet.charts import ChartRule, chart_sheet, limit_rule
from cusumgui.results.sheet.floor import Floor
from cusumgui.results.sheet.rounding import Rounding
from cusumgui.results.solved.chart import SolvedChart
from cusumgui.results.solved.process_units import ProcessUnits


class EwmaSpec(ChartSpec, frozen=True, kw_only=True):
    kind: ClassVar[str] = "ewma"
    name: ClassVar[str] = "EWMA"
    label: ClassVar[str] = "EWMA chart"
    chart: ClassVar = Ewma
    limit_key: ClassVar[str] = "limit"
    keys: ClassVar[Mapping[str, Key]] = TARGET_KEYS | {
        "weight": Key(
            "Weight λ",
            "The share of the newest sample in the average, above 0 and up to 1.",
            start="0.2",
            symbol="λ",
        ),
        "limit": Key(
            "Limit L",
            "The control limit, in standard deviations of the average.",
            start="3",
            symbol="L",
        ),
    }
    modes: ClassVar[Mapping[str, Mode]] = chart_modes("limit", "weight", options=("weight",))

    weight: float | None = None
    limit: float | None = None

    def build(self, model: Model) -> Ewma:
        if (arl0 := self.target(model)) is not None:
            return Ewma.design(model, arl0, self.weight, self.two_sided)
        return Ewma(model, needed(self.weight), needed(self.limit), self.two_sided)

    @classmethod
    def suits(cls, model_type: type[Model]) -> bool:
        return model_type.standard_normal

    @classmethod
    def defaults(cls, model: Model) -> dict[str, object]:
        return {"two_sided": True}


class SolvedEwma(SolvedChart):
    procedure: Ewma

    def rule(self) -> str:
        words, chart, held = ProcessUnits(self), self.procedure, ""
        if not chart.two_sided:
            way = "below" if self.model.rising else "above"
            held = f", set it back to the start if it goes {way} it"
        reach = chart.limit * math.sqrt(chart.weight / (2 - chart.weight))
        return (
            f"{words.opening}Start an average at {words.level(0)}; at each sample move it by "
            f"{setting_text(chart.weight)} of the way to {words.figure}{held}, and raise an alarm "
            f"when it is {words.outside(0.0, reach, chart.two_sided)}."
        )

    def method(self) -> str:
        return f"The run lengths {method.SOLVED}"


class EwmaView(ChartView[SolvedEwma]):
    def scale_in(self, solved: SolvedChart, path: StatisticPath, process: bool) -> StatisticScale:
        return StatisticScale.of_x("EWMA", solved, process, level=True)


def _floor_rule(solved: SolvedEwma, floor: Floor, grid: Rounding) -> ChartRule:
    chart, (model, origin) = solved.procedure, floor.centred(solved.model, grid)
    weight = Constant("Weight", share := min(grid.near(chart.weight, chart.weight), 1.0))
    spread = floor.scale * math.sqrt(share / (2 - share))
    reach, start = grid.limit(chart.limit * spread), floor.constant("Start", origin)
    limits = floor.limits(origin, reach, both=chart.two_sided)
    held = f" If it goes {'below' if model.rising else 'above'} the start, write the start."

    def update(last: Term) -> Term:
        average = last + weight * (floor.figure - last)
        return average if chart.two_sided else call(("MIN", "MAX")[model.rising], start, average)

    average = floor.running("Moving average", start, update)
    step = (
        f"Moving average, which starts at {floor.text(start)}: add {floor.bare(weight)} × "
        f"({floor.name} − last average) to it.{'' if chart.two_sided else held}"
    )
    rounded = replace(chart, model=model, weight=share, limit=significant(reach / spread, 15))
    return limit_rule(rounded, floor, (step,), average, limits)


ENTRY = ProcedureEntry(
    EwmaSpec,
    SolvedEwma,
    defaults.of_chart(),
    data=EwmaView,
    sheet=lambda solved: chart_sheet(_floor_rule, solved),
)
