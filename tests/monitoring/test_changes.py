"""Looking back over series whose steps are known."""

import numpy as np
import pytest
from scipy import signal

import cusumgui as cg
from cusumgui import find_changes
from cusumgui.models.adapters.samples import samples_of
from cusumgui.monitoring import segments
from cusumgui.monitoring.changes import history_of
from cusumgui.progress import Cancelled, watched
from tests.monitoring.stepped_series import KINDS, series

NORMAL = cg.NormalMean(0, 1)


def noise(count, seed=1):
    return np.random.default_rng(seed).normal(size=count)


def dates(model, data, **options):
    return [change.sample for change in find_changes(model, data, **options)]


def history(values):
    return history_of(NORMAL, samples_of(values, 1, None, False))


@pytest.mark.parametrize("name", KINDS)
def test_every_model_dates_a_step_and_takes_its_levels_from_the_data(name):
    model, levels, _ = KINDS[name]
    (change,) = find_changes(model, series(name, np.random.default_rng(3), 300, 300))
    assert change.earliest <= change.sample <= change.latest
    assert abs(change.sample - 301) <= 12
    assert (change.before, change.after) == pytest.approx(levels, abs=np.ptp(levels) / 4)


@pytest.mark.parametrize("name", ["Normal", "Poisson, rare", "Exponential, whole hours"])
def test_a_steady_series_shows_a_change_about_as_often_as_alpha(name):
    rng = np.random.default_rng(4)
    found = sum(bool(dates(KINDS[name][0], series(name, rng, 80), alpha=0.2)) for _ in range(100))
    assert 8 <= found <= 32  # Three standard deviations about 20.


def test_long_skewed_series_show_no_steps_under_the_normal_model():
    rng = np.random.default_rng(5)
    assert sum(bool(dates(NORMAL, rng.lognormal(size=3000))) for _ in range(8)) <= 1


def test_the_ranges_cover_the_true_date_and_are_narrow():
    found = [
        find_changes(NORMAL, noise(50, i) + 1.5 * (np.arange(50) >= 20), 0.05) for i in range(80)
    ]
    ranges = np.array([(each[0].earliest, each[0].latest) for each in found if len(each) == 1])
    assert len(ranges) >= 68
    assert np.mean((ranges[:, 0] <= 21) & (ranges[:, 1] >= 21)) >= 0.85
    assert np.median(np.ptp(ranges, axis=1)) <= 7


def test_several_steps_and_a_short_excursion_have_the_means_between_them():
    values = noise(200) + np.repeat([0, 6, 0, 9, 0, -6], [40, 30, 50, 3, 47, 30])
    changes = find_changes(NORMAL, values)
    assert [change.sample for change in changes] == [41, 71, 121, 124, 171]
    means = [part.mean() for part in np.split(values, [40, 70, 120, 123, 170])]
    assert [change.before for change in changes] == pytest.approx(means[:-1])
    assert [change.after for change in changes] == pytest.approx(means[1:])


def test_many_steps_do_not_hide_each_other():
    assert dates(NORMAL, noise(300) + np.arange(300) // 15 % 2 * 7) == [*range(16, 300, 15)]


def test_a_short_excursion_is_found_in_a_long_series():
    values = noise(20_000)
    values[7000:7005] += 8
    assert dates(NORMAL, values) == [7001, 7006]


@pytest.mark.parametrize("wild", [30, -1e6, 9.9e37])
@pytest.mark.parametrize("at", [[0], [20], [20, 21], [78, 79]])
def test_outliers_are_no_steps_and_spoil_no_level(at, wild):
    values = noise(80) + np.repeat([0, 6], 40)
    values[at] = np.nan
    means = np.nanmean(values[:40]), np.nanmean(values[40:])
    values[at] = wild
    found = history(values)
    (change,) = found.changes
    assert (change.sample, found.outliers.tolist()) == (41, [index + 1 for index in at])
    assert (change.before, change.after) == pytest.approx(means)


def test_a_range_spans_the_gap_in_which_the_step_fell():
    (change,) = find_changes(NORMAL, [None, *noise(19), None, None, *noise(20, 2) + 10])
    assert (change.earliest, change.sample, change.latest) == (21, 23, 23)


def test_counts_are_set_against_their_own_sizes():
    rng, sizes = np.random.default_rng(6), np.repeat([20, 200, 50], 20)
    counts = rng.binomial(sizes, np.repeat([0.1, 0.3], 30))
    for model in (cg.Poisson(1, 2), cg.Binomial(0.5, 0.6, 7)):
        (change,) = find_changes(model, counts, sizes=sizes)
        assert change.sample == 31
        assert change.after == pytest.approx(counts[30:].sum() / sizes[30:].sum())


def test_subgroups_may_be_ragged_flat_or_summarised():
    model, groups = cg.NormalMean(0, 1, n=4), (noise(160) + np.repeat([50, 54], 80)).reshape(40, 4)
    assert dates(model, groups.ravel()) == [21]
    assert dates(model, groups.mean(axis=1), summarised=True) == [21]
    ragged = [group[: 2 + index % 3] for index, group in enumerate(groups)]
    (change,) = find_changes(model, ragged)
    assert (change.sample, change.before) == (21, pytest.approx(np.concatenate(ragged[:20]).mean()))


@pytest.mark.parametrize("model", [NORMAL, cg.Poisson(1, 2), cg.Binomial(0.1, 0.2)])
def test_values_without_noise(model):
    assert dates(model, [1]) == dates(model, [0] * 30) == dates(model, [1] * 30) == []
    (change,) = find_changes(model, [0] * 10 + [1] * 10)
    assert (change.sample, change.before, change.after) == pytest.approx((11, 0, 1))


def test_autocorrelation_is_told_from_steps():
    wandering = history(x := signal.lfilter([1], [1, -0.8], noise(150)))
    assert wandering.changes
    assert wandering.correlation == pytest.approx(np.corrcoef(x[1:], x[:-1])[0, 1], abs=0.02)
    for step in (2, 20):
        stepped = history(noise(150) + np.repeat([0, step, 0], 50))
        assert (len(stepped.changes), stepped.correlation) == (2, None)


def test_the_search_can_be_cancelled():
    def cancel(_):
        raise Cancelled

    with watched(cancel), pytest.raises(Cancelled):
        find_changes(NORMAL, noise(100))


def test_a_series_that_wanders_too_much_is_refused(monkeypatch):
    monkeypatch.setattr(segments, "MOST_CUTS", 5)
    with pytest.raises(cg.InputError, match="more than 5 apparent steps"):
        find_changes(NORMAL, np.arange(200))


@pytest.mark.parametrize(
    ("arguments", "field", "words"),
    [
        ((cg.Cusum(NORMAL, h=4), [1, 2]), "model", "must be a model"),
        ((cg.Weibull(50, 1, 1.01), [1e9] * 9), "model", "too far"),
        ((cg.RiskAdjusted([0.1]), [0, 1]), "model", "no level"),
        ((NORMAL, []), "data", "at least one value"),
        ((NORMAL, [None] * 9), "data", "nothing but gaps"),
        ((cg.Poisson(1, 2), [1, 2.5]), "data", "Value 2: a count must be a whole number"),
        ((NORMAL, [1, 2], 0), "alpha", "above 0"),
        ((NORMAL, [1, 2], 1), "alpha", "below 1"),
    ],
)
def test_bad_input_is_named(arguments, field, words):
    with pytest.raises(cg.InputError, match=words) as caught:
        find_changes(*arguments)
    assert caught.value.field == field
