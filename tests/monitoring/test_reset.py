"""After a reset, a chart is that of the samples from there on. A long run is no other."""

import numpy as np
import pytest

from cusumgui import (
    Cusum,
    Ewma,
    InputError,
    NormalMean,
    Poisson,
    Shewhart,
    ShiryaevRoberts,
    Sprt,
    TwoSided,
    monitor,
)
from cusumgui.models.adapters.samples import samples_of
from cusumgui.monitoring.v_mask import VMask
from cusumgui.procedures import recursions

MODEL = NormalMean(0, 1)
CUSUM = Cusum(MODEL, h=4, headstart=1)
CHARTS = [
    CUSUM,
    TwoSided.symmetric(CUSUM),
    Ewma(MODEL, 0.2, 2.7),
    Shewhart(MODEL, 2.0),
    ShiryaevRoberts(MODEL, 100),
]


def shifted(seed, count=90):
    rng = np.random.default_rng(seed)
    values = (rng.normal(size=count) + 1.5 * (np.arange(count) % 45 > 20)).round(1)
    return np.where(rng.random(count) < 0.1, np.nan, values)


@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize("chart", CHARTS, ids=lambda chart: type(chart).__name__)
def test_each_stretch_is_charted_as_if_it_were_alone(chart, restart):
    for seed in range(20):
        values, at = shifted(seed), 26 + 2 * seed
        whole = monitor(chart, values, reset=[at + 1], restart=restart)
        first, second = (monitor(chart, x, restart=restart) for x in (values[:at], values[at:]))
        assert whole.alarms == (*first.alarms, *(n + at for n in second.alarms))
        for key, path in whole.statistics.items():
            assert path.tolist() == [*first.statistics[key], *second.statistics[key]]
        assert [(s.first, s.last, s.change_at) for s in whole.signals] == [
            (s.first + by, s.last + by, s.change_at + by)
            for part, by in ((first, 0), (second, at))
            for s in part.signals
        ]
        assert (whole.state.alarm, whole.state.level) == (
            second.state.alarm,
            pytest.approx(second.state.level),
        )


def test_a_tie_is_decided_on_the_samples_since_the_reset():
    chart = Cusum(Poisson(0.05, 0.2), k=0.1, h=2.7)
    assert monitor(chart, [1, 1, 1, 1, 1], reset=[3]).alarms == (5,)


@pytest.mark.parametrize("values", [[3, 3], [3, 3, None]])
def test_a_reset_after_the_last_value_ends_the_alarm(values):
    state = monitor(CUSUM, values, reset=[3]).state
    assert (state.alarm, state.earlier) == (False, 1)


def test_the_mask_alarms_where_the_chart_does():
    run = CUSUM.run(samples_of(shifted(1), 1, None, False).with_resets([35, 40, 80]))
    mask = VMask([CUSUM], run)
    assert [n for n in range(1, 91) if len(mask.outside(n))] == run.alarms.tolist()


@pytest.mark.parametrize("reset", [[0], [4], [1.5], "2", 2])
def test_a_reset_must_be_a_sample(reset):
    with pytest.raises(InputError, match="reset"):
        monitor(CUSUM, [1, 2], reset=reset)


def test_a_test_takes_no_reset():
    with pytest.raises(InputError, match="only to a chart"):
        monitor(Sprt(MODEL, -2, 2), [0.5, 0.5], reset=[2])


@pytest.mark.parametrize("reset", [[], [2, 4000]])
@pytest.mark.parametrize("counts", [False, True])
def test_a_long_cusum_is_the_same_to_the_bit_in_lanes(counts, reset, monkeypatch):
    rng = np.random.default_rng(3)
    rise = np.arange(9000) // 1100 % 4 == 1
    chart = Cusum(Poisson(0.2, 0.5), k=0.3, h=2.7, headstart=0.9) if counts else CHARTS[1]
    values = rng.poisson(0.2 + 0.13 * rise) if counts else rng.normal(0.6 * rise).round(1)
    values = np.where(rng.random(9000) < 0.05, np.nan, values)
    quick = monitor(chart, values, reset=reset)
    monkeypatch.setattr(recursions, "_LANE", 10**6)
    stepped = monitor(chart, values, reset=reset)
    assert (stepped.upper == chart.h if counts else stepped.upper == 4).any()
    assert quick.alarms == stepped.alarms
    for key, path in stepped.statistics.items():
        assert quick.statistics[key].tolist() == path.tolist()
