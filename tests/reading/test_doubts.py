"""A column that changes what the rows mean is taken or doubted, and a harmless one is not."""

import json
import string
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from msgspec import structs

from cusumgui.cli import main
from cusumgui.dataset.doubts import open_doubts
from cusumgui.dataset.stages import prepare
from cusumgui.design.design import solve
from cusumgui.reading.asking import Question
from cusumgui.reading.cells.units import name_and_unit
from cusumgui.reading.reader import open_table
from cusumgui.reading.source import DataSource
from cusumgui.study.design_file import read_design
from cusumgui.study.questionnaire import about_design

_TIMES = 'kind = "exponential"\nmean0 = 200\nmean1 = 100'
_CHART = 'kind = "cusum"\nh = 5'
_WALD = 'kind = "life-test"\nalpha = 0.1\nbeta = 0.1\nwald = true'
_MEAN = 'kind = "normal-mean"\nmu0 = 10\nmu1 = 10.2\nsigma = 0.2'
_SHARE = 'kind = "binomial"\np0 = 0.01\np1 = 0.1\nn = 50'
DESIGNS = {
    "life test": (_TIMES, _WALD),
    "bench": (_TIMES, f"{_WALD}\nunits = 12"),
    "times": (_TIMES, _CHART),
    "counts": ('kind = "poisson"\nmean0 = 4\nmean1 = 8', _CHART),
    "defectives": (_SHARE, _CHART),
    "plan": (_SHARE, 'kind = "sampling-plan"\naccept = [1, 4]\nreject = [4, 5]'),
    "mean": (_MEAN, _CHART),
    "mean of 5": (f"{_MEAN}\nn = 5", _CHART),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("designs")
    for name, (model, procedure) in DESIGNS.items():
        unit = "hours" if model == _TIMES else ""
        text = f'format = 3\nunit = "{unit}"\n[model]\n{model}\n[procedure]\n{procedure}\n'
        (folder / f"{name}.toml").write_text(text)
    return folder


@pytest.fixture(scope="module")
def design_on(folder):
    """Gives the design of a name with a text as its data."""
    bare = cache(lambda name: read_design(folder / f"{name}.toml"))
    return lambda name, text, **keys: replace(bare(name), data=DataSource(text=text, **keys))


def answered(design, changes):
    return replace(design, data=structs.replace(design.data, **changes))


def conclusion(design):
    run = solve(design.model, design.spec).run(prepare(design, lenient=False).samples)
    return run.decision, len(run.alarms) > 0


def table(rng, values, column, header="y"):
    """The values under their header beside the column, whose name is random; and that name."""
    name = "".join(rng.choice(list(string.ascii_lowercase), 7))
    rows = [(header, name), *zip(values, column, strict=True)]
    turn = rng.choice([1, -1])
    return "".join("{},{}\n".format(*row[::turn]) for row in rows), name


def hours(rng, count):
    return rng.exponential(rng.choice([100, 200]), count).round(1)


def status(rng):
    lives = hours(rng, 10)
    end = np.sort(lives)[rng.integers(2, 7)] if rng.random() < 0.5 else hours(rng, 10)
    bad, good = [("failed", "running"), ("1", "0"), ("rikki", "ehjä"), ("F", "S")][rng.integers(4)]
    failed = lives < end
    failed[:2] = True, False
    return "life test", np.minimum(lives, end), np.where(failed, bad, good), "status", {"bad": bad}


def quantity(rng):
    counts = [*rng.choice([1, 1, 1, 2], 4), rng.integers(5, 60)]
    states = ["failed"] * 4 + ["running"]
    rows = [f"{x},{state}" for x, state in zip(np.sort(hours(rng, 5) / 10), states, strict=True)]
    return "life test", rows, counts, "quantity", {}


def failures(rng):
    spans = rng.integers(250, 350, rng.integers(2, 9))
    return "life test", spans, rng.poisson(spans / rng.choice([50, 100, 200])), "failures", {}


def exposure(rng):
    sizes = rng.uniform(0.5, 3, 20).round(2)
    return "counts", rng.poisson(4 * sizes), sizes, "sizes", {}


def sizes(rng):
    items = rng.integers(40, 400, 20)
    return "defectives", rng.binomial(items, 0.02), items, "sizes", {}


def lots(rng):
    names = np.repeat([f"K-{i}" for i in range(4)], rng.integers(1, 3, 4))
    return "plan", rng.binomial(50, 0.04, len(names)), names, "where", {}


@pytest.mark.parametrize("make", [status, quantity, failures, exposure, sizes, lots])
def test_a_meaningful_column_gives_the_right_conclusion_or_a_doubt(design_on, make):
    rng = np.random.default_rng(1)
    for _ in range(25):
        kind, values, column, key, more = make(rng)
        text, name = table(rng, values, column, "y,state" if make is quantity else "y")
        design = design_on(kind, text, columns=("y",))
        if not any(name in doubt.text for doubt in open_doubts(design)):
            meant = [(f"{name}={x}",) for x in column] if key == "where" else [name]
            found = {conclusion(answered(design, {key: each, **more})) for each in meant}
            assert found == {conclusion(design)}, text


def test_series_that_take_turns_are_doubted_under_any_name(design_on):
    rng = np.random.default_rng(3)
    for _ in range(10):
        heads = rng.permutation(np.arange(40) % 2)
        values = rng.normal(10 + 0.5 * heads, 0.2).round(2)
        text, name = table(rng, values, np.array(["links", "rechts"])[heads])
        assert name in open_doubts(design_on("mean", text))[0].found


HARMLESS = (
    lambda rng, count: np.arange(count) + rng.choice([1, 101, 20417]),
    lambda rng, count: np.datetime64("2026-01-05") + np.arange(count),
    lambda rng, count: rng.choice(["Ann", "Bob", "Eva", "Li"], count),
    lambda rng, count: np.resize(["early", "late"], count),
    lambda rng, count: rng.normal(21, 0.6, count).round(1),
    lambda rng, count: rng.normal(45, 2, count).round().astype(int),
    lambda rng, count: [f"SN-{x}" for x in rng.integers(1000, 9999, count)],
    lambda rng, count: ["Hall 2"] * count,
    lambda rng, count: rng.choice(["", "", "", "new tool", "cleaned", "see log"], count),
    lambda rng, count: rng.uniform(20, 900, count).round(2),
)
PLAIN = {
    "life test": lambda rng: hours(rng, 10),
    "times": lambda rng: hours(rng, 30),
    "counts": lambda rng: rng.poisson(4, 30),
    "defectives": lambda rng: rng.binomial(50, 0.02, 30),
    "mean": lambda rng: rng.normal(10, 0.2, 30).round(2),
    "mean of 5": lambda rng: rng.normal(10, 0.2, 40).round(2),
}


def test_harmless_columns_are_doubted_at_most_one_time_in_20(design_on):
    rng, doubted = np.random.default_rng(2), []
    for kind, plain in PLAIN.items():
        for harmless in HARMLESS * 3:
            values = plain(rng)
            text, _ = table(rng, values, harmless(rng, len(values)))
            doubted.append(open_doubts(design_on(kind, text, columns=("y",))))
    assert 20 * sum(map(bool, doubted)) <= len(doubted), [x[0].text for x in doubted if x]


MEANS = "y,w\n10.04,0.41\n9.93,0.52\n10.11,0.27\n9.98,0.6\n10.07,0.45\n9.89,0.33\n"
IN_DOUBT = [
    ("life test", "y,z\n412,1\n1500,0\n873,1\n1500,0\n", "“z” may be a status"),
    ("times", "y,z\n82,failed\n300,running\n174,failed\n", "“z” may be a status"),
    ("life test", "y,s,q\n3,failed,1\n7,failed,1\n25,running,46\n", "“s”"),
    ("life test", "y,z\n300,6\n290,5\n", "“z” may count the failures"),
    ("life test", "y\n250\n300\n340\n", "never falls"),
    ("bench", "y\n10\n25\n31\n33\n40\n", "never falls"),
    ("counts", "y,z\n3,410\n5,980\n2,620\n6,450\n4,1210\n", "sizes may be in “z”"),
    ("counts", "k,y\na,2\nb,\nc,1\nd,\ne,\nf,3\n", "may mean zero"),
    ("plan", "Lot,y\nA,2\nB,3\nB,0\nC,0\n", "“Lot” may name lots"),
    ("mean", "y\n10.1\n<9.5\n9.9\n", "below a limit"),
    ("mean of 5", MEANS, "may be a subgroup's mean"),
    ("mean of 5", "y,n\n10.04,31\n9.93,45\n10.11,28\n9.98,52\n10.07,36\n", "Beside “n”"),
    ("counts", "y,bed_days\n3,2950\n5,3120\n2,3040\n6,2890\n", "may be in “bed_days”"),
]


@pytest.mark.parametrize(("kind", "text", "found"), IN_DOUBT)
def test_the_first_answer_is_in_force_and_every_answer_settles(design_on, kind, text, found):
    design = design_on(kind, text, columns=("y",))
    doubt = open_doubts(design)[0]
    assert found in doubt.found
    confirmed = answered(design, doubt.answers[0].changes)
    np.testing.assert_array_equal(
        *(prepare(each, lenient=False).samples.values for each in (design, confirmed))
    )
    for answer in doubt.answers:
        assert doubt.found not in [x.found for x in open_doubts(answered(design, answer.changes))]


@pytest.mark.parametrize(
    ("name", "counts", "preselected"),
    [("pump days", "", "pump days"), ("z", "", ""), ("z", "10 40 20 8 60", "z")],
)
def test_a_plain_exposure_is_preselected_but_never_presumed(design_on, name, counts, preselected):
    rows = zip((counts or "3 5 2 6 4").split(), (380, 940, 610, 420, 1300), strict=True)
    text = f"y,{name}\n" + "".join(f"{count},{size}\n" for count, size in rows)
    design = design_on("counts", text, columns=("y",))
    assert prepare(design, lenient=False).samples.sizes is None
    assert about_design(design, solve(design.model, design.spec), {}).source.sizes == preselected


def test_a_log_counts_the_units_of_each_row(design_on):
    text = "y,event,n_events\n900,0,2\n1400,1,3\n2000,0,2\n2600,1,1\n"
    samples = prepare(design_on("life test", text, columns=("y",)), lenient=False).samples
    assert (len(samples), samples.total_time) == (4, 12_600)


def test_a_reading_that_concludes_the_same_is_no_doubt(design_on):
    assert open_doubts(design_on("life test", "y\n2500\n3000\n3400\n")) == ()


def test_what_is_presumed_is_no_ground_to_refuse(design_on):
    design = design_on("life test", "y,z\n82,fail\n30,pass\n17,fail\n", total_time=500.0)
    assert open_doubts(design)[0].answers[0].changes == {"status": ""}


def test_an_empty_status_does_not_mean_that_nothing_failed(design_on):
    design = design_on("life test", "y,z\n82,\n30,\n170,\n", status="z")
    assert prepare(design, lenient=False).samples.values.tolist() == [82, 30, 170]
    none_failed = answered(design, open_doubts(design)[0].answers[1].changes)
    assert (len(prepare(none_failed, lenient=False).samples), open_doubts(none_failed)) == (0, ())


def test_a_used_meter_and_a_benchs_clock_are_the_likeliest_readings(design_on):
    meter = design_on("life test", "y\n1290\n1460\n1500\n1530\n1545\n1560\n", cumulative=True)
    assert prepare(meter, lenient=False).samples.values.tolist() == [170, 40, 30, 15, 15]
    bench = design_on("bench", "Test clock\n10\n25\n31\n33\n")
    assert prepare(bench, lenient=False).samples.values.tolist() == [120, 180, 72, 24]


def test_a_start_reading_implies_running_totals(design_on):
    design = design_on("life test", "y\n1290\n1400\n", start_reading=1200.0)
    assert prepare(design, lenient=False).samples.values.tolist() == [90, 110]


def test_a_period_with_no_count_of_failures_has_none(design_on):
    design = design_on("life test", "hours,failures\n300,\n290,1\n900,\n")
    assert "An empty cell is zero" in [doubt.answers[0].label for doubt in open_doubts(design)]
    assert conclusion(design) == ("accept", False)


def test_a_chart_of_times_adds_a_survivors_hours_to_the_next_failure(design_on):
    design = design_on("times", "y,z\n82,failed\n300,running\n174,failed\n")
    assert np.nansum(values := prepare(design, lenient=False).samples.values) == 556
    assert np.isfinite(values).sum() == 2


@pytest.mark.parametrize(
    ("below", "value", "words"),
    [(None, 2.5, "half"), ("limit", 5, "its limit"), ("half", 2.5, "half"), ("gap", np.nan, "gap")],
)
def test_a_value_below_a_limit_is_read_as_the_account_says(design_on, below, value, words):
    design = design_on("mean", "n;y\n1;<5\n2;7,5\n3;< 5,0\n4;6,1\n", below=below, columns=("y",))
    reading = prepare(design, lenient=False).reading
    np.testing.assert_array_equal(reading.samples.values, [value, 7.5, value, 6.1])
    assert words in reading.account()


@pytest.mark.parametrize(
    "text",
    [
        "Los,1#,2#,3#\nA,9.7,10.1,10.2\nB,9.9,10.1,9.8\nC,9.6,9.9,10\n",
        "批,1号,2号,3号\nA,9.7,10.1,10.2\nB,9.9,10.1,9.8\nC,9.6,9.9,10\n",
        "# run,x\n1,10.1\n2,9.8\n3,10.3\n4,9.9\n",
        "0,1\n1.2,2026-05-04\n0.4,2026-05-05\n1.3,2026-05-06\n",
        "Los,x,wer\nK1,ZU HOCH,Ann\nK2,10.1,Bob\nK3,9.8,Ann\nK4,10.3,Bob\n",
    ],
)
def test_the_first_row_is_the_header(text):
    assert open_table(DataSource(text=text))[1].layout.header_row == 1


def test_sparse_weeks_across_are_offered_turned(design_on):
    weeks = ",".join(f"2025-W{week:02}" for week in range(1, 9))
    text = f"Art,Woche,,,,,,,\n,{weeks}\nA,,,,6,,,,\nB,5,,3,4,5,5,2,1\nC,,,,,,,,\n"
    with pytest.raises(Question) as caught:
        open_doubts(design_on("counts", text))
    assert caught.value.answers[0].changes["transposed"]


def test_means_are_told_from_their_ranges(design_on):
    reading = prepare(design_on("mean of 5", MEANS.replace("y,", "X bar,")), lenient=False).reading
    assert (reading.samples.values[0], len(reading.samples), reading.unit) == (10.04, 6, "")
    assert name_and_unit("Pressure bar") == ("Pressure", "bar")


def test_a_command_warns_of_a_doubt_and_strict_refuses_it(folder, tmp_path, capsys):
    data = tmp_path / "log.csv"
    data.write_text("Test hours,Failures\n300,6\n290,5\n")
    words = ["monitor", str(folder / "life test.toml"), str(data), "--format=json"]
    words += ["--column", "Test hours"]
    assert main(words) == 0
    out, err = capsys.readouterr()
    assert json.loads(out)["decision"] == "reject"
    assert "“Failures”" in err
    assert "--failures" in err
    assert main([*words, "--strict"]) == 2
    assert capsys.readouterr().out == ""
    assert main([*words, "--strict", "--failures", "Failures"]) == 0
