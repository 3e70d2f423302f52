"""A chart of the mean and a chart of the spread, on the same subgroups."""

from cusumgui.procedures.mean_and_spread.chart import MeanAndSpread

__all__ = ["MeanAndSpread"]
