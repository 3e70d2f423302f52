"""Sampling plans, against a plain recursion on every total, and simulated lots."""

import itertools
from collections import defaultdict
from dataclasses import astuple

import numpy as np
import pytest
from scipy import stats

from cusumgui import Binomial, InputError, NormalMean, Poisson, SamplingPlan, Sprt, monitor

ITEMS = Binomial(0.01, 0.1)
LINES = {"slope": 0.0394, "h_accept": 0.931, "h_reject": 0.922, "max_n": 65, "last_accept": 2}


def next_counts(plan, at, row, total):
    """The chances of 0, 1, 2, … in the sample of this row."""
    if isinstance(plan.model, Poisson):
        return stats.poisson.pmf(np.arange(45), at)
    n = plan.model.n
    if plan.lot_size is None:
        return stats.binom.pmf(np.arange(n + 1), n, at)
    left, bad = plan.lot_size - row * n, round(at * plan.lot_size) - total
    return stats.hypergeom.pmf(np.arange(n + 1), left, bad, n)


def endings(plan, at):
    """{(accepted, samples, total): chance}."""
    sign, going, ended = 1 if plan.model.rising else -1, {0: 1.0}, defaultdict(float)
    for row, (accept, reject) in enumerate(zip(plan.accept, plan.reject, strict=True)):
        before, going = going, defaultdict(float)
        for had, chance in before.items():
            for total, step in enumerate(next_counts(plan, at, row, had), had):
                if accept is not None and sign * total <= sign * accept:
                    ended[True, row + 1, total] += chance * step
                elif reject is not None and sign * total >= sign * reject:
                    ended[False, row + 1, total] += chance * step
                elif step:
                    going[total] += chance * step
    return ended


def mean_of(ended, function):
    return sum(chance * function(*ending) for ending, chance in ended.items())


def random_plan(seed):
    rng = np.random.default_rng(seed)
    rows, n = int(rng.integers(1, 10)), int(rng.choice([1, 4]))
    lower = np.cumsum(rng.random(rows) < 0.4) - 1
    upper = lower + np.sort(rng.integers(2, 6, rows))[::-1]
    low = [int(x) if x >= 0 and rng.random() < 0.8 else None for x in lower]
    high = [int(x) if rng.random() < 0.7 else None for x in upper]
    low[-1], high[-1] = int(lower[-1]) + 1, int(lower[-1]) + 2
    levels = (0.1, 0.3) if seed % 2 else (0.3, 0.1)
    model = Poisson(*levels) if seed % 3 == 0 else Binomial(*levels, n)
    lot = rows * n + int(rng.integers(0, 30)) if seed % 3 == 1 else None
    return SamplingPlan(model, *((low, high) if seed % 2 else (high, low)), lot)


@pytest.mark.parametrize("seed", range(30))
def test_any_table_agrees_with_the_plain_recursion(seed):
    plan = random_plan(seed)
    for at in (1e-4, 0.2, 0.97):
        ended = endings(plan, at)
        expected = mean_of(ended, lambda good, *_: good), mean_of(ended, lambda _, n, __: n)
        assert (plan.oc(at), plan.asn(at)) == pytest.approx(expected, rel=1e-11, abs=0)
    ended, lengths = endings(plan, 0.2), np.arange(1, 12)
    pmf = [sum(chance for (_, n, _), chance in ended.items() if n == k) for k in lengths]
    assert plan.run_length(0.2).pmf(lengths) == pytest.approx(pmf, rel=1e-10, abs=1e-15)
    alpha = mean_of(endings(plan, plan.model.at0), lambda good, *_: not good)
    assert plan.evaluate().alpha == pytest.approx(alpha, rel=1e-11, abs=0)


@pytest.mark.parametrize("seed", range(30))
def test_curtailing_changes_no_decision(seed):
    plan = random_plan(seed)
    short, ats = plan.curtailed(), np.array([0.05, 0.2, 0.6])
    assert short.oc(ats) == pytest.approx(plan.oc(ats), rel=1e-11)
    assert (short.asn(ats) <= plan.asn(ats) + 1e-12).all()


def test_the_five_parameters_give_their_table():
    plan = SamplingPlan.from_lines(ITEMS, **LINES)
    assert plan.accept == (None,) * 23 + (0,) * 26 + (1,) * 15 + (2,)
    assert plan.reject == (1,) + (2,) * 26 + (3,) * 38
    assert plan.evaluate().asn0 == pytest.approx(28.65548085133, rel=1e-11)
    lot = SamplingPlan.from_lines(ITEMS, **LINES, lot_size=200).evaluate()
    assert (lot.oc0, lot.asn1) == pytest.approx((0.9738190954774, 18.07961602822), rel=1e-11)


def test_lines_are_read_on_the_decimals_as_typed():
    plan = SamplingPlan.from_lines(ITEMS, 0.1, 0.3, 1.7, 40, 2)
    assert (plan.accept.index(0), plan.accept.index(1), plan.reject.index(3)) == (2, 12, 3)
    assert plan.max_n == 23


def test_a_mirrored_plan_counts_the_other_items():
    plan = SamplingPlan.from_lines(Binomial(0.99, 0.9), 0.9606, 0.931, 0.922, 65, 63)
    assert plan.oc(0.95) == pytest.approx(SamplingPlan.from_lines(ITEMS, **LINES).oc(0.05))


def test_a_large_lot_keeps_its_digits():
    plan = SamplingPlan(Binomial(0.004, 0.02, 1250), [10], [11], lot_size=500_000)
    result = plan.evaluate()
    assert result.beta == pytest.approx(stats.hypergeom.cdf(10, 500_000, 10_000, 1250), rel=1e-9)
    assert result.error < 1e-10


def test_outgoing_quality_and_total_inspection_follow_from_the_endings():
    plan = SamplingPlan(Binomial(0.01, 0.1, 10), [0, 2], [3, 3], lot_size=80)
    ended = endings(plan, 0.1)
    outgoing = mean_of(ended, lambda good, _, total: good * (8 - total) / 80)
    inspected = mean_of(ended, lambda good, n, _: 10 * n if good else 80)
    assert plan.outgoing_quality(0.1) == pytest.approx(outgoing, rel=1e-11)
    assert plan.total_inspection(0.1) == pytest.approx(inspected, rel=1e-11)
    every = plan.outgoing_quality(np.arange(81) / 80)
    assert plan.outgoing_limit() == (every.argmax() / 80, every.max())


@pytest.mark.parametrize(
    ("model", "options"),
    [
        (ITEMS, {"max_n": 65}),
        (ITEMS, {"lot_size": 100}),
        (Binomial(0.4, 0.2), {}),
        (Binomial(0.3, 0.1, 5), {"lot_size": 60}),
        (Poisson(0.5, 1.5), {}),
        (Poisson(6, 3), {"max_n": 5}),
    ],
)
def test_a_designed_plan_has_the_risks_and_beats_the_single_plan(model, options):
    plan = SamplingPlan.design(model, 0.05, 0.1, **options)
    assert mean_of(endings(plan, model.at0), lambda good, *_: not good) <= 0.05
    assert mean_of(endings(plan, model.at1), lambda good, *_: good) <= 0.1
    assert plan.max_n <= options.get("max_n", np.inf)
    assert plan.curtailed() == plan
    single = plan.single_plan()
    items = single.max_n * (single.model.subgroup_size or 1)
    assert max(plan.evaluate().asn0, plan.evaluate().asn1) * (model.subgroup_size or 1) < items


@pytest.mark.parametrize("model", [Binomial(0.5, 0.52), Poisson(0.002, 0.001)])
def test_a_long_plan_that_was_sought_by_its_lines_uses_up_its_risks(model):
    plan = SamplingPlan.design(model, 0.05, 0.1)
    result = plan.evaluate()
    assert plan.max_n > 5000
    assert 0.0499 < result.alpha <= 0.05
    assert 0.0998 < result.beta <= 0.1


def test_a_designed_plan_is_as_short_as_the_standards_lines():
    lines = SamplingPlan.from_lines(ITEMS, **LINES).evaluate()
    found = SamplingPlan.design(ITEMS, lines.alpha * 1.000001, lines.beta * 1.000001, 65).evaluate()
    assert found.asn0 + found.asn1 <= (lines.asn0 + lines.asn1) * (1 + 1e-12)


def test_a_designed_plan_goes_on_only_while_both_decisions_can_come():
    plan = SamplingPlan.design(Binomial(0.3, 0.7), 0.15, 0.15, max_n=9)
    outcomes = defaultdict(set)
    for items in itertools.product((0, 1), repeat=plan.max_n):
        found = monitor(plan, items)
        for n in range(1, found.decided_at):
            outcomes[items[:n]].add(found.decision)
    assert {len(decisions) for decisions in outcomes.values()} == {2}


@pytest.mark.parametrize("lot", [None, 150])
def test_the_single_plan_is_the_least_with_those_risks(lot):
    plan = SamplingPlan.from_lines(ITEMS, **LINES, lot_size=lot)
    risks, (n, c) = plan.evaluate(), np.mgrid[1:120, 0:6]
    good, bad = (
        stats.hypergeom(lot, round(p * lot), n) if lot else stats.binom(n, p) for p in (0.01, 0.1)
    )
    fits = (good.sf(c) <= risks.alpha) & (bad.cdf(c) <= risks.beta)
    single = plan.single_plan()
    assert (single.model.n, single.accept) == (n[fits][0], (c[fits][0],))


@pytest.mark.parametrize(
    ("accept", "reject", "message"),
    [
        ([1, 4], [4, 6], "Row 2 is the last, so it must decide"),
        ([1, None], [4, 5], "Row 2 is the last, so it must decide"),
        ([4, 4], [4, 5], "row 1, the reject number 4 must be above the accept number 4"),
        ([2, 1, 4], [5, 5, 5], "row 2, the accept number 1 is below the 2"),
        ([None, 1], [0, 2], "row 1, the reject number 0 must be above 0"),
        ([0.5, 1], [2, 2], "row 1, accept must be a whole number"),
        ([-1, 1], [2, 2], "row 1, accept must be at least 0"),
        ([1], [2, 3], "accept has 1 rows and reject 2"),
    ],
)
def test_a_bad_table_is_refused_by_row(accept, reject, message):
    with pytest.raises(InputError, match=message):
        SamplingPlan(ITEMS, accept, reject)


@pytest.mark.parametrize(
    ("make", "field"),
    [
        (lambda: SamplingPlan(NormalMean(0, 1), [1], [2]), "model"),
        (lambda: SamplingPlan(Poisson(1, 2), [1], [2], lot_size=50), "lot_size"),
        (lambda: SamplingPlan.from_lines(ITEMS, **LINES, lot_size=64), "lot_size"),
        (lambda: SamplingPlan.design(ITEMS, 0.05, 0.1, lot_size=4), "lot_size"),
        (lambda: SamplingPlan.design(ITEMS, 0.05, 0.1, max_n=20), "max_n"),
        (lambda: SamplingPlan.design(ITEMS, 0.5, 0.6), "beta"),
        (lambda: NormalMean.from_limit(0.01, 0.1, 1), "upper"),
        (lambda: NormalMean.from_limit(0.01, 0.1, 1, upper=2, lower=1), "upper"),
        (lambda: NormalMean.from_limit(0.01, 1, 1, upper=2), "p1"),
    ],
)
def test_what_cannot_be_is_refused(make, field):
    with pytest.raises(InputError) as refusal:
        make()
    assert refusal.value.field == field


def test_the_means_from_a_limit_put_those_shares_past_it():
    above = NormalMean.from_limit(0.01, 0.1, 1.2, upper=200)
    below = NormalMean.from_limit(0.01, 0.1, 1.2, lower=0, n=4)
    assert stats.norm.sf(200, [above.mu0, above.mu1], 1.2) == pytest.approx([0.01, 0.1])
    assert stats.norm.cdf(0, [below.mu0, below.mu1], 1.2) == pytest.approx([0.01, 0.1])


def test_a_sample_of_another_size_counts_only_if_it_was_broken_off_to_reject():
    double = SamplingPlan(Binomial(0.01, 0.1, 50), [1, 4], [4, 5])
    assert monitor(double, [3, 2], sizes=[50, 12]).decision == "reject"
    with pytest.raises(InputError, match="Sample 2 has a size of 12"):
        monitor(double, [3, 1], sizes=[50, 12])


@pytest.mark.parametrize("defective", [2, 20])
def test_simulated_lots_have_the_computed_risks_and_lengths(defective):
    plan, rng = SamplingPlan.from_lines(ITEMS, **LINES, lot_size=200), np.random.default_rng(1)
    runs = [monitor(plan, rng.permutation(200) < defective) for _ in range(1500)]
    seen = np.array([(run.decision == "accept", run.decided_at) for run in runs])
    expected = plan.oc(defective / 200), plan.asn(defective / 200)
    assert (np.abs(seen.mean(axis=0) - expected) < 3.5 * stats.sem(seen)).all()


@pytest.mark.parametrize("lot", [None, 120])
def test_the_simulation_agrees_within_its_stated_error(lot):
    plan = SamplingPlan(Binomial(0.04, 0.1, 50), [1, 4], [4, 5], lot)
    exact, drawn = plan.evaluate(), plan.evaluate("simulation", seed=1)
    assert astuple(drawn)[:6] == pytest.approx(astuple(exact)[:6], rel=drawn.error)
    four_standard_errors = 4 * np.sqrt((1 - exact.beta) / exact.beta / 400_000)
    assert drawn.error == pytest.approx(four_standard_errors, rel=0.05)


@pytest.mark.parametrize(
    ("model", "alpha", "beta", "max_n", "lot_size"),
    [
        (ITEMS, 0.05, 0.1, 44, None),
        (ITEMS, 0.05, 0.1, 45, None),
        (ITEMS, 0.05, 0.1, 46, None),
        (Binomial(0.99, 0.9), 0.05, 0.1, 45, None),
        (Binomial(0.1, 0.01), 0.1, 0.05, 45, None),
        (Binomial(0.01, 0.1, 5), 0.05, 0.1, 9, None),
        (Poisson(0.05, 0.5), 0.05, 0.1, 10, None),
        (ITEMS, 0.05, 0.1, 43, 1000),
        (Binomial(0.99, 0.9), 0.05, 0.1, 43, 1000),
    ],
)
def test_a_plan_is_found_under_a_tight_cap(model, alpha, beta, max_n, lot_size):
    plan = SamplingPlan.design(model, alpha, beta, max_n, lot_size)
    assert len(plan.accept) <= max_n
    assert mean_of(endings(plan, model.at0), lambda accepted, *_: not accepted) <= alpha
    assert mean_of(endings(plan, model.at1), lambda accepted, *_: accepted) <= beta


def test_any_risks_that_some_table_of_two_stages_has_are_met():
    model, totals = Binomial(0.1, 0.4, 6), np.arange(7)
    for accept, reject, last in itertools.product(range(-1, 2), range(2, 6), range(1, 5)):
        second = totals[(totals > accept) & (totals < reject)]
        good, bad = (
            stats.binom.cdf(accept, 6, p)
            + stats.binom.pmf(second, 6, p) @ stats.binom.cdf(last - second, 6, p)
            for p in (0.1, 0.4)
        )
        alpha, beta = (1 - good) * (1 + 1e-6), bad * (1 + 1e-6)
        result = SamplingPlan.design(model, alpha, beta, max_n=2).evaluate()
        assert result.alpha <= alpha
        assert result.beta <= beta


@pytest.mark.parametrize("model", [Binomial(0.1, 0.4, 10), Binomial(0.9, 0.6, 10)])
def test_risks_are_called_out_of_reach_only_if_the_most_powerful_test_misses_them(model):
    share = (0.05 - stats.binom.sf(3, 10, 0.1)) / stats.binom.pmf(3, 10, 0.1)
    least = stats.binom.cdf(3, 10, 0.4) - share * stats.binom.pmf(3, 10, 0.4)
    for procedure in (SamplingPlan, Sprt):
        with pytest.raises(InputError, match="cannot both be reached with max_n = 1"):
            procedure.design(model, 0.05, 0.999 * least, max_n=1)
        with pytest.raises(InputError, match=r"No \w+ was found"):
            procedure.design(model, 0.05, 1.001 * least, max_n=1)
