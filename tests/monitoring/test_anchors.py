"""A marked sample is found again after its file has changed."""

from dataclasses import replace

import numpy as np
import pytest

from cusumgui.models.adapters.samples import samples_of
from cusumgui.monitoring.anchors import Finder

DRAWS = {
    "measurements": lambda rng, n: rng.normal(500, 4, n).round(1),
    "subgroups": lambda rng, n: rng.normal(74, 0.01, (n, 5)).round(3),
    "counts": lambda rng, n: rng.poisson(4, n).astype(float),
}


def samples(values, labels=()):
    return replace(samples_of(values, 1, None, False), labels=labels)


def found(old, new, *indices):
    return [Finder(new).find(Finder(old).digest(index), index) for index in indices]


@pytest.mark.parametrize("data_type", DRAWS)
@pytest.mark.parametrize("where", [0, 17, 40])
def test_every_sample_is_followed_when_rows_are_added(data_type, where):
    rng = np.random.default_rng(where)
    old = DRAWS[data_type](rng, 40)
    new = np.concatenate([old[:where], DRAWS[data_type](rng, 3) + 20, old[where:]])
    for index in range(40):
        assert found(samples(old), samples(new), index) == [index + 3 * (index >= where)]


def test_rare_defects_are_told_apart_by_their_neighbours():
    old = (np.random.default_rng(1).random(2000) < 0.03).astype(float)
    new = np.concatenate([np.zeros(7), old[:950], np.ones(2), old[950:], np.zeros(50)])
    marked = np.flatnonzero(old).tolist()
    assert found(samples(old), samples(new), *marked) == [i + 7 + 2 * (i >= 950) for i in marked]


def test_dates_follow_a_sample_whatever_stands_around_it():
    dates = [f"2024-03-{day:02}" for day in range(1, 8)]
    assert found(samples([4] * 4, dates[::2]), samples([4] * 7, dates), 1, 2) == [2, 4]


def test_running_numbers_that_were_given_out_afresh_do_not_mislead():
    old = [3, 5, 5, 2, 7, 4, 1, 6]
    numbers = [str(number) for number in range(1, 10)]
    assert found(samples(old, numbers), samples([9, *old], numbers), 2) == [3]


@pytest.mark.parametrize("data_type", DRAWS)
def test_a_corrected_sample_stays_and_a_deleted_one_is_gone(data_type):
    old = DRAWS[data_type](np.random.default_rng(2), 60)
    corrected = old.copy()
    corrected[30] += 50
    assert found(samples(old), samples(corrected), 30) == [30]
    assert found(samples(old), samples(np.delete(old, 30, axis=0)), 10, 30, 45) == [10, None, 44]


@pytest.mark.parametrize("data_type", DRAWS)
def test_other_data_is_seldom_taken_for_the_same(data_type):
    rng = np.random.default_rng(3)
    pairs = [
        (samples(DRAWS[data_type](rng, 50)), samples(DRAWS[data_type](rng, 50))) for _ in range(100)
    ]
    assert sum(found(old, new, 20) != [None] for old, new in pairs) <= 2


def test_a_garbled_digest_leaves_the_number_as_it_is():
    assert Finder(samples([1, 2, 3])).find("garbled", 1) == 1
