"""One design on several series, against each series charted alone."""

import csv
import json
import math
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest
import xlsxwriter
from msgspec import structs

from cusumgui import InputError
from cusumgui.cli import main
from cusumgui.dataset.series import SeriesSet, with_series, with_shared
from cusumgui.dataset.stages import running_design
from cusumgui.progress import Cancelled, watched
from cusumgui.reading.marks import Note, Stage
from cusumgui.reading.snapshot import Snapshot
from cusumgui.reading.structure.split import MOST_SERIES
from cusumgui.results.data import overview
from cusumgui.results.data.news import update_of
from cusumgui.results.data.overview import Overview, ranked
from cusumgui.results.data.overview_section import overview_notes
from cusumgui.study.design_file import dumps, loads
from cusumgui.study.study import Study

MEAN = (
    '[model]\nkind = "normal-mean"\nmu0 = 10\nmu1 = 10.2\nsigma = 0.2\n'
    '[procedure]\nkind = "cusum"\ntwo_sided = true\narl0 = 370\n'
)
DAYS = [date(2026, 3, 2) + timedelta(day) for day in range(60)]
FILLS = np.random.default_rng(5).normal(10, 0.2, (60, 3)).round(2)
FILLS[40:, 1] += 1


def stacked(names="ABC", first=0):
    rows = (
        f"{DAYS[i]},{name},{FILLS[i, 'ABC'.index(name)]:.2f}\n"
        for i in range(first, 60)
        for name in names
    )
    return "Date,Machine,Fill\n" + "".join(rows)


SIDE_BY_SIDE = "Date,A,B,C\n" + "".join(
    f"{day},{a:.2f},{b:.2f},{c:.2f}\n" for day, (a, b, c) in zip(DAYS, FILLS, strict=True)
)
BLOCKS = "Machine,Fill\n" + "\n".join(
    "".join(f"{'' if i else name},{x:.2f}\n" for i, x in enumerate(FILLS[:, j]))
    for j, name in enumerate("ABC")
)


@pytest.fixture
def data(tmp_path):
    (path := tmp_path / "fills.csv").write_text(stacked())
    return path


@pytest.fixture
def design(data):
    return loads(f"{MEAN}[data]\npath = '{data}'\nby = ['Machine']\nbaseline = [1, 25]\n")


@pytest.fixture
def run(tmp_path, data, capsys):
    """The command's status, its output and its messages."""

    def run(options, design=MEAN):
        (path := tmp_path / "design.toml").write_text(design)
        return main(["monitor", str(path), str(data), *options.split()]), *capsys.readouterr()

    return run


def marked(design, name, **marks):
    alone = SeriesSet.of(design).design_of(name)
    edited = replace(alone, data=structs.replace(alone.data, **marks))
    return with_series(design, name, running_design(edited))


def analyses(design):
    return {row.name: row.analysis for row in Overview.of(design).rows}


@pytest.mark.parametrize(
    ("text", "several", "alone"),
    [
        (stacked(), "--by Machine", "--where Machine="),
        (stacked() + "Total,,1802.1\n", "--by machine", "--where Machine="),
        (
            stacked() + "\nMachine,Limit,Owner\nA,11,QA\nB,12,QA\n",
            "--by Machine",
            "--where Machine=",
        ),
        (
            stacked().replace("\n", ",day\n").replace("Fill,day", "Fill,Crew")
            + "2026-05-01,A,9,night\n",
            "--by Machine --where Crew=day",
            "--where Crew=day --where Machine=",
        ),
        (BLOCKS, "--by Machine", "--where Machine="),
        (SIDE_BY_SIDE, "--each", "--column "),
    ],
    ids=["stacked", "with a total", "with another table", "narrowed", "blocks", "side by side"],
)
def test_each_series_gives_what_it_gives_alone(run, data, text, several, alone):
    data.write_text(text)
    options = "--baseline 25 --exclude 3 --reset 50 --format"
    found = json.loads(run(f"{several} {options} json")[1])
    rows = list(csv.reader(run(f"{several} {options} csv")[1].splitlines()))
    assert [each.pop("name") for each in found["series"]] == list("ABC")
    assert "B" in found["in_alarm"]
    for name, series in zip("ABC", found["series"], strict=True):
        own = json.loads(run(f"{alone}{name} {options} json")[1])
        assert series | {"warnings": []} == own | {"warnings": []}
        own = list(csv.reader(run(f"{alone}{name} {options} csv")[1].splitlines()))
        assert [row[1:] for row in rows if row[0] in ("series", name)] == own


def test_only_an_alarm_fails_a_scheduled_command(run):
    assert run("--by Machine")[0] == 0
    assert run("--by Machine --fail-on-alarm")[0] == 3
    assert run("--where Machine=B --fail-on-alarm")[0] == 3
    assert run("--by Machine --where Machine=A --fail-on-alarm")[0] == 0


@pytest.mark.parametrize("names", ["ABC", "123"])
def test_machines_pooled_by_date_are_doubted(run, data, names):
    text = stacked()
    for old, new in zip("ABC", names, strict=True):
        text = text.replace(f",{old},", f",{new},")
    data.write_text(text)
    said = run("--column Fill --subgroup Date --format csv")[2]
    assert "“Machine” sets 3 series apart" in said
    assert "--by NAME" in said


def test_a_faulty_series_stops_no_other(run, data):
    data.write_text(stacked() + "2026-05-01,D,10.1\n2026-05-01,,10.0\n2026-05-02,")
    status, out, said = run("--by Machine --baseline 25 --format json")
    *others, last = json.loads(out)["series"]
    assert (status, [each["samples"] for each in others]) == (0, [60] * 3)
    assert last["name"] == "D"
    assert "baseline" in last["error"]
    assert "Row 184" in said
    assert "cut short" in said
    assert "No series has row 183" in said
    assert run("--by Machine --baseline 25 --strict")[0] == 2
    assert run("--by Machine --baseline 99")[0] == 2


def test_a_column_with_no_value_yet_is_a_series_with_its_reason(run, data):
    data.write_text(SIDE_BY_SIDE.replace("\n", ",,\n").replace("C,,", "C,D,Notes"))
    found = json.loads(run("--each --format json")[1])["series"]
    assert {x["name"]: "error" in x for x in found} == dict.fromkeys("ABC", False) | {"D": True}


@pytest.mark.parametrize("content", [b"", b"Date,Mach", b"PK\x03\x04\x14\x00\x00\x00\x08\x00"])
def test_a_file_that_is_only_begun_is_bad_input_and_no_all_clear(run, data, content):
    data.write_bytes(content)
    status, out, said = run("--by Machine --fail-on-alarm")
    assert (status, out, said.count("\n")) == (2, "", 1)


def test_too_many_series_are_refused(run, data):
    data.write_text("Part,x\n" + "".join(f"P{i},10.1\n" for i in range(MOST_SERIES + 9)))
    status, _, said = run("--by Part")
    assert status == 2
    assert f"more than {MOST_SERIES:,} series" in said


def test_marks_belong_to_one_series_and_wait_for_it(design, data):
    marks = {"exclude": "30", "notes": (Note(30, "spill"),), "reset": (45,)}
    design = marked(design, "B", stages=(Stage(41, "new", (41, 60)),), **marks)
    design = loads(dumps(Overview.of(design).anchored()))
    before = analyses(design)
    assert [each.excluded.tolist() for each in before.values()] == [[], [30], []]
    assert [len(each.stages) for each in before.values()] == [1, 2, 1]
    data.write_text(stacked("AC"))
    design = Overview.of(design).anchored()
    data.write_text(stacked(first=10))
    after = analyses(design)
    assert (after["B"].excluded.tolist(), after["B"].source.reset) == ([20], (35,))
    assert after["B"].stages[1].setting.first == 31
    assert after["A"].model.at0 == pytest.approx(FILLS[:25, 0].mean(), abs=1e-3)


def test_an_option_takes_the_place_of_a_series_own_mark(design, run):
    design = Overview.of(marked(design, "B", baseline=(1, 30))).anchored()
    for options, lasts in (("", [25, 30, 25]), ("--baseline 20", [20] * 3)):
        found = json.loads(run(f"{options} --format json", dumps(design))[1])
        assert [each["baseline"]["last"] for each in found["series"]] == lasts
    shared = analyses(with_shared(design, baseline=(1, 20)))
    assert {each.fit.span for each in shared.values()} == {(1, 20)}


def test_the_change_to_catch_is_a_series_own_but_the_target_is_shared(design):
    alone = running_design(SeriesSet.of(design).design_of("C"))
    assert with_series(design, "C", alone).numbers == design.numbers
    model = alone.model.with_at1(alone.model.at0 + 2 * alone.model.sigma)
    edited = replace(alone, model=model, spec=structs.replace(alone.spec, arl0=500.0))
    found = analyses(loads(dumps(with_series(design, "C", edited)))).values()
    assert [each.model.default_k for each in found] == pytest.approx([0.5, 0.5, 1], rel=1e-3)
    assert [each.solved.promise for each in found] == pytest.approx([500] * 3, rel=1e-3)


def test_without_a_baseline_a_series_keeps_its_own_target(design):
    design = with_shared(design, baseline=None)
    alone = SeriesSet.of(design).design_of("B")
    edited = replace(alone, model=replace(alone.model, mu0=11.0, mu1=11.2))
    found = analyses(with_series(design, "B", edited)).values()
    assert [(x.model.at0, round(x.model.at1, 9)) for x in found] == [
        (10, 10.2),
        (11, 11.2),
        (10, 10.2),
    ]


def test_the_report_opens_with_the_overview_and_the_series_in_alarm(design):
    rows = ranked(Overview.of(design).rows)
    alarms = [row.name for row in rows if row.analysis.state.alarm]
    assert rows[0].name == "B"
    assert rows[0].nearness >= 1
    assert rows[1].nearness >= rows[2].nearness
    for pages, names in (("alarms", alarms), ("all", [row.name for row in rows]), ("none", [])):
        settings = structs.replace(design.report, series_pages=pages)
        report = Study(design).report(["summary", "data"], settings)
        assert [each.title for each in report.sections] == ["Overview", *names, "Summary"]
    with pytest.raises(InputError, match="one sheet cannot serve"):
        Study(design).sheet()


def test_the_false_alarms_of_twenty_charts_and_a_target_for_them_all(design, data):
    """The chance is set against a simulation, with the published h = 4.774 for an ARL0 of 370."""
    rng, upper, lower, alarmed = np.random.default_rng(2), 0, 0, False
    for x in rng.normal(size=(50, 100_000)):
        upper, lower = np.maximum(upper + x - 0.5, 0), np.maximum(lower - x - 0.5, 0)
        alarmed |= np.maximum(upper, lower) >= 4.774
    assert math.isclose(1 - (1 - alarmed.mean()) ** 20, 0.91, abs_tol=0.006)
    rows = (f"M{j},{x:.2f}\n" for j in range(20) for x in FILLS[:8, 0])
    data.write_text("Machine,Fill\n" + "".join(rows))
    note = overview_notes(Overview.of(with_shared(design, baseline=None)))[-1]
    assert "within the first 50 samples with a chance of about 91%" in note.text
    shared = Overview.of(loads(dumps(note.action.design)))
    assert shared.rows[0].analysis.solved.promise == pytest.approx(7400)
    assert "about every 370 samples" in overview_notes(shared)[-1].text


def test_the_overview_reports_progress_and_can_be_cancelled(design):
    def cancel_halfway(share):
        if share >= 0.5:
            raise Cancelled

    with pytest.raises(Cancelled), watched(cancel_halfway):
        Overview.of(design)


def test_a_workbook_gives_the_series_that_its_text_gives(run, data):
    expected = json.loads(run("--by Machine --format json")[1])["series"]
    with xlsxwriter.Workbook(data, {"default_date_format": "yyyy-mm-dd"}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Date", "Machine", "Fill"])
        for row, ((day, machine), fill) in enumerate(np.ndenumerate(FILLS), 1):
            sheet.write_row(row, 0, [DAYS[day], "ABC"[machine], fill])
    found = json.loads(run("--by Machine --format json")[1])["series"]
    assert [each["name"] for each in found] == ["A", "B", "C"]
    assert [x | {"read": ""} for x in found] == [x | {"read": ""} for x in expected]


@pytest.mark.parametrize("form", ["table", "csv", "json"])
def test_a_scheduled_command_complains_of_a_series_that_it_cannot_chart(run, data, form):
    data.write_text(stacked("AC") + "2026-05-01,D,10.1\n")
    said = run(f"--by Machine --baseline 25 --fail-on-alarm --format {form}")[2]
    assert said.count("D: It cannot be charted.") == 1


PLAN = '[procedure]\nkind = "sampling-plan"\naccept = [0, 1, 3]\nreject = [3, 4, 4]\n'
OF_TWENTY = f'[model]\nkind = "binomial"\np0 = 0.01\np1 = 0.1\nn = 20\n{PLAN}'
OF_DEFECTS = f'[model]\nkind = "poisson"\nmean0 = 0.3\nmean1 = 2\n{PLAN}'
ONE_BY_ONE = (
    '[model]\nkind = "binomial"\np0 = 0.001\np1 = 0.003\nn = 1\n'
    '[procedure]\nkind = "sprt"\nalpha = 0.05\nbeta = 0.1\n'
)


def items(lots, size):
    return "".join(f"{lot},fail\n" + f"{lot},pass\n" * (size - 1) for lot in lots)


@pytest.mark.parametrize(
    ("plan", "rows"),
    [
        (OF_TWENTY, "A,1\nB,1\nC,2\n"),
        (OF_TWENTY, "2026-01-05,1\n2026-01-06,1\n2026-01-07,2\n"),
        (OF_TWENTY, items("ABC", 20)),
        (OF_TWENTY, items("123", 20)),
        (OF_DEFECTS, "A,1\nB,1\nC,2\n"),
        (ONE_BY_ONE, items("ABC", 300)),
    ],
    ids=["counts", "dates", "items", "numbered items", "defects", "long lots"],
)
def test_lots_are_never_added_up_without_a_warning(run, data, plan, rows):
    data.write_text(f"Lot,Result\n{rows}")
    said = run("--format json", plan)[2]
    assert "“Lot” may name lots" in said
    assert "--by" in said
    _, out, said = run("--by Lot --format json", plan)
    assert [each["decision"] for each in json.loads(out)["series"]] == ["continue"] * 3
    assert "may name lots" not in said


def test_an_edit_or_a_changed_file_charts_a_series_only_once(design, data, monkeypatch):
    charted = []

    def counting(design, analyse=overview.analyse, **how):
        charted.append(design.data.where[0][-1])
        return analyse(design, **how)

    monkeypatch.setattr(overview, "analyse", counting)
    with (snapshot := Snapshot()).in_use():
        design = Overview.updated(SeriesSet.of(design)).anchored()
        series = SeriesSet.of(design)
        alone = series.design_of("B")
        edited = replace(alone, data=structs.replace(alone.data, exclude="41"))
        design = with_series(design, "B", edited)
        assert Overview.updated(SeriesSet.of(design)).rows[1].analysis.excluded.tolist() == [41]
    assert "".join(charted) == "ABCB"
    data.write_text(stacked() + "2026-05-01,A,10.1\n")
    with update_of(design, snapshot).snapshot.in_use():
        rows = Overview.updated(SeriesSet.of(design)).rows
    assert [row.analysis.count for row in rows] == [61, 60, 60]
    assert "".join(charted) == "ABCBABC"


def test_a_row_left_out_of_several_series_is_followed_when_older_rows_go(design, data):
    design = Overview.of(with_shared(design, baseline=None, skip_rows=(32,))).anchored()
    data.write_text(stacked(first=4))
    values = Overview.of(design).rows[0].analysis.reading.samples.values
    assert values.tolist() == np.delete(FILLS[:, 0], 10)[4:].tolist()


def test_proportions_keep_their_charts_when_the_estimates_are_recorded():
    rng = np.random.default_rng(4)
    rows = (f"{name},{rng.binomial(200, p)}" for name, p in [("A", 0.02), ("B", 0.1)] * 30)
    text = "\\n".join(["Press,Rejects", *rows])
    design = loads(
        '[model]\nkind = "binomial"\np0 = 0.05\np1 = 0.1\nn = 200\n[procedure]\nkind = "cusum"\n'
        f'arl0 = 370\n[data]\ntext = "{text}"\nby = ["Press"]\nbaseline = [1, 25]'
    )
    first = Overview.of(design)
    again = Overview.of(loads(dumps(first.anchored())))
    assert [x.analysis.model for x in again.rows] == [x.analysis.model for x in first.rows]
    own = Study(design).report(["data"]).sections[0].blocks[-1]
    assert [row[:2] for row in own.rows] == [
        (x.name, f"proportion defective {x.analysis.model.p0:g}") for x in first.rows
    ]


def test_an_offer_on_one_series_says_if_it_changes_the_others():
    fills = FILLS.copy()
    fills[10, 0] += 2
    text = "\\n".join(["A,B", *(f"{a:.2f},{b:.2f}" for a, b, _ in fills)])
    design = loads(f'{MEAN}[data]\ntext = "{text}"\neach = true\nbaseline = [1, 30]')
    settings = structs.replace(design.report, series_pages="all")
    blocks = (
        x for page in Study(design).report(["data"], settings).sections[1:] for x in page.blocks
    )
    offers = {
        x.action.label: "every series" in x.text for x in blocks if getattr(x, "action", None)
    }
    assert offers == {"Exclude Sample 11": False, "Allow for the Short Baseline": True}
