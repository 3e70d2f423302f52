"""The sections that a kind usually has, in the order of a report."""

from dataclasses import replace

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

CLOSING = (data.SECTION, replace(cross_check.SECTION, ideal=True), method.SECTION)


def of_chart(
    opening: SectionSpec = summary.SECTION,
    behaviour: tuple[SectionSpec, ...] = (),
    choosing: tuple[SectionSpec, ...] = (),
) -> tuple[SectionSpec, ...]:
    """Those of any chart, with its own on how it behaves and on how to choose its numbers."""
    ideal = (
        replace(performance.SECTION, brief=lambda design: not design.tuned_for),
        *behaviour,
        run_length.SECTION,
        arl_tables.SECTION,
        *choosing,
        charts.SECTION,
    )
    return (opening, *(replace(each, ideal=True) for each in ideal), robustness.SECTION, *CLOSING)
