"""Charts and tests, in terms of a model and the numerics."""

from cusumgui.procedures.chart import Chart
from cusumgui.procedures.cusum.chart import Cusum
from cusumgui.procedures.ewma import Ewma
from cusumgui.procedures.life_test import LifeTest, LifeTestResult
from cusumgui.procedures.mean_and_spread import MeanAndSpread
from cusumgui.procedures.requirements import best_cusum, smallest_subgroup
from cusumgui.procedures.results import ChartResult, SprtResult
from cusumgui.procedures.run_length import RunLength
from cusumgui.procedures.sampling_plan import SamplingPlan
from cusumgui.procedures.shewhart import Shewhart
from cusumgui.procedures.shiryaev_roberts import ShiryaevRoberts
from cusumgui.procedures.sprt import Sprt
from cusumgui.procedures.two_sided.chart import TwoSided

__all__ = [
    "Chart",
    "ChartResult",
    "Cusum",
    "Ewma",
    "LifeTest",
    "LifeTestResult",
    "MeanAndSpread",
    "RunLength",
    "SamplingPlan",
    "Shewhart",
    "ShiryaevRoberts",
    "Sprt",
    "SprtResult",
    "TwoSided",
    "best_cusum",
    "smallest_subgroup",
]
