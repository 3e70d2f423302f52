"""A design's answer: the headline, the sections and the report."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from cusumgui.progress import stage
from cusumgui.study import design_map
from cusumgui.study.case import Case, Part, assemble
from cusumgui.study.content import Figure, Report, Section
from cusumgui.study.design import SECTION_TITLES, Design, ReportSettings
from cusumgui.study.headline import Headline, headline
from cusumgui.study.sections import (
    arl_tables,
    compare,
    cross_check,
    decisions,
    method,
    operating,
    performance,
    run_length,
    summary,
)
from cusumgui.study.solve import Procedure
from cusumgui.study.wording import procedure_name

_PARTS: dict[str, dict[str, Part]] = {
    "summary": summary.PARTS,
    "performance": performance.PARTS,
    "oc": operating.PARTS,
    "decisions": decisions.PARTS,
    "run-length": run_length.PARTS,
    "arl-tables": arl_tables.PARTS,
    "compare": compare.PARTS,
    "cross-check": cross_check.PARTS,
    "method": method.PARTS,
}


def _applying(design: Design) -> list[str]:
    """The keys of the sections that a design has, in the order of a report."""
    kind = design.plan.kind
    applies = {
        "performance": kind != "sprt",
        "oc": kind in ("sprt", "cusum"),
        "decisions": kind == "sprt" and design.model.discrete,
        "arl-tables": kind != "sprt",
        "map": kind == "cusum",
        "data": design.data is not None and design.data.present,
    }
    return [key for key in SECTION_TITLES if applies.get(key, True)]


def tabs(design: Design) -> tuple[tuple[str, str], ...]:
    """The keys and titles of the window's tabs."""
    keys = [key for key in _applying(design) if key not in ("summary", "data", "cross-check")]
    keys.insert(-1, "summary")
    return tuple((key, "Method" if key == "method" else SECTION_TITLES[key]) for key in keys)


def chapters(design: Design) -> tuple[tuple[str, str, bool], ...]:
    """The sections that a report can have: key, title, and whether it usually has them."""
    keys = [key for key in _applying(design) if key != "compare" or design.pins]
    return tuple((key, SECTION_TITLES[key], key not in ("map", "cross-check")) for key in keys)


class Study:
    """Computes what is asked of a design, and keeps it. Making one computes nothing."""

    def __init__(self, design: Design) -> None:
        self.design = design
        self._sections: dict[str, Section] = {}
        self._case: Case | None = None

    @property
    def case(self) -> Case:
        """The solved design. Raises `InputError` where its requirements cannot be met."""
        if self._case is None:
            self._case = Case(self.design)
        return self._case

    @property
    def procedure(self) -> Procedure:
        """The solved chart or test."""
        return self.case.procedure

    @cached_property
    def _headline(self) -> Headline:
        return headline(self.case)

    def headline(self) -> Headline:
        """The answer in brief."""
        return self._headline

    def preview(self) -> Figure | None:
        """Both densities of a model that has them to show. It needs no solve."""
        return summary.densities(self.design.model)

    def stages(self, key: str, keep: Figure | None = None) -> Iterator[Section]:
        """A section, ever finer. The design map keeps the axes of `keep`."""
        if key == "map":
            for blocks in design_map.stages(self.case, keep):
                yield Section(key, SECTION_TITLES[key], blocks)
            return
        if key == "performance" and key not in self._sections and self.case.costly:
            with stage(0, 4):
                blocks = assemble(self.case, performance.FIRST_PARTS)
            yield Section(key, SECTION_TITLES[key], blocks)
        yield self.section(key)

    def section(self, key: str) -> Section:
        """A finished section."""
        if key == "data":
            return self._data_section()
        if key not in self._sections:
            if key == "map":
                *_, self._sections[key] = self.stages(key)
            else:
                blocks = assemble(self.case, _PARTS[key])
                self._sections[key] = Section(key, SECTION_TITLES[key], blocks)
        return self._sections[key]

    def _data_section(self) -> Section:
        # The readers of data files are not needed on the way to the first plot.
        from cusumgui.study.data.section import data_section

        return data_section(self.design, self.procedure)

    def report(
        self, keys: Sequence[str] | None = None, settings: ReportSettings | None = None
    ) -> Report:
        """The report of the sections that apply among `keys`, or among those of the settings."""
        settings = settings or self.design.report
        keys = settings.sections if keys is None else keys
        available = chapters(self.design)
        chosen = [key for key, _, usual in available if (usual if keys is None else key in keys)]
        case, sections = self.case, []
        for index, key in enumerate(chosen):
            with stage(index, len(chosen)):
                sections.append(self.section(key))
        name = procedure_name(case.model, case.plan)
        details = {"Process": settings.process, "Author": settings.author, "Notes": settings.notes}
        return Report(
            self.design.title.strip() or f"{name} design",
            tuple((name, value) for name, value in details.items() if value),
            tuple(sections),
        )
