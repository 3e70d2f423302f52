"""A life test: an MTBF shown on the clock."""

from cusumgui.catalog.life_test import running, solved
from cusumgui.catalog.life_test.running import LifeTestView
from cusumgui.catalog.life_test.solved import SolvedLifeTest
from cusumgui.catalog.life_test.spec import LifeTestForm, LifeTestSpec
from cusumgui.form.procedure import register_form
from cusumgui.results.register import ProcedureEntry
from cusumgui.results.sections import compare, defaults, summary

ENTRY = ProcedureEntry(
    LifeTestSpec,
    SolvedLifeTest,
    (summary.SECTION, solved.PLAN, solved.OPERATING, compare.TESTS, *defaults.CLOSING),
    LifeTestView,
    sheet=running.sheet,
)
register_form(LifeTestSpec, LifeTestForm)
