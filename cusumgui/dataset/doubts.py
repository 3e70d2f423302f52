"""The doubts about a design's data that wait for an answer."""

from cusumgui.dataset.series import SeriesSet
from cusumgui.dataset.stages import prepare
from cusumgui.design.design import Design
from cusumgui.reading.asking import Doubt, doubts_among


def open_doubts(design: Design) -> tuple[Doubt, ...]:
    """The doubts that the design's source has not settled. Unreadable data is an `InputError`."""
    if design.data is None or not design.data.has_rows:
        return ()
    if design.several:
        series = SeriesSet.of(design)
        design = series.design_of(series.names[0])
    return doubts_among(prepare(design, lenient=True).reading.caveats)
