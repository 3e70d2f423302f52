"""A data file read again, and what is new in it."""

from collections.abc import Iterator
from typing import NamedTuple

from cusumgui.content.wording import counted
from cusumgui.dataset.mark_anchors import finder_of
from cusumgui.dataset.series import SeriesSet
from cusumgui.design.design import Design
from cusumgui.errors import AccuracyError, InputError
from cusumgui.reading.formats.sheet import MOST_BYTES
from cusumgui.reading.formats.workbooks.book import is_workbook
from cusumgui.reading.snapshot import Snapshot
from cusumgui.results.data.overview import Overview
from cusumgui.results.data.running import analyse
from cusumgui.results.data_views.analysis import Analysis

_LINE_ENDS = (b"\n", b"\n\0")
"""The second is that of UTF-16."""
_MOST_NAMED = 5
_UNFINISHED = "The last line seems unfinished, and is left out. Reload takes it as it is."


class Update(NamedTuple):
    """A `snapshot` of the changed file, and its `news`, which is `alarming` with a new alarm."""

    snapshot: Snapshot
    news: str
    alarming: bool = False


class _Standing(NamedTuple):
    """What is kept of a series' earlier run. `last` is the digest of its last sample."""

    samples: int
    last: str
    alarm: bool
    decided: bool


def update_of(design: Design, earlier: Snapshot) -> Update | None:
    """The design's file as it is now, or None if that is as in the `earlier` snapshot.

    Raises an `InputError` if the earlier file could be charted and this one cannot. Its field is
    "path" if the file could not even be read.
    """
    assert design.data is not None
    path = design.data.path or ""
    try:
        old = earlier.content(path, MOST_BYTES)
    except InputError:
        old = None
    try:
        content = Snapshot().content(path, MOST_BYTES)
    except InputError as error:
        if old is None:
            return None
        raise InputError(str(error), "path") from None
    if content == old:
        return None
    whole = _finished_lines(content, old or b"")
    if not whole and old:
        raise InputError(f"{design.data.name} is empty.")
    later, aside = Snapshot({path: whole}), "" if whole == content else f" {_UNFINISHED}"
    try:
        with earlier.in_use():
            before = {name: _standing(each) for name, each in _analyses(design)}
    except (InputError, AccuracyError):
        return Update(later, "")
    with later.in_use():
        news, alarming = _news(before, _analyses(design))
    return Update(later, f"{news}.{aside}", alarming)


def _finished_lines(content: bytes, old: bytes) -> bytes:
    """Without a last line that is still being written, where the file used to end its last line."""
    end = next((end for end in _LINE_ENDS if old.endswith(end)), None)
    if end is None or is_workbook(content):
        return content
    return b"".join(content.rpartition(end)[:2])


def _analyses(design: Design) -> Iterator[tuple[str, Analysis]]:
    """Each series that can be charted, with its name. Raises if there is none."""
    if design.data is None or not design.data.several:
        yield "", analyse(design, lenient=True)
        return
    rows = Overview.updated(SeriesSet.of(design)).rows
    if not any(row.analysis for row in rows):
        raise next((row.error for row in rows if row.error), InputError("There is no series."))
    yield from ((row.name, row.analysis) for row in rows if row.analysis)


def _standing(analysis: Analysis) -> _Standing:
    count, state = analysis.count, analysis.state
    last = finder_of(analysis.reading.samples).digest(count - 1) if count else ""
    decided = analysis.run.decision in ("accept", "reject")
    return _Standing(count, last, bool(state and state.alarm), decided)


def _old_samples(was: _Standing, now: Analysis) -> int:
    """How many of the samples are not new, though the oldest may have been dropped."""
    at = finder_of(now.reading.samples).find(was.last, was.samples - 1) if was.last else None
    return min(was.samples, now.count) if at is None or at < 0 else at + 1


def _event(was: _Standing, now: Analysis, old: int) -> str:
    """A new alarm or decision in words, or ""."""
    if (state := now.state) is None:
        decided = now.run.decision != "continue"
        new = not was.decided or (now.run.decided_at or 0) > old
        return f"a decision to {now.run.decision}" if decided and new else ""
    if state.since is not None:
        return f"an alarm from sample {state.since:,}" if state.since > old or not was.alarm else ""
    stage = now.stages[-1]
    firsts = stage.run.episodes.firsts + stage.setting.first
    passed = firsts[firsts > old]
    return f"an alarm at sample {passed[0]:,}, which is over" if len(passed) else ""


def _news(before: dict[str, _Standing], after: Iterator[tuple[str, Analysis]]) -> tuple[str, bool]:
    """A sentence without its full stop, and whether it tells of an alarm or a decision."""
    added, total, events = 0, 0, []
    for name, now in after:
        was = before.get(name, _Standing(0, "", False, False))
        old = _old_samples(was, now)
        added, total = added + now.count - old, total + now.count
        if event := _event(was, now, old):
            events.append(f"{name} has {event}" if name else event)
    if added:
        change = counted(added, "new sample")
    elif (fewer := sum(each.samples for each in before.values()) - total) > 0:
        change = f"{counted(fewer, 'sample')} fewer"
    else:
        change = "the file has changed, with no new sample"
    if len(events) > _MOST_NAMED:
        events[_MOST_NAMED - 1 :] = [f"{len(events) - _MOST_NAMED + 1:,} more series have news"]
    return "; ".join([change, *events]), bool(events)
