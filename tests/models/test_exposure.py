"""Poisson counts in samples of unequal size."""

import numpy as np
import pytest
from scipy import stats

from cusumgui import Cusum, InputError, Poisson, Shewhart, ShiryaevRoberts, Sprt, TwoSided, monitor

MODEL = Poisson(4, 8, exposure=1000)
CASES, DAYS = [4, 5, 9, 10, 9], np.array([1000, 1100, 2200, 2400, 2300])


@pytest.mark.parametrize("chart_class", [Cusum, TwoSided, Shewhart, ShiryaevRoberts])
def test_a_steady_rate_does_not_alarm(chart_class):
    chart = chart_class.design(MODEL, 40)
    assert monitor(chart, [*CASES, 12]).alarms
    run = monitor(chart, [*CASES, 12], sizes=[*DAYS, 3000])
    assert not run.alarms
    assert "Run lengths count samples of the design's 1,000" in run.warnings[0]


def test_k_is_scaled_by_each_samples_size_and_a_tie_alarms():
    run = monitor(Cusum(MODEL, h=3.85, k=5.5), [4, 7, 15], sizes=[1000, 1100, 2200])
    assert run.upper == pytest.approx([0, 0.95, 3.85])
    assert run.alarms == (3,)
    assert run.signals[0].level == pytest.approx(22 / 3.3)


def test_a_test_adds_each_samples_own_ratio_and_a_tie_accepts():
    ratios = stats.poisson.logpmf(CASES, 8e-3 * DAYS) - stats.poisson.logpmf(CASES, 4e-3 * DAYS)
    assert monitor(Sprt(MODEL, -50, 5), CASES, sizes=DAYS).statistic == pytest.approx(
        ratios.cumsum()
    )
    test = Sprt(Poisson(4, 8, exposure=0.3), -4, 4)
    assert monitor(test, [0, 0], sizes=[0.1, 0.2]).decision == "accept"
    assert monitor(test, [0, 0], sizes=[0.1, 0.199999]).decision == "continue"


def test_the_baseline_rate_is_all_counts_over_all_exposure():
    run = monitor(Cusum(MODEL, 9), [*CASES, None], sizes=[*DAYS, None], baseline=6)
    assert run.baseline.level == pytest.approx(37 / 9)
    assert run.procedure.model.exposure == 1000


def test_exposure_changes_no_figure_and_no_run_without_sizes():
    plain, chart = Cusum(Poisson(4, 8), 5), Cusum(MODEL, 5)
    assert chart.evaluate() == plain.evaluate()
    assert monitor(chart, CASES).signals == monitor(plain, CASES).signals != ()
    assert not monitor(chart, CASES).warnings


def test_sizes_far_from_the_exposure_get_a_warning():
    run = monitor(Cusum(Poisson(0.004, 0.008), 3), CASES, sizes=DAYS)
    assert "do not hold" in run.warnings[0]


@pytest.mark.parametrize("size", [0, -3, None, float("inf")])
def test_a_size_that_cannot_be_is_named(size):
    with pytest.raises(InputError, match="Value 2: a size must be"):
        monitor(Cusum(MODEL, 5), [1, 2], sizes=[900, size])
    with pytest.raises(InputError, match="exposure must be"):
        Poisson(4, 8, size)
