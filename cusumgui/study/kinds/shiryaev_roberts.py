"""The Shiryaev–Roberts chart."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from cusumgui.procedures import ShiryaevRoberts
from cusumgui.procedures.following.run import Track
from cusumgui.study.chart import HEADSTART, TARGET_KEYS, ChartCase, ChartPlan, chart_modes
from cusumgui.study.content import Axis
from cusumgui.study.data.views.chart import ChartView
from cusumgui.study.data.views.scale import Scale
from cusumgui.study.digits import format_number
from cusumgui.study.kind import Kind
from cusumgui.study.plan import Key, Mode
from cusumgui.study.sections import method, usual
from cusumgui.study.shop_floor import ShopFloor
from cusumgui.study.wording import setting_text


class RobertsPlan(ChartPlan, frozen=True, kw_only=True):
    kind: ClassVar[str] = "shiryaev-roberts"
    name: ClassVar[str] = "Shiryaev–Roberts"
    label: ClassVar[str] = "Shiryaev–Roberts chart"
    chart: ClassVar[Any] = ShiryaevRoberts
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


class RobertsCase(ChartCase):
    procedure: ShiryaevRoberts

    @property
    def slow(self) -> bool:
        return self.plan.two_sided or self.model.discrete

    @property
    def costly(self) -> bool:
        return True

    @property
    def limit_axis(self) -> Axis:
        return replace(super().limit_axis, log=True)

    def table_limits(self) -> list[float]:
        return [float(f"{self.limit * 2.0**power:.1g}") for power in range(-3, 4)]

    def rule(self) -> str:
        words, chart = ShopFloor(self), self.procedure
        at_zero, at_one = self.model.log_ratio(np.array([0.0, 1.0])).tolist()
        slope = at_one - at_zero
        first, *second = (
            f"exp({format_number(sign * slope / words.scale, 5)} × ({words.name} − "
            f"{words.level(-sign * at_zero / slope)}))"
            for sign in ((1, -1) if chart.two_sided else (1,))
        )
        return (
            f"{words.opening}Start R at {setting_text(chart.headstart)}; at each sample add 1 to "
            f"it and then multiply it by {first}, and raise an alarm when it reaches "
            f"{setting_text(chart.threshold)}."
        ) + "".join(f" Run a second R in the same way with {each}." for each in second)

    def method(self) -> str:
        return f"The run lengths {method.SOLVED} {method.IDENTITY}"


class RobertsView(ChartView):
    def scale_in(self, case: ChartCase, track: Track, process: bool) -> Scale:
        return Scale("Shiryaev–Roberts statistic", symbol="Threshold", log=True)


KIND = Kind(RobertsPlan, RobertsCase, usual.of_chart(), data=RobertsView)
