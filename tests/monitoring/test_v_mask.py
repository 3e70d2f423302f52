"""The V-mask, moved to each sample in turn, alarms where the tabular chart does."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cusumgui import Binomial, Cusum, Exponential, NormalMean, Poisson, TwoSided
from cusumgui.models.adapters.samples import samples_of
from cusumgui.monitoring.v_mask import VMask

MEAN = NormalMean(74.1, 74.4, sigma=0.3)
SHARE = Binomial(0.1, 0.2, n=20)
CHARTS = {
    "mean": ([Cusum(MEAN, 3, 1), Cusum(MEAN.mirrored(), 3, 1)], lambda i: (735 + i) / 10),
    "unlike sides with headstarts": (
        [Cusum(MEAN, 4, 0.5, 2), Cusum(MEAN.mirrored(), 2, 1, 1)],
        lambda i: (735 + i) / 10,
    ),
    "counts": ([Cusum(Poisson(5, 8), 5.4, 6.3), Cusum(Poisson(5, 2), 4, 3.5, 2)], float),
    "times": ([Cusum(Exponential(10, 5), 1.2, 0.7)], float),
    "defectives": ([Cusum(SHARE, 6, 3)], lambda i: i // 2),
}


def mask_of(charts, data, restart=False, sizes=None):
    chart = TwoSided(*charts) if len(charts) == 2 else charts[0]
    return VMask(charts, chart.run(samples_of(data, 1, sizes, False), restart))


@pytest.mark.parametrize("name", CHARTS)
@given(st.lists(st.none() | st.integers(0, 13), max_size=30), st.booleans())
def test_the_mask_alarms_where_the_tabular_chart_does(name, draws, restart):
    charts, value = CHARTS[name]
    data = [None if draw is None else value(draw) for draw in (6, *draws)]
    sizes = [10 * (1 + i % 3) for i in range(len(data))] if name == "defectives" else None
    mask = mask_of(charts, data, restart, sizes)
    masked = [sample for sample in range(1, len(data) + 1) if len(mask.outside(sample))]
    assert masked == mask.run.alarms.tolist()


def test_a_mask_worked_by_hand():
    chart = Cusum(NormalMean(10, 12, sigma=2), h=2, k=0.5)
    mask = mask_of([chart], [10, 8, 13, 14])
    assert mask.sums.tolist() == [0, 0, -1, 0.5, 2.5]
    assert mask.arm(chart, 4).tolist() == [-1.5, -1, -0.5, 0, 0.5]
    assert mask.outside(4).tolist() == [2]
