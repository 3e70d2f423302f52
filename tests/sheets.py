"""Designs of every kind and model that has an operator's sheet, and samples to run them on."""

from functools import cache

import numpy as np

import cusumgui as cg
from cusumgui.catalog import CATALOG
from cusumgui.design.design import Design
from cusumgui.study.study import Study

_MEAN = cg.NormalMean(500.535, 502.37, 3.6788, 3)


def design(model, kind, **keys):
    return Design(model, CATALOG[kind].spec(**keys), unit="g")


CHARTS = {
    "cusum": design(_MEAN, "cusum", arl0=370.0, two_sided=True, headstart_fraction=0.5),
    "falling": design(cg.NormalMean(74.001, 73.9957, 0.0098), "cusum", arl0=500.0),
    "with shewhart": design(_MEAN, "cusum", h=9.3, shewhart=2.1, two_sided=True),
    "few counts": design(cg.Poisson(9, 6, 1000), "cusum", h=14.0, shewhart=3.5),
    "variance": design(cg.NormalVariance(2.1, 3.3, 4), "cusum", arl0=200.0),
    "known mean": design(cg.NormalVariance(2.1, 3.3, 2, 7.5), "cusum", arl0=200.0),
    "times": design(cg.Exponential(1000, 430), "cusum", arl0=200.0),
    "weibull": design(cg.Weibull(1.8, 1000, 650), "cusum", arl0=200.0),
    "lognormal": design(cg.Lognormal(2.03, 2.5, 0.52, 2), "cusum", arl0=200.0),
    "poisson": design(cg.Poisson(4, 7), "cusum", arl0=300.0, two_sided=True),
    "binomial": design(cg.Binomial(0.02, 0.05, 100), "cusum", arl0=300.0),
    "overdispersed": design(cg.NegativeBinomial(4, 8, 3), "cusum", arl0=200.0),
    "ewma": design(_MEAN, "ewma", arl0=370.0, weight=0.2, two_sided=True),
    "held ewma": design(_MEAN.mirrored(), "ewma", arl0=370.0, weight=0.15),
    "shewhart": design(cg.NormalMean(10, 14, 1.37), "shewhart", arl0=200.0, two_sided=True),
    "short times": design(cg.Gamma(2.5, 200, 20), "shewhart", arl0=100.0),
    "high counts": design(cg.Poisson(4, 10), "shewhart", arl0=100.0),
    "roberts": design(cg.Weibull(1.8, 1000, 650), "shiryaev-roberts", arl0=200.0),
    "two roberts": design(_MEAN, "shiryaev-roberts", threshold=213.7, two_sided=True),
    "pair": design(_MEAN, "mean-and-spread", arl0=200.0, two_sided=True),
}
TESTS = {
    "sprt": design(_MEAN, "sprt", alpha=0.05, beta=0.1, max_n=14),
    "falling sprt": design(cg.Gamma(2.5, 200, 120), "sprt", alpha=0.05, beta=0.1),
    "counted sprt": design(cg.Binomial(0.1, 0.3), "sprt", alpha=0.05, beta=0.1),
    "falling counts": design(cg.Poisson(5, 3), "sprt", alpha=0.1, beta=0.1, max_n=12),
}


@cache
def sheet_of(name):
    return Study((CHARTS | TESTS)[name]).sheet()


def samples(model, at, count, seed=1):
    """Rows of raw values at this true value, from NumPy's generators alone."""
    rng, shape = np.random.default_rng(seed), (count, model.subgroup_size or 1)
    draw = {
        "normal-mean": lambda: rng.normal(at, model.sigma, shape),
        "lognormal": lambda: rng.lognormal(at, model.sigma, shape),
        "normal-variance": lambda: rng.normal(model.mean or 20, at, shape),
        "exponential": lambda: rng.exponential(at, shape),
        "gamma": lambda: rng.gamma(model.shape, at / model.shape, shape),
        "weibull": lambda: at * rng.weibull(model.shape, shape),
        "poisson": lambda: rng.poisson(at, shape),
        "binomial": lambda: rng.binomial(model.n, at, (count, 1)),
        "negative-binomial": lambda: rng.poisson(rng.gamma(model.size, at / model.size, shape)),
    }
    return draw[model.kind]().astype(float)
