"""CUSUMs of the mean and of the spread, on the same subgroups."""

from cusumgui.catalog.mean_and_spread import sections, sheet
from cusumgui.catalog.mean_and_spread.data import MeanAndSpreadView
from cusumgui.catalog.mean_and_spread.form import MeanAndSpreadForm
from cusumgui.catalog.mean_and_spread.solved import MeanAndSpreadCase
from cusumgui.catalog.mean_and_spread.spec import MeanAndSpreadPlan
from cusumgui.results.register import Kind
from cusumgui.results.sections import defaults, run_length, summary

KIND = Kind(
    MeanAndSpreadPlan,
    MeanAndSpreadCase,
    (
        summary.CHAPTER,
        sections.PERFORMANCE,
        run_length.CHAPTER,
        sections.COMPARE,
        *defaults.CLOSING,
    ),
    MeanAndSpreadForm,
    MeanAndSpreadView,
    sheet.sheet,
)
