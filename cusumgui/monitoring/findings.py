"""What is wrong with a baseline."""

from dataclasses import dataclass
from typing import Literal

FindingKind = Literal[
    "step", "outlier", "autocorrelation", "shape", "dispersion", "rounding", "between-subgroups"
]


@dataclass(frozen=True, slots=True)
class Finding:
    """One way in which a baseline is not what the model assumes. What does not apply is None.

    Attributes
    ----------
    kind : str
        "step", "outlier", "autocorrelation", "shape", "dispersion", "rounding" or
        "between-subgroups".
    text : str
        The finding as one sentence.
    sample : int or None
        The outlier, or the first sample after a step, counted from 1 in the whole data.
    before, after : float or None
        The model's parameter on either side of a step.
    value : float or None
        An outlier's plotted figure; the autocorrelation; the variance of counts over the model's;
        the rounding step; or the standard deviation of subgroup means over the model's.
    low, high : float or None
        The 90% interval of an autocorrelation.
    """

    kind: FindingKind
    text: str
    sample: int | None = None
    before: float | None = None
    after: float | None = None
    value: float | None = None
    low: float | None = None
    high: float | None = None
