"""Two CUSUM charts on the same samples, one for a rise and one for a fall."""

from cusumgui.procedures.two_sided.chart import TwoSided

__all__ = ["TwoSided"]
