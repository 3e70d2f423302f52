"""Numbers of samples as times."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol, Self, TypeVar

import numpy as np

from cusumgui.content.wording import result_text
from cusumgui.design.design import Design
from cusumgui.models.base import Model
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.decimals import significant

_LONGEST_SYMBOL = 3
"""A unit such as "ms" has no plural."""


Lengths = TypeVar("Lengths", float, Array)


class Conversion(Protocol):
    """From mean numbers of samples, at some true values, to another unit."""

    def __call__(self, samples: Lengths, at: Lengths) -> Lengths: ...


def _in_samples(samples: Lengths, at: Lengths) -> Lengths:
    return samples


@dataclass(frozen=True)
class Clock:
    """Samples come at a steady interval, or each is itself a time, or nothing is known.

    At a steady interval any number of samples is a `span` of time. Where each sample is a time,
    only a mean has one: by Wald's identity, the mean number of samples times the true mean of one.
    """

    model: Model
    unit: str = ""
    """The unit of the times, or "" where there are none."""
    scale: float = 1.0
    warnings: tuple[str, ...] = ()
    alone: bool = False
    """Whether lengths are stated in `unit` alone, as items or test hours, and not in samples."""

    @classmethod
    def of(cls, design: Design, model: Model) -> Self:
        pace, warnings = design.spec.pace(), tuple[str, ...]()
        if design.interval is not None:
            if not model.timed and pace is None:
                return cls(model, design.interval_unit, design.interval)
            reason = "each sample is itself a time" if model.timed else "the period sets the pace"
            warnings = (f"The sampling interval is not used, since {reason}.",)
        if pace is not None:
            return cls(model, pace[1], 1 / pace[0], warnings)
        unit = design.unit or model.words.process_unit
        return cls(model, unit if model.timed else "", warnings=warnings)

    @property
    def steady(self) -> bool:
        """Whether samples come at a known interval."""
        return bool(self.unit) and not (self.model.timed or self.alone)

    @property
    def _scaled(self) -> bool:
        return self.steady or self.alone

    @property
    def span_unit(self) -> str:
        """The unit of `span`."""
        return self.unit if self._scaled else "samples"

    def span(self, samples: Lengths) -> Lengths:
        """Any numbers of samples: as times where they are `steady`, and otherwise as they are."""
        with np.errstate(over="ignore"):
            return samples * self.scale if self._scaled else samples

    def title(self, title: str) -> str:
        """The title of a `span`, with its unit."""
        return f"{title} ({self.span_unit})"

    def mean_time(self, samples: Lengths, at: Lengths) -> Lengths:
        """Mean numbers of samples, at these true values, in `unit`."""
        with np.errstate(over="ignore"):
            each: Lengths | float = 1 if self._scaled else self.model.mean_time(at)
            return samples * self.scale * each

    def length_units(self) -> Iterator[tuple[str, Conversion]]:
        """The units in which a mean length is stated, each with its `mean_time`."""
        if not self.alone:
            yield "samples", _in_samples
        if self.unit:
            yield self.unit, self.mean_time

    def aside(self, samples: float, at: float, error: float) -> str:
        """Return a mean number of samples as a time in brackets, " (185 hours)", or else ""."""
        return f" ({self._time_text(samples, at, error)})" if self.unit else ""

    def length_text(self, samples: float, at: float, error: float) -> str:
        """A mean number of samples, such as "370 samples (185 hours)"."""
        if self.alone:
            return self._time_text(samples, at, error)
        text = result_text(samples, error, 3)
        return f"{text} sample{'' if text == '1' else 's'}{self.aside(samples, at, error)}"

    def _time_text(self, samples: float, at: float, error: float) -> str:
        text = result_text(significant(self.mean_time(samples, at), 9), error, 3)
        return f"{text} {self._singular if text == '1' else self.unit}"

    @property
    def interval_text(self) -> str:
        """What follows "every": "hour" or "2 hours"."""
        spelt_out = len(self.unit) > _LONGEST_SYMBOL
        return self._singular if self.scale == 1 and spelt_out else f"{self.scale:g} {self.unit}"

    @property
    def _singular(self) -> str:
        return self.unit.removesuffix("s") if len(self.unit) > _LONGEST_SYMBOL else self.unit

    def quantile(self, samples: float, error: float) -> float | int:
        """A quantile: a whole number of samples where the error leaves no doubt of it."""
        exact = samples * error < 0.1 and not self.steady and np.isfinite(samples)
        return int(self.span(samples)) if exact else float(self.span(float(samples)))
