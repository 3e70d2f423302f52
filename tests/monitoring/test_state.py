"""Where a chart stands after its last sample. The sums are worked by hand, with k = 0.5."""

from cusumgui import Cusum, NormalMean, Sprt, TwoSided, monitor
from cusumgui.monitoring.state import State

CHART = TwoSided.symmetric(Cusum(NormalMean(0, 1), h=4))


def test_a_quiet_chart_counts_the_episodes_that_are_over():
    assert monitor(CHART, [0, 1]).state == State(False)
    assert monitor(CHART, [5, -3, -2, 0, 0]).state == State(False, earlier=2)


def test_the_level_is_that_since_the_change():
    state = monitor(CHART, [5, -1, 0, 0, 0, 0, 0, 0, -2, -4, -6, None]).state
    assert state == State(True, "lower", since=10, change_at=9, level=-4, earlier=1)


def test_alarms_that_flicker_after_one_change_are_one_episode():
    result = monitor(CHART, [0, 5, -1, 3, -2, 5])
    assert len(result.signals) == 3
    assert result.state == State(True, "upper", since=6, change_at=2, level=2)


def test_of_two_sides_in_alarm_the_later_one_is_the_present():
    assert monitor(CHART, [20, -6]).state.side == "lower"


def test_with_restarts_only_the_last_sample_counts():
    assert monitor(CHART, [5, 5, 0], restart=True).state == State(False, earlier=2)
    assert monitor(CHART, [5, 5], restart=True).state.since == 2


def test_a_test_has_no_state():
    assert monitor(Sprt.design(NormalMean(0, 1), 0.05, 0.1), [5]).state is None
