"""One place for each procedure: its keys, its form, its words and its sections."""

from cusumgui.study.kind import KINDS, register
from cusumgui.study.kinds import cusum, ewma, shewhart, shiryaev_roberts, sprt

__all__ = ["KINDS"]

register(
    cusum.KIND,
    sprt.KIND,
    shiryaev_roberts.KIND,
    ewma.KIND,
    shewhart.KIND,
)
