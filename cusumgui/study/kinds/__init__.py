"""One place for each procedure: its keys, its form, its words and its sections."""

from cusumgui.study.kind import KINDS, register
from cusumgui.study.kinds import cusum, ewma, mean_and_spread, shewhart, shiryaev_roberts, sprt

__all__ = ["KINDS"]

register(
    cusum.KIND,
    mean_and_spread.KIND,
    sprt.KIND,
    shiryaev_roberts.KIND,
    ewma.KIND,
    shewhart.KIND,
)
