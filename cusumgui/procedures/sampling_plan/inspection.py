"""What a sampling plan inspects: a model's counts, from a process or from one lot."""

import math
from typing import TypeVar

from cusumgui.errors import InputError
from cusumgui.models import Model
from cusumgui.models.checks import whole
from cusumgui.numerics.distributions.counts import CountDistribution
from cusumgui.numerics.sampling_plans.supplies import EndlessSupply, Lot, Supply
from cusumgui.procedures.common.arguments import checked_model

_T = TypeVar("_T")


def turned(model: Model, first: _T, second: _T) -> tuple[_T, _T]:
    """What belongs to (accept, reject) in the order (low total, high total), or the reverse."""
    return (first, second) if model.rising else (second, first)


class Inspection:
    """Checks its arguments, and gives the supply of samples at any quality."""

    def __init__(self, model: Model, lot_size: int | None) -> None:
        self._model = checked_model(model)
        self.items = self._distribution(model.at0).support[1]
        """In one sample, or inf for counts that have no limit."""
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

    def supply(self, at: float) -> Supply:
        return EndlessSupply(self._distribution(at)) if self.lot_size is None else self.lot(at)

    @property
    def supplies(self) -> tuple[Supply, Supply]:
        """At the lower quality level and at the higher."""
        model = self._model
        return turned(model, self.supply(model.at0), self.supply(model.at1))
