"""The chance of an alarm along samples that differ, against enumeration and simulation."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats

from cusumgui import Cusum, NormalMean, Poisson, RiskAdjusted, TwoSided
from cusumgui.numerics.atoms.varying import Row, Side, alarm_chance
from cusumgui.numerics.distributions.continuous import NormalDistribution
from cusumgui.numerics.distributions.counts import PoissonDistribution
from cusumgui.numerics.walk import Walk

RUNS = 40_000


def cases(risks, ratio, limit, start=0.0, at=1.0):
    model = RiskAdjusted(odds_ratio=ratio)
    rows = [Row(Walk(RiskAdjusted([p], ratio).distribution(at), model.sign, 0.0)) for p in risks]
    return Side(rows, limit, start)


def alarmed(steps, limit, start=0.0):
    """Which of the runs, one to a row of `steps`, reach the limit."""
    sums, reached = np.full(len(steps), start), np.zeros(len(steps), dtype=bool)
    for column in steps.T:
        sums = np.maximum(sums + column, 0)
        reached |= sums >= limit
    return reached


def assert_simulated(found, reached):
    assert abs(found.value - reached.mean()) < found.error + 4 * stats.sem(reached)


@pytest.mark.parametrize("count", [1, 6, 15])
@pytest.mark.parametrize("separate", [True, False])
def test_cases_against_every_series_of_outcomes(count, separate):
    risks = np.linspace(0.1, 0.6, count)
    outcomes = np.array(list(itertools.product([0, 1], repeat=count)))
    chances = np.where(outcomes, risks, 1 - risks).prod(axis=1)
    up, down = (outcomes * math.log(r) - np.log(1 - risks + r * risks) for r in (3, 1 / 3))
    found = alarm_chance([cases(risks, 3, 1.4, 0.7), cases(risks, 1 / 3, 1.4, 0.7)], separate)
    expected = chances @ (alarmed(up, 1.4, 0.7) | alarmed(down, 1.4, 0.7))
    assert abs(found.value - expected) <= found.error + 1e-14
    assert found.error < 0.01 or not separate


def test_many_cases_in_control_and_after_a_change():
    risks = 0.02 + 0.01 * (np.arange(200) % 20)
    found = alarm_chance([cases(risks, 2, 3.0)])
    assert abs(found.value - 0.20143956) <= found.error < 0.004
    outcomes = np.random.default_rng(1).random((RUNS, 60)) < 2 * risks[:60] / (1 + risks[:60])
    steps = outcomes * math.log(2) - np.log1p(risks[:60])
    assert_simulated(alarm_chance([cases(risks[:60], 2, 3.0, at=2)]), alarmed(steps, 3.0))


def test_equal_counts_land_on_the_limit_as_the_exact_solver_has_it():
    row = Row(Walk(PoissonDistribution(4.0), 1, 5.0, shewhart_limits=(-math.inf, 11)))
    found = alarm_chance([Side([row] * 80, 8.0, 4.0)])
    expected = Cusum(Poisson(4, 6), 8, 5, 4, shewhart=11).run_length(4).cdf(80)
    assert found.value == pytest.approx(expected, rel=1e-9)
    assert found.error < 1e-9


@pytest.mark.parametrize("factor", [1.5, 0.5])
def test_counts_with_their_own_means(factor):
    means, log = 5 + 4 * np.sin(np.arange(50) / 4), math.log(factor)
    walks = [Walk(PoissonDistribution(m), int(np.sign(log)), m * (factor - 1) / log) for m in means]
    counts = np.random.default_rng(2).poisson(means, (RUNS, 50))
    found = alarm_chance([Side([Row(walk, abs(log)) for walk in walks], 3.0)])
    assert_simulated(found, alarmed(counts * log - means * (factor - 1), 3.0))


@pytest.mark.parametrize("count", [1, 100])
def test_equal_normal_samples_on_two_sides(count):
    walks = [Walk(NormalDistribution(0.2), s, s * 0.5, False, (-3.0, 3.0)) for s in (1, -1)]
    found = alarm_chance([Side([Row(walk)] * count, 4.0, 2.0) for walk in walks], separate=True)
    chart = TwoSided.symmetric(Cusum(NormalMean(0, 1), 4, headstart=2, shewhart=3))
    assert abs(found.value - chart.run_length(0.2).cdf(count)) <= found.error < 1e-3 * found.value
