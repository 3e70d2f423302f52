"""Every series of a design run on its data, and where each stands."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from cusumgui.dataset.series import SeriesSet, with_marks
from cusumgui.design.design import Design
from cusumgui.errors import AccuracyError, InputError
from cusumgui.numerics.arrays import Array, joined
from cusumgui.procedures.run import Decision, Run
from cusumgui.progress import stage
from cusumgui.reading.reader import reading_part
from cusumgui.reading.structure.split import Split
from cusumgui.results.data.running import analyse
from cusumgui.results.data_views.analysis import Analysis
from cusumgui.results.register import view_of

_DECISIONS = {"reject": "Reject", "continue": "Go on", "accept": "Accept"}


@dataclass(frozen=True, eq=False)
class SeriesRow:
    """One series: its `analysis`, or else the `error` that says why it cannot be charted."""

    name: str
    analysis: Analysis | None = None
    error: InputError | AccuracyError | None = None

    @cached_property
    def alarm(self) -> bool:
        """Whether a chart is in alarm at its last sample, or a test has rejected."""
        return self.analysis is not None and is_in_alarm(self.analysis)

    @property
    def decision(self) -> Decision | None:
        return None if self.analysis is None else self.analysis.run.decision

    @cached_property
    def status(self) -> str:
        """Where it stands, in a few words."""
        if self.analysis is None:
            return "Not charted"
        if (state := self.analysis.state) is None:
            return _DECISIONS[str(self.decision)]
        if state.alarm:
            return f"Alarm: {'rise' if state.side == 'upper' else 'fall'}"
        return "No alarm now" if len(self.analysis.run.alarms) else "No alarm"

    @cached_property
    def since(self) -> str:
        """The sample at which the alarm began or the test ended, with its label; or ""."""
        if self.analysis is None:
            return ""
        state = self.analysis.state
        sample = self.analysis.run.decided_at if state is None else state.since
        return "" if sample is None else view_of(self.analysis).sample_text(sample)

    @cached_property
    def path(self) -> Array:
        """After each sample, the largest statistic as a share of its limit. A test has none."""
        if self.analysis is None or self.decision is not None:
            return np.empty(0)
        return joined([_shares(each.run) for each in self.analysis.stages])

    @cached_property
    def nearness(self) -> float | None:
        """The last value of `path`: 1 or more is an alarm."""
        if self.analysis is None or not len(self.path):
            return None
        if not len(present := np.flatnonzero(self.analysis.measures.present)):
            return None
        fixed = max(self.analysis.source.reset, default=0) in range(
            present[-1] + 2, len(self.path) + 2
        )
        return 0.0 if fixed else float(self.path[present[-1]])

    @property
    def doubt(self) -> str:
        """What is wrong with its baseline; or ""."""
        if self.analysis is None:
            return ""
        setting = self.analysis.stages[-1].setting
        findings = setting.fit.findings if setting.fit else ()
        return findings[0].text if findings else setting.trouble


def is_in_alarm(analysis: Analysis) -> bool:
    """Whether a chart is in alarm at its last sample, or a test has rejected."""
    state = analysis.state
    return analysis.run.decision == "reject" if state is None else state.alarm


def _shares(run: Run) -> Array:
    shares = [np.nan_to_num(path.values / path.limit) for path in run.paths if path.limit > 0]
    return np.asarray(np.max([np.zeros(len(run.measures.x)), *shares], axis=0))


def _leniently(design: Design) -> Analysis:
    return analyse(design, lenient=True)


def series_rows(
    series: SeriesSet, run: Callable[[Design], Analysis] = _leniently
) -> Iterator[SeriesRow]:
    """Yield each series as it is charted, in the file's order, with progress."""
    for index, (name, part) in enumerate(series.split.parts.items()):
        with stage(index, len(series.split.parts)), reading_part(series.split, part):
            try:
                row = SeriesRow(name, run(series.design_of(name)))
            except (InputError, AccuracyError) as error:
                row = SeriesRow(name, error=error.with_traceback(None))
        yield row


def ranked(rows: Iterable[SeriesRow]) -> list[SeriesRow]:
    """Alarms first, then those that cannot be charted, then the nearest to their limit."""
    return sorted(
        rows,
        key=lambda row: (
            not row.alarm,
            row.error is None,
            row.decision == "accept",
            -(row.nearness or 0),
        ),
    )


@dataclass(frozen=True, eq=False)
class Overview:
    """The `rows` of all the `series`, in the file's order."""

    series: SeriesSet
    rows: tuple[SeriesRow, ...]

    @classmethod
    def of(cls, design: Design) -> "Overview":
        return _overview(design, SeriesSet.of(design).split)

    @classmethod
    def updated(cls, series: SeriesSet) -> "Overview":
        """The overview, for which only those series are charted that differ since the last call."""
        return _recent.overview(series)

    def checked(self) -> "Overview":
        """This overview, or the first series' error if none can be charted."""
        if (error := self.rows[0].error) and not any(row.analysis for row in self.rows):
            raise error
        return self

    @property
    def in_alarm(self) -> list[str]:
        return [row.name for row in self.rows if row.alarm]

    def anchored(self) -> Design:
        """The design with each series' marks anchored and its estimates recorded, to be saved."""
        designs = {row.name: row.analysis.design for row in self.rows if row.analysis}
        return with_marks(self.series.design, designs)


class _Recent:
    """The last overview's analyses, which the next edit and the file's news need again."""

    def __init__(self) -> None:
        self._held: tuple[Split | None, dict[Design, Analysis]] = None, {}

    def overview(self, series: SeriesSet) -> Overview:
        split, known = self._held
        if split is not series.split:
            self._held = None, (known := {})
        fresh: dict[Design, Analysis] = {}

        def run(design: Design) -> Analysis:
            return known.get(design) or fresh.setdefault(design, _leniently(design))

        overview = Overview(series, tuple(series_rows(series, run)))
        used, new = {row.analysis for row in overview.rows}, set(fresh.values())
        # Anchoring the marks changes a series' design, but not its analysis.
        anchored = SeriesSet(overview.anchored(), series.split)
        for row in overview.rows:
            if row.analysis is not None and row.analysis in new:
                fresh[anchored.design_of(row.name)] = row.analysis
        self._held = series.split, {key: x for key, x in known.items() if x in used} | fresh
        return overview


_recent = _Recent()


@lru_cache(maxsize=1)
def _overview(design: Design, split: Split) -> Overview:
    """It is cached, since a report and its warnings both need it."""
    series = SeriesSet(design, split)
    return Overview(series, tuple(series_rows(series)))
