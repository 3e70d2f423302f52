"""A design run on data: the Data section."""

from dataclasses import replace

from msgspec import structs

from cusumgui.content.blocks import Action, Block, Section, Text
from cusumgui.dataset.mark_anchors import aside_warning
from cusumgui.design.design import Design
from cusumgui.errors import InputError
from cusumgui.results.data import tables
from cusumgui.results.data.advice import Advice
from cusumgui.results.data.running import analyse
from cusumgui.results.data_views.analysis import Analysis
from cusumgui.results.register import view_of


def section_of(analysis: Analysis, *, guarded: bool = True) -> Section:
    """The charts and tables. Advice and the true ARL0's range take a moment, and need `guarded`."""
    view = view_of(analysis)
    return _section(
        Text(view.verdict(), "lead"),
        *(Text(text, "warning", _remedy(analysis, text)) for text in analysis.warnings),
        *(Advice.of(analysis).texts() if guarded else ()),
        *view.figures(),
        Text(f"{view.setting()}. {analysis.name} was read with {analysis.reading.account()}."),
        *tables.stage_table(analysis),
        *tables.baseline_table(analysis),
        *(tables.arl0_range_text(analysis) if guarded else ()),
        *view.outcomes(),
        *tables.mark_table(analysis),
    )


def _remedy(analysis: Analysis, warning: str) -> Action | None:
    """The likeliest other way to read the data, or doing without the marks that are set aside."""
    if warning == aside_warning(analysis.source) and analysis.design.data is not None:
        design = replace(analysis.design, data=structs.replace(analysis.design.data, aside=()))
        return Action("Forget These Marks", "They will not come back with their samples.", design)
    for caveat in analysis.reading.caveats:
        if caveat.text == warning and caveat.answers:
            answer = caveat.answers[0]
            design = replace(
                analysis.design, data=structs.replace(analysis.source, **answer.changes)
            )
            return Action(answer.label, "Read the data so. The preview has more choices.", design)
    return None


def _section(*blocks: Block) -> Section:
    return Section("data", "Data", blocks)


def data_section(design: Design) -> Section:
    """The design's data charted, or a message that says why not."""
    try:
        return section_of(analyse(design, lenient=True))
    except InputError as error:
        return _section(Text(f"The data cannot be charted. {error}", "warning"))
