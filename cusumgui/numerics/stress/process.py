"""The true process, which may be non-normal, autocorrelated or drifting."""

from dataclasses import dataclass

import numpy as np

from cusumgui.numerics.arrays import Array, Numbers
from cusumgui.numerics.stress.shapes import NormalShape, Shape


@dataclass(frozen=True)
class Process:
    """Sample t = 1, 2, … is mean + t · drift + sd · shape.value(score).

    The scores are a stationary AR(1) series whose correlation is `memory`.
    """

    shape: Shape
    mean: float
    sd: float
    memory: float
    drift: float

    def value(self, scores: Array) -> Array:
        """The samples with these scores, before any drift."""
        return self.mean + self.sd * self.shape.value(scores)

    def score(self, x: Numbers) -> Array:
        return self.shape.score((np.asarray(x) - self.mean) / self.sd)

    @property
    def edges(self) -> list[float]:
        """The finite ends of a sample's range."""
        return [self.mean + self.sd * end for end in self.shape.support if np.isfinite(end)]

    @property
    def standard(self) -> bool:
        """Whether the samples are independent and normal, with a steady mean."""
        return self.shape == NormalShape() and not (self.memory or self.drift)
