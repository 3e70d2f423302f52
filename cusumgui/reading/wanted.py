"""What a caller wants from a table."""

from dataclasses import dataclass
from typing import Literal

Values = Literal["measurements", "counts", "defectives", "times"]
"""Defectives are counts out of a sample's size, or single items that pass or fail."""


@dataclass(frozen=True)
class Wanted:
    """The type of the values, and how many items make a sample."""

    values: Values = "measurements"
    size: int = 1
    summary: Literal["mean", "variance"] | None = None
    """The figure that a subgroup of measurements comes down to, which a row may hold finished."""
    unit: str = ""
    """Dates, durations and cells with a unit of their own are converted to it."""
    clocked: bool = False
    """The times are of a life test: its clock starts at 0, and its units may have a status."""
