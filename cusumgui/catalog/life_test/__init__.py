"""A life test: an MTBF shown on the clock."""

from cusumgui.catalog.life_test import savings, sheet, staircase
from cusumgui.catalog.life_test.data import LifeTestView
from cusumgui.catalog.life_test.form import LifeTestForm
from cusumgui.catalog.life_test.solved import SolvedLifeTest
from cusumgui.catalog.life_test.spec import LifeTestSpec
from cusumgui.form.procedure import register_form
from cusumgui.results.register import ProcedureEntry
from cusumgui.results.sections import defaults, summary
from cusumgui.results.sections.compare import decisions as compare

ENTRY = ProcedureEntry(
    LifeTestSpec,
    SolvedLifeTest,
    (summary.SECTION, staircase.SECTION, savings.SECTION, compare.SECTION, *defaults.CLOSING),
    LifeTestView,
    sheet=sheet.sheet,
)
register_form(LifeTestSpec, LifeTestForm)
