"""The first to end of independent runs: its survival function is the product of theirs."""

from collections.abc import Sequence

import numpy as np

from cusumgui.numerics.arrays import Array
from cusumgui.numerics.run_lengths.hazards import LifeTable

_NEGLIGIBLE = 1e-14
"""The share of the mean below which the rest of its sum needs no more terms."""


def _combined(tables: Sequence[LifeTable], count: int) -> tuple[Array, Array]:
    """The hazard and the survival function at samples 0 to `count`."""
    hazard, log_sf = np.zeros(count + 1), np.zeros(count + 1)
    for table in tables:
        own_hazard, own_log_sf = table.at(np.arange(count + 1.0))
        hazard += (1 - hazard) * own_hazard
        log_sf += own_log_sf
    return hazard, np.exp(log_sf)


def earliest_mean(tables: Sequence[LifeTable]) -> float:
    """The mean length of the first run to end, as the sum of its survival function."""
    count = 128
    while True:
        hazard, sf = _combined(tables, count)
        total = float(sf[:-1].sum())
        with np.errstate(divide="ignore", over="ignore"):
            rest = float(sf[-1] / hazard[-1]) if sf[-1] else 0.0
        settled = all(table.tail is not None and table.length < count for table in tables)
        if settled or rest < _NEGLIGIBLE * total:
            return total + rest
        known = all(table.tail is not None for table in tables)
        count = max(table.length for table in tables) + 1 if known else 4 * count


def earliest(tables: Sequence[LifeTable], mean: float, error: float) -> LifeTable:
    """The distribution of the first run to end, given its `earliest_mean`."""

    def source(count: int) -> tuple[Array, Array]:
        hazard, sf = _combined(tables, count)
        return hazard * np.append(0.0, sf[:-1]), sf

    return LifeTable(source, mean, error)
