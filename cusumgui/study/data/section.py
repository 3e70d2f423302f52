"""A design run on data: the Data section."""

import numpy as np

from cusumgui.errors import InputError
from cusumgui.procedures.procedure import Procedure
from cusumgui.study.content import Block, Section, Text
from cusumgui.study.data.analysis import Analysis, analyse
from cusumgui.study.data.figures import data_figure, statistic_figure
from cusumgui.study.data.tables import (
    alarm_table,
    baseline_table,
    guard_text,
    setting_sentence,
    verdict,
)
from cusumgui.study.design import Design


def section_of(analysis: Analysis, *, guarded: bool = True) -> Section:
    """The charts and tables. The range of the true ARL0 takes a moment, and needs `guarded`."""
    numbers = np.arange(1.0, len(analysis.reading.samples) + 1)
    return _section(
        Text(verdict(analysis), "lead"),
        *(Text(warning, "warning") for warning in analysis.warnings),
        statistic_figure(analysis, numbers),
        data_figure(analysis, numbers),
        Text(setting_sentence(analysis)),
        *baseline_table(analysis),
        *(guard_text(analysis) if guarded else ()),
        *alarm_table(analysis),
    )


def _section(*blocks: Block) -> Section:
    return Section("data", "Data", blocks)


def data_section(design: Design, procedure: Procedure) -> Section:
    """The design's data charted by its solved `procedure`, or a message that says why not."""
    try:
        return section_of(analyse(design, procedure, lenient=True))
    except InputError as error:
        return _section(Text(f"The data cannot be charted. {error}", "warning"))
