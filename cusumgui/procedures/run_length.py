"""The distribution of a run length, with the methods of a frozen `scipy.stats` distribution."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Real
from typing import overload

import numpy as np
from numpy.typing import ArrayLike

from cusumgui.errors import AccuracyError
from cusumgui.models.checks import number, numbers, whole
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.run_lengths.hazards import LifeTable
from cusumgui.procedures.arguments import Numbers, shaped

_LARGEST = float(np.finfo(float).max)


def _within_floats(field: str, values: ArrayLike) -> Array:
    """Numbers, of which infinite ones are taken as the largest float."""
    if isinstance(values, Real | np.ndarray | list | tuple):
        try:
            array = np.asarray(values)
        except ValueError:
            return numbers(field, values)
        if array.dtype.kind == "f":
            values = np.clip(array.astype(float), -_LARGEST, _LARGEST)
    return numbers(field, values)


@dataclass(frozen=True, eq=False)
class RunLength:
    """The distribution of the number of samples up to and including the alarm or the decision.

    A procedure's `run_length` makes it, and it has the methods of a frozen SciPy distribution.

    Attributes
    ----------
    error : float
        The estimated relative error of the moments, and of probabilities that are not tiny.

    Examples
    --------
    >>> from cusumgui import Cusum, NormalMean
    >>> Cusum(NormalMean(0, 1), h=4).run_length(1).median()
    7.0
    """

    _table: LifeTable = field(repr=False)
    _mean: float
    _error: float = field(repr=False)
    _coarse: LifeTable | None = field(default=None, repr=False)
    """The table from a coarser grid, where the mean's error says too little of the whole."""
    _norms: Callable[[int], float] | None = field(default=None, repr=False)
    """E[Tʳ] ** (1 / r) by another method, for a run that is too long to tabulate."""

    @cached_property
    def error(self) -> float:
        """The estimated relative error of the moments, and of probabilities that are not tiny."""
        error = max(self._error, self._table.noise)
        if self._coarse is not None and math.isfinite(self._mean):
            n = np.unique(self._table.first_below(np.log([0.95, 0.75, 0.5, 0.25, 0.05])))
            fine, coarse = (
                np.exp(t.at(np.append(n, n - 1))[1]) for t in (self._table, self._coarse)
            )
            error += float((np.abs(fine - coarse) / np.maximum(fine, 0.05)).max())
        return error

    def with_mean(self, mean: float) -> "RunLength":
        """This distribution with a mean that is known better from elsewhere."""
        return replace(self, _mean=mean)

    def _logs(self, n: ArrayLike) -> tuple[Array, tuple[int, ...]]:
        values = _within_floats("n", n)
        counts = np.floor(np.maximum(values.ravel(), 0.0))
        over = counts >= min(self._table.last, _LARGEST)
        return np.where(over, -np.inf, self._table.at(counts * ~over)[1]), values.shape

    @overload
    def sf(self, n: float) -> float: ...
    @overload
    def sf(self, n: Numbers) -> Array: ...
    def sf(self, n: ArrayLike) -> float | Array:
        """The chance of more than n samples.

        Parameters
        ----------
        n : float or array_like
            A number of samples.

        Returns
        -------
        float or ndarray
            The chance, in the shape of `n`.
        """
        logs, shape = self._logs(n)
        return shaped(np.exp(logs), shape)

    @overload
    def cdf(self, n: float) -> float: ...
    @overload
    def cdf(self, n: Numbers) -> Array: ...
    def cdf(self, n: ArrayLike) -> float | Array:
        """The chance of n samples or fewer.

        Parameters
        ----------
        n : float or array_like
            A number of samples.

        Returns
        -------
        float or ndarray
            The chance, in the shape of `n`.
        """
        logs, shape = self._logs(n)
        return shaped(0.0 - np.expm1(logs), shape)

    @overload
    def pmf(self, n: float) -> float: ...
    @overload
    def pmf(self, n: Numbers) -> Array: ...
    def pmf(self, n: ArrayLike) -> float | Array:
        """The chance of exactly n samples.

        Parameters
        ----------
        n : float or array_like
            A number of samples.

        Returns
        -------
        float or ndarray
            The chance, in the shape of `n`.
        """
        values = _within_floats("n", n)
        flat = values.ravel()
        possible = (
            (flat >= 1) & (flat == np.floor(flat)) & (flat <= self._table.last) & (flat < _LARGEST)
        )
        counts = np.where(possible, flat, 1.0)
        chances = self._table.at(counts)[0] * np.exp(self._table.at(counts - 1)[1])
        return shaped(chances * possible, values.shape)

    @overload
    def ppf(self, q: float) -> float: ...
    @overload
    def ppf(self, q: Numbers) -> Array: ...
    def ppf(self, q: ArrayLike) -> float | Array:
        """The least n whose `cdf` is at least q. As in SciPy, it is 0 for q = 0.

        Parameters
        ----------
        q : float or array_like
            A probability.

        Returns
        -------
        float or ndarray
            The number of samples, in the shape of `q`.
        """
        return self._quantile(q, upper=False)

    @overload
    def isf(self, q: float) -> float: ...
    @overload
    def isf(self, q: Numbers) -> Array: ...
    def isf(self, q: ArrayLike) -> float | Array:
        """The least n whose `sf` is at most q.

        Parameters
        ----------
        q : float or array_like
            A probability.

        Returns
        -------
        float or ndarray
            The number of samples, in the shape of `q`.
        """
        return self._quantile(q, upper=True)

    def _quantile(self, q: ArrayLike, upper: bool) -> float | Array:
        values = numbers("q", q)
        flat = values.ravel()
        for extreme in (flat.min(initial=0.0), flat.max(initial=0.0)):
            number("q", float(extreme), least=0.0, most=1.0)
        inner = (flat > 0) & (flat < 1)
        logs = np.log(flat[inner]) if upper else np.log1p(-flat[inner])
        result = np.where((flat == 0) == upper, self._table.last, 0.0)
        # The slack is the rounding of q, so that ppf(cdf(n)) is n.
        slack = 3e-16 * (1.0 if upper else flat[inner] / (1 - flat[inner]))
        logs = logs * (1 - 4e-16) + np.minimum(slack, 1e-3)
        result[inner] = np.minimum(self._table.first_below(logs), self._table.last)
        return shaped(result, values.shape)

    def median(self) -> float:
        """The least n whose `cdf` is at least a half."""
        return float(self.ppf(0.5))

    def interval(self, confidence: float) -> tuple[float, float]:
        """The range of run lengths with equal tails outside it.

        Parameters
        ----------
        confidence : float
            The share of the runs that it holds.

        Returns
        -------
        tuple of float
            Its first and last number of samples.
        """
        tail = (1 - number("confidence", confidence, least=0.0, most=1.0)) / 2
        return self.ppf(tail), self.isf(tail)

    def support(self) -> tuple[float, float]:
        """The least and the greatest possible number of samples."""
        return 1.0, self._table.last

    def mean(self) -> float:
        """The mean number of samples: the ARL or the ASN."""
        return self._mean

    def std(self) -> float:
        """The standard deviation of the number of samples."""
        if math.isinf(self._mean):
            return math.inf
        if self._norms is not None:
            share = self._mean / (root := self._norms(2))
            return root * math.sqrt(max(0.0, (1 - share) * (1 + share)))
        return self._table.norm(2, self._mean)

    def var(self) -> float:
        """The variance of the number of samples."""
        return self.std() * self.std()

    def moment(self, order: int) -> float:
        """A raw moment of the run length T.

        Parameters
        ----------
        order : int
            The power r.

        Returns
        -------
        float
            E[Tʳ], or `inf` past the range of a float.
        """
        order = whole("order", order, least=0, most=1000)
        if order < 2 or math.isinf(self._mean):
            return self._mean if order else 1.0
        if order * math.log(self._mean) > math.log(_LARGEST):
            return math.inf
        norm = (self._norms or self._table.norm)(order)
        if norm < self._mean * (1 - 1e-2):
            raise AccuracyError(f"The moment of order {order} is past the solver's range.")
        return norm**order if order * math.log(norm) < math.log(_LARGEST) else math.inf
