"""What a sampling plan inspects, from a process or from one lot, and its tally on data."""

import math
from array import array
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from cusumgui.errors import InputError
from cusumgui.models import Model
from cusumgui.models.base import Measures
from cusumgui.models.checks import whole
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


@dataclass
class LotTally:
    """How far one lot has come: the plan's samples, their size in all, and their total count."""

    samples: int = 0
    size: float = 0.0
    total: float = 0.0
    possible: tuple[int, InputError] | None = None
    """A number that a row may have reached, with the error unless a later row surely does."""


@dataclass(frozen=True, eq=False)
class Tally:
    """The running total. A row of data is a sample, or several that were counted together.

    A sample has the plan's size, of at most `items`, unless it was broken off at the upper number.
    A run fills in `lots`, one for each start, and the samples that each row's lot has `reached`.
    """

    table: AcceptanceTable
    measures: Measures
    items: float
    lots: list[LotTally] = field(default_factory=list)
    reached: list[int] = field(default_factory=list)

    def stepper(self, path: "array[float]") -> Outcomes:
        low, high = (ACCEPT, ALARM) if self.measures.model.rising else (ALARM, ACCEPT)
        last = np.flatnonzero(self.measures.present).max(initial=0)
        fresh = yield 0
        for index, count in enumerate(self.measures.x.tolist()):
            if fresh or not self.lots:
                self.lots.append(LotTally())
            lot = self.lots[-1]
            outcome = (0, high, low)[self._add(lot, index, count)] if count == count else 0
            final = outcome or index == last
            if lot.possible and final and outcome != (0, high, low)[lot.possible[0]]:
                raise lot.possible[1]
            path.append(lot.total)
            self.reached.append(lot.samples)
            fresh = yield outcome

    def _add(self, lot: LotTally, index: int, count: float) -> int:
        """Add a row, and give the number that is reached: 1 the upper, -1 the lower, 0 neither."""
        (lower, upper), size = self.table, float(self.measures.sizes[index])
        share = size / (self.measures.per or size)
        samples, total, side = math.ceil(share * (1 - _ROUNDING)), lot.total + count, 0
        if samples == 1:
            side = int(total >= upper[lot.samples]) - int(total <= lower[lot.samples])
        if share < samples * (1 - _ROUNDING) and side != 1:
            raise InputError(
                f"Sample {index + 1} has a size of {size:.10g}, but the plan's numbers hold only "
                f"for samples of {self.measures.per:.10g}.",
                "sizes",
            )
        if samples > 1:
            side = self._side_in_any_order(lot, index, samples)
        lot.samples, lot.size, lot.total = lot.samples + samples, lot.size + size, total
        return side

    def _side_in_any_order(self, lot: LotTally, index: int, samples: int) -> int:
        """The number that several samples, which were counted together, reach first.

        What holds with their count all at the start and all at the end holds in any order.
        """
        row, total = lot.samples, lot.total
        lower, upper = (column[row : row + samples] for column in self.table)
        count, taken = self.measures.x[index], np.arange(1.0, len(lower) + 1)
        most, sides = min(self.items, count), set()
        for found in np.minimum(most * taken, count), (count - most * (samples - taken)).clip(0):
            reached = (total + found >= upper).astype(int) - (total + found <= lower)
            sides.add(int(reached[np.argmax(reached != 0)]))
        if len(sides) == 1:
            return sides.pop()
        place = self.measures.samples.place(self.measures.samples.starts[index])
        error = InputError(
            f"{place}: the plan can decide before all {self.measures.sizes[index]:,.10g} are "
            f"inspected, and what it decides depends on where the {count:,.0f} came among "
            "them. Give a row for each stage of the plan.",
            "sizes",
        )
        lot.possible = lot.possible or (sum(sides), error)
        if 0 not in sides or lot.possible[0] != sum(sides):
            raise error
        return 0
