"""The tab's work, as a plain generator that the worker runs."""

import ctypes
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from cusumgui.content.blocks import Section
from cusumgui.dataset.estimates import resized
from cusumgui.dataset.loading import wanted_by
from cusumgui.dataset.marks import Marks
from cusumgui.dataset.preview import Preview, preview
from cusumgui.design.design import Design
from cusumgui.errors import AccuracyError, InputError
from cusumgui.monitoring.state import State
from cusumgui.procedures.procedure import Procedure
from cusumgui.reading.source import DecimalMark
from cusumgui.results.data.look_back import look_back_section
from cusumgui.results.data.running import analyse
from cusumgui.results.data.section import section_of
from cusumgui.results.data_views.analysis import Analysis
from cusumgui.results.data_views.base import Masked, Offer
from cusumgui.results.register import view_of

LONG = 100_000
"""Data with more values than this needs care for time and memory."""
_LONG_FILE = 1_000_000
"""The bytes beyond which a file's arrays are long enough to be worth returning to the system."""
_MMAP_THRESHOLD, _TRIM_THRESHOLD = -3, -1
"""The parameters of `mallopt`."""


class Suggestion(NamedTuple):
    """A design that a button would take, and what is new in it."""

    design: Design
    name: str


@dataclass(frozen=True, eq=False)
class Charted:
    """What the tab shows of an analysis, and the designs that its buttons would make.

    `axis` is the title of the samples' axis, and `masked` the V-mask where it stands.
    """

    design: Design
    section: Section
    account: str
    decimal: DecimalMark
    marks: Marks
    axis: str
    offer: Offer
    subgroups: bool
    has_sigma: bool
    estimable: bool
    stageable: bool
    mask: Callable[[int], Masked] | None
    masked: Masked | None
    look_back: Callable[[], Section] | None
    data_size: Suggestion | None
    state: State | None


def _charted(analysis: Analysis) -> Charted:
    samples, view, adapter = analysis.reading.samples, view_of(analysis), analysis.model.adapter
    learns = adapter.has_level or analysis.model.takes_case_mix
    estimable, mask = learns and analysis.design.spec.takes_baseline, view.mask()
    stageable = estimable and analysis.design.spec.takes_stages
    return Charted(
        design=analysis.design,
        section=section_of(analysis, draft=True),
        account=analysis.reading.account(),
        decimal=analysis.reading.decimal,
        marks=Marks(analysis.source, len(samples)),
        axis=analysis.label_name,
        offer=view.offer(),
        subgroups=len(samples.values) > len(samples),
        has_sigma=adapter.grouped,
        estimable=estimable,
        stageable=stageable,
        mask=mask,
        state=analysis.state,
        look_back=partial(look_back_section, analysis) if stageable and adapter.has_level else None,
        masked=mask(analysis.source.mask_at) if mask else None,
        data_size=_size_suggestion(analysis) if estimable and analysis.fit is None else None,
    )


def _size_suggestion(analysis: Analysis) -> Suggestion | None:
    size = analysis.model.adapter.commonest_size(analysis.run.measures)
    try:
        design = resized(analysis.design, size, analysis.count)
    except InputError:
        return None
    return None if design == analysis.design else Suggestion(design, f"Samples of {size:,g}")


def work(design: Design, procedure: Procedure | None) -> Iterator[Preview | Charted]:
    """Yield the preview, then the charts, and then the charts with the baseline's remedies."""
    assert design.data is not None
    _prepare_memory(design.data.path)
    found = preview(design.data, wanted_by(design, procedure))
    if procedure is None:
        yield found
        return
    # The preview waits: a window that fills its widgets beside a busy reader is slow.
    try:
        analysis = analyse(design, lenient=True)
    except (InputError, AccuracyError):
        yield found
        raise
    yield found
    charted = _charted(analysis)
    if len(analysis.reading.samples.values) > LONG:
        _release_memory()
    yield charted
    if analysis.fit is not None or view_of(analysis).remarks(draft=True):
        yield replace(charted, section=section_of(analysis))


def _prepare_memory(path: str | None) -> None:
    """For a long file, have the GNU C library map each long array alone, so that it is returned."""
    with suppress(OSError, ValueError, AttributeError):  # Other C libraries lack the call.
        if sys.platform == "linux" and path and os.path.getsize(path) > _LONG_FILE:
            libc = ctypes.CDLL(None)
            libc.mallopt(_MMAP_THRESHOLD, 4_000_000)
            libc.mallopt(_TRIM_THRESHOLD, 16_000_000)


def _release_memory() -> None:
    """Return what this thread has freed, which the next job's thread could not reuse."""
    if sys.platform == "linux":
        with suppress(AttributeError):
            ctypes.CDLL(None).malloc_trim(0)
