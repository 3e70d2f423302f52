"""The spread of normal measurements."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, Self

from cusumgui.errors import InputError
from cusumgui.models.adapters.subgroups import SubgroupVariances
from cusumgui.models.checks import number, store, whole
from cusumgui.models.fields import Field, Words
from cusumgui.models.scale import ScaleModel


@dataclass(frozen=True)
class NormalVariance(ScaleModel):
    """A change in the standard deviation of normal measurements.

    X = s² / sigma0², and `at` is the true standard deviation.

    Parameters
    ----------
    sigma0 : float
        The standard deviation of single measurements in control.
    sigma1 : float
        The standard deviation to detect, above or below `sigma0`.
    df : float, default 1
        The degrees of freedom of s²: the subgroup size if `mean` is given, and else one less.
    mean : float, optional
        The known process mean about which s² is taken. By default it is taken about each
        subgroup's own mean. For one `df`, the run lengths are the same either way.

    Examples
    --------
    >>> from cusumgui import NormalVariance
    >>> model = NormalVariance(sigma0=2, sigma1=3, df=4)
    >>> model.subgroup_size, round(model.default_k, 3)
    (5, 1.46)
    """

    sigma0: float
    sigma1: float
    df: float = 1
    mean: float | None = None

    kind = "normal-variance"
    baseline, changed = "sigma0", "sigma1"
    shift_units = ("percent", "process")
    words = Words(
        measure="A measurement's spread",
        parameter="standard deviation",
        statistic="subgroup variance / in-control variance",
        unit="in-control variances",
        plotted="subgroup variance",
        process_unit="squared process units",
        qualities=("Good sigma", "Bad sigma"),
    )
    fields = (
        Field("sigma0", "Usual sigma", "The standard deviation of measurements when all is well."),
        Field("sigma1", "Sigma to catch", "The changed standard deviation that must be caught."),
        Field("n", "Subgroup size", "How many measurements give one variance.", "integer"),
        Field(
            "mean_known",
            "The mean is known",
            "Measure the spread about a fixed mean instead of each subgroup's own.",
            "flag",
        ),
        Field(
            "mean",
            "Known mean",
            "The fixed mean about which the spread is measured.",
            shown_if=("mean_known", True),
        ),
    )
    example = MappingProxyType(
        {"sigma0": 2.0, "sigma1": 3.0, "n": 5, "mean_known": False, "mean": 0.0}
    )

    def __post_init__(self) -> None:
        df = number("df", self.df, least=0.1, most=1e6)
        store(self, df=int(df) if df.is_integer() else df)
        if self.mean is not None:
            store(self, mean=number("mean", self.mean))
        self._check_scales()

    @property
    def gamma_shape(self) -> float:
        return self.df / 2

    @property
    def exponent(self) -> float:
        return 2.0

    @property
    def plotted(self) -> str:
        if self.mean is None:
            return super().plotted
        distance = f"squared distance from {self.mean:.10g}"
        return distance if self.df == 1 else f"mean {distance}"

    @property
    def subgroup_size(self) -> int:
        return round(self.df) + (self.mean is None)

    def plotted_unit(self, unit: str) -> str:
        return (f"{unit}²" if unit.isalpha() else f"({unit})²") if unit else self.words.process_unit

    def with_subgroup_size(self, n: int) -> Self:
        return self.from_form({**self.form_values(), "n": n})

    def form_values(self) -> dict[str, Any]:
        return {
            "sigma0": self.sigma0,
            "sigma1": self.sigma1,
            "n": self.df + (self.mean is None),
            "mean_known": self.mean is not None,
            "mean": self.mean or 0.0,
        }

    @classmethod
    def from_form(cls, values: Mapping[str, Any]) -> Self:
        n, known = whole("n", values["n"], most=10**6), bool(values["mean_known"])
        if n == 1 and not known:
            raise InputError("n must be at least 2 unless the mean is known, not 1.", "n")
        mean = values["mean"] if known else None
        return cls(values["sigma0"], values["sigma1"], n - (not known), mean)

    @property
    def adapter(self) -> SubgroupVariances[Self]:
        return SubgroupVariances(self, self.df, self.mean)
