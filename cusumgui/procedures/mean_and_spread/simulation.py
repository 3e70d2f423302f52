"""Whole runs of both charts, for where their statistics depend on each other."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from cusumgui.numerics.arrays import Array
from cusumgui.numerics.rules import Rule
from cusumgui.numerics.stress.process import Process
from cusumgui.numerics.stress.shapes import Normal
from cusumgui.numerics.stress.simulation import SEED, simulated_runs
from cusumgui.procedures.chart import Chart


class Trial(NamedTuple):
    """The mean has moved by `shift` standard errors, and sigma is `ratio` times the usual one.

    The squares within a subgroup are independent of its mean X; `about_target`, they gain X².
    """

    mean: Chart
    spread: Chart
    about_target: bool
    shift: float
    ratio: float
    aim: float
    seed: int | None


@lru_cache(maxsize=1024)
def simulated_arl(trial: Trial) -> tuple[float, float]:
    """The ARL and its relative error. They are kept, since they take seconds."""
    lengths, error = run_lengths_of(trial)
    return float(lengths.mean()), error


@lru_cache(maxsize=8)
def run_lengths_of(trial: Trial) -> tuple[Array, float]:
    """Enough runs for the error of their mean to be at most `aim`, and that error."""
    mean, spread, about_target, shift, ratio, aim, seed = trial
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
