"""A CUSUM that also alarms on a single sample."""

import numpy as np
import pytest
from scipy import stats

from cusumgui import (
    Binomial,
    Custom,
    Cusum,
    Exponential,
    InputError,
    NormalMean,
    NormalVariance,
    Poisson,
    TwoSided,
    best_cusum,
    monitor,
    smallest_subgroup,
)
from tests import oracles

UNIT = NormalMean(0, 1)


def sides_of(chart):
    return (chart.upper, chart.lower) if isinstance(chart, TwoSided) else (chart,)


class Fenced:
    """A distribution without the counts that alarm alone, so the oracle's chain loses them."""

    def __init__(self, distribution, chart):
        self.distribution, self.low, self.high = distribution, -1, np.inf
        for side in sides_of(chart):
            if side.shewhart is not None:
                setattr(self, "high" if side.model.rising else "low", side.shewhart)

    def pmf(self, counts):
        counts = np.array(counts)
        return self.distribution.pmf(counts) * (self.low < counts) * (counts < self.high)

    def sf(self, count):
        return self.pmf(range(count + 1, 200)).sum()


def test_arls_of_the_normal_mean():
    chart = Cusum(UNIT, 5, shewhart=3.5)
    result = chart.evaluate()
    assert (result.arl0, result.arl1) == pytest.approx((795.6871228282, 10.26466476956), rel=1e-10)
    assert Cusum(NormalMean(0, -1), 5, shewhart=3.5).arl(-1) == pytest.approx(result.arl1)
    assert chart.arl([-6, -25]) == pytest.approx(1 / stats.norm.sf([9.5, 28.5]), rel=1e-6)


def test_a_true_value_far_on_the_other_side():
    chart = Cusum(Exponential(1, 3), 9, shewhart=5)
    assert chart.arl([0.1, 0.01]) == pytest.approx(np.exp([50, 500]), rel=1e-6)


def test_two_sides_share_the_false_alarms_but_for_a_leap_from_near_the_other_limit():
    apart = Cusum(UNIT, 4, shewhart=3.5)
    assert TwoSided.symmetric(apart).arl(0) == pytest.approx(apart.arl(0) / 2, rel=1e-11)
    near = TwoSided.symmetric(Cusum(UNIT, 5, shewhart=3.5))
    assert near.arl(0) == pytest.approx(397.8437787115, rel=1e-8)


def test_a_limit_that_is_too_far_out_or_too_near_leaves_one_rule():
    assert Cusum(UNIT, 4, shewhart=4.5).arl(0) == Cusum(UNIT, 4).arl(0)
    alone = Cusum(NormalMean(0, 6), 4, headstart=2, shewhart=2.5)
    assert alone.arl([0, 2]) == pytest.approx(1 / stats.norm.sf([2.5, 0.5]), rel=1e-9)


@pytest.mark.parametrize(
    ("chart", "distribution"),
    [
        (Cusum(Poisson(4, 6), 12, 5, 4, shewhart=10), stats.poisson),
        (Cusum(Poisson(6, 3), 9, 4.5, shewhart=0), stats.poisson),
        (Cusum(Poisson(0.02, 0.06), 3.5, 0.04, shewhart=2), stats.poisson),
        (Cusum(Poisson(100, 110), 70, 105, shewhart=130.5), stats.poisson),
        (Cusum(Binomial(0.9, 0.8, 20), 7, 17.2, shewhart=13), lambda p: stats.binom(20, p)),
        (
            TwoSided(Cusum(Poisson(6, 8), 10, 7, 0, 13), Cusum(Poisson(6, 4), 9, 5, 3, 1)),
            stats.poisson,
        ),
        (
            TwoSided(Cusum(Poisson(6, 8), 16, 6.5, 8, 12), Cusum(Poisson(6, 4), 6, 5.5, 3, 1)),
            stats.poisson,
        ),
    ],
)
def test_counts_are_exact(chart, distribution):
    model = chart.model
    sides = [
        (1 if side.model.rising else -1, repr(side.k), repr(side.h), repr(side.headstart))
        for side in sides_of(chart)
    ]
    before, after = (
        oracles.count_chain(Fenced(distribution(at), chart), sides) for at in (model.at0, model.at1)
    )
    arls = oracles.chain_arl(*before), oracles.chain_arl(*after)
    for method in ("quadrature", "markov"):
        result = chart.evaluate(method)
        assert (result.arl0, result.arl1) == pytest.approx(arls, rel=1e-9)
    survival = chart.run_length(model.at1).sf(np.arange(1, 31))
    assert survival == pytest.approx(oracles.chain_survival(*after, 30), rel=1e-8, abs=1e-14)
    delays = chart.delay(model.at1, 5), chart.steady_state_arl(model.at1)
    truth = [oracles.chain_delay(before, after, first) for first in (5, 6000)]
    assert delays == pytest.approx(truth, rel=1e-7)


def normal(rng, at, size):
    return rng.normal(at, 1, size)


MEASURED = [
    (TwoSided.symmetric(Cusum(UNIT, 6, 0.2, 2, shewhart=2)), normal),
    (TwoSided.symmetric(Cusum(UNIT, 4, 0.2, 3.5, shewhart=2)), normal),
    (TwoSided(Cusum(UNIT, 7, 0.1, 0, 2.5), Cusum(NormalMean(0, -1), 3, 0.1, 0, 1.8)), normal),
    (
        Cusum(NormalVariance(1, 1.5), 9, shewhart=6),
        lambda rng, at, size: at**2 * rng.chisquare(1, size),
    ),
    (
        Cusum(NormalVariance(1, 0.75), 4, shewhart=1e-4),
        lambda rng, at, size: at**2 * rng.chisquare(1, size),
    ),
    (Cusum(Exponential(1, 0.5), 3, shewhart=0.02), lambda rng, at, size: rng.exponential(at, size)),
    (
        Cusum(Custom(stats.norm(), stats.norm(1)), 4, shewhart=1.5),
        lambda rng, at, size: rng.normal(at - 0.5, 1, size),
    ),
]


@pytest.mark.parametrize(("chart", "draw"), MEASURED)
def test_measurements_agree_with_simulation(chart, draw):
    model, sides = chart.model, sides_of(chart)
    rules = [(1 if s.model.rising else -1, s.model.centre(s.k), s.h, s.headstart) for s in sides]

    def leaping(at):
        def samples(rng, size):
            x = draw(rng, at, size)
            for side, (sign, *_) in zip(sides, rules, strict=True):
                x[sign * (x - side.model.centre(side.shewhart)) >= 0] = sign * 1e6
            return x

        return samples

    before, after = leaping(model.at0), leaping(model.at1)
    runs = oracles.simulated_runs(before, rules, 100_000, seed=1)
    assert oracles.agrees(chart.arl(model.at0), runs)
    assert oracles.agrees(chart.run_length(model.at0).cdf(6), runs <= 6)
    late = oracles.simulated_runs(before, rules, 100_000, seed=2, change=(5, after))
    assert oracles.agrees(chart.delay(model.at1, 5), late[late >= 5] - 4)


@pytest.mark.parametrize("method", ["markov", "simulation"])
def test_cross_checks_are_within_their_error(method):
    chart = TwoSided.symmetric(Cusum(UNIT, 5, shewhart=2.2))
    truth, check = chart.evaluate(), chart.evaluate(method, seed=1)
    assert (check.arl0, check.arl1) == pytest.approx((truth.arl0, truth.arl1), rel=check.error)


def test_every_design_call_takes_it():
    for kind in (Cusum, TwoSided):
        chart = kind.design(UNIT, 370, headstart_fraction=0.5, shewhart=3.5)
        assert {side.shewhart for side in sides_of(chart)} == {3.5}
        assert chart.arl(0) == pytest.approx(370, rel=1e-8)
        chart = kind.design_false_alarm(UNIT, 0.1, 50, shewhart=3.5)
        assert chart.run_length(0).cdf(50) == pytest.approx(0.1, rel=1e-7)
        below, above = kind.design_neighbours(Poisson(4, 6), 200, shewhart=12)
        assert below.arl(4) < 200 <= above.arl(4)
    chart = TwoSided.design(NormalVariance(1, 1.5, 4), 200, shewhart=5, other_shewhart=0.01)
    assert (chart.upper.shewhart, chart.lower.shewhart) == (5, 0.01)
    assert chart.arl(1) == pytest.approx(200, rel=1e-6)
    for model, limit, ks in ((UNIT, 3, (0.4, 0.5, 0.6)), (Poisson(4, 7), 12, (5, 5.2, 5.5, 6))):
        best = best_cusum(model, 370, shewhart=limit)
        others = [Cusum.design(model, 370, k, shewhart=limit).arl(model.at1) for k in ks]
        assert best.shewhart == limit
        assert best.arl(model.at1) <= min(others) * (1 + 1e-4)
    assert smallest_subgroup(UNIT, 370, 4, shewhart=3.5).shewhart == 3.5


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Cusum.design(UNIT, 1000, shewhart=3), "alone raises a false alarm every 740.8"),
        (lambda: TwoSided.design(UNIT, 500, shewhart=3), "every 370.4"),
        (lambda: Cusum(NormalMean(0, -1), 4, shewhart=-3), "above 0"),
        (lambda: Cusum(Poisson(4, 2), 4, shewhart=5), "below 4"),
        (lambda: Cusum(Binomial(0.1, 0.2, 5), 4, shewhart=6), "never alarm"),
        (lambda: Cusum(Exponential(2, 1), 4, shewhart=0), "never alarm"),
        (lambda: Cusum(UNIT, 4, shewhart=float("nan")), "shewhart"),
        (lambda: smallest_subgroup(Binomial(0.1, 0.2), 370, 3, shewhart=9), "each subgroup size"),
    ],
)
def test_refusals_name_the_cause(make, cause):
    with pytest.raises(InputError, match=cause) as caught:
        make()
    assert caught.value.field == "shewhart"


def test_alarms_on_data_say_which_rule_fired():
    chart = TwoSided.symmetric(Cusum(NormalMean(10, 10.1, 0.1), 5, shewhart=3.5))
    run = monitor(chart, [10, 9.65, 10, 10.34, 10.2, 10.2, 10], restart=True)
    assert list(run.alarms) == [2, 6]
    assert [(s.side, s.rule) for s in run.signals] == [("lower", "Shewhart"), ("upper", "CUSUM")]
