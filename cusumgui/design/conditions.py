"""How a process differs from independent normal samples with the model's sigma."""

import math
from functools import lru_cache
from typing import Any, TypeVar, cast

import msgspec

from cusumgui.content.wording import every_text, listed, result_text, setting_text
from cusumgui.models import scipy_distributions
from cusumgui.models.checks import number
from cusumgui.procedures import Chart
from cusumgui.procedures.stressed import FULL, Effort, Stressed, own_sigma

C = TypeVar("C", bound=Chart)

_SHAPE_NAMES = {
    "gamma": "gamma",
    "lognorm": "lognormal",
    "pearson3": "Pearson III",
    "t": "Student's t",
    "gennorm": "generalised normal",
}


class Conditions(msgspec.Struct, frozen=True, kw_only=True):
    """The design file's [tuned_for] table.

    `sigma_ratio` is the true sigma over the model's, so that it holds for new estimates too.
    """

    autocorrelation: float = 0.0
    shape: dict[str, Any] | None = None
    sigma_ratio: float = 1.0

    def __post_init__(self) -> None:
        number("autocorrelation", self.autocorrelation, above=-1.0, below=1.0)
        number("sigma_ratio", self.sigma_ratio, least=0.01, most=100.0)
        if self.shape is not None:
            scipy_distributions.frozen("shape", self.shape)

    def __hash__(self) -> int:
        return hash((self.autocorrelation, self.sigma_ratio))

    def __bool__(self) -> bool:
        """Whether the process differs from the model's at all."""
        return bool(self.table())

    def table(self) -> dict[str, Any]:
        """Return the keys that differ from their defaults, as the design file has them."""
        defaults = msgspec.structs.asdict(Conditions())
        return {key: x for key, x in msgspec.structs.asdict(self).items() if x != defaults[key]}

    def stress(self, chart: C, effort: Effort = FULL, drift: float = 0.0) -> Stressed[C]:
        """Return the chart run on this process. It is cached, with the ARLs found so far."""
        return cast("Stressed[C]", _stressed(self, chart, effort, drift))

    @property
    def words(self) -> str:
        """The conditions as text: "an autocorrelation of 0.25 and a gamma shape (a = 4)"."""
        parts = []
        if self.autocorrelation:
            parts.append(f"an autocorrelation of {setting_text(self.autocorrelation)}")
        if self.shape:
            name = self.shape["name"]
            values = (f"{k} = {setting_text(x)}" for k, x in self.shape.items() if k != "name")
            given = ", ".join(values)
            parts.append(f"a {_SHAPE_NAMES.get(name, name)} shape{f' ({given})' if given else ''}")
        if self.sigma_ratio != 1:
            ratio = setting_text(self.sigma_ratio)
            parts.append(f"samples that vary {ratio} times as much as sigma says")
        return listed(parts or ["independent normal samples"])


def false_alarms(arl0: float, error: float) -> str:
    """Return an ARL0 as text, such as "a false alarm every 103 samples"."""
    if math.isinf(arl0):
        return "no false alarm at all"
    return f"a false alarm {every_text(result_text(arl0, error, 3))} samples"


@lru_cache(maxsize=64)
def _shape(conditions: Conditions) -> Any:
    """Return one SciPy distribution for each shape, since solvers cache by its identity."""
    return conditions.shape and scipy_distributions.frozen("shape", conditions.shape)


@lru_cache(maxsize=256)
def _stressed(
    conditions: Conditions, chart: Chart, effort: Effort, drift: float
) -> Stressed[Chart]:
    ratio, shape = conditions.sigma_ratio, _shape(Conditions(shape=conditions.shape))
    sigma = None if ratio == 1 else ratio * own_sigma(chart.model)
    return Stressed(chart, sigma, shape, conditions.autocorrelation, drift, effort=effort)
