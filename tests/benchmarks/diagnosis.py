"""How often baselines with a known truth are diagnosed rightly.

python -m tests.benchmarks.diagnosis [sound] [faulty] [ranges] prints tables of docs/validation.md.
"""

import sys
from collections import Counter

import numpy as np

from cusumgui import (
    Binomial,
    Cusum,
    Exponential,
    Gamma,
    InputError,
    Lognormal,
    NegativeBinomial,
    NormalMean,
    NormalVariance,
    Poisson,
    Shewhart,
    TwoSided,
    Weibull,
    monitor,
)
from cusumgui.models.adapters.samples import samples_of
from cusumgui.monitoring.baseline import fit_baseline

SINGLE, FIVES, SPREAD = NormalMean(0, 1), NormalMean(0, 1, n=5), NormalVariance(1, 2, df=4)
COUNTS, TIMES, ITEMS = Poisson(2, 3), Exponential(2, 1), Binomial(0.1, 0.2, n=50)
LENGTHS = 10, 30, 300


def three_digits(values):
    return np.array([float(f"{value:.3g}") for value in values])


def late(count):
    """1 for the second half of the samples, and 0 for the first."""
    return np.arange(count) >= count // 2


def one(count):
    return np.arange(count) == count // 3


def ar1(rng, count, r):
    """A stationary series with a variance of 1."""
    x = rng.normal(size=count)
    for i in range(1, count):
        x[i] = r * x[i - 1] + np.sqrt(1 - r * r) * x[i]
    return x


SOUND = {
    "Normal": (SINGLE, lambda g, n: g.normal(size=n)),
    "Normal(100, 1.5), three digits": (SINGLE, lambda g, n: three_digits(g.normal(100, 1.5, n))),
    "Normal, subgroups of 5": (FIVES, lambda g, n: g.normal(size=(n, 5))),
    "The same, rounded to sigma": (FIVES, lambda g, n: g.normal(50, 1, (n, 5)).round()),
    "Variances of 5": (SPREAD, lambda g, n: g.normal(size=(n, 5))),
    "Variances of 2, rounded to sigma/2": (
        NormalVariance(1, 2),
        lambda g, n: g.normal(50, 2, (n, 2)).round(),
    ),
    "Lognormal, whole numbers": (Lognormal(0, 1), lambda g, n: g.lognormal(2.5, 0.5, n).round()),
    "Exponential": (TIMES, lambda g, n: g.exponential(5, n)),
    "Exponential(5), nearest hour": (TIMES, lambda g, n: g.exponential(5, n).round()),
    "Exponential(5), hours completed": (TIMES, lambda g, n: g.exponential(5, n) // 1),
    "Gamma, shape 3": (Gamma(3, 2, 1), lambda g, n: g.gamma(3, size=n)),
    "Weibull, shape 2": (Weibull(2, 2, 1), lambda g, n: g.weibull(2, n)),
    "Poisson, mean 0.2": (COUNTS, lambda g, n: g.poisson(0.2, n)),
    "Poisson, mean 4": (COUNTS, lambda g, n: g.poisson(4, n)),
    "Binomial, 10% of 50": (ITEMS, lambda g, n: g.binomial(50, 0.1, n)),
    "Pass or fail, 5%": (Binomial(0.05, 0.1), lambda g, n: g.binomial(1, 0.05, n)),
    "Negative binomial, size 2": (
        NegativeBinomial(2, 3, 1),
        lambda g, n: g.negative_binomial(2, 0.2, n),
    ),
}
FAULTY = {
    "Normal, a step of 1.5 sigma": ("step", SINGLE, lambda g, n: g.normal(1.5 * late(n))),
    "Poisson, from 4 to 8": ("step", COUNTS, lambda g, n: g.poisson(4 + 4 * late(n))),
    "Binomial, from 10% to 18%": ("step", ITEMS, lambda g, n: g.binomial(50, 0.1 + late(n) * 0.08)),
    "Exponential, four times the mean": ("step", TIMES, lambda g, n: g.exponential(4.0 ** late(n))),
    "Variances of 5, sigma doubled": (
        "step",
        SPREAD,
        lambda g, n: g.normal(size=(n, 5)) * (1 + late(n)[:, None]),
    ),
    "Normal, one value 6 sigma out": ("outlier", SINGLE, lambda g, n: g.normal(6 * one(n))),
    "The same, in a subgroup of 5": ("outlier", FIVES, lambda g, n: g.normal(6 * one(5 * n))),
    "Poisson(4), one count of 18": (
        "outlier",
        COUNTS,
        lambda g, n: np.where(one(n), 18, g.poisson(4, n)),
    ),
    "Exponential, one of 20 means": (
        "outlier",
        TIMES,
        lambda g, n: np.where(one(n), 20, g.exponential(size=n)),
    ),
    "Normal, AR(1) with r = 0.6": ("autocorrelation", SINGLE, lambda g, n: ar1(g, n, 0.6)),
    "Counts near 20, the same": (
        "autocorrelation",
        COUNTS,
        lambda g, n: (20 + 4.5 * ar1(g, n, 0.6)).round().clip(0),
    ),
    "Exponential, r = 0.6": (
        "autocorrelation",
        TIMES,
        lambda g, n: ar1(g, n, 0.775) ** 2 + ar1(g, n, 0.775) ** 2,
    ),
    "Lognormal(0, 0.7) as normal": ("shape", SINGLE, lambda g, n: g.lognormal(0, 0.7, n)),
    "Exponential as normal": ("shape", SINGLE, lambda g, n: g.exponential(size=n)),
    "Weibull, shape 2, as exponential": ("shape", TIMES, lambda g, n: g.weibull(2, n)),
    "Weibull, shape 0.6, as exponential": ("shape", TIMES, lambda g, n: g.weibull(0.6, n)),
    "Counts with 3 times the variance": (
        "dispersion",
        COUNTS,
        lambda g, n: g.negative_binomial(3, 1 / 3, n),
    ),
    "Subgroups of 5, as much between as within": (
        "between-subgroups",
        FIVES,
        lambda g, n: g.normal(size=(n, 5)) + g.normal(size=(n, 1)),
    ),
    "Normal, rounded to 2.5 sigma": (
        "rounding",
        SINGLE,
        lambda g, n: g.normal(9.2, 0.4, n).round(),
    ),
}
RANGES = {
    "Normal CUSUM": (Cusum(SINGLE, 4), lambda g: g.normal(size=25)),
    "Poisson CUSUM": (Cusum(COUNTS, 6), lambda g: g.poisson(2, 25)),
    "Binomial CUSUM": (Cusum(ITEMS, 4), lambda g: g.binomial(50, 0.1, 25)),
    "Negative binomial CUSUM": (
        Cusum(NegativeBinomial(4, 8, 3), 12),
        lambda g: g.negative_binomial(3, 3 / 7, 25),
    ),
    "Variance CUSUM": (Cusum(SPREAD, 2), lambda g: g.normal(size=(25, 5))),
    "Weibull Shewhart": (Shewhart(Weibull(2, 1, 2), 4), lambda g: g.weibull(2, 25)),
    "Exponential, two-sided CUSUM": (
        TwoSided(Cusum(Exponential(2, 4), 7), Cusum(TIMES, 4)),
        lambda g: g.exponential(2, 25),
    ),
}
"""Charts whose own model is the truth, and their baselines."""


def true_arl0(chart, truth):
    """The ARL of a `chart` that rests on estimates, on the process of the model `truth`."""
    if truth.standard_normal:
        ratio, offset = chart.model.sigma, chart.model.mu0
        return Cusum(truth, chart.h * ratio, chart.k * ratio).arl(-offset)
    if isinstance(truth, NegativeBinomial):
        chart = Cusum(truth, chart.h, chart.k)
    return chart.arl(truth.at0)


def coverage(chart, draw, series):
    """How often the true ARL0 is below the range, above it, and short with the wider limit."""
    rng, outcomes = np.random.default_rng(0), []
    while len(outcomes) < series:
        result = monitor(chart, draw(rng), baseline=25)
        if (found := result.arl0_range) is not None:
            true = true_arl0(result.procedure, chart.model)
            short = found.chart is None or true_arl0(found.chart, chart.model) < found.nominal
            outcomes.append((true < found.low, true > found.high, short))
    return tuple(np.mean(outcomes, axis=0))


def likeliest(model, draw, length, series, seed=0):
    """How often each kind is the first finding. None counts the baselines that have none."""
    rng, kinds = np.random.default_rng([seed, length]), Counter()
    while kinds.total() < series:
        samples = samples_of(
            draw(rng, length), model.adapter.size**model.adapter.grouped, None, False
        )
        try:
            findings = fit_baseline(model, samples, (1, length), "range").findings
        except InputError:  # Every count is 0.
            continue
        kinds[findings[0].kind if findings else None] += 1
    return kinds


def sound_rows(series):
    for name, case in SOUND.items():
        shares = [1 - likeliest(*case, n, series)[None] / series for n in LENGTHS]
        yield name, *(f"{share:.1%}" for share in (*shares, np.mean(shares)))


def faulty_rows(series):
    for name, (kind, *case) in FAULTY.items():
        counts = [likeliest(*case, n, series) for n in (40, 100)]
        shares = (k / series for c in counts for k in (c[kind], series - c[kind] - c[None]))
        yield name, f"`{kind}`", *(f"{share:.0%}" for share in shares)


def range_rows(series):
    for name, case in RANGES.items():
        yield name, *(f"{share:.0%}" for share in coverage(*case, series))


TABLES = {"sound": (sound_rows, 200), "faulty": (faulty_rows, 100), "ranges": (range_rows, 100)}
"""The rows of each table, and the number of series behind each figure."""


def table(name):
    rows, series = TABLES[name]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows(series))


if __name__ == "__main__":
    for name in sys.argv[1:] or TABLES:
        print(table(name), end="\n\n")
