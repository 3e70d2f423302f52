"""On simulated data the monitor's run lengths are those that the engine computes.

The raw values are drawn here with NumPy, so the two share no code.
"""

import math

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
    NormalMean,
    NormalVariance,
    Poisson,
    Shewhart,
    ShiryaevRoberts,
    Sprt,
    TwoSided,
    Weibull,
)
from cusumgui.monitoring.monitor import monitor

COUNT = 60_000
MEAN = NormalMean(50, 51, sigma=2, n=4)


def normal(rng, at):
    return rng.normal(at, 2, (COUNT, 4))


MODELS = {
    "mean": (lambda: MEAN, normal),
    "falling mean": (lambda: NormalMean(50, 49, sigma=2, n=4), normal),
    "variance": (lambda: NormalVariance(2, 3, df=3), lambda r, at: r.normal(7, at, (COUNT, 4))),
    "falling variance, known mean": (
        lambda: NormalVariance(2, 1, df=1, mean=7),
        lambda r, at: r.normal(7, at, COUNT),
    ),
    "exponential": (lambda: Exponential(100, 50), lambda r, at: r.exponential(at, COUNT)),
    "gamma": (lambda: Gamma(3, 10, 16), lambda r, at: r.gamma(3, at / 3, COUNT)),
    "weibull": (lambda: Weibull(1.5, 10, 6), lambda r, at: at * r.weibull(1.5, COUNT)),
    "poisson": (lambda: Poisson(4, 6), lambda r, at: r.poisson(at, COUNT)),
    "binomial": (lambda: Binomial(0.2, 0.1, n=30), lambda r, at: r.binomial(30, at, COUNT)),
    "custom": (
        lambda: Custom(stats.logistic(0, 1), stats.logistic(1.5, 1)),
        lambda r, at: r.logistic(1.5 * at, 1, COUNT),
    ),
}


def assert_mean_is(lengths, expected):
    assert len(lengths) > 500
    assert abs(lengths.mean() - expected) < 4 * lengths.std() / math.sqrt(len(lengths))


def assert_arls_agree(chart, draw):
    for seed, at in enumerate((chart.model.at0, chart.model.at1)):
        alarms = monitor(chart, draw(np.random.default_rng(seed), at), restart=True).alarms
        assert_mean_is(np.diff(alarms, prepend=0), chart.arl(at))


@pytest.mark.parametrize(
    "make",
    [
        lambda: TwoSided.symmetric(Cusum(MEAN, h=3, k=0.5, headstart=1.5)),
        lambda: ShiryaevRoberts(MEAN, 30, headstart=2, two_sided=True),
        lambda: Ewma(MEAN, 0.2, 2),
        lambda: Ewma(MEAN.mirrored(), 0.2, 1.8, two_sided=False),
        lambda: Shewhart(MEAN, 2),
    ],
)
def test_charts_of_a_normal_mean(make):
    assert_arls_agree(make(), normal)


def test_ties_of_counts_on_both_sides():
    chart = TwoSided(Cusum(Poisson(4, 6), h=4.5, k=4.9), Cusum(Poisson(4, 2), h=4.2, k=2.8))
    assert_arls_agree(chart, MODELS["poisson"][1])


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("max_n", [None, 5])
def test_sprt_of_each_model(name, max_n):
    make, draw = MODELS[name]
    test = Sprt(make(), -1.5, 2, max_n=max_n)
    at = test.model.at1
    alarms = monitor(test, draw(np.random.default_rng(2), at), restart=True).alarms
    # By Wald's identity, from one rejection to the next.
    assert_mean_is(np.diff(alarms, prepend=0), test.asn(at) / (1 - test.oc(at)))
