"""Two-sided charts whose sides interact."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

from cusumgui import Binomial, Cusum, Exponential, NormalMean, NormalVariance, Poisson, TwoSided
from cusumgui.numerics.two_sided import count_pairs
from tests import oracles


def described(chart):
    pairs = (1, chart.upper), (-1, chart.lower)
    return [(sign, repr(side.k), repr(side.h), repr(side.headstart)) for sign, side in pairs]


def survival(distribution, sides, count):
    """Every path of both statistics, in exact arithmetic."""
    sides = [(sign, *map(Fraction, rest)) for sign, *rest in sides]
    states, masses = {tuple(start for *_, start in sides): 1.0}, []
    chances = [*distribution.pmf(range(12)), distribution.sf(11)]
    for _ in range(count):
        before, states = states, {}
        for state, mass in before.items():
            for x in np.flatnonzero(chances).tolist():
                pairs = list(zip(state, sides, strict=True))
                after = tuple(max(0, s + sign * (x - k)) for s, (sign, k, _, _) in pairs)
                if all(s < side[2] for s, side in zip(after, sides, strict=True)):
                    states[after] = states.get(after, 0.0) + mass * chances[x]
        masses.append(sum(states.values()))
    return masses


def test_pass_fail_with_headstarts():
    upper, lower = Binomial(0.1, 0.2), Binomial(0.1, 0.05)
    chart = TwoSided(Cusum(upper, 4, headstart=2), Cusum(lower, 1.5, headstart=1))
    run_length = chart.run_length(0.2)
    assert not chart.exact
    assert not chart.coarse
    assert (run_length.pmf(8), run_length.cdf(7)) == pytest.approx((0.0098304, 0.3085952), rel=1e-9)
    assert chart.delay(0.2, 10) == pytest.approx(30.41508, rel=1e-6)
    assert run_length.error < 1e-10


def test_steady_state_where_one_side_raises_nearly_all_the_false_alarms():
    chart = TwoSided(Cusum(Poisson(1, 1.5), 9), Cusum(Poisson(1, 0.6), 2))
    assert chart.steady_state_arl(1.5) == pytest.approx(16.357, rel=1e-4)


def random_counts(seed, step):
    """A chart whose sides interact, and its distribution. Each k is a multiple of any `step`."""
    rng = np.random.default_rng(seed)
    if seed % 2:
        n, models = 1 + seed % 3, [Binomial(0.3, p, 1 + seed % 3) for p in (0.55, 0.12)]
    else:
        n, models = None, [Poisson(1, mean) for mean in (2, 0.4)]
    limits = rng.permutation([rng.integers(35, 50), rng.integers(12, 22)]) / 10
    sides = [
        Cusum(m, h, step and round(round(m.default_k / step) * step, 2), rng.choice([0, h // 2, 1]))
        for m, h in zip(models, limits.tolist(), strict=True)
    ]
    return TwoSided(*sides), lambda at: stats.binom(n, at) if n else stats.poisson(at)


@pytest.mark.parametrize("seed", range(6))
def test_any_k_gives_the_distribution_of_all_paths(seed):
    chart, distribution = random_counts(seed, None)
    truth = survival(distribution(chart.model.at0), described(chart), 10)
    assert chart.run_length(chart.model.at0).sf(np.arange(1, 11)) == pytest.approx(truth, rel=1e-11)


@pytest.mark.parametrize("seed", range(12))
def test_arls_and_delays_are_those_of_the_joint_chain(seed):
    chart, distribution = random_counts(seed, 0.2)
    before = oracles.count_chain(distribution(chart.model.at0), described(chart))
    for at in (chart.upper.model.at1, chart.lower.model.at1):
        after = oracles.count_chain(distribution(at), described(chart))
        assert chart.arl(at) == pytest.approx(oracles.chain_arl(*after), rel=1e-10)
        truth = [oracles.chain_delay(before, after, first) for first in (2, 7, 3000)]
        delays = [*chart.delay(at, [2, 7]), chart.steady_state_arl(at)]
        assert delays == pytest.approx(truth, rel=1e-7)


@pytest.mark.parametrize("seed", range(4))
def test_the_error_is_true_where_the_exact_chain_is_too_large(seed, monkeypatch):
    chart, _ = random_counts(seed, None)
    at, samples = chart.model.at1, np.arange(1, 60)
    truth = chart.run_length(at)
    monkeypatch.setattr(count_pairs, "_MAX_ENTRIES", 0)
    count_pairs.pair_chain.cache_clear()
    try:
        assert chart.arl(at) == pytest.approx(truth.mean(), rel=chart.arl_error(at))
        rough = chart.run_length(at)
    finally:
        count_pairs.pair_chain.cache_clear()
    assert 1e-10 < rough.error < 0.1
    assert rough.sf(samples) == pytest.approx(truth.sf(samples), abs=rough.error)


@pytest.mark.parametrize("model", [Exponential(1000, 500), NormalVariance(2, 3, 4)])
def test_common_designs_lose_nothing_to_an_interaction_that_all_but_never_happens(model):
    chart = TwoSided.design(model, 370)
    assert not chart.coarse
    assert chart.evaluate().error < 1e-7


def test_a_real_interaction_of_measurements_needs_the_grid():
    assert TwoSided(Cusum(NormalMean(0, 0.2), 6), Cusum(NormalMean(0, -0.2), 2)).coarse


def test_counts_whose_sides_interact_get_limits_that_neither_can_go_below():
    chart = TwoSided.design(Poisson(0.443, 0.231), 40, 0.4, 0.25)
    assert not chart.exact
    assert chart.arl(0.443) >= 40
    for name, step in (("upper", 0.001), ("lower", 0.2)):
        side = getattr(chart, name)
        h = round(side.h - step, 3)
        narrower = replace(chart, **{name: replace(side, h=h, headstart=h / 4)})
        assert narrower.arl(0.443) < 40
