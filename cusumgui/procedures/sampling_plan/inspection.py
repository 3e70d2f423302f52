"""What a sampling plan inspects, from a process or from one lot, and its tally on data."""

import math
from array import array
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from cusumgui.errors import InputError
from cusumgui.models import Model
from cusumgui.models.base import Measures
from cusumgui.models.checks import whole
from cusumgui.numerics.arrays import Ints
from cusumgui.numerics.distributions.counts import CountDistribution
from cusumgui.numerics.sampling_plans.populations import InfinitePopulation, Lot, Population
from cusumgui.numerics.sampling_plans.windows import AcceptanceTable
from cusumgui.procedures.arguments import checked_model
from cusumgui.procedures.recursions import ACCEPT, ALARM, Outcomes

_T = TypeVar("_T")
_ROUNDING = 1e-13
"""The relative error of a ratio of sizes, such as 0.3 / 0.1."""


def oriented(model: Model, first: _T, second: _T) -> tuple[_T, _T]:
    """What belongs to (accept, reject) in the order (low total, high total), or the reverse."""
    return (first, second) if model.rising else (second, first)


class Inspection:
    """Checks its arguments, and gives the lot or process at any quality."""

    def __init__(self, model: Model, lot_size: int | None) -> None:
        self._model = checked_model(model)
        self.items = self._distribution(model.at0).support[1]
        """The items in one sample, or inf for counts that have no limit."""
        if lot_size is not None:
            if math.isinf(self.items):
                raise InputError(
                    "lot_size is for defective items, not for counts of defects.", "lot_size"
                )
            lot_size = whole("lot_size", lot_size, least=int(self.items))
        self.lot_size = lot_size

    def _distribution(self, at: float) -> CountDistribution:
        if not isinstance(distribution := self._model.distribution(at), CountDistribution):
            raise InputError(
                "A sampling plan needs a model of counts, such as Binomial(0.01, 0.1), not "
                f"{self._model!r}.",
                "model",
            )
        return distribution

    @property
    def available(self) -> int:
        """The samples that can be taken."""
        return 10**12 if self.lot_size is None else self.lot_size // int(self.items)

    def lot(self, at: float) -> Lot:
        assert self.lot_size is not None
        return Lot(self.lot_size, round(at * self.lot_size), int(self.items))

    def population(self, at: float) -> Population:
        return InfinitePopulation(self._distribution(at)) if self.lot_size is None else self.lot(at)

    @property
    def populations(self) -> tuple[Population, Population]:
        """The supplies at the lower quality level and at the higher."""
        model = self._model
        return oriented(model, self.population(model.at0), self.population(model.at1))


def samples_in(measures: Measures) -> Ints:
    """How many of the plan's samples each row holds. One that was broken off counts whole."""
    shares = np.where(measures.present, measures.shares, 0.0)
    return np.ceil(np.minimum(shares, 1e15) * (1 - _ROUNDING)).astype(np.int64)


@dataclass(frozen=True, eq=False)
class Tally:
    """The running total. A row of data is a sample, or several that were counted together.

    A sample has the plan's size, of at most `items`, unless it was broken off at the upper number.
    """

    table: AcceptanceTable
    measures: Measures
    items: float

    def stepper(self, path: "array[float]") -> Outcomes:
        measures = self.measures
        lower, upper = (column.tolist() for column in self.table)
        low, high = (ACCEPT, ALARM) if measures.model.rising else (ALARM, ACCEPT)
        rows = zip(measures.x.data, measures.shares, samples_in(measures).tolist(), strict=True)
        total, row = 0.0, 0
        fresh = yield 0
        for index, (count, share, samples) in enumerate(rows):
            if fresh:
                total, row = 0.0, 0
            side = 0
            if samples:
                if samples == 1:
                    side = (total + count >= upper[row]) - (total + count <= lower[row])
                if share < samples * (1 - _ROUNDING) and side != 1:
                    raise InputError(
                        f"Sample {index + 1} has a size of {measures.sizes[index]:.10g}, but the "
                        f"plan's numbers hold only for samples of {measures.per:.10g}.",
                        "sizes",
                    )
                if samples > 1:
                    side = self._side_in_any_order(index, row, samples, total)
                total, row = total + count, row + samples
            path.append(total)
            fresh = yield (0, high, low)[side]

    def _side_in_any_order(self, index: int, row: int, samples: int, total: float) -> int:
        """The number that several samples reach first: 1 for the upper, -1 for the lower, or 0.

        What holds with their count all at the start and all at the end holds in any order.
        """
        lower, upper = (column[row : row + samples] for column in self.table)
        count, taken = self.measures.x[index], np.arange(1.0, len(lower) + 1)
        most, sides = min(self.items, count), set()
        for found in np.minimum(most * taken, count), (count - most * (samples - taken)).clip(0):
            reached = (total + found >= upper).astype(int) - (total + found <= lower)
            sides.add(int(reached[np.argmax(reached != 0)]))
        if len(sides) > 1:
            place = self.measures.samples.place(self.measures.samples.starts[index])
            raise InputError(
                f"{place}: the plan can decide before all {self.measures.sizes[index]:,.10g} are "
                f"inspected, and what it decides depends on where the {count:,.0f} came among "
                "them. Give a row for each stage of the plan.",
                "sizes",
            )
        return sides.pop()
