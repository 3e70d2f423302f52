import math
import pickle

import numpy as np
import pytest
from scipy import stats

from cusumgui import AccuracyError, Cusum, InputError, RiskAdjusted, Sprt, TwoSided, monitor
from cusumgui.models.adapters.samples import samples_of

RISKS = np.arange(1, 41) / 200


@pytest.mark.parametrize(
    ("ratio", "arls"),
    [(2, [1531.46099, 95.882342, 388.609595]), (0.5, [2106.63729, 184.88063, 16577.695])],
)
def test_arls_against_an_independent_fine_lattice(ratio, arls):
    chart = Cusum(RiskAdjusted(RISKS, ratio), h=3.5)
    found = chart.evaluate()
    assert [found.arl0, found.arl1, chart.arl(1.3)] == pytest.approx(arls, rel=2e-4)
    assert [found.arl0, found.arl1] == pytest.approx(arls[:2], rel=found.error)
    checked = chart.evaluate("markov")
    assert checked.arl0 == pytest.approx(arls[0], rel=checked.error)
    assert pickle.loads(pickle.dumps(chart)) == chart


def test_designs_meet_their_targets():
    assert Cusum.design(RiskAdjusted(RISKS), 5000).h == pytest.approx(4.6124036, rel=1e-4)
    found = Sprt.design(RiskAdjusted(RISKS, 0.5), 0.05, 0.1).evaluate()
    assert 0.0498 < found.alpha <= 0.05
    assert 0.0995 < found.beta <= 0.1


@pytest.mark.parametrize(("limits", "exact"), [((2.0, 1.6), True), ((1.8, 2.0), False)])
def test_two_sides_against_both_sums_simulated(limits, exact):
    rng, ratios, risks = np.random.default_rng(3), np.array([[2.0], [0.5]]), 3 * RISKS
    sums, lengths, count = np.full((2, 40_000), 0.5), [], 0
    while sums.size:
        p, count = rng.choice(risks, sums.shape[1]), count + 1
        failed = rng.random(len(p)) < p
        sums = np.maximum(sums + failed * np.log(ratios) - np.log(1 - p + ratios * p), 0)
        over = (sums[0] >= limits[0]) | (sums[1] >= limits[1])
        sums = sums[:, ~over]
        lengths += [count] * int(over.sum())
    sides = zip((2, 0.5), limits, strict=True)
    chart = TwoSided(*(Cusum(RiskAdjusted(risks, r), h, headstart=0.5) for r, h in sides))
    assert chart.exact == exact
    assert abs(chart.arl(1) - np.mean(lengths)) < 4 * stats.sem(lengths)
    assert chart.run_length(1).cdf(20) == pytest.approx(np.mean(np.array(lengths) <= 20), abs=0.01)


def test_two_sides_refuse_what_cannot_be_had():
    up, down = RiskAdjusted(RISKS), RiskAdjusted(RISKS, 0.5)
    with pytest.raises(InputError, match="no shewhart limit"):
        TwoSided(Cusum(up, 3, shewhart=0.68), Cusum(down, 3))
    with pytest.raises(AccuracyError, match="each side alone"):
        TwoSided(Cusum(up, 3, headstart=2.9), Cusum(down, 3, headstart=2.9)).evaluate()


@pytest.mark.parametrize("ratio", [2, 0.5])
def test_a_case_adds_its_log_likelihood_ratio(ratio):
    model = RiskAdjusted(odds_ratio=ratio)
    measures = model.adapter.measure(samples_of([1, None, 0], 1, None, False, [0.1, None, 0.3]))
    expected = [math.log(ratio / (0.9 + 0.1 * ratio)), np.nan, -math.log(0.7 + 0.3 * ratio)]
    assert measures.log_ratios(model) == pytest.approx(expected, nan_ok=True)
    with pytest.raises(InputError, match="Value 3: a risk must be"):
        model.adapter.measure(samples_of([1, None, 0], 1, None, False, [0.1, 0.2, 1.0]))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Cusum(RiskAdjusted(), 3).evaluate(), "case mix"),
        (lambda: RiskAdjusted([]), "one or more"),
        (lambda: RiskAdjusted([0.1, 1]), "below 1"),
        (lambda: RiskAdjusted("0.1"), "number"),
        (lambda: RiskAdjusted([0.1], 1), "differ from 1"),
        (lambda: monitor(Cusum(RiskAdjusted(RISKS), 3), [0, 1]), "each case's own risk"),
    ],
)
def test_refusals_name_their_cause(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
