"""The CUSUM chart, one- or two-sided."""

from functools import partial

from cusumgui.catalog.cusum import design_map, sections, sheet
from cusumgui.catalog.cusum.data import CusumView
from cusumgui.catalog.cusum.form import CusumForm
from cusumgui.catalog.cusum.solved import CusumCase
from cusumgui.catalog.cusum.spec import CusumPlan, Side
from cusumgui.results.register import Kind
from cusumgui.results.sections import defaults
from cusumgui.results.sheet.charts import chart_sheet

__all__ = ["KIND", "CusumPlan", "Side"]

KIND = Kind(
    CusumPlan,
    CusumCase,
    defaults.of_chart(sections.SUMMARY, (sections.OPERATING,), (design_map.CHAPTER,)),
    CusumForm,
    CusumView,
    sheet=partial(chart_sheet, sheet.rule),
)
