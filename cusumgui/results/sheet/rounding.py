"""The roundest constants that keep a rule as safe as the design, and what rounding costs."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple, TypeVar

from cusumgui.content.blocks import Column, Table
from cusumgui.content.wording import percent_text, result_text
from cusumgui.errors import AccuracyError, InputError
from cusumgui.numerics.decimals import significant
from cusumgui.progress import checkpoint
from cusumgui.results.solved.base import Result, SolvedDesign

R = TypeVar("R")

_STEPS = (0.5, 0.1, 0.05, 0.01, 0.005, 0.001, 1e-4)
FINEST = 1e-6
_ROUND_ALREADY = 0.01
"""Constants that lie on this grid have three digits, and are left as the user gave them."""
_MOST_NUDGES = 8
"""The steps that a limit may move on one grid before a finer grid is tried."""
_RISKIER, _SLOWER = 1.0005, 1.03
"""The most by which rounding may multiply a risk (too little to show) and a mean length."""


@dataclass
class Rounding:
    """Rounds to `step` times the power of ten of a scale. A limit then moves out `nudge` steps."""

    step: float
    nudge: int = 0
    exact: bool = True
    """Whether it has changed nothing so far."""

    def near(self, value: float, scale: float, nudge: int = 0) -> float:
        step = self.step * 10.0 ** math.floor(math.log10(abs(scale)) + 1e-9)
        found = significant((round(value / step) + nudge) * step, 15) + 0.0
        self.exact &= math.isclose(found, value, rel_tol=1e-14, abs_tol=1e-9 * step)
        return found

    def limit(self, value: float, scale: float = 0.0, *, rising: bool = True) -> float:
        return self.near(value, scale or value, self.nudge if rising else -self.nudge)


class Merit(NamedTuple):
    """Figures of a rule that are the better the smaller: its risks, and its mean lengths."""

    risks: Sequence[float]
    lengths: Sequence[float]


def roundest(rule: Callable[[Rounding], R], merit: Callable[[R], Merit], wanted: Merit) -> R:
    """The rule on the coarsest grid that has one with the wanted risks and about those lengths."""

    @cache
    def tried(step: float, nudge: int) -> tuple[bool, bool]:
        checkpoint()
        try:
            found = merit(rule(Rounding(step, nudge)))
        except (InputError, AccuracyError):
            return False, nudge <= 0
        safe = all(a <= _RISKIER * b for a, b in zip(found.risks, wanted.risks, strict=True))
        quick = all(a <= _SLOWER * b for a, b in zip(found.lengths, wanted.lengths, strict=True))
        return safe, quick

    with suppress(InputError):
        as_given = rule(grid := Rounding(_ROUND_ALREADY))
        if grid.exact:
            return as_given
    for step in _STEPS:
        nudge = 0
        while tried(step, nudge) == (True, False) and nudge > -_MOST_NUDGES:
            nudge -= 1
        while tried(step, nudge) == (False, True) and nudge < _MOST_NUDGES:
            nudge += 1
        if tried(step, nudge) == (True, True):
            return rule(Rounding(step, nudge))
    return rule(Rounding(FINEST))


def figures_table(
    solved: SolvedDesign, own: Sequence[Result], error: float, designed: Sequence[Result]
) -> Table:
    """Tabulate the sheet's figures, and the design's too where rounding has changed them."""

    unit, length = (solved.clock.unit, solved.clock.scale) if solved.clock.alone else ("samples", 1)

    def texts(results: Sequence[Result], error: float) -> tuple[str, ...]:
        return tuple(
            percent_text(value, error) if at is None else result_text(length * value, error)
            for _, value, _, at in results
        )

    ours, theirs = texts(own, error), texts(designed, max(error, solved.result.error))
    rows = [("This sheet", *ours), *([("Before rounding", *theirs)] if ours != theirs else [])]
    titles = (label + (f" ({unit})" if at is not None else "") for label, _, _, at in own)
    return Table("", (Column(""), *map(Column, titles)), tuple(rows), marked=(0,))
