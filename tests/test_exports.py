"""The two things to hand over, from the command line."""

import openpyxl
import pytest
from pypdf import PdfReader

from cusumgui.cli import main
from cusumgui.resources import shipped


def run(command, example, path, *options):
    design = shipped("resources", "examples", f"{example}.toml")
    return main([command, str(design), "-o", str(path), *options])


def pages(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def test_report_to_print_is_short_and_opens_with_the_finding(qapp, tmp_path):
    assert run("report", "cloth-flaws", tmp_path / "report.pdf") == 0
    first, *rest = pages(tmp_path / "report.pdf")
    assert len(rest) <= 3
    assert first.lower().index("alarm") < first.index("a false alarm comes every")


def test_the_rest_is_in_spreadsheets_and_there_to_ask_for(qapp, tmp_path):
    run("report", "paint-defects", tmp_path / "report.csv")
    assert "ARL tables" in (tmp_path / "report.csv").read_text("utf-8-sig")
    run("report", "paint-defects", tmp_path / "report.pdf", "--sections", "summary, arl-tables")
    assert "2 ARL tables" in " ".join(pages(tmp_path / "report.pdf"))


def test_unknown_section_is_refused_by_name(tmp_path, capsys):
    assert run("report", "paint-defects", tmp_path / "report.pdf", "--sections", "sumary") == 2
    assert "“sumary”. It has summary, performance" in capsys.readouterr().err


def test_sheet_is_a_page_or_a_workbook(qapp, tmp_path):
    assert run("sheet", "fill-weight", tmp_path / "sheet.pdf") == 0
    (page,) = pages(tmp_path / "sheet.pdf")
    assert "Alarm if it is 9.6 g or more" in page
    assert run("sheet", "fill-weight", tmp_path / "sheet.xlsx") == 0
    assert (
        "AVERAGE(C5,D5,E5,F5)" in openpyxl.load_workbook(tmp_path / "sheet.xlsx")["Log"]["G5"].value
    )


@pytest.mark.parametrize(
    ("example", "name", "reason"),
    [("fill-weight", "sheet.csv", ".pdf or .xlsx"), ("surface-roughness", "sheet.pdf", "by hand")],
)
def test_sheet_that_cannot_be_had_says_why(tmp_path, capsys, example, name, reason):
    assert run("sheet", example, tmp_path / name) == 2
    assert reason in capsys.readouterr().err
    assert not (tmp_path / name).exists()
