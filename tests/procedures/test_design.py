"""Each design solver, by evaluating what it returns."""

import bisect
from dataclasses import replace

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
    best_cusum,
    smallest_subgroup,
)
from cusumgui.catalog.cusum import CusumSpec
from cusumgui.design.design import Design
from cusumgui.results import pins
from cusumgui.results.register import solve_design
from tests import oracles

UNIT = NormalMean(0, 1)
CONTINUOUS = [
    UNIT,
    NormalMean(5, 4.9),
    NormalVariance(1, 1.5, 4),
    Exponential(2, 1),
    Custom(stats.logistic(), stats.logistic(1)),
]


def test_limits_are_the_roots_of_the_direct_equation():
    assert oracles.page_arl(-0.5, Cusum.design(UNIT, 500).h) == pytest.approx(500, rel=1e-9)
    both = TwoSided.design(UNIT, 370, headstart_fraction=0.5)
    assert both.upper.h == both.lower.h == pytest.approx(4.855952948168, rel=1e-9)
    test = Sprt.design(UNIT, 0.05, 0.1)
    assert (test.a, test.b) == pytest.approx((-1.675245422632, 2.311998708817), rel=1e-9)


@pytest.mark.parametrize("model", CONTINUOUS, ids=repr)
@pytest.mark.parametrize("arl0", [30, 1e9])
def test_cusum_meets_its_arl(model, arl0):
    chart = Cusum.design(model, arl0, headstart_fraction=0.25)
    assert chart.headstart == pytest.approx(chart.h / 4)
    assert chart.evaluate().arl0 == pytest.approx(arl0, rel=1e-6)


@pytest.mark.parametrize("model", CONTINUOUS[:4], ids=repr)
def test_two_sided_chart_meets_its_arl_with_equal_sides(model):
    chart = TwoSided.design(model, 200)
    result = chart.evaluate()
    assert result.arl0 == pytest.approx(200, rel=max(1e-8, result.error))
    assert chart.upper.arl(model.at0) == pytest.approx(chart.lower.arl(model.at0))


@pytest.mark.parametrize("kind", [Cusum, TwoSided])
@pytest.mark.parametrize("model", [Poisson(4, 7), Binomial(0.05, 0.02, 100)])
def test_designs_on_counts_enclose_the_target(kind, model):
    below, above = kind.design_neighbours(model, 300)
    assert below.evaluate().arl0 < 300 <= above.evaluate().arl0
    assert above == kind.design(model, 300)


def test_a_whole_k_gives_a_whole_limit():
    below, above = Cusum.design_neighbours(Poisson(4, 7), 400, k=5)
    assert (below.h, above.h) == (9, 10)


@pytest.mark.parametrize("kind", [Cusum, TwoSided])
def test_chance_of_a_false_alarm(kind):
    chart = kind.design_false_alarm(UNIT, 0.05, 200, headstart=1)
    assert chart.run_length(0).cdf(200) == pytest.approx(0.05, rel=1e-8)
    counts = kind.design_false_alarm(Poisson(4, 7), 0.05, 200)
    assert 0.04 < counts.run_length(4).cdf(200) <= 0.05


@pytest.mark.parametrize("two_sided", [False, True])
@pytest.mark.parametrize("shift", [1, 3, 8])
def test_no_other_k_beats_the_best(shift, two_sided):
    model, kind = NormalMean(0, shift), TwoSided if two_sided else Cusum
    best = best_cusum(model, 370, two_sided).evaluate()
    assert best.arl0 == pytest.approx(370)
    others = [kind.design(model, 370, k).arl(shift) for k in np.arange(0.1, 2.7, 0.2)]
    assert best.arl1 <= min(others) * (1 + 1e-4)


@pytest.mark.parametrize(
    ("model", "distribution"),
    [
        (Binomial(0.02, 0.08, 50), lambda p: stats.binom(50, p)),
        (Binomial(0.01, 0.05, 127), lambda p: stats.binom(127, p)),
        (Poisson(3, 0.8), stats.poisson),
    ],
)
def test_no_round_k_beats_the_best_on_counts(model, distribution):
    def arl(at, k, h):
        side = (1 if model.rising else -1, f"{k / 10:.1f}", f"{h / 10:.1f}", "0")
        return oracles.chain_arl(*oracles.count_chain(distribution(at), [side]))

    best = best_cusum(model, 370).evaluate()
    assert best.arl0 >= 370
    for k in range(15, 29 if model.rising else 21):
        h = bisect.bisect_left(range(70), 370, lo=1, key=lambda h, k=k: arl(model.at0, k, h))
        assert best.arl1 <= arl(model.at1, k, h) * (1 + 1e-6)


@pytest.mark.parametrize(
    ("model", "arl0"), [(Binomial(0.01, 0.05, 100), 200), (NormalVariance(1, 1.05, 4), 20)]
)
def test_two_sided_charts_of_other_models_search_k_too(model, arl0):
    best = best_cusum(model, arl0, two_sided=True).evaluate()
    assert best.arl0 >= arl0 * (1 - 1e-4)
    assert best.arl1 < TwoSided.design(model, arl0).evaluate().arl1 * (1 - 1e-4)


def test_smallest_subgroup_of_counts_is_the_least_of_all_that_do():
    model = Binomial(0.01, 0.05)
    chart = smallest_subgroup(model, 370, 1.5)
    assert chart.model.n == 127
    assert chart.evaluate().arl1 <= 1.5
    assert chart.evaluate().arl0 >= 370
    falling = Binomial(0.3, 0.05)
    sizes = (n for n in range(12, 30) if best_cusum(replace(falling, n=n), 200).arl(0.05) <= 2.4)
    assert smallest_subgroup(falling, 200, 2.4).model.n == next(sizes)


@pytest.mark.parametrize(
    ("model", "distributions"),
    [
        (NormalMean(0, 6), (stats.norm(0), stats.norm(6))),
        (NormalVariance(1, 3, 24), (stats.chi2(24), stats.chi2(24, scale=9))),
        (Exponential(1, 1e5), (stats.expon(), stats.expon(scale=1e5))),
        (Custom(stats.norm(), stats.norm(6)), (stats.norm(0), stats.norm(6))),
        (Poisson(4, 40), (stats.poisson(4), stats.poisson(40))),
    ],
)
def test_a_plain_change_is_caught_as_soon_as_one_sample_can(model, distributions):
    chart, limit = Cusum.design(model, 370), distributions[0].isf(1 / 370)
    assert chart.one_sample_suffices
    assert chart.h > 0.05 * model.step_sd
    assert chart.evaluate().arl0 == pytest.approx(1 / distributions[0].sf(limit), rel=1e-5)
    assert chart.evaluate().arl1 == pytest.approx(1 / distributions[1].sf(limit), rel=1e-5)
    assert best_cusum(model, 370) == chart


@pytest.mark.parametrize("kind", [Cusum, TwoSided])
@pytest.mark.parametrize("model", [NormalMean(5, -4), NormalVariance(1, 3, 24), Poisson(30, 200)])
@pytest.mark.parametrize("options", [{}, {"headstart_fraction": 0.5}, {"headstart": 0.5}])
def test_every_design_call_meets_its_target_for_a_plain_change(kind, model, options):
    for k in (None, model.default_k):
        result = kind.design(model, 370, k, **options).evaluate()
        assert result.arl0 >= 370 * (1 - 1e-7)
        assert result.arl1 < 1.001
        chart = kind.design_false_alarm(model, 0.1, 20, k, **options)
        assert chart.run_length(model.at0).cdf(20) <= 0.1 * (1 + 1e-7)


def test_an_ordinary_change_needs_more_than_one_sample():
    assert not Cusum.design(NormalMean(0, 5), 370).one_sample_suffices
    assert not TwoSided.design(NormalMean(0, 5.8), 370).one_sample_suffices
    assert ShiryaevRoberts.design(NormalMean(0, 40), 370).arl(0) >= 370


def test_a_shewhart_chart_has_two_sides_only_where_it_can():
    assert Shewhart.design(UNIT, 370).two_sided
    assert Shewhart.design(Poisson(4, 6), 370).arl(4) == pytest.approx(1 / stats.poisson.sf(11, 4))
    assert Shewhart(Exponential(1, 2), 3).arl(1) == pytest.approx(np.exp(4))


@pytest.mark.parametrize(
    "model", [NormalMean(0, 0.5), NormalVariance(1, 1.5), Binomial(0.02, 0.05)]
)
def test_smallest_subgroup_is_enough_and_one_less_is_not(model):
    chart = smallest_subgroup(model, 370, 4)
    smaller = best_cusum(model.with_subgroup_size(chart.model.subgroup_size - 1), 370)
    assert chart.evaluate().arl1 <= 4 < smaller.evaluate().arl1
    assert chart.evaluate().arl0 >= 370 * (1 - 1e-8)


@pytest.mark.parametrize("model", [CONTINUOUS[i] for i in (0, 2, 3, 4)], ids=repr)
@pytest.mark.parametrize("max_n", [None, 70])
def test_sprt_meets_its_risks_sooner_than_walds(model, max_n):
    result = Sprt.design(model, 0.03, 0.08, max_n).evaluate()
    assert (result.alpha, result.beta) == pytest.approx((0.03, 0.08), rel=1e-5)
    assert result.asn0 < Sprt.wald(model, 0.03, 0.08).evaluate().asn0


@pytest.mark.parametrize("max_n", [None, 160])
def test_sprt_on_counts_has_the_narrowest_bounds_within_its_risks(max_n):
    test = Sprt.design(Binomial(0.01, 0.06), 0.05, 0.1, max_n)
    assert test.evaluate().alpha <= 0.05 < replace(test, b=test.b - 0.001).evaluate().alpha
    assert test.evaluate().beta <= 0.1 < replace(test, a=test.a + 0.001).evaluate().beta


def test_walds_bounds_and_approximations():
    test = Sprt.wald(UNIT, 0.05, 0.1)
    a, b = np.log(0.1 / 0.95), np.log(0.9 / 0.05)
    assert (test.a, test.b) == pytest.approx((a, b))
    assert test.wald_oc([0, 0.5, 1]) == pytest.approx([0.95, b / (b - a), 0.1])
    assert test.wald_asn([0, 0.5]) == pytest.approx([-2 * (0.95 * a + 0.05 * b), -a * b])


def test_fixed_sample_size():
    size = np.ceil((stats.norm.isf(0.05) + stats.norm.isf(0.1)) ** 2 / 0.25)
    assert Sprt.design(NormalMean(0, 0.5), 0.05, 0.1).fixed_sample_size() == size
    kernel = Custom.from_kernel(stats.norm(-0.125, 0.5))
    assert Sprt.design(kernel, 0.05, 0.1).fixed_sample_size() == size
    test = Sprt.wald(Binomial(0.01, 0.06), 0.05, 0.1)
    risks, n = test.evaluate(), np.arange(1, 400)
    enough = stats.binom.cdf(stats.binom.isf(risks.alpha, n, 0.01), n, 0.06) <= risks.beta
    assert test.fixed_sample_size() == n[enough][0]


def rivals(model, arl0, two_sided=False):
    found, reasons = pins.rivals(
        solve_design(Design(model, CusumSpec(arl0=arl0, two_sided=two_sided)))
    )
    return [pin.spec.build(pin.model) for pin in found], reasons


@pytest.mark.parametrize("kind", [Cusum, TwoSided])
def test_rivals_have_the_same_arl_and_sides(kind):
    charts, reasons = rivals(NormalMean(0, -1), 250, kind is TwoSided)
    assert [type(chart) for chart in charts] == [ShiryaevRoberts, Ewma, Shewhart]
    assert not reasons
    for chart in charts:
        assert chart.arl(0) == pytest.approx(250, rel=1e-4)
        assert chart.arl(-1) < 50
        assert (chart.arl(1) < 250) == (kind is TwoSided)


@pytest.mark.parametrize("shift", [0.3, 2 / 2.1, 1.4, 2, 3.5])
def test_two_sided_roberts_meets_its_arl(shift):
    chart = ShiryaevRoberts.design(NormalMean(0, shift), 370, two_sided=True)
    assert chart.arl(0) == pytest.approx(370, rel=1e-4)
    one_side = ShiryaevRoberts(chart.model, chart.threshold).arl(0)
    assert one_side / 2 == pytest.approx(370, rel=0.1)


def test_rivals_on_counts_say_what_is_left_out():
    (_, shewhart), reasons = rivals(Poisson(4, 7), 370)
    assert shewhart.arl(4) == pytest.approx(1 / stats.poisson.sf(11, 4))
    assert "EWMA" in reasons[0]


@pytest.mark.parametrize(
    ("design", "field", "reachable"),
    [
        (lambda: Shewhart.design(UNIT, 1.5, False), "arl0", "above 2"),
        (lambda: Cusum.design(UNIT, 1e9, k=0), "arl0", r"below 4.00466e\+06"),
        (lambda: Sprt.design(UNIT, 0.05, 0.1, max_n=4), "max_n", "alpha = 0.2362"),
        (lambda: Shewhart.design(Poisson(4, 2), 370, False), "arl0", "below 54.598"),
    ],
)
def test_a_target_out_of_reach_gets_the_range_that_is_not(design, field, reachable):
    with pytest.raises(InputError, match=reachable) as caught:
        design()
    assert caught.value.field == field
