"""A design's answer: the headline, the sections and the report."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import filterfalse, takewhile
from typing import TYPE_CHECKING

from cusumgui.catalog import CATALOG
from cusumgui.content.blocks import Block, Figure, Report, Section, Text
from cusumgui.content.operator_sheet import OperatorSheet
from cusumgui.design.design import Design, ReportSettings
from cusumgui.errors import InputError
from cusumgui.procedures.procedure import Procedure
from cusumgui.progress import stage
from cusumgui.reading.snapshot import Snapshot, current_snapshot
from cusumgui.results.headline import Headline
from cusumgui.results.register import solve_design
from cusumgui.results.section import SectionSpec
from cusumgui.results.sections import summary
from cusumgui.results.solved.base import SolvedDesign

if TYPE_CHECKING:
    from cusumgui.results.diagnosis.assessment import Assessment


def _sections_of(design: Design) -> dict[str, SectionSpec[SolvedDesign]]:
    return {each.key: each for each in CATALOG[design.spec.kind].sections if each.applies(design)}


def _is_lead(block: Block) -> bool:
    return isinstance(block, Text) and block.tone == "lead"


def tabs(design: Design) -> tuple[tuple[str, str], ...]:
    """The keys and titles of the window's tabs. The headline is in view, so Summary comes late."""
    first, *middle, last = (each for each in _sections_of(design).values() if each.tab is not None)
    return tuple((each.key, each.tab or each.title) for each in (*middle, first, last))


def report_sections(design: Design, *, brief: bool = False) -> tuple[tuple[str, str, bool], ...]:
    """The sections that a report can have: key, title, and whether it has it by default."""
    found = (each for each in _sections_of(design).values() if each.reported(design))
    return tuple(
        (each.key, each.title, each.by_default(design) and (not brief or each.brief(design)))
        for each in found
    )


def named_sections(design: Design, names: str) -> list[str]:
    """Parse a list of section keys parted by commas, or "all"."""
    known = [key for key, *_ in report_sections(design)]
    keys = known if names == "all" else [name.strip() for name in names.split(",")]
    if unknown := [key for key in keys if key not in known]:
        raise InputError(f"This design has no section “{unknown[0]}”. It has {', '.join(known)}.")
    return keys


class Study:
    """A design with its results, each computed when first asked for and then kept.

    All of them rest on one reading of the data file, which `snapshot` holds.
    """

    def __init__(self, design: Design, snapshot: Snapshot | None = None) -> None:
        self.design = design
        self.snapshot = snapshot or current_snapshot()
        self._sections: dict[str, Section] = {}
        self._solved: SolvedDesign | None = None
        self._headline: Headline | None = None

    @property
    def solved(self) -> SolvedDesign:
        """The solved design. Raises `InputError` where its requirements cannot be met."""
        if self._solved is None:
            design = self.design
            if design.model.takes_case_mix:
                from cusumgui.dataset.series import design_with_case_mix  # It needs the readers.

                with self.snapshot.in_use():
                    design = design_with_case_mix(design)
            self._solved = solve_design(design)
        return self._solved

    @property
    def procedure(self) -> Procedure:
        """The solved chart or test."""
        procedure: Procedure = self.solved.procedure
        return procedure

    def running(self) -> "Study":
        """The study of the design with its baseline's estimates; `self` if they change nothing."""
        if self.design.data is None:
            return self
        # Imported late, so that launching the window does not wait for the readers of files.
        from cusumgui.dataset.stages import running_design

        with self.snapshot.in_use():
            design = running_design(self.design)
        return self if design == self.design else Study(design, self.snapshot)

    @cached_property
    def assessment(self) -> "Assessment | None":
        """How far the figures hold for the process of the baseline, if there is one."""
        if not self.solved.estimated:
            return None
        from cusumgui.results.diagnosis.assessment import Assessment  # It needs the readers.

        with self.snapshot.in_use():
            return Assessment.of(self.design)

    def headline(self, *, draft: bool = False) -> Headline:
        """The answer. A `draft` is quick, and may lack what the baseline has yet to show."""
        if self._headline is not None:
            return self._headline
        headline = Headline.of(self.solved)
        if (assessment := self.assessment) is not None:
            assessment = replace(assessment, draft=True) if draft else assessment
            figures, sentence = assessment.key_figures(), assessment.sentence()
            # The design's own warnings are about its nominal figures, and stay in the Summary.
            headline = replace(headline, figures=figures, sentence=sentence, warnings=())
        if not (draft and assessment):
            self._headline = headline
        return headline

    def preview(self) -> Figure | None:
        """A plot of the model's two densities, if it has one. It needs no solve."""
        return summary.densities(self.design.model)

    def stages(self, key: str, keep: Figure | None = None) -> Iterator[Section]:
        """Yield ever finer versions of a section. The design map keeps the axes of `keep`."""
        if keep is None and key in self._sections:
            yield self._sections[key]
            return
        wanted = next(each for each in CATALOG[self.design.spec.kind].sections if each.key == key)
        stages = self.snapshot.serving(wanted.stages(self.solved, keep))
        for section in self._assessed(stages, ideal=wanted.ideal):
            yield section
        if keep is None:
            self._sections[key] = section

    def _assessed(self, stages: Iterator[Section], *, ideal: bool) -> Iterator[Section]:
        """Put the headline's sentence for the design's own, and warn where figures do not hold."""
        if (assessment := self.assessment) is None:
            yield from stages
            return
        nominal = Text(self.solved.sentence(), "lead")
        notice = (Text(assessment.notice, "warning"),) if ideal and assessment.notice else ()
        for section in stages:
            if section.blocks[:1] != (nominal,):
                yield replace(section, blocks=(*notice, *section.blocks))
                continue
            for draft in (True, False):
                lead = Text(self.headline(draft=draft).sentence, "lead")
                yield replace(section, blocks=(lead, *section.blocks[1:]), draft=draft)

    def section(self, key: str) -> Section:
        """A finished section."""
        *_, section = self.stages(key)
        return section

    def report(
        self,
        keys: Sequence[str] | None = None,
        settings: ReportSettings | None = None,
        *,
        brief: bool = False,
    ) -> Report:
        """The report of the sections that apply among `keys`, or among those of the settings.

        Without either it has the default ones, or with `brief` only those that a decision rests on.
        All of it describes the design that runs on the data.
        """
        return self.running()._report(keys, settings, brief)

    def _report(
        self, keys: Sequence[str] | None, settings: ReportSettings | None, brief: bool
    ) -> Report:
        settings = settings or self.design.report
        keys = settings.sections if keys is None else keys
        available = report_sections(self.design, brief=brief)
        chosen = [
            key for key, _, default in available if (default if keys is None else key in keys)
        ]
        solved, sections, pages = self.solved, [], []
        if "data" in chosen and self.design.several:
            from cusumgui.results.data.overview_section import report_pages  # It needs the readers.

            chosen.remove("data")
            with self.snapshot.in_use():
                pages = report_pages(self.design, settings.series_pages)
        for index, key in enumerate(chosen):
            with stage(index, len(chosen)):
                sections.append(self.section(key))
        details = {"Process": settings.process, "Author": settings.author, "Notes": settings.notes}
        specs = _sections_of(self.design)
        found = (
            block for each in sections[1:] if specs[each.key].concludes for block in each.blocks
        )
        return Report(
            self.design.title.strip() or f"{solved.title} design",
            tuple((name, value) for name, value in details.items() if value),
            (*pages, *self._with_findings_first(sections)),
            next((block for block in found if isinstance(block, Figure)), None),
        )

    def _with_findings_first(self, sections: list[Section]) -> tuple[Section, ...]:
        """Copy the opening texts of the later sections that conclude into the first section.

        Their lead sentences go above its own, and their warnings directly below.
        """
        found = [
            block
            for section in sections[1:]
            if _sections_of(self.design)[section.key].concludes
            for block in takewhile(lambda each: isinstance(each, Text), section.blocks)
            if block not in sections[0].blocks
        ]
        if not found:
            return tuple(sections)
        own, answer = sections[0].blocks, int(_is_lead(sections[0].blocks[0]))
        doubts = filterfalse(_is_lead, found)
        blocks = (*filter(_is_lead, found), *own[:answer], *doubts, *own[answer:])
        return replace(sections[0], blocks=blocks), *sections[1:]

    def sheet(self, settings: ReportSettings | None = None) -> OperatorSheet:
        """The operator's sheet, or an `InputError` that says why there is none."""
        if self.design.data is not None and self.design.data.expected is not None:
            raise InputError(
                "An operator's sheet has one target for all samples, and these each have their own "
                "expected value. Run the design on the Data tab instead.",
                "expected",
            )
        settings, study = settings or self.design.report, self.running()
        details = {
            "Procedure": study.solved.title,
            "Process": settings.process,
            "Author": settings.author,
        }
        return replace(
            study._sheet,
            title=": ".join(filter(None, ("Operator's sheet", self.design.title.strip()))),
            details=tuple((name, value) for name, value in details.items() if value),
        )

    @cached_property
    def _sheet(self) -> OperatorSheet:
        if (make := CATALOG[self.design.spec.kind].sheet) is None:
            raise InputError(f"The {self.solved.spec.name} has no operator's sheet.", "kind")
        if (data := self.design.data) and data.several and (data.baseline or data.series):
            raise InputError(
                "Each series has values of its own, so one sheet cannot serve them all. Open one "
                "series first; for a command, set “where” in place of “by” in the design file.",
                "by",
            )
        sheet = make(self.solved)
        return self.assessment.qualified(sheet) if self.assessment else sheet
