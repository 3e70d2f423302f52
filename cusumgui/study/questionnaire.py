"""What the user is asked about data, for a new design or for one that is open."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from cusumgui.content.wording import counted
from cusumgui.dataset.doubts import open_doubts
from cusumgui.dataset.loading import read_log, wanted_by
from cusumgui.dataset.preview import Preview, preview
from cusumgui.design.design import Design
from cusumgui.errors import AccuracyError, InputError
from cusumgui.procedures.procedure import Procedure
from cusumgui.reading.interview import Asked, Picks
from cusumgui.reading.source import DataSource
from cusumgui.study.proposal import Proposal, propose_by
from cusumgui.study.series_interview import SeriesInterview


@dataclass(frozen=True)
class Questionnaire:
    """The questions, and the `source` that their answers make.

    `outcome` says what is then read, or unless the source is `usable`, what is wrong with it.
    """

    asked: tuple[Asked, ...]
    source: DataSource
    preview: Preview
    outcome: str
    usable: bool
    proposal: Proposal | None = None


def about_new_data(source: DataSource, picks: Picks) -> Questionnaire:
    """The questions that lead from data alone to a proposed design."""
    return _held(SeriesInterview(source, picks), propose_by)


def about_design(design: Design, procedure: Procedure, picks: Picks) -> Questionnaire | None:
    """The questions that a design's data leaves open, if there are any."""
    assert design.data is not None
    interview = SeriesInterview(design.data, picks)
    interview.wanted = wanted_by(design, procedure)

    def settle(interview: SeriesInterview) -> None:
        interview.settle(lambda source: open_doubts(replace(design, data=source)))

    found = _held(interview, settle)
    return found if found.asked else None


def _held(
    interview: SeriesInterview, ask: Callable[[SeriesInterview], Proposal | None]
) -> Questionnaire:
    try:
        interview.change()  # This picks one of a source's several series.
        proposal = ask(interview)
        reading = read_log(interview.source, interview.wanted)
    except (InputError, AccuracyError) as error:
        proposal, outcome, usable = None, str(error), False
    else:
        count = counted(len(reading.samples), "failure" if interview.wanted.clocked else "sample")
        if interview.count > 1:
            count = f"{interview.count:,} series, each charted apart. One has {count}"
        outcome, usable = f"That gives {count}, with {reading.account()}.", True
    source = interview.whole(interview.source)
    shown = preview(source if interview.asked else interview.source, interview.wanted)
    return Questionnaire(tuple(interview.asked), source, shown, outcome, usable, proposal)
