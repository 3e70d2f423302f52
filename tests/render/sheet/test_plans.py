"""The workbooks of the tests that are stated as tables, as LibreOffice calculates them."""

import cusumgui as cg
from cusumgui.study.study import Study
from tests.sheets import design

LIFE = design(cg.Exponential(200, 100), "life-test", accept=(500, 800, 1000), reject=(0, 20, 300))
DOUBLE = design(cg.Binomial(0.01, 0.1, 50), "sampling-plan", accept=("-", 4), reject=(4, 5))
EVENTS = [(20, 1), (100, 1), (301, 1), (999, 0), (999, 1), (499, 0), (500, 1), (10, 0)]


def test_libreoffice_decides_as_the_tables_say(recalculated):
    logs = recalculated(
        {
            "life": (Study(LIFE).sheet(), EVENTS, ()),
            "double": (Study(DOUBLE).sheet(), [[0], [4], [4], [3], [2]], ()),
        }
    )
    on = "go on"
    assert logs["life"]["Decision"] == ["REJECT", on, on, on, "REJECT", on, "ACCEPT", on]
    assert logs["double"]["Decision"] == [on, "ACCEPT", "REJECT", on, "REJECT"]
