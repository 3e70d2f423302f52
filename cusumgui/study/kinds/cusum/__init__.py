"""The CUSUM chart, one- or two-sided."""

from functools import partial

from cusumgui.study.base.kind import Kind
from cusumgui.study.kinds.cusum import design_map, sections, sheet
from cusumgui.study.kinds.cusum.case import CusumCase
from cusumgui.study.kinds.cusum.data import CusumView
from cusumgui.study.kinds.cusum.form import CusumForm
from cusumgui.study.kinds.cusum.plan import CusumPlan, Side
from cusumgui.study.sections import usual
from cusumgui.study.sheet.charts import chart_sheet

__all__ = ["KIND", "CusumPlan", "Side"]

KIND = Kind(
    CusumPlan,
    CusumCase,
    usual.of_chart(sections.SUMMARY, (sections.OPERATING,), (design_map.CHAPTER,)),
    CusumForm,
    CusumView,
    sheet=partial(chart_sheet, sheet.rule),
)
