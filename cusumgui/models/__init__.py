"""What one sample is, in and out of control."""

from cusumgui.models.base import Model
from cusumgui.models.counts import Binomial, Poisson
from cusumgui.models.custom import Custom
from cusumgui.models.lifetimes import Exponential, Gamma, Weibull
from cusumgui.models.lognormal import Lognormal
from cusumgui.models.negative_binomial import NegativeBinomial
from cusumgui.models.normal import NormalLimit, NormalMean, NormalVariance
from cusumgui.models.risk_adjusted import RiskAdjusted
from cusumgui.parts import missing_parts

__all__ = ["MODELS", "Model", "register"]

MODELS: dict[str, type[Model]] = {}
"""The models by their `kind`, in the order of the form's menu."""


def register(*models: type[Model]) -> None:
    """Add models to the form, the design file, the commands and the reports."""
    for model in models:
        if missing := missing_parts(model):
            raise TypeError(f"The model {model.__name__} lacks {', '.join(missing)}.")
        MODELS[model.kind] = model


register(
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
    RiskAdjusted,
    Custom,
)
