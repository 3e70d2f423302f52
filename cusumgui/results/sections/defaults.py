"""The sections that most procedures have, in the order of a report."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TypeVar

from cusumgui.content.blocks import Block, Figure
from cusumgui.results.robustness import section as robustness
from cusumgui.results.section import SectionSpec, never
from cusumgui.results.sections import (
    arl_tables,
    compare,
    cross_check,
    method,
    performance,
    run_length,
    summary,
)
from cusumgui.results.solved.base import SolvedDesign
from cusumgui.results.solved.chart import SolvedChart

C = TypeVar("C", bound=SolvedChart)


def _data_blocks(solved: SolvedDesign, keep: Figure | None) -> Iterator[tuple[Block, ...]]:
    # The readers of data files are not needed on the way to the first plot.
    from cusumgui.results.data.overview_section import report_pages
    from cusumgui.results.data.section import data_section

    design = solved.design
    yield (report_pages(design, "none")[0] if design.several else data_section(design)).blocks


DATA = SectionSpec(
    "data",
    "Data",
    refining=_data_blocks,
    applies=lambda design: design.data is not None and design.data.present,
    concludes=True,
    tab=None,
)


def _look_back_blocks(solved: SolvedDesign) -> tuple[Block, ...]:
    from cusumgui.results.data.look_back import look_back_section
    from cusumgui.results.data.running import analyse

    return look_back_section(analyse(solved.design, lenient=True)).blocks


LOOK_BACK = SectionSpec(
    "look-back",
    "Look Back",
    {"The changes in the data": _look_back_blocks},
    applies=lambda design: (
        DATA.applies(design)
        and not design.several
        and design.spec.takes_stages
        and design.model.adapter.has_level
    ),
    by_default=never,
    tab=None,
)


CLOSING = (DATA, LOOK_BACK, replace(cross_check.SECTION, ideal=True), method.SECTION)


def of_chart(
    opening: SectionSpec[C] = summary.SECTION,
    behaviour: tuple[SectionSpec[C], ...] = (),
    choosing: tuple[SectionSpec[C], ...] = (),
) -> tuple[SectionSpec[C], ...]:
    """Return any chart's sections, with its own on its `behaviour` and on `choosing` it."""
    ideal: tuple[SectionSpec[C], ...] = (
        replace(performance.SECTION, brief=lambda design: not design.tuned_for),
        *behaviour,
        run_length.SECTION,
        arl_tables.SECTION,
        *choosing,
        compare.CHARTS,
    )
    return (opening, *(replace(each, ideal=True) for each in ideal), robustness.SECTION, *CLOSING)
