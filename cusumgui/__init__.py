"""Design CUSUM control charts and sequential tests.

These names are the public interface. Importing them loads neither Qt nor `scipy.stats`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from cusumgui.errors import AccuracyError, InputError
from cusumgui.models.counts import Binomial, Poisson
from cusumgui.models.custom import Custom
from cusumgui.models.lifetimes import Exponential, Gamma, Weibull
from cusumgui.models.lognormal import Lognormal
from cusumgui.models.negative_binomial import NegativeBinomial
from cusumgui.models.normal import NormalMean, NormalVariance
from cusumgui.models.risk_adjusted import RiskAdjusted
from cusumgui.procedures import (
    ChartResult,
    Cusum,
    Ewma,
    LifeTest,
    LifeTestResult,
    MeanAndSpread,
    RunLength,
    SamplingPlan,
    Shewhart,
    ShiryaevRoberts,
    Sprt,
    SprtResult,
    TwoSided,
    best_cusum,
    smallest_subgroup,
)
from cusumgui.version import __version__

if TYPE_CHECKING:
    from cusumgui.monitoring.arl0_range import Arl0Range
    from cusumgui.monitoring.baseline import Baseline
    from cusumgui.monitoring.changes import Change, find_changes
    from cusumgui.monitoring.findings import Finding
    from cusumgui.monitoring.monitor import Monitoring, Signal, monitor
    from cusumgui.monitoring.state import State
else:
    _FOR_DATA = {
        "Arl0Range": "arl0_range",
        "Baseline": "baseline",
        "Change": "changes",
        "Finding": "findings",
        "Monitoring": "monitor",
        "Signal": "monitor",
        "State": "state",
        "find_changes": "changes",
        "monitor": "monitor",
    }

    def __getattr__(name: str) -> object:
        """Load the names for data at first use, which takes about 4 ms off the window's launch."""
        if name not in _FOR_DATA:
            raise AttributeError(f"module 'cusumgui' has no attribute {name!r}")
        return getattr(import_module(f"cusumgui.monitoring.{_FOR_DATA[name]}"), name)

    def __dir__() -> list[str]:
        """List the names for data too, so that `help` and completion show them."""
        return sorted({*globals(), *__all__})


__all__ = [
    "AccuracyError",
    "Arl0Range",
    "Baseline",
    "Binomial",
    "Change",
    "ChartResult",
    "Custom",
    "Cusum",
    "Ewma",
    "Exponential",
    "Finding",
    "Gamma",
    "InputError",
    "LifeTest",
    "LifeTestResult",
    "Lognormal",
    "MeanAndSpread",
    "Monitoring",
    "NegativeBinomial",
    "NormalMean",
    "NormalVariance",
    "Poisson",
    "RiskAdjusted",
    "RunLength",
    "SamplingPlan",
    "Shewhart",
    "ShiryaevRoberts",
    "Signal",
    "Sprt",
    "SprtResult",
    "State",
    "TwoSided",
    "Weibull",
    "__version__",
    "best_cusum",
    "find_changes",
    "monitor",
    "smallest_subgroup",
]
