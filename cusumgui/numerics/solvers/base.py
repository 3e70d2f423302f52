"""The interface of a solver of walks: the paper's equations (7), and what is built on them."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

from cusumgui.numerics.arrays import Array
from cusumgui.numerics.chains.finite import Chain
from cusumgui.numerics.chains.statistics import Roberts
from cusumgui.numerics.integral.grids import Grid
from cusumgui.numerics.integral.stepwise import Stepper
from cusumgui.numerics.refine import Accuracy
from cusumgui.numerics.walk import Bounds, Cycles, Exits, Walk


@dataclass(frozen=True)
class Solver(ABC):
    """The methods for walks of one type of distribution.

    Walks that are given together differ only in their distributions, which are of one exponential
    family.
    """

    accuracy: Accuracy

    @property
    def with_shewhart(self) -> "Solver":
        """The solver for walks of the same distribution that have a Shewhart limit."""
        return self

    @abstractmethod
    def exits(
        self, walks: Sequence[Walk], bounds: Bounds, starts: Array, level: int | None = None
    ) -> Exits:
        """The mean length and exit chances of each walk, from each start.

        A `level` fixes the grid, for a caller that estimates the error itself.
        """

    @abstractmethod
    def markov_exits(self, walks: Sequence[Walk], bounds: Bounds, starts: Array) -> Exits:
        """What `exits` gives, but from a Markov chain, as a cross-check."""

    @abstractmethod
    def stepper(
        self, walk: Walk, bounds: Bounds, starts: Array, after: Sequence[Walk], level: int
    ) -> Stepper:
        """A `Stepper` for `walk` on the grid of this level, until one of `after` takes over."""

    @abstractmethod
    def cycles(self, walks: Sequence[Walk], bounds: Bounds, starts: Array) -> list[list[Cycles]]:
        """For each walk, its `Cycles`, and then a coarser grid's where its error needs them."""

    @abstractmethod
    def moment_grid(self, walk: Walk, bounds: Bounds, starts: Array) -> Grid | None:
        """A grid on which the moments of the walk's length can be solved for, if there is one."""

    @abstractmethod
    def roberts_chains(self, statistic: Roberts, walks: Sequence[Walk], level: int) -> list[Chain]:
        """The Shiryaev–Roberts statistic under each walk, on states that each level refines."""
