"""Design CUSUM control charts and sequential tests.

These names are the public interface. Importing them loads neither Qt nor `scipy.stats`.
"""

from typing import TYPE_CHECKING

from cusumgui.errors import AccuracyError, InputError
from cusumgui.models.counts import Binomial, Poisson
from cusumgui.models.custom import Custom
from cusumgui.models.lifetimes import Exponential, Gamma, Weibull
from cusumgui.models.lognormal import Lognormal
from cusumgui.models.negative_binomial import NegativeBinomial
from cusumgui.models.normal import NormalMean, NormalVariance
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
    from cusumgui.monitoring.baseline import Baseline
    from cusumgui.monitoring.monitor import Monitoring, Signal, monitor
else:

    def __getattr__(name: str) -> object:
        """Load the names for data at first use, which takes about 4 ms off the window's launch."""
        if name not in ("Baseline", "Monitoring", "Signal", "monitor"):
            raise AttributeError(f"module 'cusumgui' has no attribute {name!r}")
        from cusumgui.monitoring import baseline, monitor

        return getattr(baseline if name == "Baseline" else monitor, name)

    def __dir__() -> list[str]:
        """List the names for data too, so that `help` and completion show them."""
        return sorted({*globals(), *__all__})


__all__ = [
    "AccuracyError",
    "Baseline",
    "Binomial",
    "ChartResult",
    "Custom",
    "Cusum",
    "Ewma",
    "Exponential",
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
    "RunLength",
    "SamplingPlan",
    "Shewhart",
    "ShiryaevRoberts",
    "Signal",
    "Sprt",
    "SprtResult",
    "TwoSided",
    "Weibull",
    "__version__",
    "best_cusum",
    "monitor",
    "smallest_subgroup",
]
