"""Every model and procedure against a plain simulation, and the methods against each other."""

import numpy as np
import pytest
from scipy import stats

from cusumgui import (
    Binomial,
    Custom,
    Cusum,
    Ewma,
    Exponential,
    Gamma,
    NegativeBinomial,
    NormalMean,
    NormalVariance,
    Poisson,
    ShiryaevRoberts,
    Sprt,
    TwoSided,
    Weibull,
)
from cusumgui.numerics.cross_checks import paths, simulation
from tests import oracles

UNIT = NormalMean(0, 1)


def custom(f0, f1):
    def draw(rng, at, size):
        x = (f1 if at else f0).rvs(size, random_state=rng)
        return f1.logpdf(x) - f0.logpdf(x)

    return Custom(f0, f1), draw


# Each draws raw process values and makes X of them as the model's definition says.
MODELS = [
    (NormalMean(10, 9, 2, 4), lambda rng, at, n: rng.normal(at, 2, (n, 4)).mean(axis=1) - 10),
    (NormalVariance(2, 3, 3), lambda rng, at, n: rng.normal(5, at, (n, 4)).var(1, ddof=1) / 4),
    (NormalVariance(2, 1), lambda rng, at, n: rng.normal(0, at, n) ** 2 / 4),
    (Exponential(100, 50), lambda rng, at, n: rng.exponential(at, n) / 100),
    (Gamma(0.3, 10, 30), lambda rng, at, n: rng.gamma(0.3, at / 0.3, n) / 10),
    (Weibull(1.7, 10, 7), lambda rng, at, n: (at * rng.weibull(1.7, n) / 10) ** 1.7),
    (Poisson(4, 2), lambda rng, at, n: rng.poisson(at, n)),
    (Poisson(10_000, 10_100), lambda rng, at, n: rng.poisson(at, n)),
    (Binomial(0.02, 0.05, 100), lambda rng, at, n: rng.binomial(100, at, n)),
    (
        NegativeBinomial(2, 5, 0.7),
        lambda rng, at, n: rng.negative_binomial(0.7, 0.7 / (0.7 + at), n),
    ),
    custom(stats.norm(), stats.norm(0.5, 1.5)),
    custom(stats.cauchy(), stats.cauchy(2)),
    custom(stats.norm(), stats.t(2)),
    custom(stats.cauchy(), stats.norm()),
    custom(stats.weibull_min(1.5), stats.weibull_min(3)),
    custom(stats.gamma(2), stats.lognorm(0.7, scale=2.5)),
]
each_model = pytest.mark.parametrize(("model", "draw"), MODELS, ids=[repr(m) for m, _ in MODELS])


def side(chart):
    sign = 1 if chart.model.rising else -1
    return sign, chart.k * (sign if chart.model.standard_normal else 1), chart.h, chart.headstart


@each_model
def test_cusum_of_each_model(model, draw):
    chart = Cusum.design(model, 40, headstart_fraction=0.3)
    for at, run_length in zip((model.at0, model.at1), chart.run_lengths(), strict=True):
        runs = oracles.simulated_runs(lambda r, n, at=at: draw(r, at, n), [side(chart)], 20_000, 1)
        assert oracles.agrees(run_length.mean(), runs)
        assert oracles.agrees(run_length.moment(2), runs**2.0)
        assert oracles.agrees(run_length.cdf(7), runs <= 7)


@each_model
def test_truncated_sprt_of_each_model(model, draw):
    test, rng = Sprt(model, -1.5, 2, start=0.2, max_n=8), np.random.default_rng(2)
    z = 0.2 + model.log_ratio(draw(rng, model.at1, 8 * 30_000)).reshape(-1, 8).cumsum(axis=1)
    ended = (z <= -1.5) | (z >= 2)
    ended[:, -1] = True
    last = ended.argmax(axis=1)
    result = test.evaluate()
    assert oracles.agrees(result.asn1, last + 1)
    assert oracles.agrees(result.beta, z[np.arange(len(z)), last] <= 0)


@pytest.mark.parametrize(("model", "draw"), MODELS[:4] + MODELS[6:7] + MODELS[9:10])
def test_shiryaev_roberts_of_each_kind_of_model(model, draw):
    chart, rng = ShiryaevRoberts(model, 25, headstart=2), np.random.default_rng(3)
    result = chart.evaluate()
    for at, arl in ((model.at0, result.arl0), (model.at1, result.arl1)):
        state, runs, n = np.full(20_000, 2.0), [], 0
        while state.size:
            state, n = (1 + state) * np.exp(model.log_ratio(draw(rng, at, state.size))), n + 1
            runs += [n] * (state >= 25).sum()
            state = state[state < 25]
        assert oracles.agrees(arl, runs)


INTERACTING = [
    (TwoSided.symmetric(Cusum(UNIT, 3, 0.25, 2.6)), lambda rng, at, n: rng.normal(at, 1, n)),
    (TwoSided.symmetric(Cusum(UNIT, 4, 0, 3)), lambda rng, at, n: rng.normal(at, 1, n)),
    (
        TwoSided(Cusum(UNIT, 6, 0.05, 4), Cusum(NormalMean(0, -1), 2, 0.05, 1)),
        lambda rng, at, n: rng.normal(at, 1, n),
    ),
    (
        TwoSided(Cusum(Exponential(1, 1.2), 7, headstart=3), Cusum(Exponential(1, 0.8), 2)),
        lambda rng, at, n: rng.exponential(at, n),
    ),
    (
        TwoSided(Cusum(Poisson(4, 5), 12), Cusum(Poisson(4, 3), 4)),
        lambda rng, at, n: rng.poisson(at, n),
    ),
]


@pytest.mark.parametrize(("chart", "draw"), INTERACTING, ids=[repr(c) for c, _ in INTERACTING])
def test_two_sided_chart_outside_the_exact_condition(chart, draw):
    at0, at1, sides = chart.model.at0, chart.model.at1, [side(chart.upper), side(chart.lower)]
    runs = oracles.simulated_runs(lambda r, n: draw(r, at0, n), sides, 300_000, 4)
    result = chart.evaluate()
    assert not chart.exact
    assert result.error < 0.01
    assert oracles.agrees(result.arl0, runs)
    assert oracles.agrees(chart.run_length(at0).cdf(4), runs <= 4)
    change = 4, lambda r, n: draw(r, at1, n)
    late = oracles.simulated_runs(lambda r, n: draw(r, at0, n), sides, 100_000, 5, change)
    assert oracles.agrees(chart.delay(at1, 4), late[late >= 4] - 3)


def test_late_change_of_a_variance_chart():
    chart = Cusum(NormalVariance(1, 2), 8, headstart=4)
    change = 30, lambda rng, n: rng.normal(0, 2, n) ** 2
    runs = oracles.simulated_runs(
        lambda rng, n: rng.normal(0, 1, n) ** 2, [side(chart)], 200_000, 6, change
    )
    assert oracles.agrees(chart.delay(2, 30), runs[runs >= 30] - 29)
    assert chart.delay(2, 10**9) == pytest.approx(chart.steady_state_arl(2), rel=1e-7)


@pytest.mark.parametrize("chart", [Ewma(UNIT, 0.2, 2.5, False), ShiryaevRoberts(UNIT, 90, 9)])
def test_delay_runs_from_the_arl_to_the_steady_state(chart):
    ends = chart.arl(1), chart.steady_state_arl(1)
    assert tuple(chart.delay(1, [1, 5000])) == pytest.approx(ends, rel=1e-9)


@pytest.fixture
def fewer_draws(monkeypatch):
    for module in (paths, simulation):
        monkeypatch.setattr(module, "DRAWS", 1e6)


@pytest.mark.usefixtures("fewer_draws")
@pytest.mark.parametrize("method", ["markov", "simulation"])
@pytest.mark.parametrize(
    "procedure",
    [
        Cusum(UNIT, 24),
        Cusum(UNIT, 9, k=0.3, headstart=2),
        TwoSided.symmetric(Cusum(UNIT, 4, headstart=2)),
        Cusum(NormalVariance(1, 1.5, 4), 6),
        Cusum(Poisson(4, 7), 12),
        Cusum(Binomial(1e-3, 2e-3), 5),
        Cusum(Custom(stats.logistic(), stats.logistic(1)), 5),
        Sprt(UNIT, -20, 25),
        Sprt(Binomial(0.01, 0.003), -2, 3, max_n=500),
        Ewma(UNIT, 0.2, 2, two_sided=False),
        ShiryaevRoberts(UNIT, 40),
    ],
    ids=repr,
)
def test_other_methods_are_within_their_stated_error(procedure, method):
    exact, other = vars(procedure.evaluate()), vars(procedure.evaluate(method, seed=7))
    assert other.pop("method") == method
    error = other.pop("error")
    assert error < 0.1
    assert other == pytest.approx({name: exact[name] for name in other}, rel=error, abs=0)


@pytest.mark.usefixtures("fewer_draws")
def test_a_seed_repeats_a_simulation_and_two_sided_roberts_agrees_with_it():
    chart = ShiryaevRoberts(UNIT, 40, two_sided=True)
    first, again, other = (chart.evaluate("simulation", seed) for seed in (1, 1, 2))
    assert first == again != other
    assert chart.arl([0, 1]) == pytest.approx([first.arl0, first.arl1], rel=first.error)
