"""The sections that a kind usually has, in the order of a report."""

from dataclasses import replace

from cusumgui.results.robustness import section as robustness
from cusumgui.results.section import Chapter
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

CLOSING = (data.CHAPTER, replace(cross_check.CHAPTER, ideal=True), method.CHAPTER)


def of_chart(
    opening: Chapter = summary.CHAPTER,
    behaviour: tuple[Chapter, ...] = (),
    choosing: tuple[Chapter, ...] = (),
) -> tuple[Chapter, ...]:
    """Those of any chart, with its own on how it behaves and on how to choose its numbers."""
    ideal = (
        replace(performance.CHAPTER, brief=lambda design: not design.tuned_for),
        *behaviour,
        run_length.CHAPTER,
        arl_tables.CHAPTER,
        *choosing,
        charts.CHAPTER,
    )
    return (opening, *(replace(each, ideal=True) for each in ideal), robustness.CHAPTER, *CLOSING)
