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
from cusumgui.results.register import CATALOG, register

__all__ = ["CATALOG"]

register(
    cusum.ENTRY,
    mean_and_spread.ENTRY,
    sprt.ENTRY,
    life_test.ENTRY,
    sampling_plan.ENTRY,
    shiryaev_roberts.ENTRY,
    ewma.ENTRY,
    shewhart.ENTRY,
)
