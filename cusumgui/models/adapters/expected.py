"""The scale on which samples that each have an expected value are set against it."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from cusumgui.models.adapters.samples import LARGEST, Samples
from cusumgui.models.family import ExponentialFamily
from cusumgui.numerics.arrays import Array


@dataclass(frozen=True, eq=False)
class Expectation(ABC):
    """Each sample's `expected` figure, and its level `in_control`: `neutral`, or a baseline's.

    A level says how the process stands to what is expected. It replaces the model's parameter.
    """

    expected: Array
    in_control: Array

    parameter: ClassVar[str]
    """The level's name."""
    neutral: ClassVar[float] = 1.0
    """The level of a process that is just as expected."""
    has_unit: ClassVar[bool] = False
    """Whether a level is in the process's unit."""
    tallied: ClassVar[bool] = False
    """Whether single samples show too little, so that their running total is plotted."""

    @classmethod
    def of(cls, samples: Samples) -> Self:
        """That of these samples. A subgroup has the mean of its values' expected ones."""
        assert samples.expected is not None
        expected = samples.expected
        if len(expected) > len(samples):
            expected = samples.totals(expected) / samples.counts()
        if samples.calibration is None:
            return cls(expected, np.broadcast_to(cls.neutral, expected.shape))
        return cls(expected, samples.calibration[samples.starts])

    @abstractmethod
    def level(self, model: ExponentialFamily, at: float) -> float:
        """The level at which the model's parameter is `at`."""

    def pooled_level(self, model: ExponentialFamily, pooled: float) -> float:
        """The level of samples that the model's adapter has pooled."""
        return self.level(model, model.level(pooled))

    @abstractmethod
    def figures_at(self, level: Array | float) -> Array:
        """The mean of each sample's plotted figure at this level."""


class Difference(Expectation):
    """For measurements."""

    parameter, neutral, has_unit = "mean difference from expected", 0.0, True

    def level(self, model: ExponentialFamily, at: float) -> float:
        return at - model.at0 + self.in_control.item(-1)

    def figures_at(self, level: Array | float) -> Array:
        return self.expected + level


class Ratio(Expectation):
    """For counts."""

    parameter = "ratio of observed to expected"

    def level(self, model: ExponentialFamily, at: float) -> float:
        return at / model.at0 * self.in_control.item(-1)

    def figures_at(self, level: Array | float) -> Array:
        return self.expected * level


class OddsRatio(Expectation):
    """For cases, whose `expected` values are their chances of failing."""

    parameter, tallied = "odds ratio", True

    def level(self, model: ExponentialFamily, at: float) -> float:
        return at

    def pooled_level(self, model: ExponentialFamily, pooled: float) -> float:
        return pooled

    def figures_at(self, level: Array | float) -> Array:
        return self.expected * level / (1 + (level - 1) * self.expected)


def differences(samples: Samples) -> Array:
    """Each value less its expected one, without the noise that would hide a gauge's step."""
    assert samples.expected is not None
    values, expected = samples.values, samples.expected
    unusable = ~np.isnan(values) & ~(np.abs(expected) <= LARGEST)
    samples.refuse(unusable, "the expected value must be a number below 1e100", expected)
    digits = 14 - np.ceil(np.log10(np.maximum(np.abs(values), np.abs(expected))))
    scale, plain = 10.0**digits, values - expected
    return np.where((digits >= 0) & (scale < math.inf), np.rint(plain * scale) / scale, plain)
