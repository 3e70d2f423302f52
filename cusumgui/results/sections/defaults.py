"""The sections that a kind usually has, in the order of a report."""

from dataclasses import replace
from typing import TypeVar

from cusumgui.results.robustness import section as robustness
from cusumgui.results.section import SectionSpec
from cusumgui.results.sections import (
    arl_tables,
    cross_check,
    data,
    method,
    performance,
    run_length,
    summary,
)
from cusumgui.results.sections.compare import charts
from cusumgui.results.solved.chart import SolvedChart

C = TypeVar("C", bound=SolvedChart)

CLOSING = (data.SECTION, replace(cross_check.SECTION, ideal=True), method.SECTION)


def of_chart(
    opening: SectionSpec[C] = summary.SECTION,
    behaviour: tuple[SectionSpec[C], ...] = (),
    choosing: tuple[SectionSpec[C], ...] = (),
) -> tuple[SectionSpec[C], ...]:
    """Those of any chart, with its own on how it behaves and on how to choose its numbers."""
    ideal: tuple[SectionSpec[C], ...] = (
        replace(performance.SECTION, brief=lambda design: not design.tuned_for),
        *behaviour,
        run_length.SECTION,
        arl_tables.SECTION,
        *choosing,
        charts.SECTION,
    )
    return (opening, *(replace(each, ideal=True) for each in ideal), robustness.SECTION, *CLOSING)
