"""Skewed measurements: a normal mean, on the logarithms."""

import math

import numpy as np
import pytest
from scipy import stats

from cusumgui import (
    Cusum,
    Ewma,
    InputError,
    Lognormal,
    NormalMean,
    Shewhart,
    ShiryaevRoberts,
    Sprt,
    TwoSided,
    monitor,
)

MAKERS = [
    lambda model: TwoSided.design(model, 100),
    lambda model: Ewma.design(model, 100),
    lambda model: Shewhart.design(model, 100),
    lambda model: ShiryaevRoberts.design(model, 100),
    lambda model: Sprt.design(model, 0.05, 0.1),
]


def test_a_chart_has_the_arl_of_a_unit_shift():
    chart = Cusum(Lognormal(2, 2.5, sigma=0.5), h=4)
    assert chart.evaluate().arl1 == pytest.approx(8.38320212975, rel=1e-10)


@pytest.mark.parametrize("make", MAKERS)
def test_every_procedure_runs_as_a_normal_one_does_on_the_logarithms(make):
    values = np.random.default_rng(1).lognormal(1, 0.4, (90, 3))
    values[60:] *= 1.6
    values[7, 1] = np.nan
    ours = monitor(make(Lognormal(2, 2.3, 0.5, 3)), values, baseline=50, restart=True)
    normal = monitor(make(NormalMean(2, 2.3, 0.5, 3)), np.log(values), baseline=50, restart=True)
    assert ours.alarms == normal.alarms != ()
    assert ours.signals == normal.signals
    assert ours.baseline.level == pytest.approx(np.nanmean(np.log(values[:50])))
    assert type(ours.procedure.model) is Lognormal


def test_a_skewed_baseline_fits_only_the_lognormal_model():
    values = np.random.default_rng(2).lognormal(1, 0.8, 200)
    for model_class, misfit in ((NormalMean, True), (Lognormal, False)):
        warnings = monitor(Cusum(model_class(0, 1), 50), values, baseline=200).warnings
        assert any("badly" in warning for warning in warnings) == misfit


def test_a_value_with_no_logarithm_and_finished_means_are_refused():
    chart = Cusum(Lognormal(0, 1), 4)
    with pytest.raises(InputError, match="Value 2: a lognormal measurement must be above 0, not 0"):
        monitor(chart, [1, 0, 2])
    with pytest.raises(InputError, match="needs the single measurements"):
        monitor(Cusum(Lognormal(0, 1, n=4), 4), [1, 2], summarised=True)


def test_a_specification_limit_is_on_the_values():
    model = Lognormal.from_limit(0.01, 0.1, 0.5, upper=40)
    beyond = [stats.lognorm(0.5, scale=math.exp(mu)).sf(40) for mu in (model.mu0, model.mu1)]
    assert beyond == pytest.approx([0.01, 0.1])
