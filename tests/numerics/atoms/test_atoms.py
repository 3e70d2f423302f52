"""The solver for atoms: its results must lie within their stated error of exact ones."""

import math

import numpy as np
import pytest
from scipy import stats

from cusumgui import Binomial, Custom, Cusum, Poisson, RiskAdjusted, ShiryaevRoberts, Sprt, monitor

LAPLACES = Custom(stats.laplace(0, 1), stats.laplace(1, 1))
COUNTS = {
    "two atoms": (RiskAdjusted([0.25], 3), Binomial(0.25, 0.5)),
    "two atoms, falling": (RiskAdjusted([0.2], 4 / 9), Binomial(0.2, 0.1)),
    "few atoms": (Custom(stats.poisson(0.2), stats.poisson(0.5)), Poisson(0.2, 0.5)),
    "many atoms": (Custom(stats.poisson(50), stats.poisson(55)), Poisson(50, 55)),
}


def assert_within(found, arls, most):
    assert (found.arl0, found.arl1) == pytest.approx(arls, rel=found.error)
    assert found.error < most


@pytest.mark.parametrize("h", [0.9, 2.37, 5.8])
@pytest.mark.parametrize("name", COUNTS)
def test_a_cusum_of_counts_is_within_its_error(name, h):
    atoms, counts = COUNTS[name]
    exact = Cusum(counts, h / abs(counts.slope), headstart=0.4 / abs(counts.slope)).evaluate()
    assert_within(Cusum(atoms, h, headstart=0.4).evaluate(), (exact.arl0, exact.arl1), 0.03)


@pytest.mark.parametrize("max_n", [None, 1, 12])
@pytest.mark.parametrize("name", COUNTS)
def test_a_test_of_counts_is_within_its_error(name, max_n):
    found, exact = (Sprt(model, -2.1, 2.9, max_n=max_n).evaluate() for model in COUNTS[name])
    for figure in ("asn0", "asn1", "alpha", "beta"):
        assert getattr(found, figure) == pytest.approx(getattr(exact, figure), rel=found.error)


def test_distributions_and_delays_are_those_of_counts():
    atoms, counts = COUNTS["two atoms"]
    chart, exact = Cusum(atoms, 3.1), Cusum(counts, 3.1 / counts.slope)
    found, n = chart.run_length(1), [4, 5, 30, 400]
    assert found.sf(n) == pytest.approx(exact.run_length(0.25).sf(n), rel=found.error)
    assert chart.steady_state_arl(3) == pytest.approx(exact.steady_state_arl(0.5), rel=2e-3)
    assert chart.delay(3, [2, 9]) == pytest.approx(exact.delay(0.5, [2, 9]), rel=2e-3)
    found = ShiryaevRoberts(atoms, 80).evaluate()
    assert found.arl0 == pytest.approx(ShiryaevRoberts(counts, 80).arl(0.25), rel=found.error)


@pytest.mark.parametrize("steps", [3, 12])
def test_a_limit_on_the_lattice_is_reached(steps):
    """The simple random walk, whose mean time up one more step is (1 + q · the last) / p."""

    def arl(p):
        return sum(sum(((1 - p) / p) ** j for j in range(i + 1)) / p for i in range(steps))

    model = Custom(stats.bernoulli(0.4), stats.bernoulli(0.6))
    chart = Cusum(model, steps * math.log(1.5))
    assert_within(chart.evaluate(), (arl(0.4), arl(0.6)), 1e-8)
    assert monitor(chart, [1] * steps).alarms == (steps,)


@pytest.mark.parametrize("h", [3.0, 3.0001])
def test_atoms_beside_a_density_against_simulation(h):
    """Three steps of 1 reach the first limit and not the second."""
    rng, runs = np.random.default_rng(1), 200_000
    sums, samples = np.zeros(runs), 0
    while len(sums):
        samples += len(sums)
        sums = np.maximum(sums + np.clip(2 * rng.laplace(1, 1, len(sums)) - 1, -1, 1), 0)
        sums = sums[sums < h]
    assert Cusum(LAPLACES, h).arl(1) == pytest.approx(samples / runs, rel=6e-3)
    assert bool(monitor(Cusum(LAPLACES, h), [1.1, 2.3, 7.7]).alarms) == (h == 3)


@pytest.mark.parametrize(
    ("pair", "h", "arls"),
    [
        ((stats.laplace(0, 1), stats.laplace(1, 1)), 3.3, (161.52292, 8.6486342)),
        ((stats.betabinom(20, 2, 18), stats.betabinom(20, 4, 16)), 3.5, (204.91537, 8.0696866)),
        ((stats.geom(0.1), stats.geom(0.2)), 3.0, (135.27252, 12.694019)),
    ],
)
def test_pairs_against_an_independent_fine_lattice(pair, h, arls):
    found = Cusum(Custom(*pair), h).evaluate()
    assert (found.arl0, found.arl1) == pytest.approx(arls, rel=1e-3)


def test_a_design_takes_the_first_jump_past_its_target():
    # The ARL0 is 97.9 at h = 3, and 125 just above it.
    chart = Cusum.design(LAPLACES, 110)
    assert 3 < chart.h < 3.001
