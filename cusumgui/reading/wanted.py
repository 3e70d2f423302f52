"""What a caller wants from a table."""

from dataclasses import dataclass

from cusumgui.models.adapters.samples import Summary, ValueType


@dataclass(frozen=True)
class Wanted:
    """The type of the values, and how many items make a sample."""

    values: ValueType = "measurements"
    size: int = 1
    summary: Summary | None = None
    """The figure that a subgroup of measurements comes down to, which a row may hold finished."""
    unit: str = ""
    """Dates, durations and cells with a unit of their own are converted to it."""
    clocked: bool = False
    """The times are of a life test: its clock starts at 0, and its units may have a status."""
    decides: bool = False
    """The samples go to a test that accepts or rejects, and not to a chart."""
    units: int | None = None
    """So many units of a life test run at a time."""
    presumes: bool = True
    """A doubt's likeliest answer is taken, even where that gives a column a new role."""
    takes_expected: bool = True
    """Each sample may have an in-control value of its own."""
    constant_rate: bool = False
    """The times are exponential, so that survivors' hours can be added to the failures'."""
