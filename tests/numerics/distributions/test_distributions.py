"""The distributions of counts against SciPy's, and what a distribution must bring."""

import dataclasses

import numpy as np
import pytest
from scipy import stats

from cusumgui.numerics.distributions.counts import (
    BinomialDistribution,
    CountDistribution,
    NegativeBinomialDistribution,
    PoissonDistribution,
)

LAWS = [
    (PoissonDistribution(3.5), stats.poisson(3.5)),
    (BinomialDistribution(12, 0.3), stats.binom(12, 0.3)),
    (NegativeBinomialDistribution(2.0, 1.25), stats.nbinom(1.25, 1.25 / 3.25)),
    (NegativeBinomialDistribution(40.0, 0.05), stats.nbinom(0.05, 0.05 / 40.05)),
    (NegativeBinomialDistribution(0.5, 300.0), stats.nbinom(300, 300 / 300.5)),
]


@pytest.mark.parametrize(
    ("distribution", "known"), LAWS, ids=lambda distribution: type(distribution).__name__
)
def test_a_distribution_of_counts_is_scipys(distribution, known):
    counts = np.arange(-2.0, 60.0)
    for ours, theirs in (
        (distribution.pdf, known.pmf),
        (distribution.cdf, known.cdf),
        (distribution.sf, known.sf),
    ):
        assert ours(counts) == pytest.approx(theirs(counts), rel=1e-11, abs=0)
    assert (distribution.mean, distribution.sd) == pytest.approx((known.mean(), known.std()))
    assert known.sf(distribution.reach()[1]) < 1e-18
    assert distribution.cut(1e-9, upper=True) == known.isf(1e-9) + 0.5
    chances = known.pmf(counts[2:])
    assert distribution.total(2).pdf(counts[2:]) == pytest.approx(
        np.convolve(chances, chances)[:60]
    )
    tilted = distribution.tilted(-0.4)
    assert tilted.pdf(counts[2:]) == pytest.approx(
        chances * np.exp(-0.4 * counts[2:] - distribution.log_mgf(-0.4))
    )
    assert tilted.natural == pytest.approx(distribution.natural - 0.4)
    assert distribution.stacked([distribution, tilted]).sf(counts)[1] == pytest.approx(
        tilted.sf(counts)
    )


@pytest.mark.parametrize("part", ["stacked", "mirrored", "total", "pdf"])
def test_a_distribution_that_leaves_a_part_out_cannot_be_made(part):
    parts = {
        name: vars(PoissonDistribution)[name]
        for name in CountDistribution.__abstractmethods__ - {part}
    }
    distribution = dataclasses.make_dataclass(
        "Partial", ["rate"], bases=(CountDistribution,), namespace=parts
    )
    with pytest.raises(TypeError, match=part):
        distribution(1.0)
