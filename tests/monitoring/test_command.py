"""`cusumgui monitor`, and the data's section of a report."""

import csv
import io
import json

import pytest
from pypdf import PdfReader

from cusumgui.cli import main

MEAN = 'kind = "normal-mean"\nmu0 = 0.0\nmu1 = 1.0\n'
CUSUM = 'kind = "cusum"\nh = 4.0\n'


@pytest.fixture
def command(tmp_path, capsys):
    def run(data, *options, model=MEAN, procedure=CUSUM, source=None, name="monitor"):
        design = f"format = 1\n[model]\n{model}[procedure]\n{procedure}"
        design += "" if source is None else f'[data]\npath = "data.csv"\n{source}'
        (tmp_path / "design.toml").write_text(design, encoding="utf-8")
        if data is not None:
            (tmp_path / "data.csv").write_text(data, encoding="utf-8")
        files = [tmp_path / "design.toml", *[tmp_path / "data.csv"] * (name == "monitor")]
        return main([name, *map(str, [*files, *options])]), *capsys.readouterr()

    return run


@pytest.fixture
def found(command):
    def run(data, *options, **design):
        status, out, err = command(data, *options, "--format", "json", **design)
        assert status == 0, err
        return json.loads(out)

    return run


def test_json_has_the_samples_the_alarms_and_both_sides(found):
    result = found("x\n6\n0\n0\n0\n-6\n", procedure=CUSUM + "two_sided = true\n")
    assert (result["samples"], result["alarms"]) == (5, [1, 2, 3, 4, 5])
    assert (result["upper"], result["lower"]) == ([5.5, 5, 4.5, 4, 0], [0, 0, 0, 0, 5.5])
    restarted = found("x\n6\n0\n0\n0\n", "--restart")
    assert (restarted["alarms"], restarted["lower"]) == ([1], [0] * 4)


def test_five_gaps_are_counted_and_reported(found):
    result = found("10.1\n\nNA\nNaN\n*\n#N/A\n10.4\n")
    assert (result["samples"], result["gaps"]) == (7, [2, 3, 4, 5, 6])
    assert result["upper"] == pytest.approx([9.6] * 6 + [19.5])
    assert "5 gaps" in result["warnings"][0]


def test_data_of_another_process_is_warned_of_until_a_baseline_is_taken(found):
    data = "x\n74.1\n73.9\n74.0\n74.2\n73.8\n"
    assert "starts near 74, far from the design's target of 0" in found(data)["warnings"][0]
    assert not any("far from" in text for text in found(data, "--baseline", 5)["warnings"])
    assert found("x\n0\n74\n74\n74\n74\n")["warnings"] == []


def test_a_baseline_of_subgroups(found):
    data = "x,lot\n9,A\n11,A\n10,B\n14,B\n20,C\n22,C\n"
    result = found(
        data, "--column", "X", "--subgroup", "lot", "--baseline", 2, model=MEAN + "n = 2\n"
    )
    sigma = 3 / 1.128
    assert (result["baseline"]["level"], result["baseline"]["sigma"]) == pytest.approx((11, sigma))
    assert result["upper"][2] == pytest.approx(10 * 2**0.5 / sigma - 2**0.5 / 2)


def test_a_target_is_met_afresh_at_the_baselines_rate(command):
    model = 'kind = "poisson"\nmean0 = 1.0\nmean1 = 2.0\n'
    options = {"model": model, "procedure": 'kind = "cusum"\narl0 = 500.0\n'}
    _, out, _ = command("n_defects\n19\n21\n18\n22\n", "--baseline", 4, **options)
    assert 500 <= float(" ".join(out.split()).split("comes every ")[1].split()[0]) < 1500


def test_an_sprt_says_when_to_go_on(command, found):
    options = {"procedure": 'kind = "sprt"\na = -2.0\nb = 2.0\n'}
    assert "go on sampling" in command("1\n0.5\n", **options)[1]
    result = found("1\n2\n5\n", **options)
    assert (result["decision"], result["decided_at"], result["alarms"]) == ("reject", 2, [2])


@pytest.mark.parametrize(
    ("data", "options", "model", "message"),
    [
        ("x\n10.1\n1O.2\n10.4\n", (), MEAN, "Row 3, column “x”: “1O.2” is not a number"),
        ("100\n" * 20, ("--baseline", 20), MEAN, "No spread can be estimated"),
        ("1\n2\n", ("--baseline", 0), MEAN, "baseline must be at least 1"),
        ("1,234\n1,500\n", (), MEAN, "The option is --decimal"),
        ("a,b\n1.5,2.5\n2.5,0.5\n", (), MEAN, "The option is --column"),
        ("1\n", ("--separator", "colon"), MEAN, "separator must be one of"),
        (None, (), MEAN, "no such file"),
        ("x\n1\n-2\n", (), 'kind = "poisson"\nmean0 = 1.0\nmean1 = 2.0\n', "Row 3: a count"),
        ("x\n1.5\n2\n", (), 'kind = "poisson"\nmean0 = 1.0\nmean1 = 2.0\n', "Row 2: a count"),
        ("x\n0\n-2\n", (), 'kind = "exponential"\nmean0 = 1.0\nmean1 = 2.0\n', "Row 3: a time"),
    ],
)
def test_bad_input_is_one_message(command, data, options, model, message):
    status, out, err = command(data, *options, model=model)
    assert (status, out) == (2, "")
    assert message in err


def test_csv_has_a_row_for_each_sample(command):
    _, out, _ = command("day,x\n=1+1,1.5\nTue,\nWed,4\n", "--format", "csv")
    rows = list(csv.DictReader(io.StringIO(out)))
    assert [(row["label"], row["value"], row["upper"], row["alarm"]) for row in rows] == [
        ("'=1+1", "1.5", "1", "0"),
        ("Tue", "", "1", "0"),
        ("Wed", "4", "4.5", "1"),
    ]


def test_the_designs_own_choices_apply_to_its_own_file(found):
    result = found("a,b\n0,6\n0,0\n", source='columns = ["b"]\nrestart = true\n')
    assert result["alarms"] == [1]


@pytest.mark.parametrize("name", ["=cmd()", "<b>x"])
def test_a_columns_name_stays_text_in_the_reports(command, tmp_path, name):
    data, source = f"{name},y\nMon,6\nTue,0\n", f'label = "{name}"\n'
    for suffix in ("pdf", "csv"):
        assert command(data, "-o", tmp_path / f"r.{suffix}", source=source, name="report")[0] == 0
    text = "".join(page.extract_text() for page in PdfReader(tmp_path / "r.pdf").pages)
    assert name in text
    assert "Alarms" in text
    with open(tmp_path / "r.csv", encoding="utf-8-sig", newline="") as file:
        rows = list(csv.reader(file))
    assert ["1", "Mon", "2", "Upper", "5.5", "4", "1", "6"] in rows
    assert any(cell.lstrip("'") == name for row in rows for cell in row)
    assert not any(cell.startswith("=") for row in rows for cell in row)


def test_a_missing_source_stops_neither_the_design_nor_its_report(command, tmp_path):
    assert command(None, source="", name="evaluate")[0] == 0
    assert command(None, "-o", tmp_path / "r.csv", source="", name="report")[0] == 0
    assert "no such file" in (tmp_path / "r.csv").read_text(encoding="utf-8-sig")


def test_process_units_scale_the_statistic_and_its_limit(command):
    model = 'kind = "normal-mean"\nmu0 = 500.0\nmu1 = 502.0\nsigma = 4.0\nn = 4\n'
    _, out, _ = command("511\n", "--summarised", "--units", "process", model=model)
    assert ["1", "1", "Upper", "10", "8", "1", "511"] in map(str.split, out.splitlines())
