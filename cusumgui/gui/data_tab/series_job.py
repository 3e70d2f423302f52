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
from cusumgui.reading.structure.split import Split
from cusumgui.results.data.overview import Overview, SeriesRow, ranked, series_rows
from cusumgui.results.data.overview_section import overview_notes, overview_verdict
from cusumgui.results.data.running import analyse
from cusumgui.results.data_views.analysis import Analysis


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


class SeriesJob:
    """It keeps the last overview's analyses, so that an edit of one series reruns only that."""

    def __init__(self) -> None:
        self._split: Split | None = None
        self._known: dict[Design, Analysis] = {}

    def work(
        self, design: Design, name: str | None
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
                yield charted
        if series.split is not self._split:
            self._split, self._known = series.split, {}
        overview = Overview(series, tuple(series_rows(series, self._analyse)))
        anchored = replace(series, design=overview.anchored())
        self._known = {
            anchored.design_of(row.name): row.analysis for row in overview.rows if row.analysis
        }
        yield Listed(series, ranked(overview.rows), overview_verdict(overview), anchored.design)
        in_rows = tuple({str(row.error) for row in overview.rows if row.error})
        yield Notes([note for note in overview_notes(overview) if not note.text.endswith(in_rows)])

    def _analyse(self, design: Design) -> Analysis:
        return self._known.get(design) or analyse(design, lenient=True)
