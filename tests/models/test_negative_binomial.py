"""Counts that vary more than a Poisson's."""

import numpy as np
import pytest
from scipy import optimize, stats

from cusumgui import Cusum, InputError, NegativeBinomial, Poisson, Shewhart, Sprt, monitor
from tests import oracles

MODEL = NegativeBinomial(2, 4, size=1.25)


def law_of(mean, size):
    return stats.nbinom(size, size / (size + mean))


@pytest.mark.parametrize("method", ["quadrature", "markov", "simulation"])
def test_a_chart_has_the_exact_chains_arls(method):
    result = Cusum(MODEL, h=6, k=3).evaluate(method, seed=1)
    expected = 31.12692960192, 5.72324376062
    assert (result.arl0, result.arl1) == pytest.approx(expected, rel=max(result.error, 1e-11))


def test_a_curve_of_a_falling_chart_with_a_heavy_tail():
    chart, means = Cusum(NegativeBinomial(9, 3, 0.3), 30, 5.5, 4), [0.01, 1, 3, 9, 200, 2000]
    chains = (oracles.count_chain(law_of(m, 0.3), [(-1, "5.5", "30", "4")]) for m in means)
    assert chart.arl(means) == pytest.approx([oracles.chain_arl(*c) for c in chains], rel=1e-8)


def test_a_test_has_the_exact_recursions_figures():
    result = Sprt.wald(MODEL, 0.1, 0.1).evaluate()
    expected = 0.9446132344335, 0.08350695050389, 12.51458945668, 10.12004196946
    assert (result.oc0, result.oc1, result.asn0, result.asn1) == pytest.approx(expected, rel=1e-11)


def test_the_ratio_is_that_of_the_two_distributions_and_a_large_size_is_poisson():
    counts = np.arange(30)
    ratios = law_of(4, 1.25).logpmf(counts) - law_of(2, 1.25).logpmf(counts)
    assert MODEL.log_ratio(counts) == pytest.approx(ratios, abs=1e-12)
    almost = Cusum(NegativeBinomial(4, 7, 1e6), 8, 5).arl(4)
    assert almost == pytest.approx(Cusum(Poisson(4, 7), 8, 5).arl(4), rel=1e-4)


def test_a_shewhart_limit_reaches_far_into_a_heavy_tail():
    distribution, chart = law_of(50, 0.05), Shewhart.design(NegativeBinomial(50, 150, 0.05), 1e4)
    assert chart.arl(50) == pytest.approx(1 / distribution.sf(distribution.isf(1e-4)), rel=1e-9)


def test_a_baseline_gives_the_likeliest_mean_and_size():
    counts = law_of(6, 2).rvs(400, random_state=1)
    found = monitor(Cusum(MODEL, 40), counts, baseline=400).baseline
    best = optimize.minimize_scalar(
        lambda size: -law_of(counts.mean(), size).logpmf(counts).sum(), bounds=(0.1, 50)
    )
    assert (found.model.mean0, found.model.mean1) == pytest.approx(counts.mean() * np.array([1, 2]))
    assert found.model.size == pytest.approx(best.x, rel=1e-3)
    assert not any("fit" in warning for warning in found.warnings)


@pytest.mark.parametrize(
    ("counts", "warning"),
    [([4, 5, 4, 3] * 20, "variance is 0.13 times"), ([0, 0, 20, 0, 21, 19, 20, 0] * 20, "badly")],
)
def test_counts_of_another_distribution_get_a_warning(counts, warning):
    found = monitor(Cusum(MODEL, 400), counts, baseline=len(counts)).baseline
    assert any(warning in text for text in found.warnings)


@pytest.mark.parametrize("size", [0, -1, 1e7, "2", float("nan")])
def test_a_size_out_of_range_is_named(size):
    with pytest.raises(InputError, match="size must be") as caught:
        NegativeBinomial(2, 4, size)
    assert caught.value.field == "size"
