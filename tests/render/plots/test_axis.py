from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PySide6.QtGui import QPainter, QPicture

from cusumgui.content.blocks import Axis, Figure
from cusumgui.render.application import report_font
from cusumgui.render.plots.plot import FigurePlot


@pytest.fixture
def plot(qtbot):
    plot = FigurePlot()
    qtbot.addWidget(plot)
    plot.setFont(report_font(12))
    plot.resize(600, 210)
    plot.show()
    return plot


def written(axis):
    """The boxes and the texts that pyqtgraph writes along the axis."""
    picture = QPicture()
    with QPainter(picture) as painter:
        return [(box, text) for box, _, text in axis.generateDrawSpecs(painter)[2] if text]


@pytest.mark.parametrize(
    ("limits", "log", "expected"),
    [
        ((-1.1, 1.1), False, "−1.0 −0.5 0 0.5 1.0"),
        ((73.9995, 74.0025), False, "74.000 74.001 74.002"),
        ((0, 4.2e-27), False, "0 10⁻²⁷ 2×10⁻²⁷ 3×10⁻²⁷ 4×10⁻²⁷"),
        ((1, 1e250), True, "1 10⁵⁰ 10¹⁰⁰ 10¹⁵⁰ 10²⁰⁰ 10²⁵⁰"),
        ((0.8, 1200), True, "1 10 100 1000"),
        ((0.9, 30), True, "1 2 5 10 20"),
        ((99, 135), True, "100 110 120 130"),
    ],
)
def test_ticks_are_round_and_suit_the_range(plot, limits, log, expected):
    plot.show_figure(Figure("", Axis("x"), Axis("y", log, limits), ()))
    assert [text for _, text in written(plot.item.left)] == expected.split()


@pytest.mark.parametrize(
    ("axis", "expected"),
    [
        (Axis("", limits=(0.9, 3.1)), ["1", "2", "3"]),
        (Axis("", limits=(-2, 5), labels=("<a>", "b&c")), ["<a>", "b&c"]),
    ],
)
def test_samples_are_not_split_and_bear_only_their_own_names(plot, axis, expected):
    plot.show_figure(Figure("", axis, Axis("y"), ()))
    assert [text for _, text in written(plot.item.bottom)] == expected


@given(st.floats(-150, 100), st.floats(1e-5, 200), st.booleans())
def test_ticks_are_distinct_and_apart(plot, low, span, log):
    axis = Axis("", log, (10**low, 10 ** (low + span)) if log else (low, low + span))
    plot.show_figure(Figure("", axis, axis, ()))
    for ticks in (written(plot.item.left), written(plot.item.bottom)):
        assert len({text for _, text in ticks}) == len(ticks) >= 1
        assert not any(a.intersects(b) for (a, _), (b, _) in pairwise(ticks))
