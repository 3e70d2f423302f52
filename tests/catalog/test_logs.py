"""Logs of life tests and sampling plans as people keep them, against hand calculations."""

import itertools
import json
import math

import numpy as np
import pytest

from cusumgui import Binomial, Exponential, InputError, LifeTest, SamplingPlan, monitor
from cusumgui.cli import main
from cusumgui.models.adapters.samples import samples_of
from cusumgui.monitoring.logs import log_of_steps

TIMES = 'unit = "hours"\n[model]\nkind = "exponential"\nmean0 = 200\nmean1 = 100\n[procedure]\n'
WALD = TIMES + 'kind = "life-test"\nalpha = 0.1\nbeta = 0.1\nwald = true\n'
SPRT = TIMES + 'kind = "sprt"\na = -2.2\nb = 2.2\n'
ITEMS = '[model]\nkind = "binomial"\np0 = 0.01\np1 = 0.1\n'
PLAN = '[procedure]\nkind = "sampling-plan"\naccept = {}\nreject = {}\n'
TWENTY_FORTY = ITEMS + PLAN.format(
    *(["-"] * 19 + [a] + ["-"] * 39 + [b] for a, b in ((0, 2), (3, 3)))
)
FIFTIES = ITEMS + "n = 50\n" + PLAN.format([1, 4], [4, 5])

GROUPS = "h,state,q\n3,failed,1\n7,failed,1\n12,failed,1\n20,failed,1\n25,running,46\n"
UNITS = "--column h --status state --quantity q"
PERIODS = "--column h --failures f"
STAGES = "--column d --sizes n"


def accept_time(failures):
    """Wald's line for 200 against 100 hours, at 10% and 10%."""
    return 200 * (math.log(9) + failures * math.log(2))


@pytest.fixture
def run(tmp_path, capsys):
    """The command's JSON with its text under "says", or the text of its refusal."""

    def run(design, log, options):
        (design_file := tmp_path / "design.toml").write_text(design)
        (log_file := tmp_path / "log.csv").write_text(log)
        command = ["monitor", str(design_file), str(log_file), *options.split()]
        if main(command):
            return capsys.readouterr().err
        says = " ".join(capsys.readouterr().out.split())
        assert main([*command, "--format", "json"]) == 0
        return json.loads(capsys.readouterr().out) | {"says": says}

    return run


@pytest.mark.parametrize(
    ("log", "options", "expected", "says"),
    [
        (
            GROUPS,
            UNITS,
            {"decided_time": accept_time(3), "statistic": [150, 346, 586, accept_time(3)]},
            "Made from 50 units, 4 failures, 1,192 hours.",
        ),
        (
            GROUPS,
            UNITS + " --exclude 2",
            {"decided_time": accept_time(1)},
            "50 units, 3 failures (1 more excluded), 1,192 hours",
        ),
        ("h,state,q\n5,failed,2\n9,ok,8\n", UNITS, {"statistic": [50, 50], "total_time": 82}, "Go"),
        (
            "h,f\n300,6\n290,5\n",
            PERIODS,
            {"decision": "reject", "decided_at": 6, "decided_time": 300},
            "Made from 2 periods, 11 failures, 590 hours.",
        ),
        (
            "h,f\n300,1\n400,0\n",
            PERIODS,
            {"decision": "accept", "decided_time": accept_time(1)},
            "wherever in their periods",
        ),
        (
            "h,f\n300,0\n200,1\n",
            PERIODS,
            {"decision": "continue", "if_late": "accept", "accept_at": accept_time(1)},
            "The log cannot tell",
        ),
        ("h,f\n300,0\n200,1\n", PERIODS + " --total-time 600", {"decision": "accept"}, "600 hours"),
        (
            "h,f\n2000,5\n",
            PERIODS,
            {"decision": "continue", "if_early": "reject", "if_late": "accept", "accept_at": None},
            "The log cannot tell",
        ),
        (
            "h,f\n300,7\n500,0\n100,1\n",
            PERIODS + " --restart",
            {"decision": "continue", "total_time": 600 - accept_time(0)},
            "Of 2 tests before it, 1 accepted",
        ),
        (
            "h,f\n300,6\n",
            PERIODS + " --exclude 1-3",
            {"decision": "continue"},
            "3 failures (3 more",
        ),
        ("h,f\n300,1\n400,1\n", PERIODS + " --cumulative", {"total_time": 400}, "2 periods"),
        ("h\n250\n300\n340\n", "--cumulative", {"total_time": 340}, "3 failures, 340 hours"),
        (
            "h\n1290\n1460\n1500\n1530\n1545\n1560\n",
            "--cumulative --start-reading 1200",
            {"decision": "reject", "decided_at": 6, "decided_time": 360},
            "6 failures, 360 hours",
        ),
        ("h\n1290\n1460\n", "--start-reading 1200", {"total_time": 260}, "2 failures, 260 hours"),
        (
            "h,state\n250,failed\n300,failed\n400,running\n",
            "--column h --status state --cumulative",
            {"statistic": [250, 300], "total_time": 400},
            "2 failures, 400 hours",
        ),
        (
            "h\n10\n25\n31\n33\n",
            "--clock",
            {"decision": "continue", "statistic": [120, 300, 372, 396], "total_time": 396},
            "Made from 12 units, 4 failures, 396 hours.",
        ),
        ("h\n10\n25\n", "--clock --total-time 800", {"decided_time": accept_time(2)}, "800 hours"),
        ("h,f\n10,1\n30,1\n", PERIODS + " --clock", {"total_time": 360}, "12 units, 2 periods"),
    ],
)
def test_each_form_of_a_life_tests_log(run, log, options, expected, says):
    found = run(WALD + ("units = 12" if "--clock" in options else ""), log, options)
    for key, value in expected.items():
        assert found[key] == pytest.approx(value)
    assert says in found["says"]


@pytest.mark.parametrize(
    ("design", "log", "options", "says"),
    [
        (WALD, GROUPS.replace(",46", ",4.5"), UNITS, "Row 6: a quantity must be 0, 1, 2"),
        (WALD, "h,f\n300,1\n200,-1\n", PERIODS, "Row 3: a number of failures must be"),
        (WALD, "h,f\n300,1\n0,2\n", PERIODS, "Row 3: a period with a failure must have a time"),
        (WALD, "h,f\n300,1\n200,1e12\n", PERIODS, "Row 3: the failures so far must be at most"),
        (WALD, "h,f\n300,1\n200,0\n", PERIODS + " --total-time 400", "at least the log's 500"),
        (WALD, GROUPS, "--column h --status state --failures q", "no status, quantity"),
        (WALD, "h\n10\n25\n", "--clock", "need the units on test"),
        (SPRT, "h,f\n300,1\n200,2\n", PERIODS, "applies only to a life test"),
        (SPRT, "h,state\n300,ok\n200,ok\n", "--status state", "Nothing has failed"),
        (TWENTY_FORTY, "n,d\n30,1\n", STAGES, "Row 2: the plan can decide before all 30"),
    ],
)
def test_a_log_that_cannot_be_judged_is_refused(run, design, log, options, says):
    assert says in run(design, log, options)


def test_failures_that_may_be_a_running_total_are_warned_of(run):
    found = run(WALD, "h,f\n100,1\n200,1\n300,2\n", PERIODS + " --cumulative")
    assert any("read as each period's own failures" in each for each in found["warnings"])


def test_an_sprt_of_times_does_not_take_survivors_for_failures(run):
    found = run(SPRT, GROUPS, UNITS)
    totals = np.array([150, 346, 586, 962])
    assert found["statistic"] == pytest.approx(np.arange(1, 5) * math.log(2) - totals / 200)
    assert "Made from 50 units, 4 failures, 1,192 hours." in found["says"]


def test_a_chart_of_times_adds_a_survivors_time_to_the_next_failure(run):
    log = "h,state\n30,failed\n50,running\n20,failed\n"
    found = run(TIMES + 'kind = "cusum"\nh = 4', log, "--status state")
    assert found["lower"] == pytest.approx(np.cumsum(math.log(2) - np.array([30, 70]) / 200))


def test_periods_decide_just_where_every_placing_of_their_failures_agrees():
    accept, reject, rng = [4, 7, 9, 11], [0, 0, 1, 5], np.random.default_rng(1)
    test = LifeTest(Exponential(200, 100), accept, reject)

    def decision(times, now):
        for count, time in enumerate(sorted(times)):
            if time >= accept[count]:
                return "accept"
            if count == 3 or 0 < reject[count + 1] >= time:
                return "reject"
        return "accept" if now >= accept[len(times)] else "continue"

    seen = set()
    for _ in range(150):
        lengths, failures = rng.integers(1, 6, 3), rng.integers(0, 5, 3) // 2
        ends = lengths.cumsum()
        spans = [range(end - length, end + 1) for end, length in zip(ends, lengths, strict=True)]
        places = itertools.product(*(spans[i] for i in np.repeat(range(3), failures)))
        possible = {decision(times, ends[-1]) for times in places}
        ran = test.run(log_of_steps(samples_of(lengths, 1, None, False), failures, None, True))
        found = None if ran.attempts[-1].untold else ran.decision
        assert found == (possible.pop() if len(possible) == 1 else None)
        seen.add(found)
    assert len(seen) == 4


@pytest.mark.parametrize(
    ("log", "decision", "says"),
    [
        ("20,0", "accept", "a total of 0 in 20 items"),
        ("20,1\n40,1", "accept", "2 samples, 60 items, and a total count of 2."),
        ("20,1\n40,2", "reject", "a total of 3 in 60 items"),
        ("20,1\n30,0", "continue", "Go on: accept at 60 items if no more are found"),
        ("10,3", "continue", "Go on: reject at 20 items"),
    ],
)
def test_a_plan_of_unequal_stages_runs_on_a_row_for_each(run, log, decision, says):
    found = run(TWENTY_FORTY, f"n,d\n{log}\n", STAGES)
    assert (found["decision"], found["warnings"]) == (decision, [])
    assert says in found["says"]


def test_items_counted_together_decide_just_where_every_order_agrees():
    plan = SamplingPlan(Binomial(0.01, 0.1), [None, None, 0, 0, 1, 2], [None, 2, 2, 3, 3, 3])
    for size, count in itertools.product(range(1, 8), range(5)):
        orders = itertools.combinations(range(size), count)
        possible = {monitor(plan, np.isin(range(size), bad)).decision for bad in orders}
        if len(possible) == 1:
            assert monitor(plan, [count], sizes=[size]).decision == possible.pop()
        else:
            with pytest.raises(InputError):
                monitor(plan, [count], sizes=[size])


def test_one_lots_count_is_never_added_to_another(run):
    log = "lot,d\nA,0\nB,2\nC,3\nD,4\nC,0\nA,4\n"
    found = run(FIFTIES, log, "--column d --by lot")
    lots = {each["name"]: each["decision"] for each in found["series"]}
    assert lots == {"A": "accept", "B": "continue", "C": "accept", "D": "reject"}
    assert "1 rejected (D), 1 not yet decided (B), 2 accepted" in found["says"]
    assert "--by NAME" in run(FIFTIES, log, "--column d")["warnings"][0]


REPAIRED = "Unit,h,state\nA,20,failed\nB,30,failed\nA,50,running\nB,50,running\nC,50,running\n"


@pytest.mark.parametrize(
    ("options", "times", "made"),
    [
        ("", [60, 90], "3 units, 2 failures, 150 hours"),
        ("--serial Unit", [60, 90], "3 units, 2 failures, 150 hours"),
        ("--serial=", [100, 140], "5 units, 2 failures, 200 hours"),
    ],
)
def test_a_repaired_units_time_is_not_counted_twice(run, options, times, made):
    found = run(WALD, REPAIRED, f"--column h --status state {options}")
    assert found["statistic"] == pytest.approx(times)
    assert made in found["says"]
    assert ("--serial" in " ".join(found["warnings"])) == (not options)


def test_a_unit_that_is_not_repaired_again_stops_at_its_last_failure(run):
    log = "Unit,h,state\nA,10,failed\nA,20,failed\nB,50,running\n"
    found = run(WALD, log, "--column h --status state --serial Unit")
    assert found["statistic"] == pytest.approx([20, 40])
    assert "2 units, 2 failures, 70 hours" in found["says"]


@pytest.mark.parametrize(
    ("rest", "says"), [("30,2\n", "Reject"), ("", "depends on where"), ("30,0\n", "depends on")]
)
def test_a_rejection_that_may_have_come_earlier_holds_if_a_later_row_confirms_it(run, rest, says):
    # Two among the first 20 reject, two among all 60 accept, and four reject in any order.
    plan = ITEMS + PLAN.format(["-"] * 59 + [2], [2] * 20 + [3] * 40)
    found = run(plan, f"n,d\n30,2\n{rest}", STAGES)
    assert says in (found if isinstance(found, str) else found["says"])
