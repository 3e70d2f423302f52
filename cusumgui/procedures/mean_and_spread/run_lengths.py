"""The distribution of the samples to the first alarm of two charts."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from cusumgui.errors import AccuracyError
from cusumgui.numerics.arrays import Array, Flags
from cusumgui.numerics.cross_checks.simulation import STANDARD_ERRORS
from cusumgui.numerics.rules import Rule
from cusumgui.numerics.run_lengths.hazards import TAIL, earliest, earliest_mean, empirical_table
from cusumgui.numerics.stress.process import Process
from cusumgui.numerics.stress.shapes import NormalShape
from cusumgui.numerics.stress.simulation import SEED, simulated_runs
from cusumgui.procedures.chart import Chart
from cusumgui.procedures.run_length import RunLength
from cusumgui.progress import checkpoint

_CONVERGED = 1e-9
"""Where the charts' own errors are this small, their coarser grids add next to nothing to them."""
_REPEATS = 4
"""The times that the end of one run is followed up, which costs far less than another run."""
_SAME = 1e-6
"""States that are this close have the same ARL, to far within any simulation's error."""


def mean_of_independent(*runs: RunLength) -> tuple[float, float]:
    """The ARL and its relative error, from each chart's own distribution."""
    mean = earliest_mean([run._table for run in runs])
    error = sum(run._error + run._table.noise for run in runs)
    if error > _CONVERGED and math.isfinite(mean):
        error += abs(earliest_mean([run._coarse or run._table for run in runs]) / mean - 1)
    return mean, error


def of_independent(*runs: RunLength) -> RunLength:
    """The distribution of the earlier alarm, from each chart's own."""
    mean, error = mean_of_independent(*runs)
    fine, coarse = [run._table for run in runs], [run._coarse or run._table for run in runs]
    return RunLength(earliest(fine, mean, error), mean, error, earliest(coarse, mean, error))


def of_simulated(trial: "PairTrial") -> RunLength:
    """The distribution of simulated runs."""
    (lengths, error), mean = run_lengths_of(trial), simulated_arl(trial)[0]
    shares = STANDARD_ERRORS * math.sqrt((1 - TAIL) / TAIL / len(lengths))
    return RunLength(empirical_table(lengths), mean, max(error, shares))


class PairTrial(NamedTuple):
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

    def variances(self, x: Array, rng: np.random.Generator) -> Array:
        """What the chart of the spread sees of subgroups whose standardised means are `x`."""
        squares = x * x if self.about_target else np.zeros_like(x)
        if within := (self.mean.model.subgroup_size or 1) - 1:
            squares += self.ratio**2 * rng.chisquare(within, len(x))
            squares /= within + self.about_target
        return squares

    def simulate(
        self,
        rng: np.random.Generator,
        aim: float,
        from_ends: Callable[[Array], Array] | None = None,
    ) -> tuple[Array, float]:
        """Its `simulated_runs`. A state is each chart's own, and then whether each has alarmed."""
        first, second = self.mean._rule, self.spread._rule
        split = len(first.start)

        def update(states: Array, x: Array) -> tuple[Array, Flags]:
            means, moved = first.update(states[:split], x)
            spreads, widened = second.update(states[split:-2], self.variances(x, rng))
            return np.concatenate([means, spreads, moved[None], widened[None]]), moved | widened

        rule = Rule([*first.start, *second.start, 0.0, 0.0], update)
        process = Process(NormalShape(), self.shift, self.ratio, 0.0, 0.0)
        return simulated_runs(rule, process, aim, rng, from_ends=from_ends)

    def generator(self) -> np.random.Generator:
        return np.random.default_rng(SEED if self.seed is None else self.seed)


@lru_cache(maxsize=1024)
def simulated_arl(trial: PairTrial) -> tuple[float, float]:
    """The ARL and its relative error. They are kept, since they take up to seconds."""
    # Independent charts are simulated only to check their solvers, so those must play no part.
    in_control = trial.about_target and (trial.shift, trial.ratio) == (0, 1)
    values, error = (in_control and _from_own_arls(trial)) or run_lengths_of(trial)
    return float(values.mean()), error


@lru_cache(maxsize=8)
def run_lengths_of(trial: PairTrial) -> tuple[Array, float]:
    """Enough runs for the error of their mean to be at most `aim`, and that error."""
    return trial.simulate(trial.generator(), trial.aim)


def _from_own_arls(trial: PairTrial) -> tuple[Array, float] | None:
    """Values whose mean is the pair's ARL0, and its error, if each chart's own ARL0 is well known.

    When the pair alarms, a chart has used up a share of its own ARL0 L, which on average is the
    pair's ARL0 over L. Only those shares are simulated: their sum varies far less than the runs do.
    """
    try:
        own = [chart._arls([chart.model.at0]) for chart in (trial.mean, trial.spread)]
    except AccuracyError:
        return None
    rate, doubt = sum(1 / arl.item() for arl, _ in own), max(error.item() for _, error in own)
    if not (rate and doubt < trial.aim / 10):
        return None
    first, second, rng = trial.mean._rule, trial.spread._rule, trial.generator()
    split, normal = len(first.start), rng.standard_normal

    def from_ends(ends: Array) -> Array:
        shares = _used_up(first, ends[:split], ends[-2], normal)
        shares += _used_up(
            second, ends[split:-2], ends[-1], lambda n: trial.variances(normal(n), rng)
        )
        return shares / rate

    values, error = trial.simulate(rng, trial.aim - doubt, from_ends)
    return values, error + doubt


def _used_up(rule: Rule, states: Array, alarmed: Array, draw: Callable[[int], Array]) -> Array:
    """For each state, a value whose mean is 1 less the ARL from there over that from the start.

    It is how many more alarms a chart gives from there than from the start, on the same samples.
    Each starts again after an alarm, and soon the two agree.
    """
    start, runs = np.array(rule.start, dtype=float)[:, None], np.flatnonzero(alarmed == 0)
    runs = np.repeat(runs, _REPEATS)
    ahead, behind, shares = states[:, runs], np.repeat(start, len(runs), axis=1), alarmed.copy()
    while (apart := (np.abs(ahead - behind) > _SAME).any(axis=0)).any():
        checkpoint()
        runs, x = runs[apart], draw(int(apart.sum()))
        (ahead, early), (behind, late) = (rule.update(s[:, apart], x) for s in (ahead, behind))
        ahead[:, early], behind[:, late] = start, start
        np.add.at(shares, runs[early], 1 / _REPEATS)
        np.add.at(shares, runs[late], -1 / _REPEATS)
    return shares
