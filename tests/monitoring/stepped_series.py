"""Series with known steps, drawn by NumPy alone, for a model of each kind."""

import numpy as np

import cusumgui as cg

# The model, its two levels, and how to draw n samples at a level. No model has the data's values.
KINDS = {
    "Normal": (cg.NormalMean(0, 1), (50, 53), lambda r, at, n: r.normal(at, 2, n)),
    "Normal, rounded to sigma": (
        cg.NormalMean(0, 1),
        (50, 51.5),
        lambda r, at, n: r.normal(at, 1, n).round(),
    ),
    "Lognormal": (cg.Lognormal(0, 1), (2, 2.5), lambda r, at, n: r.lognormal(at, 0.5, n)),
    "Variances of 5": (
        cg.NormalVariance(1, 2, df=4),
        (3, 5),
        lambda r, at, n: r.normal(9, at, (n, 5)),
    ),
    "Poisson": (cg.Poisson(1, 2), (4, 7), lambda r, at, n: r.poisson(at, n)),
    "Poisson, rare": (cg.Poisson(1, 2), (0.05, 0.8), lambda r, at, n: r.poisson(at, n)),
    "Binomial of 50": (
        cg.Binomial(0.5, 0.6, 50),
        (0.23, 0.11),
        lambda r, at, n: r.binomial(50, at, n),
    ),
    "Pass or fail": (cg.Binomial(0.5, 0.6), (0.05, 0.5), lambda r, at, n: r.binomial(1, at, n)),
    "Negative binomial": (
        cg.NegativeBinomial(1, 2, 50),
        (4, 10),
        lambda r, at, n: r.negative_binomial(3, 3 / (3 + at), n),
    ),
    "Exponential, whole hours": (
        cg.Exponential(1, 2),
        (5, 18),
        lambda r, at, n: r.exponential(at, n).round(),
    ),
    "Gamma": (cg.Gamma(2.5, 1, 2), (200, 90), lambda r, at, n: r.gamma(2.5, at / 2.5, n)),
    "Weibull": (cg.Weibull(2, 1, 2), (1000, 550), lambda r, at, n: at * r.weibull(2, n)),
}


def series(name, rng, *lengths):
    """Periods of these lengths, which take the kind's two levels in turn."""
    _, levels, draw = KINDS[name]
    return np.concatenate([draw(rng, levels[i % 2], n) for i, n in enumerate(lengths)])
