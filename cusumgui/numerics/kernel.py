"""A kernel matrix K, dense, banded or sparse, and solves with I − K.

It is the transpose of I − K that is factorised. Its columns are diagonally dominant, so LAPACK
swaps no rows, and with positive right-hand sides even the tiniest component keeps its digits.

K is the discretised integral operator of the paper's equation (9), so u = (I − K)⁻¹ v solves its
equation (8).
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import blas, lapack

from cusumgui.errors import AccuracyError
from cusumgui.numerics.arrays import FLUSH_BELOW, Array
from cusumgui.progress import checkpoint

_SMALL = 160
"""Up to this size, calls cost more than arithmetic."""
_MAX_SQUARED = 1700
"""The largest matrix that is worth squaring."""
_MAX_SQUARES = 24
"""The most squarings of K, which sum its Neumann series over 2**24 steps."""
_MAX_STEP_WORK = 3e10
"""The multiplications, some ten seconds' worth, that stepping a larger one may take."""


class Resolvent(NamedTuple):
    """(I − K)⁻¹, applied to columns from the left, or to rows from the right."""

    of_columns: Callable[[Array], Array]
    of_rows: Callable[[Array], Array]


class Kernel(ABC):
    """K[i, j] is the weight of node j, one step after node i."""

    @property
    @abstractmethod
    def size(self) -> int: ...

    @property
    @abstractmethod
    def entries(self) -> int:
        """How many numbers are stored."""

    @abstractmethod
    def dense(self) -> Array: ...

    @abstractmethod
    def step(self, state: Array) -> Array:
        """The state one step later: the row vector `state` times K."""

    @abstractmethod
    def resolvent(self, factor: float = 1.0) -> Resolvent:
        """Factorise I − factor · K once, for any number of solves."""

    def readings(self, state: Array, readout: Array, count: int) -> Array:
        """The rows state · Kʲ · readout, for j = 0, ..., count − 1."""
        if self.size <= _MAX_SQUARED and (count > self.size or self.entries == self.size**2):
            return _readings_by_squaring(self.dense(), state, readout, count)
        result = np.zeros((count, readout.shape[1]))
        for j in range(count):
            result[j] = state @ readout
            if j % 16 == 0:
                checkpoint(j / count)
                if not state.any():
                    break
                if (count - j) * self.entries > _MAX_STEP_WORK and j >= 512:
                    raise too_long(count)
                state = np.where(np.abs(state) > FLUSH_BELOW, state, 0.0)
            state = self.step(state)
        return result


def too_long(count: int) -> AccuracyError:
    return AccuracyError(
        f"This needs the run followed sample by sample for {count:,} samples or more, which is "
        "past the limit for so wide a design. Its mean length is not affected."
    )


def _times(a: Array, b: Array) -> Array:
    """The product a · b. A large one is made in parts, so that it can be cancelled."""
    if len(b) <= _SMALL:
        return a @ b
    result = np.empty((len(a), b.shape[1]))
    for i in range(0, len(a), 128):
        checkpoint()
        part = a[i : i + 128] @ b
        result[i : i + 128] = np.where(np.abs(part) < FLUSH_BELOW, 0.0, part)
    return result


def _readings_by_squaring(power: Array, state: Array, readout: Array, count: int) -> Array:
    """Square K while that saves time. Each square doubles the readouts, and then the states."""
    size, width = readout.shape
    block, left = state[None], count
    step = 1e5 + size**2 * (1.5 if size < 500 else 5)  # Dearer once K no longer fits the cache.
    while left > len(block) and left / len(block) * step > size**3:
        checkpoint()
        if len(block) == 1 and 2 * readout.shape[1] < left:
            readout = np.concatenate([readout, _times(power, readout)], axis=1)
            left = -(-left // 2)
        else:
            block = np.concatenate([block, _times(block, power)])
        power = _times(power, power)
    states = [block]
    for j in range(len(block), left, len(block)):
        if j % 64 < len(block):
            checkpoint(j / left)
        states.append(states[-1] @ power)
    return _times(np.concatenate(states), readout).reshape(-1, width)[:count]


@dataclass(frozen=True, eq=False)
class Dense(Kernel):
    matrix: Array

    @property
    def size(self) -> int:
        return len(self.matrix)

    @property
    def entries(self) -> int:
        return self.matrix.size

    def dense(self) -> Array:
        return self.matrix

    def step(self, state: Array) -> Array:
        return state @ self.matrix

    def resolvent(self, factor: float = 1.0) -> Resolvent:
        system = np.multiply(self.matrix, -factor, order="C")
        system.ravel()[:: self.size + 1] += 1.0
        checkpoint()
        lu, pivots, _ = lapack.dgetrf(system.T, overwrite_a=True)
        return Resolvent(
            lambda columns: lapack.dgetrs(lu, pivots, columns, trans=1)[0],
            lambda rows: lapack.dgetrs(lu, pivots, rows.T)[0].T,
        )

    def solve_scaled(self, sides: Array, factors: Array) -> Array:
        """Apply (I − factors[i] · K)⁻¹ to `sides[:, i]` for each i. No factor may be above 1.

        For many factors, the inverse is taken as the product over m of I + (factor · K) ** 2ᵐ, so
        that they all share the squares of K.
        """
        if len(factors) <= 4 + self.size / 40:
            solves = (self.resolvent(factor).of_columns for factor in factors.tolist())
            return np.stack([solve(sides[:, i]) for i, solve in enumerate(solves)], axis=1)
        power, total = self.matrix, sides.reshape(self.size, -1).copy()
        factors = factors.repeat(sides.shape[2])
        for _ in range(_MAX_SQUARES):
            checkpoint()
            total += (more := _times(power, total) * factors)
            if (np.abs(more) <= 1e-10 * np.abs(total)).all():  # The next would be its square.
                return total.reshape(sides.shape)
            power, factors = _times(power, power), factors * factors
        raise too_long(2**_MAX_SQUARES)


@dataclass(frozen=True, eq=False)
class Banded(Kernel):
    """A kernel in LAPACK's band storage of the transpose: `band[i, back + j − i]` is K[i, j]."""

    band: Array
    back: int

    @property
    def size(self) -> int:
        return len(self.band)

    @property
    def entries(self) -> int:
        return self.band.size

    @property
    def _ahead(self) -> int:
        return int(self.band.shape[1]) - self.back - 1

    def dense(self) -> Array:
        size, width = self.band.shape
        padded = np.zeros((size, size + width))
        padded[np.arange(size)[:, None], np.arange(size)[:, None] + np.arange(width)] = self.band
        return np.ascontiguousarray(padded[:, self.back : self.back + size])

    def step(self, state: Array) -> Array:
        size, rows = self.size, max(self.band.shape)  # SciPy wants no fewer rows than diagonals.
        product = blas.dgbmv(rows, size, self._ahead, self.back, 1.0, self.band.T, state)
        return np.asarray(product[:size])

    def resolvent(self, factor: float = 1.0) -> Resolvent:
        ahead, back = self._ahead, self.back
        system = np.empty((self.size, ahead + self.band.shape[1]))
        system[:, :ahead] = 0.0
        np.multiply(self.band, -factor, out=system[:, ahead:])
        system[:, ahead + back] += 1.0
        checkpoint()
        lu, pivots, _ = lapack.dgbtrf(system.T, ahead, back, overwrite_ab=True)
        return Resolvent(
            lambda columns: lapack.dgbtrs(lu, ahead, back, columns, pivots, trans=1)[0],
            lambda rows: lapack.dgbtrs(lu, ahead, back, rows.T, pivots)[0].T,
        )


@dataclass(frozen=True, eq=False)
class Sparse(Kernel):
    """A `scipy.sparse` matrix whose states are already in a good order for elimination."""

    matrix: Any

    @property
    def size(self) -> int:
        return int(self.matrix.shape[0])

    @property
    def entries(self) -> int:
        return int(self.matrix.nnz)

    def dense(self) -> Array:
        return np.asarray(self.matrix.toarray())

    def step(self, state: Array) -> Array:
        return np.asarray(self.matrix.T @ state)

    def resolvent(self, factor: float = 1.0) -> Resolvent:
        from scipy import sparse  # Imported late, for a quick launch.
        from scipy.sparse.linalg import splu

        system = sparse.csc_array(sparse.eye_array(self.size) - factor * self.matrix)
        lu = splu(system, permc_spec="NATURAL", diag_pivot_thresh=0.0)
        return Resolvent(lu.solve, lambda rows: lu.solve(rows.T, "T").T)
