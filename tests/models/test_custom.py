"""A pair of distributions, where it is one of the built-in models in disguise or is refused."""

import numpy as np
import pytest
from scipy import stats

from cusumgui import Custom, Cusum, Exponential, Gamma, InputError, NormalMean, NormalVariance
from cusumgui.catalog.cusum import CusumSpec
from cusumgui.design.design import Design
from cusumgui.form.state import Form
from cusumgui.models import custom
from cusumgui.study.study import Study
from tests import oracles


@pytest.mark.parametrize(
    ("pair", "twin"),
    [
        ((stats.lognorm(0.5), stats.lognorm(0.5, scale=np.exp(0.5))), NormalMean(0, 1)),
        ((stats.norm(500, 4), stats.norm(498, 4)), NormalMean(0, 0.5)),
        ((stats.norm(3, 1), stats.norm(3, 1.5)), NormalVariance(1, 1.5)),
        ((stats.norm(0, 2), stats.norm(0, 1)), NormalVariance(2, 1)),
        ((stats.laplace(0, 1), stats.laplace(0, 2)), Exponential(1, 2)),
        ((stats.gamma(0.7, scale=2), stats.gamma(0.7)), Gamma(0.7, 2, 1)),
        ((stats.gamma(0.3, 10, 2), stats.gamma(0.3, 10)), Gamma(0.3, 2, 1)),
        ((stats.dgamma(0.5, 3), stats.dgamma(0.5, 3, 2)), Gamma(0.5, 1, 2)),
        ((stats.beta(1, 0.5), stats.beta(1, 0.25)), Exponential(1, 2)),
        ((stats.beta(1, 0.1, 10, 5), stats.beta(1, 0.2, 10, 5)), Exponential(2, 1)),
        ((stats.norm(1e9, 1), stats.norm(1e9 + 1, 1)), NormalMean(0, 1)),
    ],
)
def test_error_covers_the_gap_to_the_built_in_model(pair, twin):
    result = Cusum(Custom(*pair), 4, headstart=1).evaluate()
    truth = Cusum(twin, 4 / abs(twin.slope), headstart=1 / abs(twin.slope)).evaluate()
    assert result.error < 1e-5
    assert (result.arl0, result.arl1) == pytest.approx((truth.arl0, truth.arl1), rel=result.error)


@pytest.mark.parametrize(
    "pair",
    [
        (stats.beta(0.5, 0.4), stats.beta(0.4, 0.5)),
        (stats.weibull_min(0.5), stats.weibull_min(0.7)),
        (stats.dweibull(0.5), stats.dweibull(0.9)),
        (stats.norm(), stats.skewnorm(2)),
        (stats.norm(), stats.skewnorm(20)),
        (stats.norm(), stats.hypsecant()),
        (stats.gumbel_l(), stats.gumbel_r()),
    ],
    ids=lambda pair: pair[1].dist.name,
)
def test_poles_and_ratios_that_level_off_agree_with_simulation(pair):
    def ratios(rng, size):
        x = np.clip(pair[1].rvs(size, random_state=rng), *pair[1].interval(1 - 1e-5))
        return pair[1].logpdf(x) - pair[0].logpdf(x)

    runs = oracles.simulated_runs(ratios, [(1, 0, 2.5, 0)], 20_000, seed=1)
    assert oracles.agrees(Cusum(Custom(*pair), 2.5).arl(1), runs)


def test_the_family_between_and_beyond_the_two_densities():
    ats = [-0.5, 0.3, 0.5, 2]
    kernel = Cusum(Custom.from_kernel(stats.norm(-0.5, 1)), 4)
    assert kernel.arl(ats) == pytest.approx(Cusum(NormalMean(0, 1), 4).arl(ats), rel=1e-6)
    with pytest.raises(InputError, match="no density"):
        Cusum(Custom(stats.expon(), stats.expon(scale=2)), 4).arl(3)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Custom(stats.binom(5, 0.1), stats.binom(6, 0.1)), "supports differ"),
        (lambda: Custom(stats.poisson(3), stats.poisson(3)), "same"),
        (lambda: Custom(stats.zipf(1.5), stats.zipf(2)), "spread over"),
        (lambda: Custom(stats.expon(), stats.expon(1)), "supports differ"),
        (lambda: Custom(stats.norm(), stats.norm()), "same"),
        (lambda: Custom(stats.norm(), stats.poisson(3)), "continuous"),
        (lambda: Custom(stats.norm, stats.norm(1)), "frozen"),
        (lambda: Custom(stats.norm(), stats.norm(0, -1)), "scale"),
        (lambda: Custom.from_kernel(stats.norm(-1, 1)), "must be 1"),
        (lambda: Custom.from_kernel(stats.cauchy()), "must be 1"),
        (lambda: Custom.from_arguments({"k0": {"name": "nrom"}}), "nearest is 'norm'"),
        (lambda: Custom.from_arguments({"k0": {"name": "gamma"}}), "needs the parameter 'a'"),
    ],
)
def test_refusals_name_the_cause(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


def test_a_bounded_ratio_has_its_two_limits_as_edges_and_no_others():
    edges = Custom(stats.logistic(), stats.logistic(1.5)).distribution(0).edges
    assert [edge.position for edge in edges] == pytest.approx([-1.5, 1.5])


def test_models_are_equal_by_value():
    one, other = Custom(stats.t(5), stats.t(5, 1)), Custom(stats.t(df=5), stats.t(5, loc=1.0))
    assert one == other == Custom.from_arguments(one.arguments())
    assert len({one, other, Custom(stats.t(6), stats.t(6, 1))}) == 2


def test_the_form_tabulates_nothing_and_the_solver_blames_the_entry():
    shifted = {"f0": {"name": "expon"}, "f1": {"name": "expon", "loc": 1.0}}
    before = custom._table.cache_info()
    form = Form.of(Design(Custom.from_arguments(shifted), CusumSpec(arl0=370.0)))
    form = form.edited("model.f1.loc", "2")
    assert form.groups
    assert not form.errors
    assert custom._table.cache_info() == before
    with pytest.raises(InputError, match="supports differ") as caught:
        Study(form.design).headline()
    assert [key.startswith("model.f1") for key in form.failed(caught.value).errors] == [True]
