import sys

import pytest
from PySide6.QtGui import QRawFont

from cusumgui.render.application import display_problem, report_font


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can lack a display")
def test_missing_display_points_to_the_report_command(monkeypatch):
    assert display_problem() is None
    for name in ("QT_QPA_PLATFORM", "DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    assert "cusumgui report" in display_problem()


@pytest.mark.parametrize("bold", [False, True])
def test_shipped_font_has_the_signs_that_reports_use(qapp, bold):
    font = QRawFont.fromFont(report_font(bold=bold))
    assert [sign for sign in "αβμσЖя₀₁⁻⁹≤≥≈±×−√∞→…" if not font.supportsCharacter(ord(sign))] == []
