"""Whole runs of both charts, for where their statistics depend on each other."""

from functools import lru_cache
from typing import Any

import numpy as np

from cusumgui.numerics.arrays import Array
from cusumgui.numerics.stress.process import Process
from cusumgui.numerics.stress.rules import Rule
from cusumgui.numerics.stress.shapes import Normal
from cusumgui.numerics.stress.simulation import SEED, simulated_runs
from cusumgui.procedures.chart import Chart


@lru_cache(maxsize=8)
def paired_runs(
    mean: Chart,
    spread: Chart,
    about_target: bool,
    shift: float,
    ratio: float,
    aim: float,
    seed: int | None,
) -> tuple[Array, float]:
    """Run lengths, and the relative error of their mean, which is at most `aim`.

    The mean has moved by `shift` standard errors, and sigma is `ratio` times the usual one. The
    squares within a subgroup are independent of its mean X; taken `about_target`, they gain X².
    """
    first, second = mean._rule, spread._rule
    rng = np.random.default_rng(SEED if seed is None else seed)
    split, within = len(first.start), (mean.model.subgroup_size or 1) - 1

    def update(states: Array, x: Array) -> tuple[Array, Any]:
        squares = x * x if about_target else np.zeros_like(x)
        if within:
            squares += ratio**2 * rng.chisquare(within, len(x))
        means, moved = first.update(states[:split], x)
        spreads, widened = second.update(states[split:], squares / (within + about_target))
        return np.concatenate([means, spreads]), moved | widened

    rule = Rule([*first.start, *second.start], update)
    return simulated_runs(rule, Process(Normal(), shift, ratio, 0.0, 0.0), aim, rng)
