"""Distributions of one sample. `solvers.solver_for` says which solver serves each."""

from cusumgui.numerics.distributions.base import (
    NEGLIGIBLE,
    Distribution,
    Edge,
    SummableDistribution,
)

__all__ = ["NEGLIGIBLE", "Distribution", "Edge", "SummableDistribution"]
