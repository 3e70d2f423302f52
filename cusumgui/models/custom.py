"""The model of any two distributions, and the table of their likelihood ratio."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, InitVar, dataclass
from functools import lru_cache, partial
from types import MappingProxyType
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from cusumgui.errors import InputError
from cusumgui.models import ratio_atoms, scipy_distributions
from cusumgui.models.adapters.singles import LogRatios
from cusumgui.models.base import Model
from cusumgui.models.fields import Field, Words
from cusumgui.models.scipy_distributions import Frozen
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.distributions import Distribution
from cusumgui.numerics.distributions.atoms import AtomDistribution
from cusumgui.numerics.distributions.ratio import RatioDistribution, RatioTable
from cusumgui.numerics.distributions.ratio_table import HasAtomsError, branches
from cusumgui.numerics.roots import find_root


@dataclass(frozen=True, eq=False, repr=False)
class Custom(Model):
    """A change from one distribution to another, both of your choice.

    X = log f1/f0 of one value. `at` is the t of the density proportional to f0^(1 − t) f1^t,
    which is 0 in control and 1 after the change.

    Parameters
    ----------
    f0, f1 : frozen scipy.stats distribution
        The distributions of one value in and out of control. They must have the same support, and
        be both continuous or both discrete.
    k0 : frozen scipy.stats distribution, optional
        In place of `f0` and `f1`, the in-control distribution of X itself: see `from_kernel`.
    deferred : bool, default False
        Tabulate the likelihood ratio, and refuse an unfit pair, at first use instead of now.

    Examples
    --------
    >>> from cusumgui import Custom, Cusum
    >>> from scipy import stats
    >>> model = Custom(stats.norm(0, 1), stats.norm(1, 1))
    >>> round(Cusum(model, h=4).arl(0))
    335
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
            "Give the log-likelihood ratio's in-control distribution in place of the pair.",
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
            name: scipy_distributions.name_and_parameters(name, getattr(self, name), name != "k0")
            for name in names
        }
        if self.k0 is None and len({*map(scipy_distributions.is_discrete, (self.f0, self.f1))}) > 1:
            raise InputError("f0 and f1 must be both continuous or both discrete.", "f1")
        key = tuple(
            (scipy_distributions.identity(getattr(self, name)), *values.items())
            for name, values in arguments.items()
        )
        self.__dict__.update(_arguments=arguments, _key=key)
        if not deferred:
            _table(self)

    @classmethod
    def from_kernel(cls, k0: Any) -> Self:
        """Make the model from the in-control distribution of the log-likelihood ratio Z alone.

        Parameters
        ----------
        k0 : frozen scipy.stats distribution
            The distribution of Z in control. The density out of control is exp(z) times this one,
            so the mean of exp(Z) must be 1.

        Returns
        -------
        Custom
            A model whose data are values of Z.
        """
        scipy_distributions.name_and_parameters("k0", k0)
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

    def distribution(self, at: float) -> Distribution:
        return _distribution(self, float(at))

    @property
    def default_k(self) -> float:
        return 0.0

    @property
    def least_k(self) -> None:
        return None

    def level(self, mean_x: float) -> float:
        """The t that gives X this mean, held within 0 to 1, where the density is sure to exist."""
        slope = self.distribution(0.5).sd ** 2
        return find_root(
            lambda t: self.distribution(t).mean - mean_x, 0.5, slope, 0.0, 1.0, 1e-6 * slope
        )[0]

    def statistic(self, raw: ArrayLike) -> Array:
        values = np.asarray(raw, dtype=float)
        with np.errstate(all="ignore"):
            ratio = values if self.k0 else _log(self.f1, values) - _log(self.f0, values)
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
        if scipy_distributions.is_discrete(self.f0):
            x = np.unique(x[0] + np.rint(x - x[0]))
        with np.errstate(all="ignore"):
            if self.k0 is None:
                pair = np.exp(_log(self.f0, x)), np.exp(_log(self.f1, x))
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
        given = {
            name: scipy_distributions.frozen(name, value, name != "k0")
            for name, value in arguments.items()
        }
        # The window reads forms and files in its own thread, which has no time for a table.
        return cls(**given, deferred=True)

    def form_values(self) -> dict[str, Any]:
        return {**self.example, **self.arguments(), "ratio_only": self.k0 is not None}

    @classmethod
    def from_form(cls, values: Mapping[str, Any]) -> Self:
        names = ("k0",) if values["ratio_only"] else ("f0", "f1")
        return cls.from_arguments({name: values[name] for name in names})

    @property
    def adapter(self) -> LogRatios[Self]:
        return LogRatios(self)


def _log(f: Frozen, x: Array) -> Array:
    """The log of the density at `x`, or of the chance of `x`."""
    return np.asarray(f.logpmf(x) if scipy_distributions.is_discrete(f) else f.logpdf(x))


@lru_cache(maxsize=16)
def _table(model: Custom) -> RatioTable | AtomDistribution:
    return _tabulate(model.f0, model.f1, model.k0)


@lru_cache(maxsize=64)
def _distribution(model: Custom, at: float) -> Distribution:
    table = _table(model)
    if isinstance(table, AtomDistribution):
        if 0 <= at <= 1 or not _has_mass_past_the_table(table, at):
            return table.tilted(at)
    elif math.isfinite(table.log_total(at)):
        return RatioDistribution(table, at)
    raise InputError(
        f"at = {at:.10g} is too far outside 0 to 1: f0^(1 − at) f1^at is no density there, or "
        "its mass lies beyond the tails of both.",
        "at",
    )


def _has_mass_past_the_table(table: AtomDistribution, at: float) -> bool:
    """Whether this tilt gives weight to values so rare under both that the table may lack some."""
    rare = np.maximum(table.chances, table.tilted(1.0).chances) < 1e-13
    return bool(table.tilted(at).chances[rare].sum() > 1e-8)


_QUANTILES = np.array([1e-4, 0.25, 0.5, 0.75, 1 - 1e-4])
"""The probabilities whose quantiles show the table where the distributions lie."""
_MASS_TOLERANCE = 1e-6
"""How far from 1 a tabulated density may integrate: the accuracy that results aim for."""
_NO_KERNEL = (
    "This is not the distribution of a log-likelihood ratio: the mean of exp(Z) must be 1, but"
)


def _tabulate(f0: Any, f1: Any, k0: Any) -> RatioTable | AtomDistribution:
    """Tabulate the ratio of f0 and f1, or else of k0. An `InputError` says why they are unfit."""
    field = "f1" if k0 is None else "k0"
    try:
        with np.errstate(all="ignore"):
            if scipy_distributions.is_discrete(f0):
                return ratio_atoms.of_counts(f0, f1)
            if k0 is None:
                _check_supports(f0, f1)
                # The origin does not affect the ratio's distribution; floats are finest near 0.
                origin = scipy_distributions.name_and_parameters("f0", f0)["loc"]
                given = [scipy_distributions.shifted(f, -origin) for f in (f0, f1)]
            else:
                _check_upper_tail(k0)
                given = [k0]
            typical = np.concatenate([f.ppf(_QUANTILES) for f in given])
            densities = partial(_log_densities, given)
            try:
                table = RatioTable(branches(densities, _overlap(given), typical))
            except HasAtomsError:
                return ratio_atoms.of_densities(given[0], given[-1])
            _check_masses(table, kernel=k0 is not None)
            if max(RatioDistribution(table, t).error for t in (0.0, 1.0)) > 1e-4:
                raise InputError("The likelihood ratio is too rough to tabulate to 1e-4.")
    except InputError as error:
        raise InputError(f"{field}: {error}", field) from None
    except (ValueError, IndexError, ArithmeticError, RuntimeError):
        raise InputError(
            f"{field}: The likelihood ratio cannot be tabulated: the densities hardly overlap or "
            "hardly differ, or SciPy cannot compute them in their tails.",
            field,
        ) from None
    return table


def _log_densities(given: Sequence[Any], x: Array) -> tuple[Array, Array]:
    """log f0 and log f1 at `x`, from the pair or from the ratio's own distribution alone."""
    first = given[0].logpdf(x)
    return first, given[1].logpdf(x) if len(given) == 2 else first + x


def _overlap(given: Sequence[Any]) -> tuple[float, float]:
    lows, highs = zip(*(f.support() for f in given), strict=True)
    return float(max(lows)), float(min(highs))


def _check_supports(*pair: Any) -> None:
    low, high = _overlap(pair)
    if max(f.cdf(low) + f.sf(high) for f in pair) > 1e-12:
        first, second = ("from {:.10g} to {:.10g}".format(*f.support()) for f in pair)
        raise InputError(
            f"The supports differ: f0 runs {first} and f1 {second}. A value that only one of them "
            "allows has an infinite likelihood ratio. Pick two with the same range."
        )


def _check_upper_tail(k0: Any) -> None:
    """A log-likelihood ratio passes z with a chance of at most exp(−z)."""
    z = np.array([2.0, 10.0, 25.0])
    if (k0.sf(z) > np.exp(-z)).any():
        raise InputError(f"{_NO_KERNEL} its upper tail makes it larger.")


def _check_masses(table: RatioTable, kernel: bool) -> None:
    if max(abs(total) for total in table.log_totals) <= _MASS_TOLERANCE:
        return
    if kernel and abs(table.log_totals[0]) <= _MASS_TOLERANCE:
        mean = table.log_totals[1]
        shown = f"{math.exp(mean):.7g}" if mean < 40 else "vast"
        raise InputError(
            f"{_NO_KERNEL} it is {shown}. A normal distribution, for one, needs loc = −scale²/2."
        )
    raise InputError(
        f"The densities integrate to 1 only within {np.abs(np.expm1(table.log_totals)).max():.1g}: "
        "one has a jump or a spike inside its range, or SciPy cannot compute its tail."
    )
