"""Acceptance sampling by attributes: single, double, multiple and sequential plans."""

from cusumgui.procedures.sampling_plan.procedure import SamplingPlan

__all__ = ["SamplingPlan"]
