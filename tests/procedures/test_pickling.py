"""Procedures and their results cross to another process."""

import pickle

import pytest
from scipy import stats

from cusumgui import (
    Binomial,
    Custom,
    Cusum,
    Ewma,
    Exponential,
    NormalMean,
    Poisson,
    Shewhart,
    ShiryaevRoberts,
    Sprt,
    TwoSided,
)

UNIT = NormalMean(0, 1)
PROCEDURES = [
    Cusum(UNIT, 4, headstart=1),
    Cusum(UNIT, 160),
    Cusum(Custom(stats.logistic(), stats.logistic(1)), 3),
    Cusum(Binomial(0.02, 0.05, 50), 4),
    TwoSided(Cusum(Exponential(1, 2), 9), Cusum(Exponential(1, 0.5), 2)),
    TwoSided(Cusum(Poisson(1, 1.5), 9), Cusum(Poisson(1, 0.6), 2)),
    Sprt(Poisson(1, 3), -2, 2),
    Sprt(UNIT, -2, 3, max_n=12),
    ShiryaevRoberts(UNIT, 200),
    Ewma(UNIT, 0.1, 2.7),
    Shewhart(UNIT, 3),
]


def copied(thing):
    return pickle.loads(pickle.dumps(thing))


def figures(distribution):
    return [
        distribution.mean(),
        distribution.std(),
        distribution.moment(3),
        distribution.sf(7),
        distribution.pmf(700),
        *distribution.ppf([0.1, 0.999]),
    ]


@pytest.mark.parametrize("procedure", PROCEDURES, ids=repr)
def test_a_copy_gives_the_same_figures(procedure):
    result, at = procedure.evaluate(), procedure.model.at1
    assert copied(procedure) == procedure
    assert copied(procedure).evaluate() == copied(result) == result
    copy = copied(copied(procedure.run_length(at)))
    assert figures(copy) == pytest.approx(figures(procedure.run_length(at)), rel=1e-9)
