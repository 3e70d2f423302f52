"""Estimates from a baseline, and the range of the true ARL0."""

import math
import pickle

import numpy as np
import pytest

from cusumgui import (
    Binomial,
    Cusum,
    Ewma,
    Exponential,
    InputError,
    NormalMean,
    NormalVariance,
    Poisson,
    Shewhart,
    ShiryaevRoberts,
    TwoSided,
    Weibull,
)
from cusumgui.errors import AccuracyError
from cusumgui.models.adapters.samples import samples_of
from cusumgui.models.adapters.spread import d2, estimate_spread
from cusumgui.monitoring.arl0_range import arl0_range
from cusumgui.monitoring.baseline import fit_baseline
from cusumgui.monitoring.monitor import monitor
from tests.benchmarks.diagnosis import RANGES, coverage

STANDARD = NormalMean(0, 1)
CHART = TwoSided.symmetric(Cusum(STANDARD, h=5, k=0.5))


def baseline(data, model=STANDARD, **options):
    return monitor(Cusum(model, h=50), data, baseline=len(data), **options).baseline


def test_d2_is_that_of_the_tables():
    assert [d2(n) for n in (2, 3, 4, 5, 10, 25)] == [1.128, 1.693, 2.059, 2.326, 3.078, 3.931]


@pytest.mark.parametrize(
    ("estimator", "name", "sigma"),
    [
        ("range", "R̄/d₂", 3 / 1.693),
        ("sd", "s̄/c₄", 1.5 / (math.sqrt(math.pi) / 2)),
        ("pooled", "pooled within subgroups", math.sqrt(2.5)),
    ],
)
def test_sigma_of_subgroups(estimator, name, sigma):
    found = baseline([[1, 2, 3], [2, 4, 6]], NormalMean(0, 1, n=3), estimator=estimator)
    assert (found.level, found.estimator, found.sigma) == (3, name, pytest.approx(sigma))
    assert found.overall_sd == pytest.approx(math.sqrt(16 / 5))


def test_sigma_of_unequal_subgroups_and_of_single_values():
    found = baseline([[1, 2, 3], [2, None, 6]], NormalMean(0, 1, n=3))
    assert (found.level, found.sigma) == (2.8, pytest.approx((2 / 1.693 + 4 / 1.128) / 2))
    found = baseline([1, 3, None, 2, 6])
    assert found.sigma == pytest.approx(7 / 3 / 1.128)
    assert found.estimator == "mean moving range/1.128"


def test_the_shift_in_standard_units_and_the_limits_are_kept():
    chart = TwoSided.symmetric(Cusum(NormalMean(500, 502, sigma=4), h=5, k=0.3))
    moved = monitor(chart, [99, 9, 11, 9, 11, 99], baseline=(2, 5)).procedure
    sigma = 2 / 1.128
    assert (moved.upper.model.mu0, moved.upper.k, moved.lower.h) == (10, 0.3, 5)
    assert moved.upper.model.mu1 == pytest.approx(10 + sigma / 2)
    assert moved.lower.model.mu1 == pytest.approx(10 - sigma / 2)


@pytest.mark.parametrize(
    ("model", "data", "level"),
    [
        (Poisson(1, 2), [3, 0, 6], 3),
        (Binomial(0.1, 0.2, n=50), [2, 4], 0.06),
        (Exponential(1, 2), [10, 0, 50], 20),
        (Weibull(2, 1, 2), [1, 7], 5),
        (NormalVariance(1, 2, df=1), [[1, 2], [5, 8]], 2 / 1.128),
    ],
)
def test_the_level_of_the_other_models(model, data, level):
    found = baseline(data, model)
    assert (found.level, found.model.at0) == pytest.approx((level, level))


def test_the_k_of_counts_follows_the_rate():
    moved = monitor(Cusum(Poisson(4, 6), h=5), [19, 21], baseline=2).procedure
    assert moved.k == pytest.approx((moved.model.mean1 - 20) / math.log(moved.model.mean1 / 20))


@pytest.mark.parametrize(
    ("model", "data", "message"),
    [
        (STANDARD, [100] * 20, "No spread can be estimated"),
        (NormalMean(0, 1, n=3), [[0.1] * 3, [0.7] * 3], "No spread can be estimated"),
        (Poisson(1, 2), [0] * 20, "No rate can be estimated"),
        (Binomial(0.1, 0.2), [0] * 20, "No rate can be estimated"),
        (Binomial(0.1, 0.2), [1] * 20, "No rate can be estimated"),
        (STANDARD, [1], "at least 2"),
    ],
)
def test_a_baseline_that_says_nothing(model, data, message):
    with pytest.raises(InputError, match=message):
        baseline(data, model, estimator="pooled")


def test_a_baseline_longer_than_the_data():
    with pytest.raises(InputError, match="only 3"):
        monitor(CHART, [1, 2, 3], baseline=4)


def simulated_sigmas(values, estimator):
    """Of baselines of shape (count, samples, subgroup size), by the textbook formulas."""
    if values.shape[2] == 1:
        return np.abs(np.diff(values[..., 0])).mean(axis=1) / 1.128
    if estimator == "range":
        return np.ptp(values, axis=2).mean(axis=1) / 2.326
    sds = values.std(axis=2, ddof=1)
    return sds.mean(axis=1) / 0.93999 if estimator == "sd" else np.sqrt((sds**2).mean(axis=1))


@pytest.mark.parametrize(
    ("size", "estimator"), [(1, "range"), (5, "range"), (5, "sd"), (5, "pooled")]
)
def test_the_estimators_distributions_agree_with_a_simulation(size, estimator):
    values = np.random.default_rng(3).normal(size=(100_000, 12, size))
    samples, shares = samples_of(values[0], size, None, False), np.array([0.02, 0.1, 0.5, 0.9])
    spread = estimate_spread(samples, np.full(12, float(size)), estimator)
    simulated = np.quantile(simulated_sigmas(values, estimator), shares)
    assert spread.ratio_at(shares) == pytest.approx(simulated, abs=0.005)


def range_of(chart, count):
    size = chart.model.n
    samples = samples_of(np.random.default_rng(7).normal(size=count * size), size, None, False)
    return arl0_range(chart, fit_baseline(chart.model, samples, (1, count), "range"))


def test_the_points_of_a_shewhart_chart_agree_with_its_closed_form():
    from scipy.special import ndtr

    found = range_of(Shewhart(NormalMean(0, 1, n=5), 3), 25)
    values = np.random.default_rng(4).normal(size=(60_000, 25, 5))
    offset, sigma = values.mean(axis=(1, 2)) * math.sqrt(5), simulated_sigmas(values, "range")

    def arls(limit):
        return 1 / (ndtr(offset - limit * sigma) + ndtr(-offset - limit * sigma))

    assert (found.low, found.high) == pytest.approx(np.quantile(arls(3), [0.1, 0.9]), rel=0.02)
    assert np.mean(arls(found.chart.limit) >= found.nominal) == pytest.approx(0.9, abs=0.007)


def test_the_points_of_a_cusum_agree_with_simulated_baselines():
    found = range_of(CHART, 50)
    values = np.random.default_rng(5).normal(size=(2500, 50, 1))
    estimates = list(zip(values.mean(axis=(1, 2)), simulated_sigmas(values, "range"), strict=True))

    def arls(h):
        charts = ((TwoSided.symmetric(Cusum(STANDARD, h * w, 0.5 * w)), d) for d, w in estimates)
        return np.array([chart.arl(-d) for chart, d in charts])

    true = arls(5)
    shares = np.mean(true < found.low), np.mean(true > found.high)
    assert shares == pytest.approx((0.1, 0.1), abs=0.02)
    assert np.mean(arls(found.chart.upper.h) < found.nominal) == pytest.approx(0.1, abs=0.02)


@pytest.mark.parametrize(
    "chart",
    [
        Cusum(NormalMean(0, -1), h=2, headstart=1),
        Ewma(STANDARD, 0.3, 2),
        ShiryaevRoberts(STANDARD, 20),
    ],
)
def test_monitors_on_simulated_baselines_fall_below_the_low_point_one_time_in_ten(chart):
    found, rng = range_of(chart, 20), np.random.default_rng(6)
    below = 0
    for _ in range(300):
        result = monitor(chart, rng.normal(size=2500), baseline=20, restart=True)
        below += len(result.alarms) * found.low > 2500
    assert 15 <= below <= 48


def test_a_shewhart_limit_that_no_h_makes_up_for_still_has_its_range():
    found = range_of(Cusum(STANDARD, h=4, shewhart=2.5), 25)
    assert found.low < found.nominal < found.high
    assert found.chart is None


def test_a_very_short_baseline_gets_no_range():
    with pytest.raises(AccuracyError, match="so short"):
        range_of(CHART, 4)


def test_the_points_of_times_are_two_arls_of_the_chart():
    from scipy.stats import chi2

    times = np.random.default_rng(2).exponential(2, 25)
    result = monitor(Cusum.design(Exponential(2, 1), 370), times, baseline=25)
    found = pickle.loads(pickle.dumps(result)).arl0_range
    means = 2 * times.sum() / chi2.ppf([0.9, 0.1], 50)
    assert (found.low, found.high) == pytest.approx(result.procedure.arl(means))
    assert (round(found.low), round(found.high)) == (86, 3236)
    assert found.chart.arl(means[0]) == pytest.approx(370, rel=0.01)


def test_a_baseline_with_a_finding_has_no_range():
    data = np.random.default_rng(0).normal(size=40) + 4 * (np.arange(40) > 20)
    assert monitor(CHART, data, baseline=40).arl0_range is None
    assert monitor(CHART, data).arl0_range is None
    assert monitor(CHART, data, baseline=20).arl0_range is not None


@pytest.mark.parametrize("name", ["Poisson CUSUM", "Binomial CUSUM", "Variance CUSUM"])
def test_the_true_arl0_lies_beyond_each_point_one_time_in_ten(name):
    below, above, short = coverage(*RANGES[name], series=120)
    assert (below, above, short) == pytest.approx((0.1, 0.1, 0.1), abs=0.07)
