"""What `evaluate` gives."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ChartResult:
    """A chart's average run lengths in and out of control, and their estimated relative error."""

    arl0: float
    arl1: float
    error: float
    method: str = "quadrature"


@dataclass(frozen=True)
class SprtResult:
    """A test under H0 and under H1. OC is the chance of accepting H0.

    `alpha` is 1 − oc0 with all its digits, `beta` is oc1, and `error` is the estimated relative
    error of each figure.
    """

    asn0: float
    asn1: float
    oc0: float
    oc1: float
    alpha: float
    beta: float
    error: float
    method: str = "quadrature"
