"""Contours of an ARL over k and h. It rises with h, so each contour is one curve h(k)."""

import numpy as np

from cusumgui.numerics.arrays import Array

_COLUMNS = 101


class Surface:
    """An ARL on a grid, `arl[i, j]` at `k[i]` and `h[j]`, with NaN where it is not known.

    Its logarithm is nearly linear in each of k and h, so that is what is interpolated.
    """

    def __init__(self, k: Array, h: Array, arl: Array) -> None:
        self._h = h
        self._k = np.linspace(k[0], k[-1], _COLUMNS)
        logs = np.log(np.minimum(arl, 1e308))
        self._logs = np.column_stack([np.interp(self._k, k, row) for row in logs.T])

    def contour(self, level: float) -> tuple[Array, Array]:
        """The k and h of the points of the grid's area at which the ARL is `level`."""
        below, above = self._logs[:, :-1], self._logs[:, 1:]
        target = np.log(level)
        crosses = (below <= target) & (target < above)
        columns = np.flatnonzero(crosses.any(axis=1))
        rows = crosses[columns].argmax(axis=1)
        low, high = below[columns, rows], above[columns, rows]
        h = self._h[rows] + (target - low) / (high - low) * np.diff(self._h)[rows]
        return self._k[columns], h

    def along(self, k: Array, h: Array) -> Array:
        """The ARL at the points of a contour of another surface on the same grid."""
        columns = self._logs[np.searchsorted(self._k, k)]
        return np.exp([np.interp(y, self._h, logs) for y, logs in zip(h, columns, strict=True)])
