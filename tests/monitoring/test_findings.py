"""What is wrong with a baseline, on seeded series with a known truth."""

import numpy as np
import pytest
from scipy import signal

from cusumgui import Cusum, Exponential, Lognormal, NormalMean, NormalVariance, monitor
from cusumgui.models.adapters import gauge
from cusumgui.models.adapters.samples import samples_of
from cusumgui.monitoring.baseline import end_before_step
from tests.benchmarks.diagnosis import (
    COUNTS,
    FAULTY,
    FIVES,
    SINGLE,
    SOUND,
    ar1,
    likeliest,
    three_digits,
)


def findings(data, model=SINGLE, **options):
    options.setdefault("baseline", len(data))
    return monitor(Cusum(model, h=5), data, **options).findings


def kinds(data, model=SINGLE, **options):
    return [finding.kind for finding in findings(data, model, **options)]


def noise(*shape):
    return np.random.default_rng(7).normal(size=shape)


def test_sound_baselines_draw_a_finding_at_most_one_time_in_25():
    passed = [likeliest(*case, n, 20)[None] for case in SOUND.values() for n in (15, 60)]
    assert np.mean(passed) >= 20 * 0.96
    assert min(passed) >= 17


@pytest.mark.parametrize("name", SOUND)
def test_a_long_sound_baseline_passes_however_it_is_rounded(name):
    assert likeliest(*SOUND[name], 5000, 2)[None] >= 1


@pytest.mark.parametrize("name", FAULTY)
def test_the_true_cause_comes_first(name):
    kind, model, draw = FAULTY[name]
    assert likeliest(model, draw, 100, 10)[kind] >= 8


def test_a_step_is_dated_in_the_whole_data_and_explains_the_rest():
    data = 50 + noise(70) + 5 * (np.arange(70) >= 40)
    data[[12, 20]] = np.nan
    (step,) = findings(data, baseline=(11, 70))
    assert (step.kind, step.sample) == ("step", 41)
    assert (step.before, step.after) == pytest.approx((np.nanmean(data[10:40]), data[40:].mean()))
    assert "rose within the baseline, at about sample 41" in step.text


def test_a_level_that_comes_and_goes_is_two_steps():
    data = noise(90) + 3 * (np.arange(90) // 30 == 1)
    assert [(each.kind, each.sample) for each in findings(data)] == [("step", 31), ("step", 61)]
    assert end_before_step(SINGLE, samples_of(data, 1, None, False), (1, 90)) == 30
    assert end_before_step(SINGLE, samples_of(data, 1, None, False), (1, 25)) == 25


def test_outliers_do_not_hide_each_other_and_excluding_them_is_the_cure():
    data = noise(30).round(2)
    data[[3, 17]] = 8.25, 8.5
    found = findings(data)
    assert [(each.kind, each.sample, each.value) for each in found] == [
        ("outlier", 18, 8.5),
        ("outlier", 4, 8.25),
    ]
    assert findings(data, exclude=[4, 18]) == ()


def test_two_causes_are_both_found():
    data = noise(60) + 3 * (np.arange(60) >= 30)
    data[10] = -9
    assert sorted(kinds(data)) == ["outlier", "step"]


@pytest.mark.parametrize("model", [FIVES, NormalVariance(1, 2, df=4)])
def test_a_wild_measurement_is_named_with_its_subgroup(model):
    data = noise(25, 5).round(2)
    data[6, 2] = 12.5
    (found,) = findings(data, model)
    assert (found.kind, found.sample) == ("outlier", 7)
    assert "12.5" in found.text


def test_a_lognormal_outlier_is_said_to_be_a_logarithm():
    data = np.exp(3 + noise(30) / 4).round(1)
    data[4] = 250
    (found,) = findings(data, Lognormal(0, 1))
    assert "Sample 5 is an outlier: its measurement's natural logarithm is 5.5," in found.text


def test_autocorrelation_has_its_interval():
    data = ar1(np.random.default_rng(7), 400, 0.5)
    (found,) = findings(data)
    assert found.value == pytest.approx(np.corrcoef(data[1:], data[:-1])[0, 1], abs=0.01)
    assert found.low < 0.5 < found.high
    assert {type(each) for each in (found.value, found.low, found.high)} == {float}
    assert found.high - found.low == pytest.approx(2 * 1.645 * (0.75 / 400) ** 0.5, rel=0.1)


def test_the_interval_of_a_short_trend_agrees_with_its_finding():
    found = findings(np.arange(9.0))[0]
    assert found.kind == "autocorrelation"
    assert 0 < found.low < found.value


def test_counts_are_judged_by_their_own_exposure():
    rng = np.random.default_rng(3)
    sizes = np.repeat([1.0, 6.0], 30)
    assert kinds(rng.poisson(4 * sizes), COUNTS, sizes=sizes) == []
    assert kinds([20, 21, 19, 20, 20, 21, 20, 19, 19, 21] * 2, COUNTS) == ["dispersion"]


@pytest.mark.parametrize("data", [[58] * 13 + [59], [58] * 7 + [59] + [58] * 6])
def test_coarse_rounding_is_the_only_finding(data):
    assert [(each.kind, each.value) for each in findings(data)] == [("rounding", 1)]


@pytest.mark.parametrize(
    ("model", "data"),
    [
        (SINGLE, [*noise(20), 1e99]),
        (Exponential(1, 2), [*np.abs(noise(20)), 1e99]),
        (COUNTS, [0] * 20 + [10**8]),
    ],
)
def test_a_vast_value_is_an_outlier(model, data):
    found = findings(data, model)[0]
    assert (found.kind, found.sample) == ("outlier", 21)


@pytest.mark.parametrize(
    ("values", "step"),
    [
        ([74.03, 74.002, 74.019], 0.001),
        ([1120, 1160, 960, 1210], 10),
        ([-0.25, 0.5, 1.75], 0.25),
        (np.array([0, 1, 2, 2, 1, 1]) / 3, 1 / 3),
        (noise(20), 0),
    ],
)
def test_the_gauges_step(values, step):
    assert gauge.resolution(np.array(values, dtype=float)) == pytest.approx(step)


def test_three_significant_digits_have_a_step_for_each_value():
    low, high = gauge.intervals(three_digits([99.71, 99.84, 100.2, 101.4]))
    assert low == pytest.approx([99.65, 99.75, 99.95, 100.5])
    assert high == pytest.approx([99.75, 99.85, 100.5, 101.5])


@pytest.mark.parametrize(("step", "least", "most"), [(0, 0, 2), (3, 20, 20)])
def test_a_wandering_level_under_noise_is_not_taken_for_steps(step, least, most):
    rng, chart, found = np.random.default_rng(1), Cusum(NormalMean(0, 1), 4), 0
    for _ in range(20):
        level = signal.lfilter([0.19**0.5], [1, -0.9], rng.normal(size=2100))[100:]
        values = level + rng.normal(size=2000) + step * (np.arange(2000) >= 1000)
        found += any(x.kind == "step" for x in monitor(chart, values, baseline=2000).findings)
    assert least <= found <= most
