"""What a baseline says of its process, against series whose truth is known."""

import math

import numpy as np
import pytest
from scipy import signal, stats

from cusumgui import NormalMean
from cusumgui.models import scipy_distributions
from cusumgui.models.adapters.samples import samples_of
from cusumgui.monitoring.departures import departures, nearest_shape


def autocorrelated(rng, count, r):
    shocks = rng.standard_normal(count)
    shocks[1:] *= math.sqrt(1 - r * r)
    return signal.lfilter([1], [1, -r], shocks)


def found_in(values, n=1, summarised=False):
    samples = samples_of(values, 1 if summarised else n, None, summarised)
    return departures(NormalMean(0, 1, n=n).adapter.measure(samples))


@pytest.mark.parametrize("r", [-0.3, 0.0, 0.6])
def test_the_ranges_hold_the_truth_about_nine_times_in_ten(r):
    rng, hits = np.random.default_rng(1), []
    for _ in range(300):
        found = found_in(1.3 * autocorrelated(rng, 150, r))
        ranges = found.autocorrelation, found.sigma_ratio, found.skewness, found.kurtosis
        hits.append(
            [x.low < truth < x.high for x, truth in zip(ranges, (r, 1.3, 0, 0), strict=True)]
        )
    shares = np.mean(hits, axis=0)
    assert shares[:2] == pytest.approx(0.9, abs=0.05)
    assert (shares[2:] > 0.85).all()


def test_a_gap_does_not_make_neighbours_of_distant_samples():
    values = autocorrelated(np.random.default_rng(2), 30_000, 0.5)
    values[::3] = np.nan
    assert found_in(values).autocorrelation.value == pytest.approx(0.5, abs=0.02)


def test_finished_means_and_short_baselines_tell_less():
    values = np.random.default_rng(3).standard_normal(40)
    assert found_in(values, n=4, summarised=True).skewness is None
    assert found_in(values[:7]) is None


@pytest.mark.parametrize(
    "truth", [stats.gamma(3), stats.pearson3(-1), stats.lognorm(0.6), stats.t(5), stats.gennorm(6)]
)
def test_the_nearest_shape_has_the_true_tails(truth):
    shape = scipy_distributions.frozen("shape", nearest_shape(truth.rvs(100_000, random_state=4)))
    ours, theirs = ((d.ppf([0.002, 0.998]) - d.mean()) / d.std() for d in (shape, truth))
    assert ours == pytest.approx(theirs, rel=0.03)


def test_a_wandering_level_under_noise_is_not_first_order():
    rng = np.random.default_rng(5)
    level = autocorrelated(rng, 3000, 0.9)
    assert found_in(level).first_order
    assert not found_in(level + rng.standard_normal(3000)).first_order
