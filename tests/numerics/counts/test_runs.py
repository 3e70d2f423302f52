"""Walks on counts of very many steps, which are gathered into runs."""

import gc
import random

import numpy as np
import pytest
from scipy import stats

from cusumgui import Binomial, Cusum, Poisson, Sprt
from cusumgui.numerics.counts.rule import CountRule
from cusumgui.numerics.counts.runs import ENDLESS, Itinerary
from cusumgui.numerics.walk import Bounds


def steps_of(run):
    return [step for part in run.parts for step in steps_of(part)] if run.parts else [run.move]


@pytest.mark.parametrize("seed", range(40))
def test_the_runs_are_the_rules_steps_in_order(seed):
    draw = random.Random(seed)
    k = draw.choice([draw.random(), draw.random() / 100, 0.5 + draw.random() / 100, 1 / 3])
    low, high = (round(0.1 + 5 * draw.random(), draw.choice([1, 9])) for _ in range(2))
    last = draw.choice([1, 2, 50, 3000, 3000])
    centre, sign = round(k, draw.choice([0, 2, 3, 14, 14])), draw.choice([1, -1])
    rule = CountRule.of(sign, centre, Bounds(-low, high, last), draw.choice([0, 0.05]))
    runs = Itinerary(rule).runs(draw.choice([ENDLESS, 40]))
    shifts, sizes, _ = np.array([step for run in runs for step in steps_of(run)]).T
    windows = [rule.window(n, final=n == last) for n in range(1, last + 1)]
    assert list(zip(shifts.cumsum(), shifts.cumsum() + sizes, strict=True)) == windows


def test_a_match_test_has_the_figures_of_307000_single_steps():
    result = Sprt.wald(Binomial(0.5, 0.51), 0.05, 0.05).evaluate()
    assert (result.alpha, result.asn0) == pytest.approx((0.0495577641, 13303.18158), rel=1e-9)
    assert result.error < 1e-9


def test_a_wide_gamblers_ruin_along_its_whole_curve():
    model, stake = Binomial(0.498, 0.502), 150
    test = Sprt(model, -stake * np.log(502 / 498), stake * np.log(502 / 498))
    p = np.array([0.3, 0.49, 0.498, 0.4999, 0.502, 0.52])
    ruin = 1 / (1 + (p / (1 - p)) ** stake)
    assert test.oc(p) == pytest.approx(ruin, rel=1e-9, abs=0)
    assert test.asn(p) == pytest.approx(stake * (1 - 2 * ruin) / (2 * p - 1), rel=1e-9)
    fair = test.run_length(0.5)
    assert fair.mean() == pytest.approx(stake**2, rel=1e-9)
    assert fair.std() == pytest.approx(np.sqrt(2 / 3 * stake**2 * (stake**2 - 1)), rel=1e-8)


def test_a_long_truncated_test_is_its_steps_taken_one_by_one():
    model, last = Binomial(0.5, 0.53), 3001
    test = Sprt(model, -2.9, 2.7, start=0.1, max_n=last, cut=0.4)
    state, accepted, lengths = np.ones(1), 0.0, [1.0]
    for n in range(1, last + 1):
        state, wins = np.convolve(state, [0.49, 0.51]), np.arange(n + 1)
        z = 0.1 + wins * np.log(0.53 / 0.5) + (n - wins) * np.log(0.47 / 0.5)
        accepted += state[z <= (0.4 if n == last else -2.9)].sum()
        state = state * ((z > -2.9) & (z < 2.7) & (n < last))
        lengths.append(state.sum())
    assert (test.oc(0.51), test.asn(0.51)) == pytest.approx((accepted, sum(lengths)), rel=1e-10)
    n = np.array([60, 500, 1777, 3000])
    assert test.run_length(0.51).sf(n) == pytest.approx(np.array(lengths)[n], rel=1e-9)


def test_very_rare_counts_keep_their_digits():
    """With k = 0 the chart alarms at the fourth event."""
    rates = np.array([1e-12, 2e-12, 1e-9])
    assert Cusum(Binomial(1e-12, 3e-12), 4, k=0).arl(rates) == pytest.approx(4 / rates, rel=1e-11)
    waits = 1 + stats.poisson.cdf(3, 1e-3 * np.arange(1, 10**5)).sum()
    assert Cusum(Poisson(1e-3, 3e-3), 4, k=0).arl(1e-3) == pytest.approx(waits, rel=1e-11)


def test_a_search_on_counts_leaves_nothing_to_the_cycle_collector():
    """It is off while the window's jobs run, and holds the window when it does run."""
    gc.collect()
    gc.disable()
    try:
        for target in (300, 500, 900):
            Cusum.design(Poisson(3.3, 6.1), target).steady_state_arl([4, 5])
        assert gc.collect() == 0
    finally:
        gc.enable()
