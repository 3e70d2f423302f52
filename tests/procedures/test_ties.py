"""On counts with round bounds, the computed figures are those of `monitor` over all paths."""

import math
import random
from collections import defaultdict

import numpy as np
import pytest
from scipy import stats

from cusumgui import (
    Binomial,
    Cusum,
    NegativeBinomial,
    Poisson,
    SamplingPlan,
    Shewhart,
    ShiryaevRoberts,
    Sprt,
    TwoSided,
    monitor,
)
from cusumgui.models import MODELS

DEPTH = 6
MOST = 40
"""This count stands for all from it on: with the bounds here, they decide alike."""

FAMILIES = {
    "poisson": (
        [Poisson(1, 3), Poisson(0.2, 0.5), Poisson(0.36, 1.16), Poisson(4, 1), Poisson(1, 0.5)],
        lambda model, at: stats.poisson(at),
    ),
    "negative-binomial": (
        [
            NegativeBinomial(1, 3, 1),
            NegativeBinomial(0.5, 2, 2),
            NegativeBinomial(3, 1, 1),
            NegativeBinomial(2, 4, 1.25),
        ],
        lambda model, at: stats.nbinom(model.size, model.size / (model.size + at)),
    ),
    "binomial": (
        [
            Binomial(0.1, 0.2),
            Binomial(0.25, 0.75),
            Binomial(0.6, 0.4, 2),
            Binomial(0.6, 0.2),
            Binomial(0.1, 0.3, 9),
            Binomial(0.8, 0.9, 4),
        ],
        lambda model, at: stats.binom(model.n, at),
    ),
}


def cusum(model, draw):
    h = draw.choice([1, 1.5, 2, 2.4, 3])
    k = draw.choice([None, round(model.default_k, 1), round(model.default_k, 1)])
    return Cusum(model, h, k, draw.choice([0, 0, h / 2]))


def two_sided(model, draw):
    sides = cusum(model, draw), cusum(model.mirrored(), draw)
    return TwoSided(*sides[:: 1 if model.rising else -1])


def round_ratios(model, draw, count):
    """A ratio that a few like samples make, as a person would type it or its logarithm."""
    logs = [count * float(model.log_ratio(x)) for x in (0, 1, 2)]
    log = draw.choice(logs)
    return log, float(f"{math.exp(log):.10g}")


def sprt(model, draw):
    def bound(sign):
        log, ratio = round_ratios(model, draw, draw.choice([1, 2, 3]))
        typed = round(log, 10) if abs(round(log, 3) - log) < 1e-10 else math.log(ratio)
        return typed if 0.1 < sign * typed < 5 else sign * draw.choice([1, 2, math.log(9)])

    a, b, max_n = bound(-1), bound(1), draw.choice([None, 3, 4, DEPTH])
    return Sprt(model, a, b, draw.choice([0, 0, a, a / 2]), max_n, draw.choice([0, a, a / 2, b]))


def shiryaev_roberts(model, draw):
    ratio, start = round_ratios(model, draw, 1)[1], draw.choice([0, 0, 1])
    reached = ratio * (1 + ratio * (1 + start))
    return ShiryaevRoberts(model, round(reached, 9) if 2 < reached < 30 else 4, start)


def shewhart(model, draw):
    distribution = model.distribution(model.at0)
    room = abs(distribution.support[model.rising] - distribution.mean) / distribution.sd
    limits = [limit for limit in (0.25, 0.5, 1, 1.5, 2, 3) if limit < room + 1e-9]
    return Shewhart(model, draw.choice(limits[-3:]))


def sampling_plan(model, draw):
    rising = model if model.rising else model.mirrored()
    slope, last = round(rising.default_k, 1), math.floor(DEPTH * rising.default_k)
    return SamplingPlan.from_lines(rising, slope, draw.choice([0.5, 1]), 1.5, DEPTH, last)


def follow_all_paths(procedure, chances):
    """[outcome][n]: the chance of an alarm or a decision at sample n, by `monitor` itself.

    Paths to one state go on as one. Also gives the last n, which is less if the states are many.
    """
    ends, going = defaultdict(lambda: np.zeros(DEPTH + 1)), {(): ((), 1.0)}
    for n in range(1, DEPTH + 1):
        before, going = going, {}
        for path, weight in before.values():
            for count in np.flatnonzero(weight * chances > 1e-10).tolist():
                run, chance = monitor(procedure, [*path, count]), weight * chances[count]
                outcome = "reject" if run.alarms else run.decision == "accept" and "accept"
                if isinstance(procedure, Sprt):
                    assert outcome == by_the_table(procedure, n, sum(path) + count)
                if outcome:
                    ends[outcome][n] += chance
                elif chance > 1e-9:
                    paths = (x for x in (run.upper, run.lower, run.statistic) if x is not None)
                    state = () if isinstance(procedure, Shewhart) else (x[-1] for x in paths)
                    key = tuple(round(value, 9) for value in state)
                    going[key] = (*path, count), going.get(key, ((), 0.0))[1] + chance
        if len(going) > 40:
            break
    return ends, n


def by_the_table(test, n, total):
    accept, reject = (numbers[-1] for numbers in test.decision_numbers(n))
    sign = 1 if test.model.rising else -1
    if accept is not None and sign * total <= sign * accept:
        return "accept"
    return reject is not None and sign * total >= sign * reject and "reject"


def test_every_model_of_counts_is_tried():
    assert set(FAMILIES) == {kind for kind, model in MODELS.items() if model.discrete}


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize(
    "make", [cusum, two_sided, sprt, shiryaev_roberts, shewhart, sampling_plan]
)
def test_the_figures_are_those_of_the_rule_for_data(make, family, seed):
    (models, law_of), draw = FAMILIES[family], random.Random(f"{make.__name__} {family} {seed}")
    procedure = make(models[seed % len(models)], draw)
    at = draw.choice([procedure.model.at0, procedure.model.at1])
    distribution = law_of(procedure.model, at)
    chances = np.append(distribution.pmf(range(MOST)), distribution.sf(MOST - 1))
    ends, last = follow_all_paths(procedure, chances)
    stops = sum(ends.values(), np.zeros(DEPTH + 1))[: last + 1]
    lengths = procedure.run_length(at)
    near = {"abs": 1e-6, "rel": lengths.error}
    assert lengths.pmf(np.arange(last + 1)) == pytest.approx(stops, **near)
    if stops.sum() > 1 - 1e-6:
        assert lengths.mean() == pytest.approx(stops @ range(last + 1), abs=1e-4)
        if procedure.decides:
            assert procedure.oc(at) == pytest.approx(ends["accept"].sum(), **near)


@pytest.mark.parametrize("method", ["quadrature", "markov", "simulation"])
def test_a_count_of_zero_that_lands_on_a_accepts(method):
    """The values are from a recursion in exact arithmetic."""
    result = Sprt(Poisson(1, 3), -2, 2).evaluate(method, seed=1)
    expected = 0.08446432474542, 2.614732657664
    assert (result.beta, result.asn0) == pytest.approx(expected, rel=max(result.error, 1e-11))
    assert result.error < 0.01


@pytest.mark.parametrize(
    ("procedure", "counts", "decision"),
    [
        (Sprt(Poisson(0.2, 0.5), -0.9, 2.5), [0, 0, 0], "accept"),
        (Sprt(Poisson(3, 1), -2, 4), [0, 0], "reject"),
        (Sprt(Poisson(0.1, 0.4), -0.7, 2, start=0.2), [0, 0, 0], "accept"),
        (Sprt(Poisson(0.4, 0.1), -2, 2, max_n=3, cut=0.9), [0, 0, 0], "accept"),
        (Sprt(Binomial(0.3, 0.7), -3, 3, max_n=2), [1, 0], "accept"),
        (Sprt(Binomial(1 / 7, 4 / 7), -3, 3, max_n=3), [1, 0, 0], "accept"),
        (Sprt.wald(Binomial(0.1, 0.3), 0.1, 0.1), [1, 1], "reject"),
        (ShiryaevRoberts(Binomial(0.1, 0.3), 39), [1, 1, 1], None),
        (Shewhart(Binomial(0.07, 0.02, 93), 6.51 / math.sqrt(6.51 * 0.93)), [0], None),
        (Shewhart(Binomial(0.1, 0.3, 100), 3), [19], None),
        (Shewhart(Binomial(0.2, 0.1, 100), 3), [8], None),
        (Cusum(Binomial(0.3, 0.7), 1.5), [1, 1, 1], None),
    ],
    ids=repr,
)
def test_a_statistic_that_lands_on_a_bound_has_reached_it(procedure, counts, decision):
    run = monitor(procedure, counts)
    assert run.decision == decision
    assert run.alarms == (() if decision == "accept" else (len(counts),))
    if len(set(counts)) == 1 and procedure.model.subgroup_size in (None, 1):
        assert procedure.run_length(counts[0]).pmf(len(counts)) == pytest.approx(1)


def test_a_three_sigma_limit_is_not_moved_by_a_rounded_mean():
    chart = Shewhart(Binomial(0.1, 0.3, 100), 3)
    assert chart.arl(0.1) == pytest.approx(1 / stats.binom.sf(18, 100, 0.1), rel=1e-11)


def test_a_roberts_design_takes_the_first_jump_past_its_target():
    """So plain a change makes it a Shewhart chart, whose limit of 11 would fall short."""
    chart = ShiryaevRoberts.design(Poisson(4, 40), 370)
    assert chart.arl(4) == pytest.approx(1 / stats.poisson.sf(11, 4), rel=1e-3)
