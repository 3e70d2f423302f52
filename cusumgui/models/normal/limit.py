"""Normal measurements that are judged by the share of them past a specification limit."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, ClassVar, Self, cast

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from cusumgui.errors import InputError
from cusumgui.models.checks import store
from cusumgui.models.fields import Field
from cusumgui.models.normal.mean import NormalMean
from cusumgui.numerics.arrays import Array


@dataclass(frozen=True, kw_only=True)
class NormalLimit(NormalMean):
    """`NormalMean.from_limit`, which keeps its arguments for the form and the design file."""

    mu0: float = field(default=0.0, init=False)
    mu1: float = field(default=0.0, init=False)
    p0: float
    p1: float
    sigma: float = 1.0
    upper: float | None = None
    lower: float | None = None
    n: int = 1

    kind = "normal-limit"
    charted = False
    shift_units = ()
    words = dataclasses.replace(NormalMean.words, measure="A measurement against a limit")
    fields: ClassVar[tuple[Field, ...]] = (
        Field("limit", "Specification limit", "A measurement past this is nonconforming."),
        Field("is_lower", "It is a lower limit", "Low values are nonconforming.", "flag"),
        Field("p0", "Good quality", "The share past the limit to accept, as 1%.", "proportion"),
        Field("p1", "Bad quality", "The share past the limit to reject, as 10%.", "proportion"),
        Field("sigma", "Sigma", "The known standard deviation of single measurements."),
        NormalMean.fields[-1],
    )
    example = MappingProxyType(
        {"limit": 200.0, "is_lower": False, "p0": 0.01, "p1": 0.1, "sigma": 1.2, "n": 1}
    )

    def __post_init__(self) -> None:
        plain = NormalMean.from_limit(self.p0, self.p1, self.sigma, self.upper, self.lower, self.n)
        store(self, **plain.arguments())

    @property
    def limit(self) -> float:
        (limit,) = (each for each in (self.upper, self.lower) if each is not None)
        return limit

    @property
    def _outward_sigma(self) -> float:
        """Sigma, with the sign of the way out of specification."""
        return self.sigma if self.lower is None else -self.sigma

    def share_past(self, at: ArrayLike) -> Array:
        """The share of measurements past the limit, at these true means."""
        return np.asarray(special.ndtr((np.asarray(at) - self.limit) / self._outward_sigma))

    def mean_at(self, share: ArrayLike) -> Array:
        """The true means at which these shares of the measurements are past the limit."""
        return np.asarray(self.limit + self._outward_sigma * special.ndtri(share))

    def gloss(self, at: float) -> str:
        return f"{100 * float(self.share_past(at)):.4g}% past the limit"

    def _replaced(self, **changes: Any) -> Self:
        """A change of anything but n gives a plain `NormalMean`, since p0 and p1 no longer hold."""
        if changes.keys() <= {"n"}:
            return super()._replaced(**changes)
        return cast(Self, NormalMean(self.mu0, self.mu1, self.sigma, self.n)._replaced(**changes))

    def form_values(self) -> dict[str, Any]:
        values = {name: getattr(self, name) for name in ("limit", "p0", "p1", "sigma", "n")}
        return values | {"is_lower": self.lower is not None}

    @classmethod
    def from_form(cls, values: Mapping[str, Any]) -> Self:
        side = "lower" if values["is_lower"] else "upper"
        given = {name: values[name] for name in ("p0", "p1", "sigma", "n")}
        try:
            return cls(**given, **{side: values["limit"]})
        except InputError as error:
            at_fault = {side: "limit", "mu1": "p1"}.get(error.field or "", error.field)
            raise InputError(str(error), at_fault) from None
