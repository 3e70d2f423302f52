"""The likelihood ratio of a user's distributions, checked and tabulated."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from cusumgui.errors import InputError
from cusumgui.models import scipy_distributions
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.distributions.ratio import RatioDistribution, RatioTable
from cusumgui.numerics.distributions.ratio_table import branches

_QUANTILES = np.array([1e-4, 0.25, 0.5, 0.75, 1 - 1e-4])
_MASS_TOLERANCE = 1e-6
_NO_KERNEL = (
    "This is not the distribution of a log-likelihood ratio: the mean of exp(Z) must be 1, but"
)


def tabulated(f0: Any, f1: Any, k0: Any) -> RatioTable:
    """From f0 and f1, or else from k0. An `InputError` says what makes them unfit."""
    field = "f1" if k0 is None else "k0"
    try:
        with np.errstate(all="ignore"):
            if k0 is None:
                _check_supports(f0, f1)
                # The ratio's distribution is the same from any origin, and floats are finest near 0.
                origin = scipy_distributions.described("f0", f0)["loc"]
                given = [scipy_distributions.moved(f, -origin) for f in (f0, f1)]
            else:
                _check_upper_tail(k0)
                given = [k0]
            typical = np.concatenate([f.ppf(_QUANTILES) for f in given])
            table = RatioTable(branches(partial(_log_densities, given), _overlap(given), typical))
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
    """Of a pair, or of the two that an in-control distribution of the ratio stands for."""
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
        raise InputError(
            f"{_NO_KERNEL} it is {f'{math.exp(mean):.7g}' if mean < 40 else 'vast'}. A normal distribution, "
            "for one, needs loc = −scale²/2."
        )
    raise InputError(
        f"The densities integrate to 1 only within {np.abs(np.expm1(table.log_totals)).max():.1g}: "
        "one has a jump or a spike inside its range, or SciPy cannot compute its tail."
    )
