"""Samples that each have their own expected value, and the chance of an alarm among them."""

import numpy as np
import pytest
from scipy import optimize, stats

import cusumgui as cg
from cusumgui.errors import InputError

SEASON = np.round(6 + 5 * np.sin(np.arange(40) / 4), 1)
NOMINAL = np.resize([10.0, 12.5, 25.0], 40)
RISKS = np.round(np.linspace(0.03, 0.5, 40), 3)
SIZES = np.resize([2, 9, 5], 40)


def cusum(steps):
    path = [0.0]
    for step in steps:
        path.append(max(path[-1] + step, 0))
    return path[1:]


def clustered(mean, size=3.0):
    return stats.nbinom(size, size / (size + mean))


@pytest.mark.parametrize("factor", [2, 0.5])
@pytest.mark.parametrize(
    ("make", "law"),
    [
        (lambda m: cg.Poisson(5, m), stats.poisson),
        (lambda m: cg.NegativeBinomial(5, m, 3), clustered),
    ],
)
def test_a_count_adds_its_own_log_likelihood_ratio(make, law, factor):
    model, counts = make(5 * factor), law(SEASON * factor**0.5).rvs(random_state=1)
    ratios = law(factor * SEASON).logpmf(counts) - law(SEASON).logpmf(counts)
    unit = abs(np.diff(law(5 * factor).logpmf([0, 1]) - law(5).logpmf([0, 1])).item())
    for given in ({"expected": SEASON}, {"sizes": SEASON / 5}):
        found = cg.monitor(cg.Cusum(model, 8), counts, **given)
        assert found.statistics["upper" if factor > 1 else "lower"] == pytest.approx(
            cusum(ratios / unit)
        )
    z = cg.monitor(cg.Sprt(model, -90, 90), counts, expected=SEASON).statistic
    assert z == pytest.approx(ratios.cumsum())


@pytest.mark.parametrize("baseline", [None, 20])
@pytest.mark.parametrize("n", [1, 2])
def test_measurements_are_charted_as_their_differences(baseline, n):
    differences = np.random.default_rng(1).normal(0.1, 0.2, 40 * n).round(2)
    differences[25 * n :] += 0.5
    values = differences + np.repeat(NOMINAL, n)

    def both(mean):
        spread = cg.NormalVariance(0.25, 0.5, 1, mean=mean.mu0 if n == 1 else None)
        return cg.MeanAndSpread(cg.Cusum(mean, 4), cg.Cusum(spread, 9))

    for chart in (both, lambda mean: cg.TwoSided.symmetric(cg.Cusum(mean, 4))):
        plain, own = (chart(cg.NormalMean(m, m + 0.25, 0.25, n)) for m in (0, 10))
        wanted = cg.monitor(plain, differences, baseline=baseline)
        found = cg.monitor(own, values, baseline=baseline, expected=NOMINAL)
        for key, path in wanted.statistics.items():
            assert found.statistics[key] == pytest.approx(path, abs=1e-7)
        assert [x.sample for x in found.findings] == [x.sample for x in wanted.findings]
    changed = differences[(found.state.change_at - 1) * n :]
    assert found.state.level == pytest.approx(changed.mean())
    if baseline:
        assert found.baseline.level == pytest.approx(differences[: 20 * n].mean())


def test_a_baseline_of_counts_estimates_the_ratio_and_the_clustering():
    expected = np.tile(SEASON, 10)
    counts = clustered(1.4 * expected).rvs(random_state=2)
    ratio = counts.sum() / expected.sum()
    likeliest = optimize.minimize_scalar(
        lambda size: -clustered(ratio * expected, size).logpmf(counts).sum(), bounds=(0.5, 20)
    )
    chart = cg.Cusum(cg.NegativeBinomial(5, 10, 50), 12)
    found = cg.monitor(chart, counts, expected=expected, baseline=400)
    assert found.baseline.level == pytest.approx(ratio)
    assert found.procedure.model.size == pytest.approx(likeliest.x, rel=1e-3)
    assert found.findings == ()


def test_steps_and_outliers_are_found_against_the_expected_values():
    counts = np.rint(SEASON * np.repeat([1, 3], 20) + np.resize([1, -1, 0, 1, -1], 40))
    before, after = (counts[at].sum() / SEASON[at].sum() for at in np.split(np.arange(40), 2))
    (change,) = cg.find_changes(cg.Poisson(5, 10), counts, expected=SEASON)
    assert (change.sample, change.before, change.after) == pytest.approx((21, before, after))
    found = cg.monitor(cg.Cusum(cg.Poisson(5, 10), 9), counts, expected=SEASON, baseline=40)
    step = next(each for each in found.findings if each.kind == "step")
    assert step.text.startswith("The ratio of observed to expected rose")
    assert (step.before, step.after) == pytest.approx((before, after))
    assert found.false_alarm_chance is None

    values = NOMINAL + np.random.default_rng(1).normal(0, 0.1, 40) + 3 * (np.arange(40) == 5)
    found = cg.monitor(cg.Cusum(cg.NormalMean(0, 1), 4), values, expected=NOMINAL, baseline=40)
    assert "lead one to expect 25.0." in found.findings[0].text


def test_the_odds_ratio_is_that_of_the_cases_own_risks():
    risks = np.tile(RISKS, 500)
    failed = np.random.default_rng(1).random(len(risks)) < 3 * risks / (1 + 2 * risks)
    chart = cg.Cusum(cg.RiskAdjusted([0.01]), 3)
    assert cg.monitor(chart, failed, expected=risks).state.level == pytest.approx(3, rel=0.05)
    assert cg.monitor(chart, [1] * 6, expected=[0.01] * 6).state.level is None


@pytest.mark.parametrize(
    ("model", "expected", "cause"),
    [
        (cg.Poisson(5, 10), [2, 0], "Value 2: an expected count must be above 0, not 0"),
        (cg.NegativeBinomial(5, 10, 3), [None, 2], "Value 1: an expected count .* not a gap"),
        (cg.NormalMean(0, 1), [2, None], "Value 2: the expected value .* not a gap"),
        (cg.RiskAdjusted([0.1]), [0.5, 1.5], "Value 2: a risk must be"),
        (cg.Poisson(5, 10), [2], "expected must have 2 entries"),
        (cg.Lognormal(0, 1), [1, 1], "expected applies only"),
        (cg.Binomial(0.1, 0.2), [0.1, 0.1], "risk-adjusted"),
    ],
)
def test_impossible_expected_values_are_refused(model, expected, cause):
    with pytest.raises(InputError, match=cause):
        cg.monitor(cg.Cusum(model, 3), [1, 1], expected=expected)


CHANCES = {
    "cases": (
        cg.Cusum(cg.RiskAdjusted(RISKS, 0.5), 1.8),
        {"expected": RISKS},
        lambda rng, at: rng.random(40) < at * RISKS / (1 + (at - 1) * RISKS),
    ),
    "clustered, with a Shewhart limit": (
        cg.Cusum(cg.NegativeBinomial(5, 6, 3), 30, shewhart=17),
        {"expected": SEASON},
        lambda rng, at: rng.negative_binomial(3, 3 / (3 + SEASON * at / 5)),
    ),
    "two sides, with resets": (
        cg.TwoSided(cg.Cusum(cg.Poisson(5, 6), 14, headstart=3), cg.Cusum(cg.Poisson(5, 3), 9)),
        {"expected": SEASON, "reset": [15, 41]},
        lambda rng, at: rng.poisson(SEASON * at / 5),
    ),
    "defectives": (
        cg.Cusum(cg.Binomial(0.1, 0.15, 5), 3),
        {"sizes": SIZES},
        lambda rng, at: rng.binomial(SIZES, at),
    ),
    "means of unequal subgroups": (
        cg.TwoSided.symmetric(cg.Cusum(cg.NormalMean(0, 0.15, n=3), 7)),
        {"sizes": SIZES, "summarised": True},
        lambda rng, at: rng.normal(at, SIZES**-0.5),
    ),
    "alike, with gaps and a reset": (
        cg.Cusum(cg.NormalMean(0, 0.4), 5),
        {"exclude": range(1, 11), "reset": [25]},
        lambda rng, at: rng.normal(at, 1, 40),
    ),
}


@pytest.mark.parametrize("name", CHANCES)
def test_simulated_series_alarm_as_often_as_stated(name):
    (chart, given, draw), rng, runs = CHANCES[name], np.random.default_rng(1), 600
    stated = cg.monitor(chart, draw(rng, chart.model.at0), **given)
    chances = {chart.model.at0: stated.false_alarm_chance, chart.model.at1: stated.detection_chance}
    for at, chance in chances.items():
        alarmed = sum(bool(cg.monitor(chart, draw(rng, at), **given).alarms) for _ in range(runs))
        assert 0.02 < chance < 0.98
        assert stats.binomtest(alarmed, runs, chance).pvalue > 0.002
