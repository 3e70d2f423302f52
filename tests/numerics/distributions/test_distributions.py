"""The laws of counts against SciPy's, and what a law must bring."""

import dataclasses

import numpy as np
import pytest
from scipy import stats

from cusumgui.numerics.distributions.binomial import BinomialLaw
from cusumgui.numerics.distributions.counts import CountLaw
from cusumgui.numerics.distributions.negative_binomial import NegativeBinomialLaw
from cusumgui.numerics.distributions.poisson import PoissonLaw

LAWS = [
    (PoissonLaw(3.5), stats.poisson(3.5)),
    (BinomialLaw(12, 0.3), stats.binom(12, 0.3)),
    (NegativeBinomialLaw(2.0, 1.25), stats.nbinom(1.25, 1.25 / 3.25)),
    (NegativeBinomialLaw(40.0, 0.05), stats.nbinom(0.05, 0.05 / 40.05)),
    (NegativeBinomialLaw(0.5, 300.0), stats.nbinom(300, 300 / 300.5)),
]


@pytest.mark.parametrize(("law", "known"), LAWS, ids=lambda law: type(law).__name__)
def test_a_law_of_counts_is_scipys(law, known):
    counts = np.arange(-2.0, 60.0)
    for ours, theirs in ((law.pdf, known.pmf), (law.cdf, known.cdf), (law.sf, known.sf)):
        assert ours(counts) == pytest.approx(theirs(counts), rel=1e-11, abs=0)
    assert (law.mean, law.sd) == pytest.approx((known.mean(), known.std()))
    assert known.sf(law.reach()[1]) < 1e-18
    assert law.cut(1e-9, upper=True) == known.isf(1e-9) + 0.5
    chances = known.pmf(counts[2:])
    assert law.total(2).pdf(counts[2:]) == pytest.approx(np.convolve(chances, chances)[:60])
    tilted = law.tilted(-0.4)
    assert tilted.pdf(counts[2:]) == pytest.approx(
        chances * np.exp(-0.4 * counts[2:] - law.log_mgf(-0.4))
    )
    assert tilted.natural == pytest.approx(law.natural - 0.4)
    assert law.stacked([law, tilted]).sf(counts)[1] == pytest.approx(tilted.sf(counts))


@pytest.mark.parametrize("part", ["stacked", "mirrored", "total", "pdf"])
def test_a_law_that_leaves_a_part_out_cannot_be_made(part):
    parts = {name: vars(PoissonLaw)[name] for name in CountLaw.__abstractmethods__ - {part}}
    law = dataclasses.make_dataclass("Partial", ["rate"], bases=(CountLaw,), namespace=parts)
    with pytest.raises(TypeError, match=part):
        law(1.0)
