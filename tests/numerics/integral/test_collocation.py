"""Collocation, against the closed form for exponential samples."""

import numpy as np
import pytest
from scipy import stats

from cusumgui import Cusum, Exponential, Gamma
from tests import oracles


@pytest.mark.parametrize(
    ("k", "h", "start"),
    [(None, 6, 0), (None, 130, 40), (1, 30, 0), (0.1, 3, 1), (3, 2, 1), (1.5, 3.0000001, 1.5)],
)
@pytest.mark.parametrize("at", [0.2, 1, 2, 9])
def test_error_estimate_covers_the_true_error(k, h, start, at):
    chart = Cusum(Exponential(1, 2), h, k, start)
    truth = oracles.exponential_arl(at, chart.k, h, start)
    assert abs(chart.arl(at) / truth - 1) <= chart.arl_error(at) <= 1e-7


def test_both_hypotheses_of_a_wide_chart_from_one_matrix():
    chart = Cusum(Exponential(1, 2), 130)
    result = chart.evaluate()
    truth = [oracles.exponential_arl(at, chart.k, 130) for at in (1, 2)]
    assert result.arl0 > 1e28
    assert (result.arl0, result.arl1) == pytest.approx(truth, rel=1e-9)


@pytest.mark.parametrize("shape", [0.3, 0.5, 2.7, 40])
def test_with_a_tiny_limit_any_shape_is_a_shewhart_chart(shape):
    chart = Cusum(Gamma(shape, 1, 0.5), 1e-10)
    assert 1 / chart.arl(1) == pytest.approx(stats.gamma.cdf(chart.k * shape, shape), rel=1e-7)


def test_a_curve_from_one_pass_is_the_closed_form_at_every_mean():
    chart, means = Cusum(Exponential(1, 2), 6, 1.25, 2), [0.2, 0.35, 0.6, 1, 1.25, 2, 5, 300]
    truth = [oracles.exponential_arl(mean, 1.25, 6, 2) for mean in means]
    assert chart.arl(means) == pytest.approx(truth, rel=1e-9)
    for distribution, mean in zip(chart.run_lengths(means[3:]), truth[3:], strict=True):
        assert 1 + distribution.sf(range(1, 20_000)).sum() == pytest.approx(mean, rel=1e-8)


@pytest.mark.parametrize(("k", "h", "start"), [(None, 9, 0), (None, 5, 2.5), (1.1, 14, 0)])
def test_distributions_from_one_matrix_sum_to_the_closed_form(k, h, start):
    chart, at = Cusum(Exponential(1, 2), h, k, start), [1, 1.2, 1.5, 2, 3, 5, 8, 20]
    for distribution, mean in zip(chart.run_lengths(at), at, strict=True):
        truth = oracles.exponential_arl(mean, chart.k, h, start)
        assert distribution.sf(np.arange(40 * truth)).sum() == pytest.approx(truth, rel=1e-8)
        assert distribution.pmf(1) == pytest.approx(
            np.exp(-(h + chart.k - start) / mean), rel=1e-12
        )
