"""A chart on a process that is not as it assumes, and its limit tuned for that process."""

from cusumgui.procedures.stressed.chart import FULL, ROUGH, SKETCH, Effort, Stressed, own_sigma
from cusumgui.procedures.stressed.tuning import Arl

__all__ = ["FULL", "ROUGH", "SKETCH", "Arl", "Effort", "Stressed", "own_sigma"]
