import io

import pytest
from pypdf import PdfReader

from cusumgui.errors import InputError
from cusumgui.render.export import export_sheet
from cusumgui.render.pdf.sheet_page import sheet_pages
from tests.sheets import CHARTS, TESTS, sheet_of


@pytest.mark.parametrize("name", CHARTS | TESTS)
def test_sheet_is_one_page_on_either_paper(qapp, name):
    assert [len(sheet_pages(sheet_of(name), paper)) for paper in ("A4", "Letter")] == [1, 1]


def test_page_has_the_rule_the_figures_and_the_example(qapp):
    sheet = sheet_of("times")
    (page,) = PdfReader(io.BytesIO(sheet_pages(sheet).pdf_bytes())).pages
    text = " ".join(page.extract_text().split())
    expected = (
        *sheet.steps,
        sheet.promise,
        *sheet.figures.rows[0],
        f"{sheet.log.examples[0][0]:g}",
    )
    assert [each for each in expected if each not in text] == []


def test_other_formats_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"\.pdf or \.xlsx"):
        export_sheet(sheet_of("times"), tmp_path / "sheet.csv")
