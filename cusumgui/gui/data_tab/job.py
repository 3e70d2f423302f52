"""The tab's work, as a plain generator that the worker runs."""

import ctypes
import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace

from cusumgui.errors import AccuracyError, InputError
from cusumgui.monitoring.guard import Guard
from cusumgui.procedures.procedure import Procedure
from cusumgui.reading.source import DecimalMark
from cusumgui.study.content import Section
from cusumgui.study.data.analysis import analyse, wanted_by
from cusumgui.study.data.figures import has_process_units
from cusumgui.study.data.preview import Preview, preview
from cusumgui.study.data.section import section_of
from cusumgui.study.data.tables import guarded_limit
from cusumgui.study.design import Design

LONG = 100_000
"""Data with more values than this needs care for time and memory."""


@dataclass(frozen=True, eq=False)
class Charted:
    """What the tab shows of an analysis, and the designs that its buttons would make."""

    section: Section
    account: str
    decimal: DecimalMark
    samples: int
    subgroups: bool
    two_units: bool
    estimated: Design | None
    guarded: Design | None = None
    guarded_limit: str = ""


def work(design: Design, procedure: Procedure | None) -> Iterator[Preview | Charted]:
    """The preview, then the charts, and then the charts with the range of the true ARL0."""
    assert design.data is not None
    found = preview(design.data, wanted_by(design, procedure))
    if procedure is None:
        yield found
        return
    # The preview waits: a window that fills its widgets beside a busy reader is slow.
    try:
        analysis = analyse(design, procedure, lenient=True)
    except (InputError, AccuracyError):
        yield found
        raise
    yield found
    samples = analysis.reading.samples
    charted = Charted(
        section_of(analysis, guarded=False),
        analysis.reading.account(),
        analysis.reading.decimal,
        len(samples),
        len(samples.values) > len(samples),
        has_process_units(analysis),
        analysis.design if analysis.design != design else None,
    )
    if len(samples.values) > LONG:
        _release_memory()
    yield charted
    if (guard := analysis.guard) is not None:
        yield replace(
            charted,
            section=section_of(analysis),
            guarded=analysis.guarded_design(),
            guarded_limit=guarded_limit(guard, design) if isinstance(guard, Guard) else "",
        )


def _release_memory() -> None:
    """The GNU C library keeps what a thread has freed, and the next job runs in another."""
    if sys.platform == "linux" and hasattr(library := ctypes.CDLL(None), "malloc_trim"):
        library.malloc_trim(0)
