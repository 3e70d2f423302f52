"""A life test: an MTBF shown on the clock."""

from cusumgui.catalog.life_test import savings, sheet, staircase
from cusumgui.catalog.life_test.data import LifeView
from cusumgui.catalog.life_test.form import LifeTestForm
from cusumgui.catalog.life_test.solved import LifeTestCase
from cusumgui.catalog.life_test.spec import LifeTestPlan
from cusumgui.results.register import Kind
from cusumgui.results.sections import defaults, summary
from cusumgui.results.sections.compare import decisions as compare

__all__ = ["KIND", "LifeTestPlan"]

KIND = Kind(
    LifeTestPlan,
    LifeTestCase,
    (summary.CHAPTER, staircase.CHAPTER, savings.CHAPTER, compare.CHAPTER, *defaults.CLOSING),
    LifeTestForm,
    LifeView,
    sheet=sheet.sheet,
)
