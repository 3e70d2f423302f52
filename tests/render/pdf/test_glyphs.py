import pytest
from PySide6.QtGui import QFontDatabase

from cusumgui.content.blocks import Report
from cusumgui.render.pdf.document import font_warning


def test_the_shipped_fonts_scripts_need_no_warning(qapp):
    assert font_warning(Report("Füllung λ − Вес وزن משקל", (), ())) == ""


def test_a_script_that_needs_shaping_and_has_no_font_is_named(qapp):
    if QFontDatabase.families(QFontDatabase.WritingSystem.Devanagari):
        pytest.skip("This computer has a font for Devanagari.")
    assert "U+0935" in font_warning(Report("Weight", (("Author", "वजन"),), ()))
