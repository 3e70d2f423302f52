"""The EWMA chart."""

import math
from collections.abc import Mapping
from typing import Any, ClassVar

from cusumgui.models.base import Model
from cusumgui.procedures import Ewma
from cusumgui.procedures.following.run import Track
from cusumgui.study.chart import TARGET_KEYS, ChartCase, ChartPlan, chart_modes
from cusumgui.study.data.views.chart import ChartView
from cusumgui.study.data.views.scale import Scale
from cusumgui.study.kind import Kind
from cusumgui.study.plan import Key, Mode
from cusumgui.study.sections import method, usual
from cusumgui.study.shop_floor import ShopFloor
from cusumgui.study.wording import setting_text


class EwmaPlan(ChartPlan, frozen=True, kw_only=True):
    kind: ClassVar[str] = "ewma"
    name: ClassVar[str] = "EWMA"
    label: ClassVar[str] = "EWMA chart"
    chart: ClassVar[Any] = Ewma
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

    @classmethod
    def suits(cls, family: type[Model]) -> bool:
        return family.symmetric

    @classmethod
    def defaults(cls, model: Model) -> dict[str, Any]:
        return {"two_sided": True}


class EwmaCase(ChartCase):
    procedure: Ewma

    def rule(self) -> str:
        words, chart, held = ShopFloor(self), self.procedure, ""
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


class EwmaView(ChartView):
    def scale_in(self, case: ChartCase, track: Track, process: bool) -> Scale:
        return Scale.of_x("EWMA", case, process, level=True)


KIND = Kind(EwmaPlan, EwmaCase, usual.of_chart(), data=EwmaView)
