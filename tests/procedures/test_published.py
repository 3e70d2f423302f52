"""Published tables, to their printed digits, and values from independent precise solves."""

import numpy as np
import pytest
from scipy import stats

from cusumgui import (
    Binomial,
    Custom,
    Cusum,
    Ewma,
    Exponential,
    Gamma,
    NormalMean,
    NormalVariance,
    Poisson,
    Shewhart,
    ShiryaevRoberts,
    Sprt,
    TwoSided,
    Weibull,
)
from tests import oracles
from tests.published import CORRECTED, TABLES

UNIT = NormalMean(0, 1)


@pytest.mark.parametrize("table", TABLES, ids=lambda table: table.title)
def test_published_table(table):
    for at, printed in (table.values | CORRECTED.get(table.title, {})).items():
        decimals = len(printed.partition(".")[2])
        assert f"{table.chart.arl(at):.{decimals}f}" == printed


@pytest.mark.parametrize(
    ("chart", "arl0", "arl1", "tolerance"),
    [
        (Cusum(UNIT, 5), 930.8870120641, 10.37597530021, 1e-11),
        (Cusum(UNIT, 4, headstart=2), 316.3794388042, 5.291019334484, 1e-11),
        (Cusum(UNIT, 40), 1.49919858656e18, 80.37174915214, 1e-11),
        (Cusum(NormalMean(0, 0.05), 80, headstart=20), 41636.80802359, 2151.523868179, 1e-11),
        (Cusum(NormalMean(0, 4), 0.5), 158.7720055056, 1.07018544059, 1e-11),
        (TwoSided.symmetric(Cusum(UNIT, 4, headstart=2)), 148.6956499906, 5.286886214892, 1e-11),
        (Cusum(NormalVariance(1, 1.5), 10), 260.5430085047, 13.6238158372, 1e-9),
        (Cusum(NormalVariance(1, 2, 3), 4, headstart=2), 796.9886186346, 2.387115454264, 1e-9),
        (Cusum(NormalVariance(1, 0.5), 3), 470.7778385557, 14.03248648318, 1e-9),
        (Cusum(Exponential(200, 100), 4), 427.7235209563, 19.4205052086, 1e-9),
        (Cusum(Gamma(2.5, 200, 400), 3), 326.3312199564, 5.926976137333, 1e-9),
        (Cusum(Weibull(2, 10, 200**0.5), 6), 237.266052155, 10.5487122114, 1e-9),
        (Cusum(Poisson(6, 3), 6, 4.3), 319.6898828643, 5.244961881986, 1e-11),
        (Cusum(Binomial(0.01, 0.025), 4.5, 0.016), 12823.55684087, 429.114986791, 1e-11),
        (Cusum(Custom.from_kernel(stats.norm(-2, 2)), 4), 258.6729241264, 2.738256844281, 1e-7),
        (Ewma(UNIT, 0.1, 2.7), 368.9937339806, 9.730011622255, 1e-9),
        (ShiryaevRoberts(UNIT, 390), 696.7553271995, 10.42961107435, 1e-7),
        (Shewhart(UNIT, 2.7), 144.2179919449, 22.38475419561, 1e-12),
    ],
)
def test_both_arls(chart, arl0, arl1, tolerance):
    result = chart.evaluate()
    assert (result.arl0, result.arl1) == pytest.approx((arl0, arl1), rel=tolerance)
    ats = [chart.model.at0, chart.model.at1]
    assert [chart.arl(at) for at in ats] == pytest.approx([arl0, arl1], rel=tolerance)


@pytest.mark.parametrize(
    ("test", "expected"),
    [
        (Sprt(UNIT, -2.25, 2.89), (0.02934981964787, 0.05738362715597, 5.562683411029)),
        (
            Sprt(NormalMean(0, 0.25), -4.6, 4.6, start=1),
            (0.02354782673509, 0.003121552456503, 176.9637332295),
        ),
        (Sprt(UNIT, -30, 30), (5.243733320517e-14, 5.243733320517e-14, 61.43587457606)),
        (
            Sprt(Exponential(1000, 500), -2.2, 2.2),
            (1 - 0.9164206189214, 0.05077114948243, 8.89857981073),
        ),
        (Sprt(Poisson(2, 4), -2.25, 2.89), (1 - 0.974564526462, 0.05899286157734, 4.472562597916)),
        (
            Sprt(Binomial(0.01, 0.06), -2.25, 2.89, max_n=120),
            (1 - 0.9618442107758, 0.1157775571723, 60.3908554244),
        ),
    ],
)
def test_risks_and_asn(test, expected):
    result = test.evaluate()
    assert (result.alpha, result.beta, result.asn0) == pytest.approx(expected, rel=1e-9, abs=0)


def test_the_one_corrected_entry_is_off_in_print():
    """At a shift of 3 the lower side has no say, so the one-sided equation decides."""
    assert oracles.page_arl(2.5, 4, start=2) == pytest.approx(1.3254, abs=5e-5)


def test_extremes_keep_their_digits():
    assert Cusum(UNIT, 40).arl(-0.3) == pytest.approx(3.05598276926e28, rel=1e-10)
    assert Sprt(UNIT, -30, 30).oc(1.5) == pytest.approx(2.805889390828e-27, rel=1e-10, abs=0)
    assert Cusum(UNIT, 30).run_length(0).median() == pytest.approx(4.717803042274e13, rel=1e-9)
    assert Cusum(UNIT, 2000).arl(0) == np.inf


def test_late_changes():
    chart = Cusum(UNIT, 4)
    expected = [331.1436270387, 25.36372947711, 4.331166819406]
    assert chart.steady_state_arl([0, 0.5, 1.5]) == pytest.approx(expected, rel=1e-10)
    assert chart.delay(1, change_at=6) == pytest.approx(7.786611797977, rel=1e-10)
    both = TwoSided.symmetric(Cusum(UNIT, 5))
    assert both.steady_state_arl(1) == pytest.approx(9.6458218, abs=5e-8)
