"""A life test: an MTBF shown on the clock."""

from cusumgui.study.base.kind import Kind
from cusumgui.study.kinds.life_test import savings, sheet, staircase
from cusumgui.study.kinds.life_test.case import LifeTestCase
from cusumgui.study.kinds.life_test.data import LifeView
from cusumgui.study.kinds.life_test.form import LifeTestForm
from cusumgui.study.kinds.life_test.plan import LifeTestPlan
from cusumgui.study.sections import summary, usual
from cusumgui.study.sections.compare import decisions as compare

__all__ = ["KIND", "LifeTestPlan"]

KIND = Kind(
    LifeTestPlan,
    LifeTestCase,
    (summary.CHAPTER, staircase.CHAPTER, savings.CHAPTER, compare.CHAPTER, *usual.CLOSING),
    LifeTestForm,
    LifeView,
    sheet=sheet.sheet,
)
