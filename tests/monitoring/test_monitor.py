"""The monitor's arithmetic, against cases that are worked out by hand or in fractions."""

import math
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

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
    Sprt,
    TwoSided,
)
from cusumgui.monitoring.monitor import Signal, monitor

STANDARD = NormalMean(0, 1)
UPPER = Cusum(STANDARD, h=4, k=0.5)
BOTH = TwoSided.symmetric(UPPER)


def test_gaps_are_counted_and_carry_the_statistic():
    chart = Cusum(NormalMean(10, 10.1, sigma=0.1), h=4, k=0.5)
    result = monitor(chart, [10.1, None, math.nan, None, None, None, 10.4])
    assert (result.samples, result.gaps, result.alarms) == (7, (2, 3, 4, 5, 6), (7,))
    assert result.upper == pytest.approx([0.5] * 6 + [4])
    assert "5 gaps" in result.warnings[0]


def test_an_excluded_sample_moves_nothing_and_is_neither_gap_nor_alarm():
    result = monitor(UPPER, [1, 90, 5, 90, 1], exclude=[2, 4])
    assert result.upper.tolist() == [0.5, 0.5, 5, 5, 5.5]
    assert (result.alarms, result.gaps, result.warnings) == ((3, 5), (), ())
    assert monitor(UPPER, [1, 90, 3, 2], baseline=4, exclude=[2]).baseline.level == 2


@pytest.mark.parametrize("exclude", [[0], [4], [1.5], "1", 2])
def test_only_samples_can_be_excluded(exclude):
    with pytest.raises(InputError, match="exclude"):
        monitor(UPPER, [1, 2, 3], exclude=exclude)


def test_counts_alarm_exactly_on_the_limit():
    result = monitor(Cusum(Poisson(0.05, 0.2), h=2.7, k=0.1), [1, 1, 1])
    assert (result.alarms, result.upper[-1]) == ((3,), 2.7)


def test_a_limit_that_is_missed_by_one_digit_is_missed():
    chart = Cusum(Poisson(0.05, 0.2), h=2.7000000000000006, k=0.1)
    assert monitor(chart, [1, 1, 1]).alarms == ()


def test_alarms_go_on_unless_the_chart_restarts():
    assert monitor(UPPER, [6, 0, 0, 0]).alarms == (1, 2, 3, 4)
    assert monitor(UPPER, [6, 0, 0, 0], restart=True).alarms == (1,)


def test_a_restart_takes_both_sides_back_to_their_headstart():
    chart = TwoSided.symmetric(Cusum(STANDARD, h=4, k=0.5, headstart=2))
    result = monitor(chart, [3, 0], restart=True)
    assert (result.upper.tolist(), result.lower.tolist()) == ([4.5, 1.5], [0, 1.5])


@given(st.lists(st.integers(-12, 14), min_size=1, max_size=60), st.booleans())
def test_measurements_agree_with_fractions_on_every_tie(tenths, restart):
    chart = TwoSided.symmetric(Cusum(NormalMean(74.1, 74.4, sigma=0.3), h=3, k=1))
    upper = lower = Fraction(0)
    expected = []
    for sample, tenth in enumerate(tenths, 1):
        x = Fraction(tenth, 3)
        upper, lower = max(0, upper + x - 1), max(0, lower - x - 1)
        if max(upper, lower) >= 3:
            expected.append(sample)
            if restart:
                upper = lower = Fraction(0)
    data = [(741 + tenth) / 10 for tenth in tenths]
    assert monitor(chart, data, restart=restart).alarms == tuple(expected)


@pytest.mark.parametrize(
    ("procedure", "data"),
    [
        (Cusum(Exponential(0.3, 0.6), h=1, k=1), [0.4, 0.4, 0.4]),
        (Cusum(NormalMean(10, 10.3, sigma=0.3), h=1), [10.3, 10.3]),
        (Cusum(Poisson(1, 0.5), h=2.1, k=0.7), [0, 0, 0]),
        (Cusum(NormalVariance(0.1, 0.2, df=1), h=7, k=1), [[1.1, 1.5]]),
        (Shewhart(NormalMean(10, 10.1, sigma=0.1), 3), [10.2, 9.8, 9.7]),
        (Ewma(NormalMean(10, 10.1, sigma=0.1), 0.2, 3), [10.0, 10.5]),
        (Sprt(NormalMean(10, 10.1, sigma=0.1), -2, 2), [10.1, 10.2]),
    ],
)
def test_every_procedure_alarms_on_a_tie(procedure, data):
    assert monitor(procedure, data).alarms == (len(data),)


def test_a_short_last_subgroup_is_standardised_by_its_own_size():
    result = monitor(Cusum(NormalMean(0, 2, sigma=2, n=5), h=9, k=0.5), [0] * 5 + [1, 2, 3])
    assert result.upper == pytest.approx([0, 2 / (2 / math.sqrt(3)) - 0.5])
    assert "Sample 2 has a size of 3, not 5" in result.warnings[0]


def test_a_short_subgroups_variance_keeps_its_rarity():
    result = monitor(Cusum(NormalVariance(1, 2, df=4), h=20, k=1.5), [[0, 2, 4]])
    assert result.upper[0] + 1.5 == pytest.approx(stats.chi2.isf(stats.chi2.sf(8, 2), 4) / 4)


def test_one_short_subgroup_is_no_reason_to_change_the_design():
    result = monitor(Cusum(NormalVariance(1, 2, df=2), h=20), [0, 1, 2] * 3 + [0, 1])
    assert result.warnings == (
        "Sample 4 has a size of 2, not 3, and was standardised by its own size.",
    )


def test_a_known_mean_makes_a_variance_of_each_value():
    chart = Cusum(NormalVariance(2, 3, df=1, mean=10), h=20, k=1.5)
    assert monitor(chart, [14, 4]).upper == pytest.approx([2.5, 10])


def test_defectives_are_set_against_their_own_sample_size():
    chart = Cusum(Binomial(0.05, 0.1, n=100), h=10, k=7)
    assert monitor(chart, [9, 9], sizes=[100, 50]).upper == pytest.approx([2, 7.5])


def test_summarised_values_are_whole_subgroups():
    chart = Cusum(NormalMean(0, 1, sigma=2, n=4), h=4, k=0.5)
    assert monitor(chart, [1, 2], summarised=True).upper == pytest.approx([0.5, 2])


@pytest.mark.parametrize(
    ("model", "data", "message"),
    [
        (Poisson(1, 2), [1, -1], "Value 2: a count .* not -1"),
        (Poisson(1, 2), [1, 2, 1.5], "Value 3: a count .* not 1.5"),
        (Binomial(0.1, 0.2, n=5), [6], "Value 1: .* at most the sample size, 5"),
        (Exponential(1, 2), [1, -0.5], "Value 2: a time .* not -0.5"),
        (STANDARD, [1, "1O.2"], "Value 2: '1O.2' is not a number"),
        (STANDARD, [1, math.inf], "Value 2: .* finite"),
        (STANDARD, [], "at least one"),
        (STANDARD, [None], "nothing but gaps"),
        (STANDARD, "data.csv", "sequence of numbers"),
        (STANDARD, 3.0, "sequence of numbers"),
        (Poisson(1, 2), [[1, 2]], "no subgroups"),
    ],
)
def test_impossible_values_are_named(model, data, message):
    with pytest.raises(InputError, match=message):
        monitor(Cusum(model, h=4), data)


def test_a_time_of_zero_is_accepted():
    result = monitor(Cusum(Exponential(10, 5), h=1, k=0.7), [0, 0])
    assert result.lower == pytest.approx([0.7, 1.4])
    assert result.signals == (Signal("lower", 2, 2, 1, 0.0),)


def test_the_change_follows_the_last_zero_and_the_level_is_the_mean_since():
    chart = TwoSided.symmetric(Cusum(NormalMean(100, 102, sigma=2), h=4, k=0.5))
    result = monitor(chart, [102, 100, 96, None, 95, 94, 100, 106])
    assert result.signals == (Signal("lower", 6, 7, 3, pytest.approx(95)),)


def test_the_ewma_and_its_one_sided_form():
    data = [-1, 2, 4]
    assert monitor(Ewma(STANDARD, 0.5, 3), data).statistic == pytest.approx([-0.5, 0.75, 2.375])
    held = monitor(Ewma(STANDARD, 0.5, 3, two_sided=False), data)
    assert (held.statistic.tolist(), held.alarms) == ([0, 1, 2.5], (3,))


def test_a_shewhart_chart_has_no_memory_even_over_a_gap():
    assert monitor(Shewhart(STANDARD, 3), [3.5, None, 0, -3]).alarms == (1, 4)


def test_shiryaev_roberts_follows_its_recursion_and_never_overflows():
    result = monitor(ShiryaevRoberts(STANDARD, 20, headstart=1), [0.5, 2.5, 900, -2000])
    assert result.upper[:2] == pytest.approx([2, 3 * math.exp(2)])
    assert result.alarms == (2, 3)
    assert np.isfinite(result.upper).all()


@pytest.mark.parametrize(
    ("max_n", "data", "decision", "path"),
    [
        (None, [1.5, None, 1], "continue", [1, 1, 1.5]),
        (None, [1.5, 2, -9], "reject", [1, 2.5]),
        (None, [-2, 9], "accept", [-2.5]),
        (2, [1, None, 0, 9], "accept", [0.5, 0.5, 0]),
        (2, [1, 0.25, -9], "reject", [0.5, 0.25]),
    ],
)
def test_an_sprt_stops_at_its_decision(max_n, data, decision, path):
    result = monitor(Sprt(STANDARD, -2, 2, max_n=max_n), data)
    assert (result.decision, result.statistic.tolist()) == (decision, path)


def test_an_sprt_with_restart_runs_one_test_after_another():
    result = monitor(Sprt(STANDARD, -2, 2), [-2, 1.5, 2, 0.5], restart=True)
    assert (result.alarms, result.decision) == ((3,), "continue")
    assert result.signals == (Signal("upper", 3, 3, 2, 1.75),)


def test_a_truncated_test_of_counts_accepts_on_an_even_score():
    test = Sprt(Binomial(0.3, 0.7), -5, 5, max_n=6)
    assert monitor(test, [1, 1, 1, 0, 0, 0]).decision == "accept"


def test_the_result_is_frozen():
    result = monitor(BOTH, [1, 2])
    with pytest.raises(ValueError, match="read-only"):
        result.upper[0] = 9
    with pytest.raises(AttributeError):
        result.alarms = ()


def test_it_loads_no_window_and_no_heavy_library():
    heavy = "{'PySide6', 'scipy.stats', 'scipy.optimize', 'python_calamine'}"
    code = f"import sys, cusumgui.monitoring.monitor; print(sorted({heavy} & set(sys.modules)))"
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert printed.stdout.strip() == "[]"
