"""CUSUMs of the mean and of the spread, on the same subgroups."""

from cusumgui.catalog.mean_and_spread import sections, sheet
from cusumgui.catalog.mean_and_spread.data import MeanAndSpreadView
from cusumgui.catalog.mean_and_spread.form import MeanAndSpreadForm
from cusumgui.catalog.mean_and_spread.solved import SolvedMeanAndSpread
from cusumgui.catalog.mean_and_spread.spec import MeanAndSpreadSpec
from cusumgui.form.procedure import register_form
from cusumgui.results.register import ProcedureEntry
from cusumgui.results.sections import defaults, run_length, summary

ENTRY = ProcedureEntry(
    MeanAndSpreadSpec,
    SolvedMeanAndSpread,
    (
        summary.SECTION,
        sections.PERFORMANCE,
        run_length.SECTION,
        sections.COMPARE,
        *defaults.CLOSING,
    ),
    MeanAndSpreadView,
    sheet.sheet,
)
register_form(MeanAndSpreadSpec, MeanAndSpreadForm)
