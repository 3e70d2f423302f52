"""How a model describes itself to a form."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Field:
    """One entry of a form. `tip` is one sentence.

    The value of a "distribution" is a mapping of "name" and the parameters. `shown_if` is the
    name of a "flag" field and the state in which this field applies.
    """

    name: str
    label: str
    tip: str
    kind: Literal["number", "integer", "proportion", "proportions", "flag", "distribution"] = (
        "number"
    )
    shown_if: tuple[str, bool] | None = None


@dataclass(frozen=True)
class Words:
    """What a model's quantities are called."""

    measure: str
    """The answer to "What do you measure?"."""
    parameter: str
    """What `at` is: "mean", "standard deviation"."""
    statistic: str
    """X, as a formula in words."""
    unit: str
    """The unit of X, k and h: "standard errors"."""
    plotted: str
    """The raw figure of one sample, which the shop floor works with: "subgroup mean"."""
    process_unit: str
    """The unit of `plotted`."""
    qualities: tuple[str, str] | None = None
    """What a test calls the two values of the parameter, where not good and bad quality."""
    fall_improves: bool = False
    """Whether a fall of the parameter is an improvement, which a test cannot call bad quality."""
    parameter_has_unit: bool = True
    """Whether `at` is in the user's own unit."""
    single: str = ""
    """What `plotted` is called where the data has subgroups of one."""
