"""What `evaluate` gives."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ChartResult:
    """A chart's average run lengths.

    Attributes
    ----------
    arl0 : float
        The mean number of samples to a false alarm.
    arl1 : float
        The mean number of samples to the alarm when the process starts out of control.
    error : float
        The estimated relative error of each figure.
    method : str
        How they were computed.
    """

    arl0: float
    arl1: float
    error: float
    method: str = "quadrature"


@dataclass(frozen=True)
class SprtResult:
    """A test's risks and mean lengths, under H0 and under H1.

    Attributes
    ----------
    asn0 : float
        The mean number of samples under H0.
    asn1 : float
        The mean number of samples under H1.
    oc0 : float
        The chance of accepting H0 under H0.
    oc1 : float
        The chance of accepting H0 under H1.
    alpha : float
        The true producer's risk, 1 − `oc0` with all its digits.
    beta : float
        The true consumer's risk, which is `oc1`.
    error : float
        The estimated relative error of each figure.
    method : str
        How the figures were computed.
    """

    asn0: float
    asn1: float
    oc0: float
    oc1: float
    alpha: float
    beta: float
    error: float
    method: str = "quadrature"
