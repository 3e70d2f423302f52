"""One place for each procedure: its keys, its form, its words and its sections."""

from cusumgui.study.base.kind import KINDS, register
from cusumgui.study.kinds import (
    cusum,
    ewma,
    life_test,
    mean_and_spread,
    sampling_plan,
    shewhart,
    shiryaev_roberts,
    sprt,
)

__all__ = ["KINDS"]

register(
    cusum.KIND,
    mean_and_spread.KIND,
    sprt.KIND,
    life_test.KIND,
    sampling_plan.KIND,
    shiryaev_roberts.KIND,
    ewma.KIND,
    shewhart.KIND,
)
