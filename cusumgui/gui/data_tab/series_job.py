"""The tab's work on several series, as plain generators that the worker runs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from cusumgui.content.blocks import Text
from cusumgui.dataset.preview import Preview
from cusumgui.dataset.series import SeriesSet
from cusumgui.design.design import Design, solve
from cusumgui.gui.data_tab.job import Charted, work
from cusumgui.reading.reader import reading_part
from cusumgui.results.data.overview import Overview, SeriesRow, ranked
from cusumgui.results.data.overview_section import (
    as_one_of_several,
    overview_notes,
    overview_verdict,
)


@dataclass(frozen=True, eq=False)
class Listed:
    """An overview's `rows` in the order to show, and the design with their marks `anchored`."""

    series: SeriesSet
    rows: Sequence[SeriesRow]
    verdict: str
    anchored: Design


@dataclass(frozen=True, eq=False)
class Notes:
    texts: Sequence[Text]


def series_work(
    design: Design, name: str | None
) -> Iterator[SeriesSet | Listed | Notes | Preview | Charted]:
    """Yield the series, then the chart of the one of that name, or else the overview."""
    yield (series := SeriesSet.of(design))
    if name is not None and name in series.split.parts:
        alone = series.design_of(name)
        # The preview is that of the whole table, and not of this series.
        charts = islice(work(alone, solve(alone.model, alone.spec)), 1, None)
        while True:
            with reading_part(series.split, series.split.parts[name]):
                if (charted := next(charts, None)) is None:
                    return
            if isinstance(charted, Charted):
                section = as_one_of_several(charted.section, charted.design)
                yield replace(charted, section=section)
    overview = Overview.updated(series)
    yield Listed(series, ranked(overview.rows), overview_verdict(overview), overview.anchored())
    in_rows = tuple({str(row.error) for row in overview.rows if row.error})
    yield Notes([note for note in overview_notes(overview) if not note.text.endswith(in_rows)])
