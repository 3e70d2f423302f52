"""Page's one-sided CUSUM, and the searches for its k, limit and subgroup."""

from cusumgui.procedures.cusum.chart import Cusum

__all__ = ["Cusum"]
