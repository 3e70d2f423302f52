"""The CUSUM chart, one- or two-sided."""

from cusumgui.catalog.cusum import design_map, running, solved
from cusumgui.catalog.cusum.form import CusumForm
from cusumgui.catalog.cusum.running import CusumView
from cusumgui.catalog.cusum.solved import SolvedCusum
from cusumgui.catalog.cusum.spec import CusumSpec, OtherSide
from cusumgui.form.procedure import register_form
from cusumgui.results.register import ProcedureEntry
from cusumgui.results.sections import defaults
from cusumgui.results.sheet.charts import chart_sheet

__all__ = ["ENTRY", "CusumSpec", "OtherSide"]

ENTRY = ProcedureEntry(
    CusumSpec,
    SolvedCusum,
    defaults.of_chart(solved.SUMMARY, (solved.OPERATING,), (design_map.SECTION,)),
    CusumView,
    sheet=lambda cusum: chart_sheet(running.sheet_rule, cusum),
)
register_form(CusumSpec, CusumForm)
