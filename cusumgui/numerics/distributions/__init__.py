"""Distributions of one sample, one file each. A distribution names the route by which its walks are solved."""

from cusumgui.numerics.distributions.base import (
    NEGLIGIBLE,
    Distribution,
    Edge,
    SummableDistribution,
)

__all__ = ["NEGLIGIBLE", "Distribution", "Edge", "SummableDistribution"]
