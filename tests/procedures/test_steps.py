"""A step given as a formula is solved, simulated and run on data from that formula alone."""

import pickle
from pathlib import Path

import numpy as np
import pytest

from cusumgui import AccuracyError, NormalMean, monitor
from cusumgui.procedures.steps import FunctionStep
from tests import oracles
from tests.outside.crosier import Crosier

UNIT = NormalMean(0, 1)


@pytest.mark.parametrize("at", [0, 0.5, -1, 3])
def test_crosiers_chart_against_a_plain_simulation(at):
    rng, sums, lengths, n = np.random.default_rng(1), np.zeros(20_000), [], 0
    while sums.size:
        total, n = sums + rng.normal(at, 1, sums.size), n + 1
        sums = np.where(abs(total) <= 0.5, 0, total * (1 - 0.5 / abs(total)))
        lengths += [n] * (abs(sums) >= 3.73).sum()
        sums = sums[abs(sums) < 3.73]
    assert oracles.agrees(Crosier(UNIT, 3.73).arl(at), lengths)


@pytest.mark.parametrize("sign", [1, -1])
def test_one_side_of_it_is_pages_chart(sign):
    step = FunctionStep(NormalMean(0, sign), False, 4, lambda s, x: s + x - sign / 2)
    arls = [chain.arl for chain in step.chains([0, sign], 0)]
    assert arls == pytest.approx([oracles.page_arl(-0.5, 4), oracles.page_arl(0.5, 4)], rel=1e-9)
    assert step.cell_chain(0, 100).arl == pytest.approx(arls[0], rel=1e-3)


@pytest.mark.parametrize(
    "update", [lambda s, x: s + np.clip(x, -1, 1), lambda s, x: s - x, lambda s, x: s + x.round()]
)
def test_a_step_that_is_not_smooth_and_rising_is_refused(update):
    with pytest.raises(AccuracyError, match="step cannot be solved"):
        FunctionStep(UNIT, True, 4, update).chains([0], 0)


def test_on_data_a_gap_is_carried_and_a_tie_alarms():
    found = monitor(Crosier(UNIT, 0.9), [0.2, -0.8, None, -0.8, -0.8, 2], restart=True)
    assert found.statistic == pytest.approx([0, -0.3, -0.3, -0.6, -0.9, 1.5])
    assert [(each.side, each.first) for each in found.signals] == [("lower", 5), ("upper", 6)]


def test_the_manual_shows_the_chart_that_is_tested():
    root = Path(__file__).parents[2]
    manual = (root / "docs" / "contributing.md").read_text("utf-8")
    assert (root / "tests" / "outside" / "crosier.py").read_text("utf-8") in manual


def test_a_solved_chart_can_be_pickled():
    chart = Crosier(UNIT, 3)
    chart.evaluate()
    assert pickle.loads(pickle.dumps(chart)) == chart
