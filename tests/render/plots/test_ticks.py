import pytest
from hypothesis import given
from hypothesis import strategies as st

from cusumgui.render.plots.ticks import linear_ticks, log_ticks, named_ticks


def texts(ticks):
    return [tick.text for tick in ticks if tick.text]


@pytest.mark.parametrize(
    ("low", "high", "expected"),
    [
        (-1.1, 1.1, ["−1.0", "−0.5", "0", "0.5", "1.0"]),
        (73.9995, 74.0025, ["74.000", "74.001", "74.002"]),
        (0, 4.2e-27, ["0", "1×10⁻²⁷", "2×10⁻²⁷", "3×10⁻²⁷", "4×10⁻²⁷"]),
    ],
)
def test_linear_ticks_are_round(low, high, expected):
    assert texts(linear_ticks(low, high, 5)) == expected


@pytest.mark.parametrize(
    ("low", "high", "expected"),
    [
        (0, 300, ["1", "10⁵⁰", "10¹⁰⁰", "10¹⁵⁰", "10²⁰⁰", "10²⁵⁰", "10³⁰⁰"]),
        (-0.1, 3.1, ["1", "10", "100", "1000"]),
        (0, 1.5, ["1", "2", "5", "10", "20"]),
        (2, 2.2, ["100", "110", "120", "130", "140", "150"]),
    ],
)
def test_log_ticks_suit_the_range(low, high, expected):
    assert texts(log_ticks(low, high, 6)) == expected


def test_samples_are_not_split():
    assert texts(linear_ticks(0.9, 3.1, 10, whole=True)) == ["1", "2", "3"]


def test_names_stand_only_at_their_own_positions():
    assert named_ticks(-2, 5, 10, ("a", "b")) == [(1, "a"), (2, "b")]


@given(st.floats(-300, 300), st.floats(1e-6, 600), st.integers(3, 12))
def test_ticks_are_in_range_and_distinct(low, span, most):
    for ticks in (linear_ticks(low, low + span, most), log_ticks(low, low + span, most)):
        assert len(set(texts(ticks))) == len(texts(ticks)) >= 1
        assert all(low - 1e-6 <= tick.position <= low + span + 1e-6 for tick in ticks)
