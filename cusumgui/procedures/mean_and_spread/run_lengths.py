"""The distribution of the samples to the first alarm of two charts."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from cusumgui.numerics.arrays import Array, Flags
from cusumgui.numerics.cross_checks.simulation import STANDARD_ERRORS
from cusumgui.numerics.rules import Rule
from cusumgui.numerics.run_lengths.hazards import TAIL, earliest, earliest_mean, empirical_table
from cusumgui.numerics.stress.process import Process
from cusumgui.numerics.stress.shapes import NormalShape
from cusumgui.numerics.stress.simulation import SEED, simulated_runs
from cusumgui.procedures.chart import Chart
from cusumgui.procedures.run_length import RunLength


def mean_of_independent(*runs: RunLength) -> tuple[float, float]:
    """The ARL and its relative error, from each chart's own distribution."""
    mean = earliest_mean([run._table for run in runs])
    rough = earliest_mean([run._coarse or run._table for run in runs])
    error = sum(run._error + run._table.noise for run in runs)
    return mean, error + (abs(rough / mean - 1) if math.isfinite(mean) else 0.0)


def of_independent(*runs: RunLength) -> RunLength:
    """The distribution of the earlier alarm, from each chart's own."""
    mean, error = mean_of_independent(*runs)
    fine, coarse = [run._table for run in runs], [run._coarse or run._table for run in runs]
    return RunLength(earliest(fine, mean, error), mean, error, earliest(coarse, mean, error))


def of_simulated(lengths: Array, error: float) -> RunLength:
    """The distribution of simulated runs, whose mean has this relative error."""
    shares = STANDARD_ERRORS * math.sqrt((1 - TAIL) / TAIL / len(lengths))
    return RunLength(empirical_table(lengths), float(lengths.mean()), max(error, shares))


class Trial(NamedTuple):
    """The mean has moved by `shift` standard errors, and sigma is `ratio` times the model's.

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

    def update(states: Array, x: Array) -> tuple[Array, Flags]:
        squares = x * x if about_target else np.zeros_like(x)
        if within:
            squares += ratio**2 * rng.chisquare(within, len(x))
        means, moved = first.update(states[:split], x)
        spreads, widened = second.update(states[split:], squares / (within + about_target))
        return np.concatenate([means, spreads]), moved | widened

    rule = Rule([*first.start, *second.start], update)
    return simulated_runs(rule, Process(NormalShape(), shift, ratio, 0.0, 0.0), aim, rng)
