"""One place for each procedure: its keys, its form, its words and its sections."""

from cusumgui.catalog import (
    cusum,
    ewma,
    life_test,
    mean_and_spread,
    sampling_plan,
    shewhart,
    shiryaev_roberts,
    sprt,
)
from cusumgui.results.register import KINDS, register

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
