"""Life tests, against a chain in continuous time, closed forms, and simulated logs."""

import math
import pickle
from dataclasses import astuple

import numpy as np
import pytest
from scipy import linalg, stats

from cusumgui import Exponential, InputError, LifeTest, Sprt, Weibull, monitor

PUMP = Exponential(200, 100)
WALD = LifeTest.wald(PUMP, 0.1, 0.1)
TRUE_RISKS = {
    "I-D": (11.13, 11.97),
    "II-D": (22.70, 23.20),
    "III-D": (12.83, 12.82),
    "IV-D": (22.31, 22.50),
    "V-D": (11.11, 10.94),
    "VI-D": (18.25, 19.26),
    "VII-D": (31.92, 32.16),
    "VIII-D": (29.28, 29.94),
}


def by_generator(test, mtbf):
    """OC and mean time from the exponential of the failures' generator, with a state for time."""
    rows = len(test.accept)
    state, now, accepted = np.eye(rows + 1)[0], 0.0, 0.0
    for end in sorted({*test.accept, *test.reject} - {0}):
        generator = np.zeros((rows + 1, rows + 1))
        for r in range(rows):
            generator[r, r], generator[r, rows] = -1 / mtbf, 1.0
            if r + 1 < rows and end > test.reject[r + 1]:
                generator[r, r + 1] = 1 / mtbf
        state, now = state @ linalg.expm(generator * (end - now)), end
        for r in np.flatnonzero(np.array(test.accept) == end):
            accepted, state[r] = accepted + state[r], 0.0
    return accepted, state[rows]


@pytest.mark.parametrize("seed", range(12))
def test_any_table_agrees_with_the_generator(seed):
    rng = np.random.default_rng(seed)
    rows = int(rng.integers(1, 9))
    accept = 50.0 * np.cumsum(rng.integers(0, 5, rows)) + 100
    reject = np.maximum(accept - 50 * rng.integers(1, 9), 0) * (rng.random(rows) < 0.8)
    reject[0] = 0
    test = LifeTest(PUMP, accept, reject)
    for mtbf in (20.0, 150.0, 3000.0):
        assert (test.oc(mtbf), test.mean_time(mtbf)) == pytest.approx(
            by_generator(test, mtbf), rel=1e-10
        )


def test_a_test_of_fixed_length_keeps_the_digits_of_a_tiny_risk():
    result = LifeTest(Exponential(3, 1), [900.0] * 560, [0] * 560).evaluate()
    assert result.alpha == pytest.approx(stats.poisson.sf(559, 300), rel=result.error, abs=0)
    assert result.beta == pytest.approx(stats.poisson.cdf(559, 900), rel=result.error, abs=0)
    assert result.error < 1e-10


def test_extreme_mtbfs_give_the_limits():
    assert WALD.oc([1e-300, 1e300]).tolist() == [0, 1]
    assert WALD.mean_time(1e300) == pytest.approx(WALD.accept[0])
    assert WALD.mean_time(1e-3) == pytest.approx(4e-3)


@pytest.mark.parametrize(
    ("ratio", "alpha", "beta"), [(2, 0.1, 0.1), (1.5, 0.01, 0.1), (9, 0.05, 0.02)]
)
def test_endless_lines_decide_as_the_sprt_at_the_failures_does(ratio, alpha, beta):
    model = Exponential(ratio, 1)
    test, bounds = LifeTest.wald(model, alpha, beta), Sprt.wald(model, alpha, beta)
    # The clock accepts between two failures just if Z would be within one jump of a at the next.
    same = Sprt(model, bounds.a + math.log(ratio), bounds.b)
    ats = [1, (ratio * math.log(ratio)) / (ratio - 1), ratio]
    assert test.oc(ats) == pytest.approx(same.oc(ats), rel=1e-8)


def test_walds_lines_take_their_caps():
    capped = LifeTest.wald(PUMP, 0.1, 0.1, max_failures=8, max_time=1000)
    assert capped.accept == (*WALD.accept[:5], 1000, 1000, 1000)
    assert capped.reject == WALD.reject[:8]
    assert LifeTest.wald(PUMP, 0.1, 0.1, max_time=1000).reject == WALD.reject[:11]


@pytest.mark.parametrize("name", TRUE_RISKS)
def test_a_handbook_plan_has_its_risks_and_a_designed_one_beats_it(name):
    plan = LifeTest.standard(name, 250)
    given = plan.evaluate()
    assert (100 * given.alpha, 100 * given.beta) == pytest.approx(TRUE_RISKS[name], abs=0.005)
    best = LifeTest.design(plan.model, given.alpha, given.beta, max_time=plan.longest_time)
    found = best.evaluate()
    assert 0.9997 * given.alpha < found.alpha <= given.alpha
    assert 0.9997 * given.beta < found.beta <= given.beta
    assert best.longest_time <= plan.longest_time
    assert 0.9 < (found.time0 + found.time1) / (given.time0 + given.time1) < 0.992


def test_with_no_cap_the_designed_plan_is_as_short_as_walds_lines_at_their_true_risks():
    lines = WALD.evaluate()
    found = LifeTest.design(PUMP, lines.alpha, lines.beta).evaluate()
    assert found.time0 + found.time1 == pytest.approx(lines.time0 + lines.time1, rel=3e-4)


def test_caps_that_only_just_allow_the_risks_are_kept():
    time = 100 * stats.gamma.isf(0.1, 15)
    for failures, longest in ((15, None), (None, time), (15, time * 1.001)):
        test = LifeTest.design(PUMP, 0.1, 0.1, failures, longest)
        assert max(test.evaluate().alpha, test.evaluate().beta) <= 0.1
        assert len(test.accept) <= (failures or math.inf)
        assert test.longest_time <= (longest or math.inf)
    for caps in ({"max_failures": 13}, {"max_time": 1800}):
        with pytest.raises(InputError, match=r"needs 15 failures and a time of 2012\.8") as refusal:
            LifeTest.design(PUMP, 0.1, 0.1, **caps)
        assert refusal.value.field in caps


def test_where_one_failure_may_reject_the_plan_has_one_row():
    test = LifeTest.design(Exponential(20, 1), 0.2, 0.1)
    assert test.accept == pytest.approx([math.log(10)], rel=1e-4)


def test_the_lower_bound_of_a_fixed_length_test_is_the_chi_square_one():
    test = LifeTest(PUMP, [1500] * 9, [0] * 9)
    for failures in (0, 3, 8):
        bound = 3000 / stats.chi2.ppf(0.9, 2 * failures + 2)
        assert test.lower_bound(failures, 0.9) == pytest.approx(bound, rel=1e-10)
    assert LifeTest.standard("III-D", 1000).lower_bound(2, 0.8) == pytest.approx(1579.047868937)
    with pytest.raises(InputError, match="at most 8"):
        test.lower_bound(9, 0.9)


@pytest.mark.parametrize(
    ("accept", "reject", "message"),
    [
        ([500, 400], [0, 0], "row for 1 failure, the accept time 400 is before the 500"),
        ([500, 600, 700], [0, 0, 700], "row for 2 failures, the reject time 700 must be before"),
        ([500, 600, 700], [0, 90, 80], "row for 2 failures, the reject time 80 is before the 90"),
        ([500], [20], "row for 0 failures, reject must be 0"),
        ([500, None], [0, 0], "row for 1 failure, accept must be a number"),
        ([500, math.inf], [0, 0], "row for 1 failure, accept must be a finite"),
        ([500, 600], [0], "accept has 2 rows and reject 1"),
        ([], [], "from 1 to"),
        ("500", [0], "a list of numbers"),
    ],
)
def test_a_bad_table_is_refused_by_row(accept, reject, message):
    with pytest.raises(InputError, match=message):
        LifeTest(PUMP, accept, reject)


def test_only_a_falling_exponential_model_will_do():
    with pytest.raises(InputError, match="must be below"):
        LifeTest.wald(Exponential(100, 200), 0.1, 0.1)
    with pytest.raises(InputError, match="Exponential"):
        LifeTest.design(Weibull(2, 200, 100), 0.1, 0.1)


def test_a_test_is_a_value():
    test = LifeTest(PUMP, np.array([500, 800]), (0, 20))
    test.evaluate()
    assert {test, pickle.loads(pickle.dumps(test))} == {LifeTest(PUMP, [500, 800], [None, 20])}


@pytest.mark.parametrize(
    ("times", "now", "expected"),
    [
        ([90, 170, 40, 30, 15, 15], None, ("reject", 6, 360)),
        ([480], 700, ("accept", 0, 200 * math.log(9))),
        ([], 450, ("accept", 0, 200 * math.log(9))),
        ([200], 500, ("continue", None, None)),
        ([200, None], 600, ("accept", 1, 200 * math.log(18))),
        ([], 0, ("continue", None, None)),
        ([], None, ("continue", None, None)),
    ],
)
def test_a_log_is_decided_on_the_clock(times, now, expected):
    found = monitor(WALD, times, now)
    assert (found.decision, found.decided_at, found.decided_time) == pytest.approx(expected)


def test_ties_are_decided_on_the_decimals_as_typed():
    test = LifeTest(PUMP, [0.7, 0.8, 0.9], [0, 0, 0.3])
    assert monitor(test, [0.1, 0.2]).decision == "reject"
    assert monitor(test, [0.1, 0.7]).decided_at == 1
    assert monitor(test, [0.0]).decision == "continue"


def test_a_clock_behind_the_log_and_a_baseline_are_refused():
    with pytest.raises(InputError, match="at least the 260"):
        monitor(WALD, [90, 170], total_time=200)
    with pytest.raises(InputError, match="no baseline"):
        monitor(WALD, np.arange(1.0, 40), baseline=30)


def test_a_restart_begins_at_the_moment_of_the_decision():
    test = LifeTest(PUMP, [100, 150], [0, 30])
    found = monitor(test, [210, 40], restart=True, total_time=365)
    assert [(s.first, s.change_at) for s in found.signals] == [(1, 1)]
    assert (found.decision, found.statistic.tolist()) == ("continue", [10, 40])


@pytest.mark.parametrize("mtbf", [100, 200])
def test_simulated_logs_have_the_computed_risks_and_lengths(mtbf):
    test, rng = LifeTest.standard("IV-D", 100), np.random.default_rng(mtbf)
    runs = [monitor(test, rng.exponential(mtbf, 8)) for _ in range(1500)]
    seen = np.array([(r.decision == "accept", r.decided_time, r.decided_at) for r in runs])
    oc, time = test.oc(mtbf), test.mean_time(mtbf)
    assert (np.abs(seen.mean(axis=0) - (oc, time, time / mtbf)) < 3.5 * stats.sem(seen)).all()


def test_the_simulation_agrees_within_its_stated_error():
    test = LifeTest.standard("IV-D", 100)
    exact, drawn = test.evaluate(), test.evaluate("simulation", seed=1)
    assert astuple(drawn)[:8] == pytest.approx(astuple(exact)[:8], rel=drawn.error)
    assert drawn.error < 0.02


@pytest.mark.parametrize(("ratio", "time", "count"), [(2, 9.3, 13), (3, 2.9, 6)])
def test_a_cap_on_time_is_refused_only_if_the_most_powerful_test_misses(ratio, time, count):
    good, bad, model = stats.poisson(time), stats.poisson(ratio * time), Exponential(ratio, 1)
    alpha, least = good.sf(count) + good.pmf(count) / 2, bad.cdf(count) - bad.pmf(count) / 2
    result = LifeTest.design(model, alpha, 1.00001 * least, max_time=ratio * time).evaluate()
    assert result.alpha <= alpha
    assert result.beta <= 1.00001 * least
    with pytest.raises(InputError, match="cannot both be reached"):
        LifeTest.design(model, alpha, 0.9999 * least, max_time=ratio * time)
