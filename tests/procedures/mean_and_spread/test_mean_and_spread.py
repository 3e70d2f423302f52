import math

import numpy as np
import pytest
from scipy import stats

from cusumgui import (
    AccuracyError,
    Cusum,
    Ewma,
    InputError,
    MeanAndSpread,
    NormalMean,
    NormalVariance,
    Poisson,
    Shewhart,
    ShiryaevRoberts,
    Sprt,
    TwoSided,
    monitor,
)

MEAN, SPREAD = NormalMean(10, 10 + 2 / 5**0.5, 2, 5), NormalVariance(2, 3, df=4)
PAIR = MeanAndSpread(TwoSided.symmetric(Cusum(MEAN, h=4.77)), Cusum(SPREAD, h=3.725))
SINGLE = NormalMean(10, 12, 2), NormalVariance(2, 3)


def from_raw_values(pair, at, sigma, runs=20_000):
    """Run lengths of two CUSUMs on measurements, by code that the product does not share."""
    rng, (upper, spread) = np.random.default_rng(5), (pair.mean.upper, pair.spread)
    model, lengths, sums, time = upper.model, [], np.zeros((3, runs)), 0
    sums[:2] = upper.headstart
    while sums.size:
        values, time = rng.normal(at, sigma, (sums.shape[1], model.n)), time + 1
        z = (values.mean(axis=1) - model.mu0) * math.sqrt(model.n) / model.sigma
        own = spread.model.mean is None
        squares = values.var(axis=1, ddof=1) if own else ((values - model.mu0) ** 2).mean(axis=1)
        steps = [z - upper.k, -z - upper.k, squares / model.sigma**2 - spread.k]
        sums = np.maximum(sums + steps, 0)
        ended = (sums[:2] >= upper.h).any(axis=0) | (sums[2] >= spread.h)
        lengths += [time] * ended.sum()
        sums = sums[:, ~ended]
    return np.array(lengths)


def test_arls_match_stepped_distributions():
    result = PAIR.evaluate()
    # Extrapolated from Markov chains of 4,000 and 8,000 cells for the variance.
    assert (result.arl0, result.method) == (pytest.approx(214.36670768, rel=1e-10), "quadrature")
    assert result.arl1 == pytest.approx(PAIR.arl(MEAN.mu1), rel=1e-12)
    assert result.error < 1e-9
    arls = PAIR.arl([10.5, 10, 9.2], sigma=[2, 2.6, 1.8])
    assert arls == pytest.approx([27.16773993, 11.54702734, 12.18405691], rel=2e-5)
    assert PAIR.arl([[10], [11]], [2, 3, 4]).shape == (2, 3)


@pytest.mark.parametrize(("at", "sigma"), [(10, 2), (11, 3), (10, 0.8), (10, 30)])
def test_two_shewhart_charts_alarm_geometrically(at, sigma):
    pair = MeanAndSpread(Shewhart(MEAN, 3), Shewhart(SPREAD, 4, two_sided=False))
    reach, means = 3 * 2 / 5**0.5, stats.norm(at, sigma / 5**0.5)
    first = means.cdf(10 - reach) + means.sf(10 + reach)
    second = stats.chi2.sf(4 * (1 + 4 * 0.5**0.5) * (2 / sigma) ** 2, 4)
    expected = stats.geom(first + second - first * second)
    length = pair.run_length(at, sigma)
    assert abs(length.mean() / expected.mean() - 1) <= pair.arl_error(at, sigma) < 1e-9
    assert length.std() == pytest.approx(expected.std(), rel=1e-8)
    assert length.cdf([1, 7, 900]) == pytest.approx(expected.cdf([1, 7, 900]), rel=1e-9)


@pytest.mark.parametrize(
    "mean", [Ewma(MEAN, 0.2, 2.5), ShiryaevRoberts(MEAN, 50), Cusum(MEAN, 3, headstart=1.5)]
)
@pytest.mark.parametrize(
    "spread",
    [Shewhart(SPREAD, 3, two_sided=False), ShiryaevRoberts(SPREAD, 30), Cusum(SPREAD, 2)],
)
def test_any_two_charts_solve_as_they_simulate(mean, spread):
    pair = MeanAndSpread(mean, spread, tolerance=0.03)
    solved, simulated = pair.evaluate(), pair.evaluate("simulation", seed=1)
    assert simulated.method == "simulation"
    assert [simulated.arl0, simulated.arl1] == pytest.approx([solved.arl0, solved.arl1], rel=0.03)


def test_sides_that_interact_are_solved_at_another_sigma_too():
    mean = TwoSided.symmetric(Cusum(MEAN, h=3, headstart=2.7))
    pair = MeanAndSpread(mean, Cusum(SPREAD, h=3))
    assert not mean.exact
    lengths = from_raw_values(pair, 10.2, 2.3, runs=100_000)
    assert pair.arl(10.2, 2.3) == pytest.approx(lengths.mean(), rel=0.03)
    assert pair.arl_error(10.2, 2.3) < 1e-3


@pytest.mark.parametrize(("n", "at", "sigma"), [(1, 10, 2), (1, 11, 2.6), (3, 10, 2.2)])
def test_a_spread_about_the_target_is_simulated(n, at, sigma):
    mean = TwoSided.symmetric(Cusum(NormalMean(10, 12, 2, n), h=3))
    pair = MeanAndSpread(mean, Cusum(NormalVariance(2, 3, df=n, mean=10), h=5 / n))
    lengths = from_raw_values(pair, at, sigma)
    arl, error = pair.arl_and_error(at, sigma)
    assert 0.005 < error <= 0.01
    assert arl == pytest.approx(lengths.mean(), rel=0.03)
    length, samples = pair.run_length(at, sigma), np.quantile(lengths, [0.1, 0.5, 0.9, 0.99])
    assert length.mean() == arl
    assert length.std() == pytest.approx(lengths.std(), rel=length.error)
    assert length.cdf(samples) == pytest.approx([(lengths <= s).mean() for s in samples], abs=0.012)


@pytest.mark.parametrize(
    "mean", [Ewma(SINGLE[0], 0.2, 2.2), ShiryaevRoberts(SINGLE[0], 30, headstart=10)]
)
def test_the_arl0_from_each_chart_s_own_is_that_of_whole_runs(mean):
    """A mean that is a hair off the target has the same ARL, but only whole runs give it."""
    pair = MeanAndSpread(mean, Cusum(SINGLE[1], 6, headstart=3))
    (quick, plain), errors = pair.arl_and_error([10, 10 + 1e-9])
    assert quick == pytest.approx(plain, rel=math.hypot(*errors))


def test_single_values_are_not_taken_as_independent():
    """Both charts fire at the same extreme values, so the pair is the narrower chart alone."""
    mean, spread = Shewhart(SINGLE[0], 2), Shewhart(SINGLE[1], 3.5 / 2**0.5, two_sided=False)
    result = MeanAndSpread(mean, spread).evaluate()
    assert result.method == "simulation"
    assert result.arl0 == pytest.approx(0.5 / stats.norm.sf(2), rel=result.error)


@pytest.mark.parametrize("options", [{}, {"two_sided": False, "spread_share": 0.2}])
def test_design_meets_the_combined_arl0(options):
    pair = MeanAndSpread.design(MEAN, SPREAD, 60, **options)
    assert pair.evaluate().arl0 == pytest.approx(60, rel=1e-8)
    assert pair.spread.evaluate().arl0 == pytest.approx(60 / options.get("spread_share", 0.5))
    assert isinstance(pair.mean, TwoSided) == options.get("two_sided", True)


@pytest.mark.parametrize("models", [(MEAN, SPREAD), SINGLE])
def test_designed_limits_give_that_arl0_on_raw_values(models):
    pair = MeanAndSpread.design(*models, 40)
    assert from_raw_values(pair, 10, 2).mean() == pytest.approx(40, rel=0.03)
    assert pair == MeanAndSpread.design(*models, 40)


@pytest.mark.parametrize(
    ("mean", "spread", "message"),
    [
        (PAIR.spread, PAIR.mean, "mean comes first"),
        (MEAN, PAIR.spread, "must be one chart"),
        (Sprt(MEAN, -2, 2), PAIR.spread, "must be one chart"),
        (PAIR, PAIR.spread, "must be one chart"),
        (PAIR.mean, Cusum(Poisson(1, 2), 3), "must be for a NormalVariance"),
        (PAIR.mean, Cusum(NormalVariance(1, 2, 4), 3), "sigma = 2 and the spread's sigma0 = 1"),
        (PAIR.mean, Cusum(NormalVariance(2, 3, 5), 3), "has df = 4, not 5"),
        (PAIR.mean, Cusum(NormalVariance(2, 3, 5, mean=0), 3), "taken about 0"),
        (Cusum(SINGLE[0], 4), PAIR.spread, "has df = 1, not 4"),
    ],
)
def test_charts_that_do_not_belong_together_are_refused(mean, spread, message):
    with pytest.raises(InputError, match=message):
        MeanAndSpread(mean, spread)


@pytest.mark.parametrize("sigma", [0, -1, math.nan, math.inf, 1e9, "2", [1, 2, 3]])
def test_a_bad_sigma_is_named(sigma):
    with pytest.raises(InputError) as caught:
        PAIR.arl([10, 11], sigma)
    assert caught.value.field == "sigma"


def test_a_markov_chain_is_refused():
    with pytest.raises(AccuracyError, match="too many states"):
        PAIR.evaluate("markov")


def test_alarms_say_which_chart_fired():
    mean, spread = NormalMean(10, 11, 1, 2), NormalVariance(1, 2, 1)
    pair = MeanAndSpread(TwoSided.symmetric(Cusum(mean, h=3, k=0.5)), Cusum(spread, h=6, k=2))
    result = monitor(pair, [[10, 10], [8, 12], [10, 10], [7, 7]], restart=True)
    assert [(s.first, s.rule, s.side) for s in result.signals] == [
        (2, "spread", "upper"),
        (4, "mean", "lower"),
    ]
    assert [s.level for s in result.signals] == pytest.approx([8**0.5, 7])
    assert result.lower == pytest.approx([0, 0, 0, 3 * 2**0.5 - 0.5])
    assert result.statistics["spread_upper"] == pytest.approx([0, 6, 0, 0])
    with pytest.raises(InputError, match="own values"):
        monitor(pair, [10, 11], summarised=True)


def test_a_baseline_moves_both_charts_of_single_values():
    pair = MeanAndSpread(Cusum(SINGLE[0], 4), Cusum(SINGLE[1], 10))
    result = monitor(pair, [49, 51, 49, 51, 56], baseline=4, estimator="pooled")
    sigma = (4 / 3) ** 0.5
    assert result.procedure.spread.model.arguments() == pytest.approx(
        {"sigma0": sigma, "sigma1": 1.5 * sigma, "df": 1, "mean": 50}
    )
    assert result.statistics["spread_upper"][-1] == pytest.approx(27 - pair.spread.k)
