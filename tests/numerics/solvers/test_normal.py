"""The normal mean against Page's direct equation, and the properties that any chart has."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats
from scipy.linalg import lapack

from cusumgui import Cusum, NormalMean, NormalVariance, Sprt, TwoSided
from tests import oracles

UNIT = NormalMean(0, 1)
limits, references, shares = st.floats(0.05, 8), st.floats(0, 1.2), st.floats(0, 0.95)


@settings(max_examples=40)
@given(h=st.floats(0.05, 6), k=st.floats(0, 0.8), share=shares, shift=st.floats(0.1, 3))
def test_concurrent_solve_agrees_with_separate_direct_solves(h, k, share, shift):
    for reference in (k, None if shift < 1.6 else k):
        chart = Cusum(NormalMean(0, shift), h, reference, share * h)
        result = chart.evaluate()
        direct = [oracles.page_arl(mean - chart.k, h, share * h) for mean in (0, shift)]
        assert (result.arl0, result.arl1) == pytest.approx(direct, rel=1e-8)


@pytest.mark.parametrize(("k", "h"), [(0.5, 5), (0.1, 12), (3, 9), (2, 16), (7, 3), (9, 4)])
def test_error_estimate_covers_the_true_error(k, h):
    result = Cusum(NormalMean(0, 2 * k), h).evaluate()
    for value, drift in ((result.arl0, -k), (result.arl1, k)):
        truth = oracles.precise_arl(drift, h, nodes=int(2 * h) + 14)
        assert abs(value / truth - 1) <= result.error <= 1e-9


@pytest.mark.parametrize("h", [40, 300, 2000])
def test_driftless_chart_meets_its_asymptote(h):
    """With no drift, ARL → (h + 2ρ)² exponentially fast, where ρ = −ζ(1/2)/√(2π)."""
    overshoot = -special.zeta(0.5) / np.sqrt(2 * np.pi)
    chart = Cusum(UNIT, h, k=0)
    assert abs(chart.arl(0) / (h + 2 * overshoot) ** 2 - 1) <= chart.arl_error(0) <= 1e-9


@pytest.mark.parametrize(
    "procedure",
    [
        Cusum(UNIT, 20, headstart=3),
        Cusum(NormalMean(0, 0.04), 150),
        Sprt(UNIT, -9, 12, start=1),
        Cusum(NormalVariance(1, 1.5, 4), 3),
    ],
)
def test_both_hypotheses_cost_no_more_factorisations_than_one(procedure, monkeypatch):
    calls = []
    for name in ("dgetrf", "dgbtrf", "dgesv"):
        real = getattr(lapack, name)
        monkeypatch.setattr(lapack, name, lambda *a, f=real, **k: calls.append(1) or f(*a, **k))
    procedure.evaluate()
    together = len(calls)
    (procedure.asn if isinstance(procedure, Sprt) else procedure.arl)(procedure.model.at0)
    assert 0 < together <= len(calls) - together


@pytest.mark.parametrize("h", [0.3, 5, 26, 59, 90])
def test_a_curve_is_its_points_solved_one_by_one(h):
    chart = Cusum(UNIT, h, headstart=h / 3)
    ats = np.array([-30, -9, -3, -0.4, 0, 0.3, 0.5, 0.52, 1, 2.5, 8.4, 8.6, 19, 1e6])
    assert chart.arl(ats) == pytest.approx([chart.arl(at) for at in ats], rel=1e-9)
    test = Sprt(UNIT, -h / 3, 2 * h / 3)
    assert test.oc(ats) == pytest.approx([test.oc(at) for at in ats], rel=1e-9, abs=1e-290)


@settings(max_examples=30)
@given(h=limits, k=references, share=shares, at=st.floats(-2, 3))
def test_arl_rises_with_the_limit_and_falls_with_the_headstart(h, k, share, at):
    plain = Cusum(UNIT, h, k).arl(at)
    assert 1 <= Cusum(UNIT, h, k, share * h).arl(at) <= plain * (1 + 1e-12)
    assert Cusum(UNIT, 1.1 * h, k).arl(at) > plain


def test_units_and_direction_do_not_matter():
    falling = Cusum(NormalMean(74, 73.99, sigma=0.02, n=4), 4)
    assert falling.k == pytest.approx(0.5)
    assert falling.arl(73.995) == pytest.approx(oracles.page_arl(0, 4), rel=1e-9)


def test_underlying_test_gives_the_arl_by_pages_relation():
    test = Cusum(UNIT, 4).underlying_test()
    assert test.asn(0.2) / (1 - test.oc(0.2)) == pytest.approx(oracles.page_arl(-0.3, 4), rel=1e-9)


def test_many_headstarts_from_one_solve():
    results = Cusum(UNIT, 4).evaluate_headstarts([2, 0, 1])
    expected = [oracles.page_arl(0.5, 4, start) for start in (2, 0, 1)]
    assert [result.arl1 for result in results] == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("max_n", [1, 2, 9])
def test_truncated_test_with_far_bounds_is_a_fixed_size_test(max_n):
    result = Sprt(UNIT, -60, 60, max_n=max_n).evaluate()
    risk = stats.norm.sf(max_n**0.5 / 2)
    assert (result.alpha, result.beta, result.asn0) == pytest.approx((risk, risk, max_n), rel=1e-10)


def test_results_have_the_shape_of_their_argument():
    chart = TwoSided.symmetric(Cusum(UNIT, 4))
    assert type(chart.arl(1)) is float
    assert chart.arl(np.zeros((2, 3))).shape == (2, 3)
    assert chart.arl([]).shape == chart.steady_state_arl([]).shape == (0,)
    assert chart.delay([[0.5], [1]], [1, 2, 3]).shape == (2, 3)


def test_the_library_loads_neither_qt_nor_scipy_stats():
    code = (
        "import sys, cusumgui as c; c.Cusum.design(c.NormalMean(0, 1), 370).run_length(0).median();"
        "print([m for m in ('PySide6', 'scipy.stats', 'scipy.optimize') if m in sys.modules])"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "[]"


@pytest.mark.parametrize(("h", "start"), [(5, 0), (3, 1.5), (20, 0)])
def test_distributions_from_one_matrix_are_those_of_pages_chain(h, start):
    at = [-1, 0, 0.5, 1, 2.5, 6]
    distributions = Cusum(NormalMean(0, 1), h, headstart=start).run_lengths(at)
    for distribution, mean in zip(distributions, at, strict=True):
        expected = oracles.chain_survival(*oracles.page_chain(mean - 0.5, h, start), 600)
        assert distribution.sf(np.arange(1, 601)) == pytest.approx(expected, rel=1e-9, abs=1e-14)
