"""What every chart and test does with data."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, ClassVar, Self

from cusumgui.models import Model
from cusumgui.models.adapters.samples import Samples
from cusumgui.procedures.run import Run

Move = Callable[[Model], Model]
"""From one of a procedure's models to the same change around a baseline's estimates."""


class Procedure(ABC):
    """A rule that is run on samples. Each is a frozen dataclass."""

    decides: ClassVar[bool] = False
    """It ends in a decision, as a test does, and does not go on as a chart."""
    clocked: ClassVar[bool] = False
    """It can decide between samples, and so takes `Samples.total_time`."""

    if TYPE_CHECKING:

        @property
        def model(self) -> Model: ...

    @abstractmethod
    def run(self, samples: Samples, restart: bool = False) -> Run:
        """Step through the samples. `cusumgui.monitor` does this for plain numbers.

        Parameters
        ----------
        samples : Samples
            The data, as the model's adapter takes it.
        restart : bool, optional
            Whether to start afresh after each alarm or decision.

        Returns
        -------
        Run
            Each statistic's path, and its alarms or decisions.
        """

    def rebased(self, move: Move) -> Self:
        """This procedure with the same limits, on the model that a baseline estimates."""
        return self._with(model=move(self.model))

    def _with(self, **changes: object) -> Self:
        return replace(self, **changes)  # type: ignore[type-var]  # Subclasses are dataclasses.
