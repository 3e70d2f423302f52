"""Exclusions, notes, resets and row choices in a file that has changed since they were made.

A mark has an anchor: a digest of its sample or row. It moves to where that is found now, or else is
set aside until the sample is back.
"""

import zlib
from collections.abc import Iterable, Iterator, Sequence
from weakref import WeakKeyDictionary

import numpy as np
from msgspec.structs import replace

from cusumgui.models.adapters.samples import Samples
from cusumgui.monitoring.anchors import (
    Finder,
    Memory,
    RowFinder,
    is_complete_digest,
    span_digest,
    span_length,
)
from cusumgui.numerics.arrays import Array, Ints
from cusumgui.reading.formats.sheet import MOST_ROWS, Worksheet
from cusumgui.reading.marks import Anchor, Aside, Note, Span, parse_spans, spans_text
from cusumgui.reading.reader import Findings, Reading
from cusumgui.reading.source import DataSource
from cusumgui.text import quoted

_LONG_RUN = 100
"""A longer run of marks is followed as one block."""
_MOST_ANCHORS = 500
"""More marks than this are followed in blocks, so that the design stays small and quick."""
_MOST_NAMED = 5
"""Marks of one sort that a warning lists."""

_found: WeakKeyDictionary[Samples, Memory] = WeakKeyDictionary()
_rows: WeakKeyDictionary[Worksheet, tuple[Array, Memory]] = WeakKeyDictionary()


def finder_of(samples: Samples) -> Finder:
    """A finder that remembers what was found among these samples before."""
    return Finder(samples, _found.setdefault(samples, {}))


def located_rows(source: DataSource, found: Findings) -> DataSource:
    """The source with `skip_rows` and `keep_rows` where their rows are in the sheet now."""
    # One of several series is read from a table that is laid out already.
    sheet = found.table.layout.sheet if found.sheet is None and found.table else found.sheet
    if sheet is None:
        return source
    if sheet not in _rows:
        hashes = (zlib.crc32(repr(row).encode(errors="replace")) for row in sheet.rows())
        _rows[sheet] = np.fromiter(hashes, np.float64), {}
    finder, anchors = RowFinder(*_rows[sheet]), list[Anchor]()
    skipped, kept, aside = list[int](), list[int](), list[Aside]()
    own = Aside(skip_rows=source.skip_rows, keep_rows=source.keep_rows, anchors=source.row_anchors)
    for marks in (own, *source.aside):
        if not (rows := (*marks.skip_rows, *marks.keep_rows)):
            if marks is not own:
                aside.append(marks)
            continue
        now, moved, lost = _relocate(finder, rows, marks.anchors)
        anchors += moved
        skipped += (now[row] for row in marks.skip_rows if now[row])
        kept += (now[row] for row in marks.keep_rows if now[row])
        skip, keep = (tuple(r for r in x if not now[r]) for x in (marks.skip_rows, marks.keep_rows))
        if skip or keep:
            aside.append(Aside(skip_rows=skip, keep_rows=keep, anchors=lost))
    return replace(
        source,
        skip_rows=tuple(sorted(set(skipped))),
        keep_rows=tuple(sorted(set(kept))),
        row_anchors=_anchors_for(finder, [*skipped, *kept], anchors),
        aside=tuple(aside),
    )


def located_samples(source: DataSource, finder: Finder) -> DataSource:
    """The source with its exclusions, notes, resets and V-mask where their samples are now."""
    own = Aside(
        str(source.exclude),
        source.notes,
        source.mask_at,
        _with_long_runs(source),
        reset=source.reset,
    )
    resets = set[int]()
    excluded, beyond, aside = list[int](), list[Span](), list[Aside]()
    notes, mask_at, anchors = dict[int, Note](), None, list[Anchor]()
    for marks in (own, *source.aside):
        if marks.skip_rows or marks.keep_rows:
            aside.append(marks)
            continue
        top = max(
            [finder.count, *(min(_last_sample(anchor), MOST_ROWS) for anchor in marks.anchors)]
        )
        spans = parse_spans(marks.exclude)
        beyond += ((max(first, top + 1), last) for first, last in spans if last > top)
        samples = [n for first, last in spans for n in range(first, min(last, top) + 1)]
        masked = [marks.mask_at] if marks.mask_at and marks.mask_at > 0 else []
        held = {n: _holder(n, marks.anchors) for n in marks.reset}
        marked = [*samples, *masked, *held.values(), *(note.sample for note in marks.notes)]
        now, moved, lost = _relocate(finder, marked, marks.anchors)
        anchors += moved
        excluded += (now[n] for n in samples if now[n])
        resets |= {now[at] + n - at for n, at in held.items() if now[at]}
        for note in marks.notes:
            if at := now[note.sample]:
                new = notes.get(at, note)
                notes[at] = Note(at, new.reason or note.reason, new.action or note.action)
        mask_at = mask_at or next((now[n] for n in masked if now[n]), None)
        if not all(now.values()):
            gone = tuple(note for note in marks.notes if not now[note.sample])
            mask = next((n for n in masked if not now[n]), None)
            missing = spans_text((n, n) for n in samples if not now[n])
            unset = tuple(n for n, at in held.items() if not now[at])
            aside.append(Aside(missing, gone, mask, lost, reset=unset))
    holders = [n - 1 if n == finder.count + 1 else n for n in resets]
    marked = [*excluded, *notes, *filter(None, [mask_at, *holders])]
    return replace(
        source,
        exclude=spans_text([*_consecutive_spans(excluded), *beyond]),
        notes=tuple(note for _, note in sorted(notes.items())),
        mask_at=mask_at,
        reset=tuple(sorted(resets)),
        anchors=_anchors_for(finder, marked, anchors),
        aside=tuple(sorted(aside, key=lambda marks: bool(marks.skip_rows or marks.keep_rows))),
    )


def _holder(reset: int, anchors: Sequence[Anchor]) -> int:
    """The sample that a reset moves with: its own, or the one before if its own had yet to come."""
    anchored = (
        n for n in (reset, reset - 1) if any(a.sample <= n <= _last_sample(a) for a in anchors)
    )
    return next(anchored, reset)


def _with_long_runs(source: DataSource) -> tuple[Anchor, ...]:
    """The anchors, with one for each long run of exclusions: format 2 anchored only its ends."""
    old = {
        anchor.sample: anchor.digest
        for anchor in source.anchors
        if not is_complete_digest(anchor.digest)
    }
    runs = (
        Anchor(first, span_digest(old[first], old[last], last - first + 1))
        for first, last in parse_spans(source.exclude)
        if last - first >= _LONG_RUN and first in old and last in old
    )
    return *source.anchors, *runs


def _last_sample(anchor: Anchor) -> int:
    return anchor.sample + span_length(anchor.digest) - 1


def _covered(marked: Ints, anchor: Anchor) -> slice:
    """Which of the sorted numbers an anchor stands for."""
    return slice(*np.searchsorted(marked, [anchor.sample, _last_sample(anchor) + 1]))


def _relocate(
    finder: Finder, numbers: Iterable[int], anchors: Sequence[Anchor]
) -> tuple[dict[int, int], list[Anchor], tuple[Anchor, ...]]:
    """Find the marked `numbers` again by their anchors. One with no anchor stays as it is.

    Returns each number's new value, or 0 if it is lost; the anchors that were found, at their new
    places; and the anchors that were not.
    """
    marked = np.array(sorted(set(numbers)), dtype=np.int64)
    now, moved, lost, shift = np.full(len(marked), -1), [], [], 0
    for anchor in sorted(anchors, key=lambda anchor: anchor.sample):
        if not len(marked[part := _covered(marked, anchor)]):
            continue
        if (index := finder.find(anchor.digest, anchor.sample - 1 + shift)) is None or index < 0:
            now[part] = np.maximum(now[part], 0)
            lost.append(anchor)
        else:
            shift = index + 1 - anchor.sample
            now[part] = marked[part] + shift
            moved.append(Anchor(index + 1, anchor.digest))
    now = np.where(now < 0, marked, now)
    return dict(zip(marked.tolist(), now.tolist(), strict=True)), moved, tuple(lost)


def _consecutive_spans(numbers: Iterable[int]) -> list[Span]:
    ordered = np.array(sorted(set(numbers)), dtype=np.int64)
    firsts, lasts = np.diff(ordered, prepend=-1) > 1, np.diff(ordered, append=-1) != 1
    return list(zip(ordered[firsts].tolist(), ordered[lasts].tolist(), strict=True))


def _anchors_for(finder: Finder, numbers: list[int], old: Iterable[Anchor]) -> tuple[Anchor, ...]:
    """Anchors for all the numbers. An old one is kept, since it knows the file as it was marked."""
    marked = np.array(sorted({n for n in numbers if n <= finder.count}), dtype=np.int64)
    bare, anchors = np.ones(len(marked), dtype=bool), []
    for anchor in old:
        if is_complete_digest(anchor.digest) and bare[part := _covered(marked, anchor)].any():
            bare[part] = False
            anchors.append(anchor)
    pieces = list(_anchor_spans(marked[bare].tolist()))
    step = -(-len(pieces) // _MOST_ANCHORS) or 1
    for start in range(0, len(pieces), step):
        first, last = pieces[start][0], pieces[start : start + step][-1][1]
        anchors.append(Anchor(first, finder.digest(first - 1, last - first + 1)))
    return tuple(sorted(anchors, key=lambda anchor: anchor.sample))


def _anchor_spans(numbers: list[int]) -> Iterator[Span]:
    """The spans that get an anchor each: a long run as a whole, and else each single number."""
    for first, last in _consecutive_spans(numbers):
        yield from (
            [(first, last)]
            if last - first >= _LONG_RUN
            else ((n, n) for n in range(first, last + 1))
        )


def way_of_reading(source: DataSource, reading: Reading) -> str:
    """A hash of the choices that make the samples, which no change to the file's rows alters."""
    roles, layers = (
        reading.roles,
        [marks for marks in source.aside if marks.skip_rows or marks.keep_rows],
    )
    converted = "" if reading.unit == reading.table.columns[roles.values[0]].unit else reading.unit
    choices = (
        (roles.values, roles.subgroup, roles.run, roles.summarised, roles.sizes, converted),
        (source.sheet, source.transposed, source.header_row, source.where, source.hidden),
        (source.decimal, source.date_order, source.bad, source.cumulative, source.newest_first),
        len(source.skip_rows) + sum(len(marks.skip_rows) for marks in layers),
        len(source.keep_rows) + sum(len(marks.keep_rows) for marks in layers),
        sorted({a.digest for a in (*source.row_anchors, *(a for x in layers for a in x.anchors))}),
    )
    # These are hashed only where they are given, so that the hashes in older files still hold.
    later = source.quantity, source.failures, source.start_reading, source.clock, source.serial
    text = repr((*choices, *filter(None, (*later, source.blank == "zero", source.below))))
    return f"{zlib.crc32(text.encode(errors='replace')):08x}"


def aside_warning(source: DataSource) -> str:
    """The warning that lists the marks set aside, by the numbers that they last had; or ""."""
    named: dict[str, list[str]] = {}
    for marks in source.aside:
        for what, items in (
            ("the exclusion of sample", spans_text(parse_spans(marks.exclude)).split(",")),
            (
                "the note on sample",
                [f"{n.sample} {quoted(n.reason or n.action)}" for n in marks.notes],
            ),
            ("the reset at sample", map(str, marks.reset)),
            ("the V-mask at sample", [str(marks.mask_at or "")]),
            ("the choice to leave out row", map(str, marks.skip_rows)),
            ("the choice to chart row", map(str, marks.keep_rows)),
        ):
            named.setdefault(what, []).extend(filter(None, items))
    parts = [
        f"{what} {', '.join(items[:_MOST_NAMED])}{', …' if items[_MOST_NAMED:] else ''}"
        for what, items in named.items()
        if items
    ]
    if not parts:
        return ""
    return (
        "Some of what was marked can no longer be found in the data as it was. These marks, by "
        f"their old numbers, are set aside until it is back: {'; '.join(parts)}."
    )
