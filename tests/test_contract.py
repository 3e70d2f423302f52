"""What every procedure in the catalog, and those added from outside, must do on each model."""

from dataclasses import replace
from statistics import mode

import numpy as np
import pytest

from cusumgui import NormalMean, monitor
from cusumgui.catalog.cusum import CusumSpec
from cusumgui.design.design import Design
from cusumgui.form.state import Form
from cusumgui.models import MODELS
from cusumgui.numerics.cross_checks import paths, simulation
from cusumgui.reading.source import DataSource
from cusumgui.results.data.running import analyse
from cusumgui.results.register import CATALOG, procedures_for, solve_design, view_of
from cusumgui.study.design_file import dumps, loads
from tests import oracles
from tests.outside import crosier, moving_average

ADDED = {entry.spec.kind: entry for entry in (crosier.ENTRY, moving_average.ENTRY)}
START = Design(NormalMean(500, 502, 4, 4), CusumSpec(arl0=370.0))

# Raw values of `count` samples at the true value `at`, drawn with no code of the product's.
DRAW = {
    "normal-mean": lambda rng, m, at, count: rng.normal(at, m.sigma, (count, m.n)),
    "normal-limit": lambda rng, m, at, count: rng.normal(at, m.sigma, (count, m.n)),
    "normal-variance": lambda rng, m, at, count: rng.normal(7, at, (count, int(m.df) + 1)),
    "lognormal": lambda rng, m, at, count: rng.lognormal(at, m.sigma, (count, m.n)),
    "exponential": lambda rng, m, at, count: rng.exponential(at, count),
    "gamma": lambda rng, m, at, count: rng.gamma(m.shape, at / m.shape, count),
    "weibull": lambda rng, m, at, count: at * rng.weibull(m.shape, count),
    "poisson": lambda rng, m, at, count: rng.poisson(at, count),
    "negative-binomial": lambda rng, m, at, count: rng.negative_binomial(
        m.size, m.size / (m.size + at), count
    ),
    "binomial": lambda rng, m, at, count: rng.binomial(m.n, at, count),
    "risk-adjusted": lambda rng, m, at, count: (
        1 * (rng.random(count) < at / (at - 1 + 1 / risks_of(m, count)))
    ),
    "custom": lambda rng, m, at, count: rng.logistic(1.5 * at, 1, count),
}


def risks_of(model, count):
    return np.random.default_rng(2).choice(model.risks, count)


def form_for(kind, measure):
    return Form.of(START).edited("measure", measure).edited("kind", kind)


def entries(form):
    return {entry.key: entry for group in form.groups for entry in group.entries}


def directions(form):
    entry = entries(form).get("direction")
    return [value for value, _ in entry.choices] if entry else []


def offered():
    """Each procedure on each model that the form offers it for, in each direction offered."""
    with pytest.MonkeyPatch.context() as patch:
        for kind, entry in ADDED.items():
            patch.setitem(CATALOG, kind, entry)
        return [
            (entry.spec.kind, measure, direction)
            for measure, model_type in MODELS.items()
            for entry in procedures_for(model_type)
            for direction in directions(form_for(entry.spec.kind, measure)) or [None]
        ]


@pytest.fixture(autouse=True)
def _added_charts_and_short_simulations(monkeypatch):
    for kind, entry in ADDED.items():
        monkeypatch.setitem(CATALOG, kind, entry)
    for module in (paths, simulation):
        monkeypatch.setattr(module, "DRAWS", 3e4)


def run_on_draws(procedure, at, count, model=None):
    model = model or procedure.model
    risks = risks_of(model, count) if model.own_scores else None
    return monitor(procedure, draw(model, at, count), restart=True, expected=risks)


def draw(model, at, count):
    return DRAW[model.kind](np.random.default_rng(1), model, at, count)


def check_chart(chart):
    solved, simulated = chart.evaluate(), chart.evaluate("simulation", seed=1)
    assert simulated.error < 0.2
    expected = pytest.approx((solved.arl0, solved.arl1), rel=simulated.error + solved.error)
    assert (simulated.arl0, simulated.arl1) == expected
    for at, arl in ((chart.model.at0, solved.arl0), (chart.model.at1, solved.arl1)):
        alarms = run_on_draws(chart, at, round(500 * arl)).alarms
        assert oracles.agrees(arl, np.diff(alarms, prepend=0))


def check_test(test):
    solved, simulated = test.evaluate(), test.evaluate("simulation", seed=1)
    expected = pytest.approx((solved.alpha, solved.beta), rel=simulated.error + solved.error)
    assert (simulated.alpha, simulated.beta) == expected
    # By Wald's identity, the mean number of samples from one rejection to the next.
    gap = (solved.failures1 if test.clocked else solved.asn1) / (1 - solved.beta)
    alarms = run_on_draws(test, test.model.at1, round(500 * gap)).alarms
    assert oracles.agrees(gap, np.diff(alarms, prepend=0))


def check_the_change_is_named(design, rising):
    model = design.model if design.model.rising == rising else design.model.mirrored()
    values = draw(model, model.at1, 60).reshape(60, -1)
    text = "x\n" + "\n".join(map(str, values.ravel().tolist()))
    source = DataSource(text=text)
    if model.own_scores:
        rows = (f"{x},{risk}" for x, risk in zip(values.ravel(), risks_of(model, 60), strict=True))
        source = DataSource(text="x,risk\n" + "\n".join(rows), columns=("x",), expected="risk")
    analysis = analyse(replace(design, data=source), lenient=False)
    verdict = view_of(analysis).verdict()
    if model.adapter.has_level:
        assert (" rose " if rising else " fell ") in verdict
    else:
        signals = run_on_draws(solve_design(design).procedure, model.at1, 60, model).signals
        assert mode(signal.side for signal in signals) == ("upper" if rising else "lower")


@pytest.mark.parametrize(("kind", "measure", "direction"), offered())
def test_contract(kind, measure, direction):
    form = form_for(kind, measure)
    form = form.edited("direction", direction) if direction else form
    # A Shewhart chart for a fall of small counts cannot alarm more rarely than a count of 0 comes.
    arl0 = "7" if kind == "shewhart" else "15"
    form = form.edited("arl0", arl0) if "arl0" in entries(form) else form
    design = form.design
    assert form.errors == {}
    assert design.spec.kind == kind
    assert loads(dumps(design)) == design
    assert Form.of(design).edited("title", "").design == design

    procedure = solve_design(design).procedure
    (check_test if procedure.decides else check_chart)(procedure)
    if direction and not procedure.decides:
        for rising in {"up": [True], "down": [False], "both": [True, False]}[direction]:
            check_the_change_is_named(design, rising)


def test_a_chart_is_offered_only_the_directions_that_it_has():
    assert directions(form_for("ewma", "normal-mean")) == ["up", "down", "both"]
    assert directions(form_for("crosier", "normal-mean")) == ["both"]
    assert directions(form_for("moving-average", "poisson")) == []
