import csv
import json
import math
import os
import subprocess
import sys

import openpyxl
import pypdf
import pytest

from cusumgui.cli import main
from cusumgui.cli.streams import json_text
from cusumgui.version import __version__

DESIGN = """
format = 1
title = "=1+1 <b>x</b> α"
[model]
kind = "normal-mean"
mu0 = 500.0
mu1 = 502.0
sigma = 4.0
n = {n}
[procedure]
{procedure}
"""


@pytest.fixture
def design(tmp_path):
    def write(procedure='kind = "cusum"\ntwo_sided = true\nh = 4', n=4):
        path = tmp_path / "design.toml"
        path.write_text(DESIGN.format(procedure=procedure, n=n), encoding="utf-8")
        return str(path)

    return write


def strict_json(text):
    return json.loads(text, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


def process(*words, **options):
    environment = {
        name: value
        for name, value in os.environ.items()
        if name not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM", "PYTHONUNBUFFERED")
    }
    return subprocess.run(
        [sys.executable, "-m", "cusumgui", *words],
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options},
        env={**environment, "PYTHONIOENCODING": "cp1252"},
        encoding="utf-8",
        timeout=120,
    )


def test_evaluate_gives_lucas_and_crosiers_values_in_each_format(design, capsys):
    assert main(["evaluate", design(), "--format", "json"]) == 0
    result = strict_json(capsys.readouterr().out)
    assert (result["arl0"], result["arl1"]) == pytest.approx((168, 8.38), rel=3e-3)
    assert result["procedure"] == {"kind": "cusum", "two_sided": True, "k": 0.5, "h": 4}
    assert main(["evaluate", design(), "--format", "csv"]) == 0
    (row,) = csv.DictReader(capsys.readouterr().out.splitlines())
    assert float(row["arl0"]) == result["arl0"]
    assert main(["evaluate", design()]) == 0
    assert "every 168 samples" in capsys.readouterr().out


def test_evaluate_gives_a_tests_fields(design, capsys):
    main(["evaluate", design('kind = "sprt"\nalpha = 0.05\nbeta = 0.1'), "--format", "json"])
    result = strict_json(capsys.readouterr().out)
    risks = [result[name] for name in ("alpha", "beta", "oc0", "oc1")]
    assert risks == pytest.approx([0.05, 0.1, 0.95, 0.1])
    assert result["asn0"] < result["asn1"]


def test_an_arl_past_a_floats_range_is_valid_json(design, capsys):
    assert main(["evaluate", design('kind = "cusum"\nk = 4\nh = 100'), "--format", "json"]) == 0
    assert strict_json(capsys.readouterr().out)["arl0"] == math.inf


def test_a_report_in_each_format_keeps_its_title_as_text(design, tmp_path, qapp):
    for suffix in ("pdf", "csv", "xlsx"):
        assert main(["report", design(), "-o", str(tmp_path / f"report.{suffix}")]) == 0
    assert "<b>x</b>" in pypdf.PdfReader(tmp_path / "report.pdf").pages[0].extract_text()
    assert "'=1+1 <b>x</b>" in (tmp_path / "report.csv").read_text(encoding="utf-8-sig")
    sheets = openpyxl.load_workbook(tmp_path / "report.xlsx")
    titles = [cell for row in sheets.active for cell in row if "=1+1" in str(cell.value)]
    assert {cell.data_type for cell in titles} == {"s"}


@pytest.mark.parametrize(("options", "alarms"), [([], [1, 2, 3, 4]), (["--restart"], [1])])
def test_monitor_lists_the_alarms(design, tmp_path, capsys, options, alarms):
    (data := tmp_path / "data.csv").write_text("weight\n524\n500\n500\n500\n")
    words = ["monitor", design('kind = "cusum"\nk = 0.5\nh = 4', n=1), str(data), *options]
    assert main([*words, "--column", "weight", "--format", "json"]) == 0
    result = strict_json(capsys.readouterr().out)
    assert (result["samples"], result["alarms"], result["upper"][0]) == (4, alarms, 5.5)
    for form in ("table", "csv"):
        assert main([*words, "--format", form]) == 0
        assert "5.5" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["evaluate"], "required: DESIGN"),
        (["evaluate", "missing.toml"], "missing.toml: there is no such file"),
        (["evaluat", "DESIGN"], "not a command"),
        (["evaluate", "DESIGN", "--format", "xml"], "invalid choice"),
        (["report", "DESIGN", "-o", "report.docx"], ".pdf, .csv or .xlsx"),
        (["report", "DESIGN", "-o", "missing/report.csv"], "folder does not exist"),
        (["monitor", "DESIGN", "missing.csv"], "missing.csv"),
    ],
)
def test_bad_input_is_one_message_and_status_2(design, capsys, words, message):
    assert main([design() if word == "DESIGN" else word for word in words]) == 2
    out, err = capsys.readouterr()
    assert (out, len(err.splitlines())) == ("", 1)
    assert message in err


def test_a_report_never_replaces_the_designs_data(design, tmp_path):
    (data := tmp_path / "data.csv").write_text("1\n2\n")
    path = design('kind = "cusum"\nh = 4\n[data]\npath = "data.csv"')
    assert main(["report", path, "-o", str(data)]) == 2
    assert data.read_text() == "1\n2\n"


def test_the_version():
    assert process("--version").stdout == f"cusumgui {__version__}\n"


def test_a_windows_code_page_loses_nothing(design):
    done = process("evaluate", design())
    assert (done.returncode, done.stderr) == (0, "")
    assert "<b>x</b> α" in done.stdout


@pytest.mark.parametrize(
    ("stream", "word", "status"),
    [("stdout", "--format=csv", 1), ("stdout", "--help", 1), ("stderr", "--wrong", 2)],
)
def test_a_closed_pipe_ends_quietly(design, stream, word, status):
    reader, writer = os.pipe()
    os.close(reader)
    done = process("evaluate", design(), word, **{stream: writer})
    os.close(writer)
    assert (done.returncode, done.stderr or done.stdout or "") == (status, "")


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux can be without a display.")
def test_with_no_display_the_window_names_the_report_command(design, tmp_path):
    done = process()
    assert done.returncode == 1
    assert "cusumgui report" in done.stderr
    assert process("report", design(), "-o", str(tmp_path / "report.pdf")).returncode == 0


def test_long_lists_are_written_as_the_standard_library_would():
    value = {"a": [0.1, 2.5, -3.0], "b": [1.0, math.inf], "c": {"é": [], "d": ["Infinity", 1]}}
    assert json_text(value) == json.dumps(value).replace("1.0, Infinity", "1.0, 1e999")
