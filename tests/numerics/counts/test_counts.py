"""Charts and tests on counts, against exact chains in rational arithmetic."""

import itertools

import numpy as np
import pytest
from scipy import stats

from cusumgui import AccuracyError, Binomial, Cusum, Poisson, Sprt, TwoSided
from tests import oracles


def law_of(model, at):
    return stats.poisson(at) if isinstance(model, Poisson) else stats.binom(model.n, at)


def chain_of(chart, at):
    sides = (chart.upper, chart.lower) if isinstance(chart, TwoSided) else (chart,)
    text = [(1 if s.model.rising else -1, *map(repr, (s.k, s.h, s.headstart))) for s in sides]
    return oracles.count_chain(law_of(chart.model, at), text)


CHARTS = [
    Cusum(Poisson(4, 7), 10, 5),
    Cusum(Poisson(0.05, 0.2), 2.7, 0.1),
    Cusum(Poisson(0.25, 0.5), 4.2, 0.35, 2.1),
    Cusum(Poisson(6, 3), 6, 4.3, 0.25),
    Cusum(Poisson(400, 420), 80, 410, 30),
    Cusum(Poisson(2, 5), 0.5, 4),
    Cusum(Binomial(0.004, 0.01), 2.5, 0.008, 1),
    Cusum(Binomial(0.01, 0.003), 1.5, 0.005),
    Cusum(Binomial(0.99, 0.95), 2, 0.98),
    Cusum(Binomial(0.6, 0.8, 10), 5, 7.25),
    TwoSided(Cusum(Poisson(4, 7), 6, 5.5, 3), Cusum(Poisson(4, 2), 4, 2.5, 1)),
    TwoSided(Cusum(Poisson(4, 7), 10, 5, 6), Cusum(Poisson(4, 2), 4, 3, 2)),
]


@pytest.mark.parametrize("chart", CHARTS, ids=repr)
def test_arls_delays_and_steady_state_are_the_exact_chains(chart):
    before, after = (chain_of(chart, at) for at in (chart.model.at0, chart.model.at1))
    for method in ("quadrature", "markov"):
        result = chart.evaluate(method)
        expected = oracles.chain_arl(*before), oracles.chain_arl(*after)
        assert (result.arl0, result.arl1) == pytest.approx(expected, rel=1e-9)
    changes = [2, 3, 17, 300]
    expected = [oracles.chain_delay(before, after, change) for change in changes]
    assert chart.delay(chart.model.at1, changes) == pytest.approx(expected, rel=1e-8)
    settled = oracles.chain_delay(before, after, 12_000)
    assert chart.steady_state_arl(chart.model.at1) == pytest.approx(settled, rel=1e-8)


def test_a_statistic_exactly_on_the_limit_alarms():
    """Three counts of 1 bring S to 2.7, though 0.9 + 0.9 + 0.9 need not in floats."""
    chart = Cusum(Binomial(0.05, 0.2), h=2.7, k=0.1)
    assert chart.run_length(0.05).pmf(3) == pytest.approx(0.05**3)


def test_k_of_zero_counts_up_to_the_limit():
    assert Cusum(Binomial(1e-6, 1e-5), 5, k=0).arl(1e-6) == pytest.approx(5e6, rel=1e-9)


def test_a_symmetric_test_is_the_gamblers_ruin():
    step = np.log(1.5)
    result = Sprt(Binomial(0.4, 0.6), -4 * step, 4 * step).evaluate()
    assert result.alpha == pytest.approx(1 / (1 + 1.5**4), rel=1e-12)


@pytest.mark.parametrize("model", [Binomial(0.2, 0.5), Binomial(0.7, 0.35), Binomial(0.4, 0.6)])
def test_decision_numbers_and_risks_match_every_path(model):
    test = Sprt(model, -1.3, 1.9, start=0.0, max_n=10)
    accept, reject = test.decision_numbers(10)
    sign, accepted, samples = (1 if model.rising else -1), 0.0, 0.0
    ratios = np.log([(1 - model.p1) / (1 - model.p0), model.p1 / model.p0])
    for path in itertools.product((0, 1), repeat=10):
        z, totals = np.cumsum(ratios[list(path)]), np.cumsum(path)
        n = next(i for i in range(10) if not -1.3 < z[i] < 1.9 or i == 9)
        accepts = z[n] <= 1e-12
        numbers = accept if accepts else reject
        assert sign * (totals[n] - numbers[n]) * (-1 if accepts else 1) >= 0
        for i in range(n):
            assert totals[i] not in (accept[i], reject[i])
        chance = stats.binom.pmf(path, 1, model.p0).prod()
        accepted, samples = accepted + chance * accepts, samples + chance * (n + 1)
    result = test.evaluate()
    assert (result.oc0, result.asn0) == pytest.approx((accepted, samples), rel=1e-12)


@pytest.mark.parametrize("chart", CHARTS, ids=repr)
def test_a_table_of_true_values_is_the_exact_chain_at_each(chart):
    """Their steady states and first steps are worked out together."""
    at, before = chart.model.shifts(), chain_of(chart, chart.model.at0)
    chains = [chain_of(chart, value) for value in at]
    settled = [oracles.chain_delay(before, after, 12_000) for after in chains]
    assert chart.steady_state_arl(at) == pytest.approx(settled, rel=1e-8)
    for distribution, chain in zip(chart.run_lengths(at), chains, strict=True):
        expected = oracles.chain_survival(*chain, 700)
        assert distribution.sf(np.arange(1, 701)) == pytest.approx(expected, rel=1e-8, abs=1e-14)


def test_a_design_does_not_depend_on_those_before_it():
    """The limits that a search has tried are kept for the next."""
    model, targets = Poisson(4, 7), [250, 900, 260, 371, 370, 250]
    limits = np.arange(8, 80) / 4
    arls = np.array([oracles.chain_arl(*chain_of(Cusum(model, h, 5.25), 4)) for h in limits])
    expected = [limits[arls >= target][0] for target in targets]
    assert [Cusum.design(model, target, k=5.25).h for target in targets] == expected


@pytest.mark.parametrize(
    "chart",
    [
        Cusum(Binomial(0.9, 0.99), 4, k=0),
        Cusum(Poisson(4, 7), 9, k=0),
        Cusum(Binomial(0.3, 0.1), 9, k=2),
    ],
    ids=repr,
)
def test_a_statistic_that_cannot_fall_has_no_steady_state(chart):
    with pytest.raises(AccuracyError, match="steady state"):
        chart.steady_state_arl(chart.model.at1)


def test_a_k_past_the_greatest_count_alarms_at_once():
    assert Cusum(Binomial(0.3, 0.1), 0.5, k=2).arl([0.3, 0.1]).tolist() == [1, 1]
