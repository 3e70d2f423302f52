"""The SPRT's cut, its designs at the edges, and a true value at the end of its range."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from cusumgui import (
    Binomial,
    Cusum,
    Exponential,
    InputError,
    NormalMean,
    NormalVariance,
    Poisson,
    Shewhart,
    ShiryaevRoberts,
    Sprt,
    TwoSided,
    monitor,
)


@pytest.mark.parametrize("method", ["quadrature", "markov", "simulation"])
def test_far_bounds_and_a_cut_make_a_fixed_size_test(method):
    result = Sprt(NormalMean(0, 1), -25, 25, max_n=9, cut=1.5).evaluate(method, seed=1)
    expected = stats.norm.sf(2), stats.norm.cdf(-1)
    assert (result.alpha, result.beta) == pytest.approx(expected, rel=max(result.error, 1e-8))


def test_a_cut_on_data_accepts_a_tie_and_needs_a_last_sample():
    test = Sprt(NormalMean(0, 1), -3, 3, max_n=2, cut=0.3)
    assert monitor(test, [0.6, 0.7]).decision == "accept"
    assert monitor(test, [0.6, 0.7000001]).decision == "reject"
    assert replace(test, max_n=None).evaluate() == Sprt(test.model, -3, 3).evaluate()
    with pytest.raises(InputError, match="cut must be at least -3 and at most 3, not 4"):
        replace(test, cut=4)


@pytest.mark.parametrize(
    ("model", "alpha", "beta", "max_n", "moves"),
    [
        (NormalMean(0, 0.5), 0.025, 0.2, 45, 1),
        (NormalMean(0, 0.5), 0.025, 0.2, 32, 1),
        (NormalMean(0, 0.5), 0.2, 0.025, 36, -1),
        (NormalMean(0, 0.5), 0.025, 0.2, 80, 0),
        (Exponential(1000, 300), 0.01, 0.2, 10, 1),
        (Poisson(1, 3), 0.01, 0.2, 5, 1),
        (Binomial(0.01, 0.06), 0.05, 0.1, 110, 0),
    ],
)
def test_a_design_moves_the_cut_only_if_it_must(model, alpha, beta, max_n, moves):
    test = Sprt.design(model, alpha, beta, max_n)
    result = test.evaluate()
    assert np.sign(test.cut) == moves
    assert max(result.alpha / alpha, result.beta / beta) < 1 + 1e-7
    if not model.discrete:
        assert (result.alpha, result.beta) == pytest.approx((alpha, beta), rel=1e-6)


def test_fewer_samples_than_a_fixed_test_needs_are_refused():
    with pytest.raises(InputError, match="cannot both be reached with max_n = 31"):
        Sprt.design(NormalMean(0, 0.5), 0.025, 0.2, max_n=31)


@pytest.mark.parametrize("risks", [(0.05, 0.1), (0.1, 0.05)])
@pytest.mark.parametrize(
    "model", [NormalMean(0, 1, 1, 10), NormalMean(0, 50), NormalVariance(1, 2, 9), Poisson(1, 30)]
)
def test_a_plain_change_gets_a_test_that_does_better_than_asked(model, risks):
    result = Sprt.design(model, *risks).evaluate()
    assert max(result.alpha / risks[0], result.beta / risks[1]) < 1 + 1e-7
    assert result.asn0 < 1.2


def test_a_test_of_counts_at_the_ends_of_their_range():
    test = Sprt(Binomial(0.01, 0.06), -2.25, 2.89)
    good, bad = math.log(0.99 / 0.94), math.log(6)
    assert test.oc([0, 1]).tolist() == test.wald_oc([0, 1]).tolist() == [1, 0]
    assert test.asn([0, 1]).tolist() == [math.ceil(2.25 / good), math.ceil(2.89 / bad)]
    assert test.wald_asn([0, 1]) == pytest.approx([2.25 / good, 2.89 / bad])
    assert test.run_length(0).pmf(44) == 1
    with pytest.raises(InputError, match=r"at must be at least 0 and at most 1, not -0\.1"):
        test.oc([0.5, -0.1])


@pytest.mark.parametrize(
    ("chart", "arl"),
    [
        (Cusum(Poisson(4, 7), 3), math.inf),
        (Cusum(Poisson(1, 7), 5, k=0), math.inf),
        (Cusum(Poisson(4, 2), 7, k=3), 3),
        (TwoSided(Cusum(Poisson(4, 7), 6), Cusum(Poisson(4, 2), 6, k=3)), 2),
        (ShiryaevRoberts(Poisson(4, 7), 50), math.inf),
        (ShiryaevRoberts(Binomial(0.6, 0.2), 14), 3),
        (Shewhart(Poisson(4, 7), 3), math.inf),
        (Shewhart(Poisson(4, 2), 2), 1),
    ],
    ids=repr,
)
def test_a_chart_of_counts_when_there_are_none(chart, arl):
    assert chart.arl(0) == chart.arl([0, 0.5])[0] == pytest.approx(arl)
    assert chart.run_length(0).median() == arl
    assert math.isinf(chart.delay(0, 2)) == math.isinf(arl)


def test_an_array_of_no_dimensions_is_a_number():
    zero_d = Sprt.wald(Poisson(np.array(1), np.array(3.0)), np.array(0.05), 0.1, np.array(9))
    test = Sprt.wald(Poisson(1, 3), 0.05, 0.1, 9)
    assert zero_d == test
    assert test.run_length(np.array(2.0)).cdf(np.array(3)) == test.run_length(2).cdf(3)
    assert type(test.oc(np.array(2))) is float
