"""Any two continuous distributions."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, InitVar, dataclass
from functools import lru_cache
from types import MappingProxyType
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from cusumgui.errors import InputError
from cusumgui.models import scipy_distributions
from cusumgui.models.adapters.singles import Values
from cusumgui.models.base import Model
from cusumgui.models.custom.table import tabulated
from cusumgui.models.fields import Field, Words
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.distributions.ratio import RatioDistribution, RatioTable
from cusumgui.numerics.roots import crossing


@dataclass(frozen=True, eq=False, repr=False)
class Custom(Model):
    """X = log f1/f0 of two frozen continuous `scipy.stats` distributions.

    `at` is the t of the density proportional to f0^(1 − t) f1^t: 0 in control and 1 out of it.
    `k0`, in place of both, is the in-control distribution of X itself. If `deferred`, the pair is
    tabulated, and an unfit one refused, only at its first use.
    """

    f0: Any = None
    f1: Any = None
    k0: Any = None
    _: KW_ONLY
    deferred: InitVar[bool] = False

    kind = "custom"
    baseline, changed = "f0", "f1"
    has_axis = False
    domain = (-math.inf, math.inf)
    words = Words(
        measure="My own pair of distributions",
        parameter="share of the change",
        statistic="the log-likelihood ratio, log f1/f0",
        unit="log-likelihood units",
        plotted="value",
        process_unit="process units",
        parameter_has_unit=False,
    )
    fields = (
        Field(
            "f0",
            "In control",
            "The distribution of one value when all is well.",
            "distribution",
            ("ratio_only", False),
        ),
        Field(
            "f1",
            "Out of control",
            "The changed distribution that must be caught.",
            "distribution",
            ("ratio_only", False),
        ),
        Field(
            "k0",
            "Ratio in control",
            "The distribution of the log-likelihood ratio when all is well.",
            "distribution",
            ("ratio_only", True),
        ),
        Field(
            "ratio_only",
            "I know only the ratio's distribution",
            "Give the in-control distribution of the log-likelihood ratio in place of two distributions.",
            "flag",
        ),
    )
    example = MappingProxyType(
        {
            "f0": {"name": "logistic", "loc": 0.0, "scale": 1.0},
            "f1": {"name": "logistic", "loc": 1.5, "scale": 1.0},
            "k0": {"name": "norm", "loc": -0.5, "scale": 1.0},
            "ratio_only": False,
        }
    )

    def __post_init__(self, deferred: bool) -> None:
        if self.k0 is not None and (self.f0 is not None or self.f1 is not None):
            raise InputError("Give either k0, or f0 and f1, not both.", "k0")
        names = ("f0", "f1") if self.k0 is None else ("k0",)
        arguments = {
            name: scipy_distributions.described(name, getattr(self, name)) for name in names
        }
        key = tuple(
            (scipy_distributions.identity(getattr(self, name)), *values.items())
            for name, values in arguments.items()
        )
        self.__dict__.update(_arguments=arguments, _key=key)
        if not deferred:
            _table(self)

    @classmethod
    def from_kernel(cls, k0: Any) -> Self:
        """From the in-control distribution of the log-likelihood ratio alone.

        Its out-of-control density is exp(z) times that one's, which must integrate to 1.
        """
        scipy_distributions.described("k0", k0)
        return cls(k0=k0)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Custom) and self.__dict__["_key"] == other.__dict__["_key"]

    def __hash__(self) -> int:
        return hash(self.__dict__["_key"])

    def __repr__(self) -> str:
        return f"Custom({', '.join(f'{k}={v}' for k, v in self.arguments().items())})"

    @property
    def at0(self) -> float:
        return 0.0

    @property
    def at1(self) -> float:
        return 1.0

    def distribution(self, at: float) -> RatioDistribution:
        return _distribution(self, float(at))

    @property
    def default_k(self) -> float:
        return 0.0

    @property
    def least_k(self) -> None:
        return None

    def level(self, mean_x: float) -> float:
        """Held between 0 and 1, outside which the family may not exist."""
        slope = self.distribution(0.5).sd ** 2
        return crossing(
            lambda t: self.distribution(t).mean - mean_x, 0.5, slope, 0.0, 1.0, 1e-6 * slope
        )[0]

    def statistic(self, raw: ArrayLike) -> Array:
        values = np.asarray(raw, dtype=float)
        with np.errstate(all="ignore"):
            ratio = self.f1.logpdf(values) - self.f0.logpdf(values) if self.k0 is None else values
        return np.where(np.isfinite(ratio), ratio, np.nan)

    def with_at1(self, at: float) -> Self:
        raise InputError(
            "A pair of distributions has one direction of change: chart it one-sided.", "two_sided"
        )

    def rebased(self, at0: float, sigma: float | None = None) -> Self:
        raise InputError("A baseline cannot estimate a pair of distributions.", "baseline")

    def at_share(self, share: float) -> float:
        return float(min(max(share, 0.0), 1.0))

    def shifts(self) -> tuple[float, ...]:
        return 0.0, 0.2, 0.4, 0.6, 0.8, 1.0

    def curve(self, count: int) -> Array:
        return np.linspace(0.0, 1.0, count)

    def densities(self) -> tuple[Array, Array, Array]:
        if self.k0 is None:
            ends = np.array([f.ppf([0.005, 0.995]) for f in (self.f0, self.f1)])
        else:
            ends = np.array(
                [[w.mean - 3 * w.sd, w.mean + 3 * w.sd] for w in map(self.distribution, (0, 1))]
            )
        x = np.linspace(ends.min(), ends.max(), 241)
        with np.errstate(all="ignore"):
            if self.k0 is None:
                pair = self.f0.pdf(x), self.f1.pdf(x)
            else:
                pair = self.k0.pdf(x), np.exp(self.k0.logpdf(x) + x)
        finite = np.isfinite(pair[0] + pair[1])
        return x[finite], pair[0][finite], pair[1][finite]

    def arguments(self) -> dict[str, Any]:
        return {name: dict(values) for name, values in self.__dict__["_arguments"].items()}

    @classmethod
    def from_arguments(cls, arguments: Mapping[str, Any]) -> Self:
        for name in ("f0", "f1"):
            if name not in arguments and "k0" not in arguments:
                raise InputError(f"The model custom needs {name}, or else k0 alone.", name)
        given = {name: scipy_distributions.frozen(name, value) for name, value in arguments.items()}
        # The window reads forms and files in its own thread, which has no time for a table.
        return cls(**given, deferred=True)

    def form_values(self) -> dict[str, Any]:
        return {**self.example, **self.arguments(), "ratio_only": self.k0 is not None}

    @classmethod
    def from_form(cls, values: Mapping[str, Any]) -> Self:
        names = ("k0",) if values["ratio_only"] else ("f0", "f1")
        return cls.from_arguments({name: values[name] for name in names})

    @property
    def adapter(self) -> Values:
        return Values(self)


@lru_cache(maxsize=16)
def _table(model: Custom) -> RatioTable:
    return tabulated(model.f0, model.f1, model.k0)


@lru_cache(maxsize=64)
def _distribution(model: Custom, at: float) -> RatioDistribution:
    table = _table(model)
    if math.isinf(table.log_total(at)):
        raise InputError(
            f"at = {at:.10g} is too far outside 0 to 1: f0^(1 − at) f1^at is no density there, or "
            "its mass lies beyond the tails of both.",
            "at",
        )
    return RatioDistribution(table, at)
