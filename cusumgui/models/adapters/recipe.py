"""How an operator gets the figure of one sample, by hand or in a spreadsheet."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from cusumgui.formulas import Term

MOST_ENTRIES = 25
"""Of a larger subgroup only the finished figure is written down."""


class Recipe(NamedTuple):
    """The operator's steps for one sample, which `taking` and `working` give in words.

    The operator writes down `size` values, each called `entry` and within `limits`. `figure` is
    the formula of the plotted figure, unless that is the one entry itself. `example` gives likely
    entries for a given figure.
    """

    taking: str
    entry: str
    example: Callable[[float], tuple[float, ...]]
    limits: tuple[float, float] = (-1e100, 1e100)
    size: int = 1
    figure: Callable[[Sequence[Term]], Term] | None = None
    working: str = ""


def scatter(size: int) -> list[float]:
    """`size` numbers in no plain order, with a mean of 0 and a mean square of 1."""
    steps = [(7 * index + 3) % 11 - 5 + index / 20 for index in range(size)]
    offsets = [step - sum(steps) / size for step in steps]
    return [each / (sum(x * x for x in offsets) / size or 1) ** 0.5 for each in offsets]
