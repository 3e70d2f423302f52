"""What one sample is, in and out of control."""

from cusumgui.models.base import Model
from cusumgui.models.counts import Binomial, Poisson
from cusumgui.models.custom import Custom
from cusumgui.models.lifetimes import Exponential, Gamma, Weibull
from cusumgui.models.lognormal import Lognormal
from cusumgui.models.negative_binomial import NegativeBinomial
from cusumgui.models.normal_limit import NormalLimit
from cusumgui.models.normal_mean import NormalMean
from cusumgui.models.normal_variance import NormalVariance

__all__ = ["MODELS", "Model"]

_REGISTERED: tuple[type[Model], ...] = (
    NormalMean,
    NormalVariance,
    NormalLimit,
    Lognormal,
    Exponential,
    Gamma,
    Weibull,
    Poisson,
    NegativeBinomial,
    Binomial,
    Custom,
)

MODELS = {model.kind: model for model in _REGISTERED}
"""The models by their `kind`, in the order of the form's menu."""
