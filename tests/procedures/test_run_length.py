"""Run-length distributions."""

import numpy as np
import pytest
from scipy import stats

from cusumgui import (
    Binomial,
    Custom,
    Cusum,
    Ewma,
    Exponential,
    InputError,
    NormalMean,
    NormalVariance,
    Poisson,
    Shewhart,
    ShiryaevRoberts,
    Sprt,
    TwoSided,
)
from tests import oracles

UNIT = NormalMean(0, 1)


@pytest.mark.parametrize(
    "procedure",
    [
        Cusum(UNIT, 3, headstart=1),
        Cusum(NormalMean(0, 20), 30, k=2),
        TwoSided.symmetric(Cusum(UNIT, 4, headstart=2)),
        TwoSided.symmetric(Cusum(UNIT, 5, k=0)),
        TwoSided(Cusum(UNIT, 3.5, 0.6, 1), Cusum(NormalMean(0, -2), 2.5, 0.9)),
        Cusum(NormalVariance(1, 0.5), 2, headstart=0.7),
        Cusum(Poisson(4, 7), 6),
        Cusum(Binomial(0.01, 0.03), 2),
        Cusum(Custom(stats.norm(), stats.norm(0, 2)), 2),
        Sprt(UNIT, -2, 3, start=0.5),
        Sprt(UNIT, -2, 3, max_n=6),
        Sprt(Exponential(2, 1), -2, 3, max_n=15),
        Sprt(Binomial(0.01, 0.06), -2.25, 2.89, max_n=120),
        ShiryaevRoberts(UNIT, 60, headstart=5),
        Ewma(UNIT, 0.2, 2.3),
    ],
    ids=repr,
)
def test_pmf_sums_to_one_and_has_the_mean_and_the_moments(procedure):
    model = procedure.model
    for together, at in zip(procedure.run_lengths(), (model.at0, model.at1), strict=True):
        if together.mean() > 1e4:
            continue
        n = np.arange(1.0, 60 * together.mean() + 100)
        pmf, tolerance = together.pmf(n), max(1e-9, together.error)
        assert pmf.min() >= 0
        assert pmf.sum() == pytest.approx(1, abs=1e-11)
        assert pmf @ n == pytest.approx(together.mean(), rel=tolerance)
        assert pmf @ n**3 == pytest.approx(together.moment(3), rel=1e-8)
        assert pmf @ (n - pmf @ n) ** 2 == pytest.approx(together.var(), rel=1e-8)
        assert procedure.run_length(at).pmf(n) == pytest.approx(pmf, abs=tolerance)


@pytest.mark.parametrize("mean", [0, 0.7, 2])
def test_survival_is_that_of_the_stepped_direct_equation(mean):
    expected = oracles.chain_survival(*oracles.page_chain(mean - 0.5, 4, 2), 150)
    run_length = Cusum(UNIT, 4, headstart=2).run_length(mean)
    assert run_length.sf(np.arange(1, 151)) == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("mean", [4, 6.5, 1.5])
def test_two_sided_survival_is_that_of_the_joint_chain(mean):
    chart = TwoSided(Cusum(Poisson(4, 7), 6, 5.5, 3), Cusum(Poisson(4, 2), 4, 2.5, 1))
    sides = [(1, "5.5", "6", "3"), (-1, "2.5", "4", "1")]
    expected = oracles.chain_survival(*oracles.count_chain(stats.poisson(mean), sides), 100)
    assert chart.exact
    assert chart.run_length(mean).sf(np.arange(1, 101)) == pytest.approx(expected, rel=1e-9, abs=0)


def test_it_acts_as_scipys_geometric_distribution_where_it_is_one():
    ours, theirs = Shewhart(UNIT, 2).run_length(0), stats.geom(2 * stats.norm.sf(2))
    n, q = [-1, 0, 0.5, 1, 2.5, 40, 900, np.inf], [0, 0.01, 0.5, 0.999, 1]
    for name, points in (("cdf", n), ("sf", n), ("pmf", n[:-1]), ("ppf", q), ("isf", q)):
        assert getattr(ours, name)(points) == pytest.approx(getattr(theirs, name)(points))
    assert ours.interval(0.9) == theirs.interval(0.9)
    assert (ours.std(), ours.moment(4)) == pytest.approx((theirs.std(), theirs.moment(4)))
    assert ours.moment(0) == 1
    assert ours.moment(500) == np.inf


def test_quantile_inverts_the_cdf():
    run_length, n = Cusum(UNIT, 4).run_length(0), np.arange(1.0, 2000)
    assert np.array_equal(run_length.ppf(run_length.cdf(n)), n)


def test_tiny_probabilities_and_spreads_keep_their_digits():
    assert Cusum(UNIT, 20).run_length(0).cdf(1) == pytest.approx(stats.norm.sf(20.5), 1e-11, 0)
    second = stats.norm.cdf(-7.5)
    assert Cusum(UNIT, 2).run_length(10).std() == pytest.approx(second**0.5, rel=1e-6)


@pytest.mark.parametrize("two_sided", [False, True])
def test_moments_of_a_wide_chart_agree_with_its_pmf(two_sided):
    chart = Cusum(UNIT, 160, headstart=30)
    run_length = (TwoSided.symmetric(chart) if two_sided else chart).run_length(0.9)
    n = np.arange(1.0, 2000)
    pmf = run_length.pmf(n)
    assert run_length.moment(4) == pytest.approx(pmf @ n**4, rel=1e-9)
    assert run_length.var() == pytest.approx(pmf @ (n - pmf @ n) ** 2, rel=1e-8)


def test_rare_defects_have_a_distribution():
    run_length = Cusum(Binomial(1e-4, 3e-4), 2).run_length(3e-4)
    n = np.arange(1.0, 5e5)
    assert run_length.pmf(n) @ n == pytest.approx(run_length.mean(), rel=1e-7)
    assert run_length.pmf(3) == pytest.approx(3e-4**3, rel=1e-9)


@pytest.mark.parametrize(
    "procedure",
    [
        Cusum(Binomial(0.001, 0.003), 2, 0.001, headstart=1.9),
        Sprt(Binomial(0.001, 0.003), -2, 0.3),
        TwoSided(Cusum(Poisson(0.01, 0.1), 4, 0.05), Cusum(Poisson(0.01, 0.001), 4, 0.01)),
    ],
)
def test_a_hazard_that_only_rests_is_not_taken_for_the_tail(procedure):
    """Each alarms at a constant rate for hundreds of samples, and then at another."""
    run_length, n = procedure.run_length(0.001), np.arange(1.0, 5e5)
    assert run_length.pmf(n) @ n == pytest.approx(run_length.mean(), rel=1e-5)


def test_a_chart_that_never_alarms_in_a_floats_range():
    run_length = Cusum(UNIT, 5).run_length(-60)
    assert run_length.mean() == run_length.std() == run_length.median() == np.inf
    assert run_length.cdf(1e9) == 0


@pytest.mark.parametrize(("name", "value"), [("ppf", 1.5), ("cdf", np.nan), ("moment", 1.5)])
def test_bad_arguments_are_refused(name, value):
    with pytest.raises(InputError):
        getattr(Cusum(UNIT, 4).run_length(0), name)(value)
