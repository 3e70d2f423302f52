"""Charts on other processes, against other solves, closed forms and plain simulation."""

import math
import pickle
from dataclasses import dataclass, replace

import numpy as np
import pytest
from scipy import signal, stats

from cusumgui import (
    AccuracyError,
    Cusum,
    Ewma,
    InputError,
    NormalMean,
    Poisson,
    Shewhart,
    ShiryaevRoberts,
    TwoSided,
    monitor,
)
from cusumgui.numerics.rules import Rule
from cusumgui.procedures.chain_chart import ChainChart
from cusumgui.procedures.stressed import SKETCH
from cusumgui.progress import Cancelled, watched
from tests import oracles
from tests.outside.crosier import Crosier

UNIT, FALLING = NormalMean(0, 1), NormalMean(10, 9, sigma=2, n=4)
ONE = Cusum(UNIT, h=4)
BOTH = TwoSided.symmetric(ONE)


@pytest.mark.parametrize(
    ("chart", "process", "at", "expected", "tolerance"),
    [
        (ONE, {"sigma": 1.2}, 0, 108.1312243908, 1e-9),
        (ONE, {"sigma": 1.2}, 1, 8.019540522616, 1e-9),
        (ONE, {"shape": stats.t(5)}, 0, 255.135075294, 1e-6),
        (ONE, {"shape": stats.t(5, 3, 7)}, 1, 8.478275739032, 1e-6),
        (Cusum(NormalMean(0, 1, 2, 4), 4), {"shape": stats.gamma(4)}, 0, 207.1816185846, 1e-6),
        (ONE, {"autocorrelation": 0.5}, 0, 69.49611787821, 1e-5),
        (ONE, {"autocorrelation": -0.3}, 0, 3172.391125115, 1e-5),
        (ONE, {"drift": 0.01}, 0, 47.83077079915, 1e-9),
        (BOTH, {"drift": 0.01}, 0, 46.67324666218, 1e-9),
        (Cusum(FALLING, 4), {"drift": -0.01}, 10, 47.83077079915, 1e-9),
    ],
)
def test_values_from_other_solvers_lie_within_the_stated_error(
    chart, process, at, expected, tolerance
):
    stressed = chart.stressed(**process)
    assert stressed.arl(at) == pytest.approx(expected, rel=tolerance)
    assert abs(stressed.arl(at) / expected - 1) <= stressed.arl_error(at) + 1e-11


@pytest.mark.parametrize(("k", "h", "start"), [(0.5, 4, 0), (0.25, 6, 3), (1, 12, 0)])
def test_an_exponential_shape_has_its_closed_form(k, h, start):
    stressed = Cusum(UNIT, h, k, start).stressed(shape=stats.expon())
    assert stressed.arl(0) == pytest.approx(oracles.exponential_arl(1, 1 + k, h, start), rel=1e-6)


def test_a_long_arl_keeps_its_digits():
    nearly_normal = Cusum(UNIT, h=20).stressed(autocorrelation=1e-9)
    assert nearly_normal.arl(0) == pytest.approx(oracles.precise_arl(-0.5, 20), rel=1e-6)


@pytest.mark.parametrize(
    ("shape", "n", "mean"),
    [
        (stats.expon(), 5, stats.gamma(5)),
        (stats.gamma(0.3), 7, stats.gamma(2.1)),
        (stats.uniform(), 3, stats.irwinhall(3)),
        (stats.invgauss(1), 6, stats.invgauss(1 / 6)),
        (stats.expon(), 1024, stats.gamma(1024)),
    ],
)
def test_a_subgroup_has_the_distribution_of_the_mean(shape, n, mean):
    stressed = Shewhart(NormalMean(0, 1, n=n), 2.5).stressed(shape=shape)
    chance = mean.sf(mean.mean() + 2.5 * mean.std()) + mean.cdf(mean.mean() - 2.5 * mean.std())
    assert abs(stressed.arl(0) * chance - 1) <= stressed.arl_error(0) < 1e-4


def first_alarms(chart, x):
    """Each chart as its definition has it, on x[sample, run]."""
    model, sign = chart.model, 1 if chart.model.rising else -1
    states, lengths = np.zeros((2, x.shape[1])), np.zeros(x.shape[1])
    if isinstance(chart, Cusum | TwoSided):
        sides = [chart] if isinstance(chart, Cusum) else [chart.upper, chart.lower]
        signs, k, h, start = np.array(
            [(1 if c.model.rising else -1, c.k, c.h, c.headstart) for c in sides]
        ).T[:, :, None]
        states = start
    elif isinstance(chart, ShiryaevRoberts):
        shift = (model.mu1 - model.mu0) / model.process_scale
        shifts, states = (
            np.array([[shift], [-shift if chart.two_sided else shift]]),
            chart.headstart,
        )
    for t, row in enumerate(x, 1):
        if isinstance(chart, Cusum | TwoSided):
            states = np.maximum(0, states + signs * row - k)
            alarms = (states >= h).any(axis=0)
        elif isinstance(chart, ShiryaevRoberts):
            states = np.minimum((1 + states) * np.exp(shifts * row - shifts**2 / 2), 1e100)
            alarms = (states >= chart.threshold).any(axis=0)
        else:
            weight = getattr(chart, "weight", 1.0)
            states = (1 - weight) * states + weight * sign * row
            states = states if chart.two_sided else np.maximum(states, 0)
            alarms = abs(states[0]) >= chart.limit * math.sqrt(weight / (2 - weight))
        lengths[alarms & (lengths == 0)] = t
    assert lengths.all()
    return lengths


def simulated(chart, at, runs, sigma=None, shape=None, autocorrelation=0.0, drift=0.0, count=700):
    """The mean run length and its standard error. With memory, `shape` must be lognormal."""
    model, rng = chart.model, np.random.default_rng(5)
    shape = shape or stats.norm()
    if autocorrelation:
        s = shape.args[0] if shape.args else 0
        r = math.log1p(autocorrelation * math.expm1(s * s)) / s**2 if s else autocorrelation
        shocks = rng.standard_normal((count, runs))
        shocks[1:] *= math.sqrt(1 - r * r)
        noise = signal.lfilter([1], [1, -r], shocks, axis=0)
        noise = np.exp(s * noise) if s else noise
    else:
        noise = shape.rvs((model.n, count, runs), random_state=rng).mean(axis=0)
    noise = (noise - shape.mean()) / shape.std() * (sigma or model.sigma)
    means = at + drift * np.arange(1, count + 1)[:, None]
    lengths = first_alarms(chart, (noise + means - model.mu0) / model.process_scale)
    return lengths.mean(), lengths.std() / math.sqrt(runs)


CHARTS = [
    Cusum(NormalMean(5, 3, sigma=2), h=2.5, headstart=1),
    TwoSided.symmetric(Cusum(UNIT, h=3, headstart=1.5)),
    TwoSided(Cusum(UNIT, h=2.5), Cusum(NormalMean(0, -0.6), h=4.5)),
    ShiryaevRoberts(NormalMean(0, -1), 25, headstart=3),
    ShiryaevRoberts(UNIT, 40, two_sided=True),
    Ewma(UNIT, 0.2, 2.0),
    Ewma(NormalMean(0, -1), 0.1, 1.7, two_sided=False),
    Shewhart(UNIT, 1.6),
]


@pytest.mark.parametrize("chart", CHARTS)
@pytest.mark.parametrize(
    "process",
    [
        {"autocorrelation": 0.6},
        {"shape": stats.uniform(), "drift": 0.01},
        {"shape": stats.lognorm(0.5), "autocorrelation": 0.3, "sigma": 1.2, "drift": 0.02},
    ],
    ids=["memory", "edges", "all"],
)
def test_every_chart_agrees_with_plain_simulation(chart, process):
    model = chart.model
    units = {"sigma": model.sigma, "drift": model.mu1 - model.mu0}
    process = {key: x * units[key] if key in units else x for key, x in process.items()}
    stressed = replace(chart.stressed(**process), effort=SKETCH)
    mean, error = simulated(chart, model.mu0, 4000, **process, count=500)
    assert abs(stressed.arl(model.mu0) - mean) < 4 * error + mean * stressed.arl_error(model.mu0)


def test_what_cannot_be_solved_is_simulated_to_one_percent_and_repeats():
    chart = TwoSided.symmetric(Cusum(UNIT, 4, headstart=3.8))
    result = chart.stressed(sigma=1.5, autocorrelation=0.2).evaluate()
    mean, error = simulated(chart, 0, 20_000, sigma=1.5, autocorrelation=0.2, count=300)
    assert (result.method, result.error <= 0.01) == ("simulation", True)
    assert abs(result.arl0 - mean) < 4 * error + mean * result.error
    assert result == chart.stressed(sigma=1.5, autocorrelation=0.2).evaluate()


@pytest.mark.parametrize(
    "chart",
    [
        ShiryaevRoberts(UNIT, 400, two_sided=True),
        ShiryaevRoberts(NormalMean(0, 0.25), 600, two_sided=True),
        TwoSided.symmetric(Cusum(UNIT, 4, headstart=2.7)),
        TwoSided(Cusum(UNIT, 5, shewhart=3.5), Cusum(NormalMean(0, -1), 3.5)),
    ],
)
def test_sides_that_overlap_a_little_are_solved_within_the_stated_error(chart):
    """A memory too slight to matter keeps the chart's own solver out of it."""
    stressed = replace(chart.stressed(autocorrelation=1e-9), effort=SKETCH)
    result, known = stressed.evaluate(), chart.evaluate()
    assert result.method == "quadrature"
    assert [result.arl0, result.arl1] == pytest.approx(
        [known.arl0, known.arl1], rel=result.error + known.error
    )
    assert stressed.retuned(50).arl(0) == pytest.approx(50, rel=0.05)


def test_a_simulation_can_be_cancelled_and_refuses_runs_that_are_too_long():
    stressed = Crosier(UNIT, 30).stressed(autocorrelation=0.1)
    with pytest.raises(AccuracyError, match="too long"):
        stressed.arl(0)
    calls = []

    def cancel(share):
        calls.append(share)
        if len(calls) > 5:
            raise Cancelled

    with pytest.raises(Cancelled), watched(cancel):
        stressed.arl(0)


@pytest.mark.parametrize(
    ("process", "h", "tolerance"),
    [({"shape": stats.t(5)}, 4.847251937274, 1e-6), ({"autocorrelation": 0.3}, 6.647108145, 1e-5)],
)
def test_retuned_finds_the_limit(process, h, tolerance):
    assert ONE.stressed(**process).retuned(500).h == pytest.approx(h, rel=tolerance)


@pytest.mark.parametrize("chart", CHARTS)
def test_a_retuned_chart_meets_its_target_in_plain_simulation(chart):
    retuned = chart.stressed(autocorrelation=0.4).retuned(20)
    mean, error = simulated(retuned, chart.model.mu0, 8000, autocorrelation=0.4, count=400)
    assert type(retuned) is type(chart)
    assert abs(mean - 20) < 4 * error


def test_false_alarms_cluster_if_the_chart_restarts_at_once():
    stressed = replace(BOTH.stressed(autocorrelation=0.8), effort=SKETCH)
    series = signal.lfilter([0.6], [1, -0.8], np.random.default_rng(6).standard_normal(200_000))
    counted = len(series) / len(monitor(BOTH, series, restart=True).alarms)
    gap, error, _ = stressed.between_restarts()
    assert gap == pytest.approx(counted, rel=error + 0.03)
    assert gap < 0.9 * stressed.arl(0)


def test_a_shewhart_limit_counts_on_any_process():
    chart = TwoSided.symmetric(Cusum(UNIT, h=3, shewhart=2.2))
    nearly_normal = chart.stressed(sigma=1.2, autocorrelation=1e-9)
    assert nearly_normal.arl(0.3) == pytest.approx(chart.stressed(sigma=1.2).arl(0.3), rel=1e-6)
    rng, stressed = np.random.default_rng(7), chart.stressed(shape=stats.expon())
    values = rng.exponential(size=200_000) - 1
    counted = len(values) / len(monitor(chart, values, restart=True).alarms)
    assert stressed.arl(0) == pytest.approx(counted, rel=0.04)
    with pytest.raises(InputError, match=r"Shewhart limit alone gives 24\.53"):
        stressed.retuned(370)


@dataclass(frozen=True)
class TwoInARow(ChainChart):
    """A chart from outside, which brings no more than its step and a field `limit`."""

    model: NormalMean
    limit: float

    _chains = _cell_chain = monitored_statistics = None

    @property
    def _rule(self):
        return Rule([0.0], self._update)

    def _update(self, states, x):
        return 1.0 * (x >= self.limit)[None], (states[0] > 0) & (x >= self.limit)


def test_a_chart_from_outside_is_stressed_and_retuned():
    def arl(limit):
        chance = math.exp(-1 - limit)
        return (1 + chance) / chance**2

    stressed = TwoInARow(UNIT, 0.5).stressed(shape=stats.expon())
    assert stressed.arl(0) == pytest.approx(arl(0.5), rel=stressed.arl_error(0))
    assert arl(stressed.retuned(40).limit) == pytest.approx(40, rel=0.01)


def test_a_chart_that_may_never_alarm_has_no_finite_arl():
    assert ONE.stressed(drift=-0.01).arl(0) == math.inf
    assert Shewhart(UNIT, 3).stressed(shape=stats.uniform()).arl(0) == math.inf
    with pytest.raises(InputError, match="may never alarm"):
        ONE.stressed(drift=-0.01).retuned(100)


def test_a_slow_drift_agrees_with_a_new_matrix_at_every_sample():
    k, h, drift = 0.5, 4.0, 0.0005
    nodes, weights = np.polynomial.legendre.leggauss(30)
    states = np.append(0.0, h * (nodes + 1) / 2)
    chances, arl = 1.0 * (states == 0), 1.0
    for sample in range(1, 1600):
        steps = states - states[:, None] + k - drift * sample
        inner = np.exp(-(steps[:, 1:] ** 2) / 2) / math.sqrt(2 * math.pi) * weights * h / 2
        chances = chances @ np.column_stack([stats.norm.cdf(steps[:, 0]), inner])
        arl += chances.sum()
    assert Cusum(UNIT, h, k).stressed(drift=drift).arl(0) == pytest.approx(arl, rel=1e-9)


def test_under_a_drift_no_limit_gives_a_very_long_arl():
    with pytest.raises(InputError, match="cannot be reached"):
        ONE.stressed(drift=0.01).retuned(1e5)


def test_no_stress_changes_nothing_and_arrays_keep_their_shape():
    ats = [[0.0, 0.5], [1.0, -1.0]]
    assert BOTH.stressed(shape=stats.norm(3, 2)).arl(ats) == pytest.approx(BOTH.arl(ats), rel=1e-11)
    assert BOTH.stressed(autocorrelation=0.2).arl([]).shape == (0,)
    stressed = ONE.stressed(autocorrelation=0.2)
    assert pickle.loads(pickle.dumps(stressed)) == stressed


@pytest.mark.parametrize(
    ("process", "field"),
    [
        ({"sigma": 0}, "sigma"),
        ({"sigma": "wide"}, "sigma"),
        ({"autocorrelation": 1}, "autocorrelation"),
        ({"autocorrelation": -1}, "autocorrelation"),
        ({"autocorrelation": -0.7, "shape": stats.expon()}, "autocorrelation"),
        ({"drift": math.nan}, "drift"),
        ({"shape": stats.cauchy()}, "shape"),
        ({"shape": stats.t(2)}, "shape"),
        ({"shape": stats.gamma(-1)}, "shape"),
        ({"shape": stats.poisson(3)}, "shape"),
        ({"shape": stats.t}, "shape"),
    ],
)
def test_a_process_out_of_range_is_refused_by_name(process, field):
    with pytest.raises(InputError, match=field) as caught:
        ONE.stressed(**process)
    assert caught.value.field == field


def test_only_a_chart_of_a_normal_mean_is_stressed():
    with pytest.raises(InputError, match="normal mean"):
        Cusum(Poisson(2, 4), h=5).stressed(autocorrelation=0.2)
