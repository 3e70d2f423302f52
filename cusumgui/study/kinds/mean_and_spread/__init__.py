"""CUSUMs of the mean and of the spread, on the same subgroups."""

from cusumgui.study.base.kind import Kind
from cusumgui.study.kinds.mean_and_spread import sections, sheet
from cusumgui.study.kinds.mean_and_spread.case import MeanAndSpreadCase
from cusumgui.study.kinds.mean_and_spread.data import MeanAndSpreadView
from cusumgui.study.kinds.mean_and_spread.form import MeanAndSpreadForm
from cusumgui.study.kinds.mean_and_spread.plan import MeanAndSpreadPlan
from cusumgui.study.sections import run_length, summary, usual

KIND = Kind(
    MeanAndSpreadPlan,
    MeanAndSpreadCase,
    (summary.CHAPTER, sections.PERFORMANCE, run_length.CHAPTER, sections.COMPARE, *usual.CLOSING),
    MeanAndSpreadForm,
    MeanAndSpreadView,
    sheet.sheet,
)
