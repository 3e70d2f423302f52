"""A design run on data: the Data section."""

from contextlib import suppress
from dataclasses import replace
from weakref import WeakKeyDictionary

from msgspec import structs

from cusumgui.content.blocks import Action, Block, Section, Text
from cusumgui.dataset.mark_anchors import aside_warning
from cusumgui.design.design import Design
from cusumgui.errors import AccuracyError, InputError
from cusumgui.reading.asking import Doubt
from cusumgui.results.data import tables
from cusumgui.results.data.running import analyse
from cusumgui.results.data_views.analysis import Analysis
from cusumgui.results.diagnosis.assessment import Assessment
from cusumgui.results.diagnosis.offers import remedies, short_baseline_limit
from cusumgui.results.register import view_of

_drawn: WeakKeyDictionary[Analysis, tuple[list[Block], list[Block]]] = WeakKeyDictionary()
"""The figures and the outcomes, which a draft hands on: for long data they take a while."""


def section_of(analysis: Analysis, *, draft: bool = False) -> Section:
    """The verdict, the first warning, the charts, and then the details.

    A `draft` lacks the remedies and the true ARL0, which take a moment.
    """
    view, fit = view_of(analysis), analysis.fit
    assessment = Assessment(analysis.solved, fit, draft) if fit else None
    warnings, details = _warnings(analysis, assessment)
    if analysis not in _drawn:
        _drawn[analysis] = [*view.figures()], [*view.outcomes()]
    figures, outcomes = _drawn[analysis]
    return _section(
        Text(view.verdict(), "lead"),
        *warnings[:1],
        *view.remarks(draft=draft),
        *figures,
        *warnings[1:],
        *details,
        *map(Text, analysis.mild_warnings),
        Text(f"{view.setting()}. {analysis.name} was read with {analysis.reading.account()}."),
        *tables.stage_table(analysis),
        *tables.baseline_table(analysis),
        *outcomes,
        *tables.mark_table(analysis),
    )


def _warnings(analysis: Analysis, assessment: Assessment | None) -> tuple[list[Text], list[Text]]:
    """The warnings, the weightiest first, and the rest of what is said of the baseline.

    A question about how the data was read comes first, since all else rests on that.
    """
    findings = assessment.fit.findings if assessment else ()
    found = [w for w in analysis.warnings if any(w.endswith(each.text) for each in findings)]
    others = (w for w in analysis.warnings if w not in (*found, *analysis.mild_warnings))
    warnings = [Text(w, "warning", _remedy(analysis, w)) for w in others]
    details: list[Text] = []
    if assessment is not None:
        offers = [each.text for each in remedies(assessment)]
        if not assessment.holds:
            first = offers.pop(0) if offers else Text("")
            words = f"{found.pop(0)} {first.text}".rstrip()
            warnings.insert(0, Text(words, "warning", first.action))
        if wider := short_baseline_limit(assessment):
            offers.append(wider.text)
        details = [*map(Text, found)]
        with suppress(AccuracyError):  # The run on data stands without its run lengths.
            details.append(Text(assessment.sentence()))
        details += offers
    questions = [w for w in warnings if w.action and w.text in analysis.warnings]
    return [*questions, *(w for w in warnings if w not in questions)], details


def _remedy(analysis: Analysis, warning: str) -> Action | None:
    """The likeliest other way to read the data, or doing without the marks that are set aside."""
    if warning == aside_warning(analysis.source) and analysis.design.data is not None:
        design = replace(analysis.design, data=structs.replace(analysis.design.data, aside=()))
        return Action("Forget These Marks", "They will not come back with their samples.", design)
    for caveat in analysis.reading.caveats:
        # A doubt's first answer is the reading in force.
        others = caveat.answers[1:] if isinstance(caveat, Doubt) else caveat.answers
        if caveat.text == warning and others:
            answer = others[0]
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
