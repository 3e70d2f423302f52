"""Bad arguments, and what every model promises to the layers above it."""

import dataclasses
import math

import numpy as np
import pytest

from cusumgui import (
    Binomial,
    Cusum,
    Ewma,
    Exponential,
    Gamma,
    InputError,
    NormalMean,
    NormalVariance,
    Poisson,
    Shewhart,
    ShiryaevRoberts,
    Sprt,
    TwoSided,
    Weibull,
)
from cusumgui.models import MODELS
from cusumgui.progress import Cancelled, watched

UNIT = NormalMean(0, 1)


@pytest.mark.parametrize(
    ("make", "field"),
    [
        (lambda: NormalMean(1, 1), "mu1"),
        (lambda: NormalMean(0, 1, sigma=0), "sigma"),
        (lambda: NormalMean(0, 1, n=2.5), "n"),
        (lambda: NormalMean("0", 1), "mu0"),
        (lambda: NormalMean(0, math.nan), "mu1"),
        (lambda: NormalMean(0, True), "mu1"),
        (lambda: NormalVariance(0, 1), "sigma0"),
        (lambda: NormalVariance(1, 2, df=0), "df"),
        (lambda: Exponential(1, -1), "mean1"),
        (lambda: Gamma(0, 1, 2), "shape"),
        (lambda: Weibull(900, 1, 2), "scale1"),
        (lambda: Poisson(0, 1), "mean0"),
        (lambda: Binomial(0.1, 1), "p1"),
        (lambda: Cusum("normal", 5), "model"),
        (lambda: Cusum(UNIT, 0), "h"),
        (lambda: Cusum(UNIT, 2000.5), "h"),
        (lambda: Cusum(UNIT, 10**400), "h"),
        (lambda: Cusum(UNIT, 5, k=-0.1), "k"),
        (lambda: Cusum(UNIT, 5, headstart=5), "headstart"),
        (lambda: Cusum(Binomial(0.1, 0.2, 5), 3, k=5), "k"),
        (lambda: Cusum(Exponential(2, 1), 3, k=0), "k"),
        (lambda: Cusum(UNIT, 5).arl([0, math.inf]), "at"),
        (lambda: Cusum(UNIT, 5).arl("1"), "at"),
        (lambda: Cusum(Poisson(1, 2), 5).arl(-1), "at"),
        (lambda: Cusum(UNIT, 5).run_length([0, 1]), "at"),
        (lambda: Cusum(UNIT, 5).delay(1, 0), "change_at"),
        (lambda: Cusum(UNIT, 5).delay(1, 2.5), "change_at"),
        (lambda: Cusum(UNIT, 5).evaluate("exact"), "method"),
        (lambda: Cusum(UNIT, 5).evaluate("simulation", seed=-1), "seed"),
        (lambda: Cusum.design(UNIT, 370, headstart_fraction=1), "headstart_fraction"),
        (lambda: TwoSided(Cusum(UNIT, 5), Cusum(UNIT, 5)), "lower"),
        (lambda: TwoSided(Cusum(UNIT, 5), Cusum(NormalMean(0, -1, 2), 5)), "lower"),
        (lambda: TwoSided.symmetric(Cusum(Poisson(1, 2), 5)), "chart"),
        (lambda: Sprt(UNIT, 1, 2), "a"),
        (lambda: Sprt(UNIT, -1, 0), "b"),
        (lambda: Sprt(UNIT, -1, 2, start=2), "start"),
        (lambda: Sprt(UNIT, -1, 2, max_n=0), "max_n"),
        (lambda: Sprt(UNIT, -1500, 600), "a"),
        (lambda: Sprt.wald(UNIT, 0.6, 0.5), "beta"),
        (lambda: Ewma(UNIT, 1.5, 3), "weight"),
        (lambda: Shewhart(Poisson(4, 2), 3, two_sided=False), "limit"),
        (lambda: ShiryaevRoberts(UNIT, 5, headstart=5), "headstart"),
    ],
)
def test_bad_input_is_named(make, field):
    with pytest.raises(InputError, match=field) as caught:
        make()
    assert caught.value.field == field


def test_values_are_frozen():
    chart = Cusum(UNIT, 5)
    for value, name in ((UNIT, "mu0"), (chart, "h"), (chart.evaluate(), "arl0")):
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(value, name, 1.0)


@pytest.mark.parametrize("kind", MODELS.values())
def test_a_model_describes_itself_consistently(kind):
    model = kind.from_form(kind.example)
    assert kind.from_form(model.form_values()) == kind.from_arguments(model.arguments()) == model
    assert {model.at0, model.at1} <= set(model.shifts())
    assert model.level(model.distribution(model.at1).mean) == pytest.approx(model.at1, rel=1e-5)
    x = model.sample(model.at0, np.random.default_rng(1), 5)
    densities = [model.distribution(at).pdf(x) for at in (model.at0, model.at1)]
    assert model.log_ratio(x) == pytest.approx(np.log(densities[1] / densities[0]), abs=1e-5)


def test_long_work_reports_progress_and_can_be_cancelled():
    seen = []

    def watcher(fraction):
        seen.append(fraction)
        if fraction > 0.5:
            raise Cancelled

    with watched(watcher), pytest.raises(Cancelled):
        Cusum(UNIT, 300).arl(np.linspace(0, 3, 20))
    assert seen[0] == 0
    assert 0.5 < seen[-1] < 0.7
