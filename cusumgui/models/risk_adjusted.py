"""Single cases that fail or do not, each with its own risk."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from types import MappingProxyType
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from cusumgui.errors import InputError
from cusumgui.models.adapters.cases import Cases, scores
from cusumgui.models.base import Model
from cusumgui.models.checks import number, numbers, store
from cusumgui.models.fields import Field, Words
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.distributions.atoms import AtomDistribution
from cusumgui.numerics.roots import find_root

_LEAST_RISK = 1e-12
_MOST_RATIO = 1e6
_OUTCOMES = np.array([[0.0], [1.0]])
_MOST_CASES = 10_000


class _MixOfData(tuple[float, ...]):
    """A case mix that follows a design's data, and so is neither saved nor shown in the form."""

    __slots__ = ()


@dataclass(frozen=True, repr=False)
class RiskAdjusted(Model):
    """A change in the odds of failing, among cases that each have their own risk.

    A case of risk p and outcome y (1 for a failure) adds its log-likelihood ratio
    y·ln R − ln(1 − p + R·p) to the sum, so k is 0 and h is in log-likelihood units. `at` is the
    true odds ratio, which is 1 in control. Where R is below 1, X is the negative of that ratio, so
    that X always rises with the failures.

    Parameters
    ----------
    risks : sequence of float, optional
        The case mix: each case has one of these chances of failing, all equally likely. In a design
        file they may be left to the data's expected column.
    odds_ratio : float, default 2
        The factor R in the odds of failing that is to be caught, above or below 1.

    Examples
    --------
    >>> from cusumgui import Cusum, RiskAdjusted
    >>> model = RiskAdjusted([i / 200 for i in range(1, 41)], odds_ratio=2)
    >>> round(Cusum(model, h=3.5).arl(2))
    96
    """

    risks: Sequence[float] | Array | None = None
    odds_ratio: float = 2.0

    kind = "risk-adjusted"
    baseline, changed = "risks", "odds_ratio"
    own_scores = True
    words = Words(
        measure="Cases with their own risks (risk-adjusted)",
        parameter="odds ratio",
        statistic="y·|ln R| − |ln(1 − p + R·p)|, for the case's risk p, the odds ratio R to catch, "
        "and y = 1 if the case fails and 0 if not",
        unit="log-likelihood units",
        plotted="outcome",
        process_unit="failures",
        fall_improves=True,
        parameter_has_unit=False,
    )
    fields = (
        Field(
            "risks",
            "Case mix",
            "Leave it empty to take the risks from the data's Expected column. Or give the chances "
            "of failing of typical cases, with spaces between them.",
            "proportions",
        ),
        Field(
            "odds_ratio",
            "Odds ratio to catch",
            "The factor in the odds of failing: 2 for a doubling, 0.5 for a halving.",
        ),
    )
    example = MappingProxyType(
        {"risks": (0.02, 0.03, 0.05, 0.07, 0.1, 0.14, 0.2, 0.3), "odds_ratio": 2.0}
    )

    def __post_init__(self) -> None:
        ratio = number("odds_ratio", self.odds_ratio, least=1 / _MOST_RATIO, most=_MOST_RATIO)
        if abs(ratio - 1) < 1e-6:
            raise InputError(
                "odds_ratio must differ from 1, or there is no change to catch.", "odds_ratio"
            )
        store(self, odds_ratio=ratio)
        if self.risks is not None and not self.takes_case_mix:
            risks = numbers("risks", self.risks, above=0.0, below=1.0)
            if risks.ndim != 1 or not risks.size:
                raise InputError("risks must be a list of one or more chances.", "risks")
            number("risks", risks.min(), least=_LEAST_RISK)
            store(self, risks=tuple(risks.tolist()))

    def __repr__(self) -> str:
        count = 0 if self.risks is None else len(self.risks)
        mix = f"<{count:,} risks>" if count > 8 else repr(self.risks)
        return f"RiskAdjusted(risks={mix}, odds_ratio={self.odds_ratio!r})"

    @cached_property
    def _mix(self) -> tuple[Array, Array]:
        """The distinct risks, and the cases that have each."""
        if self.risks is None:
            raise InputError(
                "The run lengths depend on the case mix. Give risks, the chances of failing of "
                "typical cases; or in a design, data with each case's risk as its expected column.",
                "risks",
            )
        risks, repeats = np.unique(self.risks, return_counts=True)
        return risks, repeats.astype(float)

    @property
    def at0(self) -> float:
        return 1.0

    def distribution(self, at: float) -> AtomDistribution:
        return _distribution(self, float(at))

    def scores(self) -> tuple[Array, float]:
        x = scores(_OUTCOMES, self._mix[0], self.odds_ratio)
        return x.ravel(), abs(math.log(self.odds_ratio))

    @property
    def slope(self) -> float:
        return float(self.sign)

    @property
    def default_k(self) -> float:
        return 0.0

    @property
    def least_k(self) -> None:
        return None

    def centre(self, k: float) -> float:
        return self.sign * k + 0.0

    def level(self, mean_x: float) -> float:
        """The odds ratio that gives X this mean in the case mix, held within 1e-6 to 1e6."""
        slope, most = self.step_sd**2 / abs(math.log(self.odds_ratio)), math.log(_MOST_RATIO)

        def gap(log: float) -> float:
            return _of_cases(*self._mix, self.odds_ratio, math.exp(log)).mean - mean_x

        return math.exp(find_root(gap, 0.0, slope, -most, most, 1e-9 * slope)[0])

    def statistic(self, raw: ArrayLike) -> Array:
        raise InputError("An outcome gives X only together with its case's risk.", "expected")

    def rebased(self, at0: float, sigma: float | None = None) -> Self:
        raise InputError("Each case brings its own risk, so there is none to estimate.", "baseline")

    @property
    def takes_case_mix(self) -> bool:
        return self.risks is None or isinstance(self.risks, _MixOfData)

    def with_case_mix(self, expected: Array) -> Self:
        """A long series gives evenly spaced ones of its risks, in order of size."""
        count = min(len(expected), _MOST_CASES)
        chosen = ((np.arange(count) + 0.5) * len(expected) / count).astype(np.int64)
        risks = np.maximum(np.sort(expected)[chosen], _LEAST_RISK)
        return replace(self, risks=_MixOfData(risks.tolist()))

    def without_example_mix(self) -> Self:
        return replace(self, risks=None) if self.risks == self.example["risks"] else self

    def with_fixed_mix(self) -> Self:
        return replace(self, risks=list(self.risks)) if isinstance(self.risks, _MixOfData) else self

    def arguments(self) -> dict[str, Any]:
        mix = {} if self.takes_case_mix else {"risks": list(self.risks or ())}
        return {**mix, "odds_ratio": self.odds_ratio}

    def form_values(self) -> dict[str, Any]:
        return {"risks": () if self.takes_case_mix else self.risks, "odds_ratio": self.odds_ratio}

    @classmethod
    def from_form(cls, values: Mapping[str, Any]) -> Self:
        return cls(values["risks"] or None, values["odds_ratio"])

    @property
    def adapter(self) -> Cases[Self]:
        return Cases(self)


@lru_cache(maxsize=128)
def _distribution(model: RiskAdjusted, at: float) -> AtomDistribution:
    return _of_cases(*model._mix, model.odds_ratio, at)


def _of_cases(risks: Array, repeats: Array, odds_ratio: float, at: float) -> AtomDistribution:
    odds = np.log(risks / (1 - risks)) + math.log(at)
    logs = np.log(repeats) + _OUTCOMES * odds - np.logaddexp(0.0, odds)
    natural = math.log(at) / abs(math.log(odds_ratio))
    return AtomDistribution(scores(_OUTCOMES, risks, odds_ratio).ravel(), logs.ravel(), natural)
