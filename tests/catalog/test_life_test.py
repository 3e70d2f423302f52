"""A life test in the design file, the form, the report and the commands."""

import json
import math

import pytest

from cusumgui import Exponential, InputError, LifeTest, monitor
from cusumgui.cli import main
from cusumgui.content.operator_sheet import ACCEPT, GO_ON, REJECT
from cusumgui.form.state import Form
from cusumgui.render.plain import report_text
from cusumgui.results.pins import pinned
from cusumgui.results.register import procedures_for
from cusumgui.study.design_file import dumps, loads
from cusumgui.study.study import Study

PUMP = Exponential(200, 100)
WALD = "alpha = 0.1\nbeta = 0.1\nwald = true"
TABLE = "accept = [500, 800, 1000]\nreject = [0, 20, 300]"


def text_of(keys, mean0=200):
    model = f'[model]\nkind = "exponential"\nmean0 = {mean0}\nmean1 = 100'
    return f'unit = "hours"\n{model}\n[procedure]\nkind = "life-test"\n{keys}\n'


@pytest.mark.parametrize(
    ("keys", "test"),
    [
        (WALD + "\nmax_failures = 9", LifeTest.wald(PUMP, 0.1, 0.1, 9)),
        ("alpha = 0.2\nbeta = 0.2\nmax_time = 1000", LifeTest.design(PUMP, 0.2, 0.2, None, 1000)),
        ('name = "IV-D"\nmean1 = 100\nunits = 4', LifeTest.standard("IV-D", 100)),
        (TABLE, LifeTest(PUMP, [500, 800, 1000], [0, 20, 300])),
        (
            "accept = [1.1, 2]\nreject = [0, 0.07]\nmultiples = true",
            LifeTest(PUMP, [110, 200], [0, 7]),
        ),
    ],
)
def test_each_way_to_state_it_is_read_saved_shown_and_reported(keys, test):
    design = loads(text_of(keys))
    study = Study(design)
    assert study.procedure == test
    assert loads(dumps(design)) == design
    assert Study(Form.of(design).edited("title", "x").design).procedure == test
    report = report_text(Study(pinned(design, study.solved)).report())
    assert "cannot be shown" not in report
    assert "Life tests side by side" in report
    assert "samples" not in report
    assert "agrees with the simulation" in study.section("cross-check").blocks[0].text


def test_a_handbook_plan_comes_with_its_warning_and_its_nominal_risks():
    headline = Study(loads(text_of('name = "III-D"', mean0=180))).headline()
    assert "check the table against the copy" in headline.warnings[0]
    assert "made for an acceptable MTBF of 200 hours" in headline.warnings[1]
    assert headline.figures[1].text == "12.8% (nominal 10%)"


def test_the_handbooks_warning_goes_wherever_its_figures_do(tmp_path, capsys):
    (design := tmp_path / "pump.toml").write_text(text_of('name = "III-D"'))
    (log := tmp_path / "log.csv").write_text("hours\n90\n")
    for words in (["evaluate", design], ["monitor", design, log]):
        assert main([*map(str, words), "--format", "json"]) == 0
        assert "second-hand" in capsys.readouterr().err
    assert "second-hand" in Study(loads(design.read_text())).sheet().promise


def test_the_menu_has_it_in_place_of_the_sprt_whose_files_still_open():
    assert [k.spec.kind for k in procedures_for(Exponential) if k.spec.decides] == ["life-test"]
    released = loads(text_of("alpha = 0.1\nbeta = 0.1").replace("life-test", "sprt"))
    assert Study(released).solved.title == "SPRT"


@pytest.mark.parametrize(
    "typed",
    [
        "0 - 500\n1 20,5 800\n2 300 1000",
        "0 500\n1 20.5 800\n2 300 1000\n3 1000",
        "Failures\tReject (h)\tAccept (h)\r\n0\tN/A\t500\r\n"
        "1\t20.5\t800\r\n2\t300\t1 000\r\n3\t1000\tN/A\r\n",
        "failures,reject,accept\n0,,500\n1,20.5,800\n2,300,1000\n",
        "r;accept;reject\n0;500;\n1;800;20,5\n2;1000;300\n",
        "0.0,,500,\n1.0,20.5,800,\n2.0,300,1000,",
        "500 0\n800 20.5\n1000 300",
        "\t500\n20.5\t800\n300\t1000\n\n",
        "| r | Reject | Accept |\n|---|---|---|\n"
        "| 0 | – | 500 |\n| 1 | 20.5 | 800 |\n| 2 | 300 | 1000 |",
        "0, 0, 500\n1, 20.5, 800\n2, 300, 1000",
    ],
)
def test_a_table_is_read_as_people_type_and_paste_it(typed):
    plan = Form.of(loads(text_of(TABLE))).edited("accept", typed).design.spec
    assert (plan.accept, plan.reject) == ((500, 800, 1000), (0, 20.5, 300))


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("", "no rows"),
        ("0 - 500\n2 20 800", "row for 1 failure is missing"),
        ("0 - 500\n1 20 8OO", "row for 1 failure, a time must be a number"),
        ("0 - 500\n1 20 -\n2 30 900", "row for 1 failure has no accept time"),
        ("0 - 500\n1 20 -", "row for 1 failure has no accept time"),
        ("0 - 500\n1 20 400", "row for 1 failure, the accept time 400 is before the 500"),
        ("0 - 1,500", "can be read in two ways"),
        ("0 1 2 3", "Each row needs"),
    ],
)
def test_a_table_that_is_refused_names_its_row_and_stays_as_typed(typed, message):
    form = Form.of(loads(text_of(TABLE))).edited("accept", typed)
    (entry,) = [e for group in form.groups for e in group.entries if e.key == "accept"]
    assert (form.design, entry.value) == (None, typed)
    assert message in entry.error


@pytest.mark.parametrize("typed", ["0 172\n1 310\n2 450", "0\t\t172\n1\t\t310\n2\t\t450"])
def test_failures_are_not_taken_for_reject_times(typed):
    form = Form.of(loads(text_of(TABLE))).edited("accept", typed)
    assert Study(form.design).procedure == LifeTest.standard("VIII-D", 100)


def test_a_plan_is_carried_into_a_table_and_into_the_search_for_a_shorter_one():
    study = Study(loads(text_of('name = "IV-D"')))
    form = Form.of(study.design).solved(study.headline())
    assert Study(form.edited("mode", "table").design).procedure == study.procedure
    given, found = study.solved.result, Study(form.edited("mode", "risks").design).solved
    assert found.procedure.longest_time == 974
    assert found.result.alpha == pytest.approx(given.alpha, rel=1e-3)
    assert found.result.time0 + found.result.time1 < 0.99 * (given.time0 + given.time1)


def test_the_sheets_log_decides_as_the_test_does():
    log = Study(loads(text_of(TABLE))).sheet().log
    rows = [(20, 1), (100, 1), (301, 1), (999, 0), (999, 1), (499, 0), (500, 1), (10, 0)]
    verdicts = [row[log.worked[-1]] for row in log.run(rows)]
    assert verdicts == [REJECT, GO_ON, GO_ON, GO_ON, REJECT, GO_ON, ACCEPT, GO_ON]


@pytest.fixture
def run(tmp_path, capsys):
    def run(log, *options, as_json=True):
        (design := tmp_path / "pump.toml").write_text(text_of(WALD))
        (data := tmp_path / "log.csv").write_text(log)
        words = ["monitor", str(design), str(data), *options, *["--format", "json"] * as_json]
        status, (out, err) = main(words), capsys.readouterr()
        return err if status else json.loads(out) if as_json else " ".join(out.split())

    return run


UNITS = "unit,hours,state\nP1,40,failed\n" + "".join(f"P{n},60,running\n" for n in range(2, 13))
FIRST = 200 * math.log(9)


@pytest.mark.parametrize(
    ("log", "options", "expected"),
    [
        ("meter\n90\n260\n300\n330\n345\n360\n", ["--cumulative"], ("reject", 6, 360)),
        (UNITS, ["--column", "hours", "--status", "state"], ("accept", 0, FIRST)),
        ("hours\n", ["--total-time", "450"], ("accept", 0, FIRST)),
        ("", ["--total-time", "439"], ("continue", None, None)),
        ("hours,state\n220,ok\n220,ok\n", ["--status", "state"], ("accept", 0, FIRST)),
        ("hours\n200\n", ["--total-time", "500"], ("continue", None, None)),
        ("hours\n200\n250\n", ["--exclude", "1"], ("accept", 0, FIRST)),
    ],
)
def test_the_command_decides_each_form_of_log(run, log, options, expected):
    found = run(log, *options)
    assert (found["decision"], found["decided_at"], found["decided_time"]) == pytest.approx(
        expected
    )
    assert run(log, *options, "--format", "csv", as_json=False).startswith("sample,")


def test_units_that_left_the_test_stop_adding_time(run):
    log = "hours,state\n50,running\n10,removed\n30,failed\n20,failed\n50,running\n"
    found = run(log, "--status", "state", "--bad", "failed")
    assert found["statistic"] == [10 + 4 * 20, 10 + 20 + 3 * 30]
    assert found["total_time"] == 160


def test_the_verdict_says_what_to_do(run):
    assert "Go on: accept at 578.07 hours if nothing fails" in run("200\n", as_json=False)
    # With no failure in T hours, the bound is T / log(10).
    accepted = run("", "--total-time", "450", as_json=False)
    assert "With 90% confidence the MTBF is at least 190.8 hours" in accepted


def test_a_log_that_may_not_be_running_times_is_warned_of(run):
    assert "--cumulative" in run("hours\n90\n260\n300\n330\n345\n360\n")["warnings"][0]
    dated = run("failed at\n2026-01-05\n2026-01-09\n2026-01-20\n", "--column", "failed at")
    assert dated["statistic"] == [96, 360]
    assert "one unit that runs day and night" in dated["warnings"][0]


def test_a_log_that_cannot_be_right_is_refused(run):
    assert "total time on test so far" in run("hours\n")
    assert "at least the 260" in run("hours\n90\n170\n", "--total-time", "200")
    assert "add up to 700" in run(UNITS, "--status", "state", "--total-time", "800")
    assert "no baseline" in run("hours\n90\n170\n30\n", "--baseline", "2")


def test_an_excluded_failure_keeps_its_time():
    test = LifeTest(PUMP, [500, 800, 1000], [0, 20, 300])
    assert monitor(test, [10, 15, 470], exclude=[1]).statistic.tolist() == [0, 25, 495]
    assert monitor(test, [100, 700], exclude=[2]).decided_time == 800


def test_a_model_that_is_not_exponential_is_refused():
    with pytest.raises(InputError, match="kind cannot be"):
        loads(text_of(TABLE).replace('"exponential"', '"gamma"\nshape = 2'))
