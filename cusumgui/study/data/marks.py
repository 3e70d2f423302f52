"""A source's marks kept with their samples, and the edits that the user makes to them."""

from dataclasses import dataclass

from msgspec.structs import replace

from cusumgui.models.intake.samples import Samples
from cusumgui.monitoring.anchors import digest, relocate
from cusumgui.reading.marks import Anchor, Note, Span, Stage, parse_spans, spans_text
from cusumgui.reading.source import DataSource
from cusumgui.text import quoted

USUAL_BASELINE = 25
_LONG = 100
"""A longer span of exclusions is followed by its ends, and not sample by sample."""


def _pieces(source: DataSource) -> list[Span]:
    """The exclusions in the parts that move as one."""
    return [
        piece
        for first, last in parse_spans(source.exclude)
        for piece in (
            [(first, last)] if last - first >= _LONG else [(n, n) for n in range(first, last + 1)]
        )
    ]


def _marked(source: DataSource) -> list[int]:
    spans = (*_pieces(source), source.baseline, *(stage.baseline for stage in source.stages))
    samples = {end for span in spans if span for end in span}
    return sorted(samples | {mark.sample for mark in (*source.notes, *source.stages)})


def located(source: DataSource, samples: Samples) -> tuple[DataSource, list[str]]:
    """With each mark where its sample is now, and anchored there.

    An exclusion or a note whose sample has gone is left out, and named in the list.
    """
    marked = set(_marked(source))
    digests = {a.sample: a.digest for a in source.anchors if a.sample in marked}
    old = sorted(digests)
    found = relocate(samples, [(sample - 1, digests[sample]) for sample in old])
    now = {was: None if i is None else i + 1 for was, i in zip(old, found, strict=True)}
    moved, lost = _renumbered(source, now)
    anchors = tuple(
        Anchor(sample, digest(samples, sample - 1, digests.get(sample, "")))
        for sample in _marked(moved)
        if sample <= len(samples)
    )
    return replace(moved, anchors=anchors), lost


def _renumbered(source: DataSource, now: dict[int, int | None]) -> tuple[DataSource, list[str]]:
    def near(sample: int) -> int:
        """A bound between samples can do without its own: it moves with the one before."""
        if found := now.get(sample, sample):
            return found
        shifts = (new - was for was, new in reversed(now.items()) if new and was < sample)
        return max(sample + next(shifts, 0), 1)

    def span(ends: Span, least: int = 1) -> Span:
        first, last = sorted(max(near(end), least) for end in ends)
        return first, last

    gone = {sample for sample, found in now.items() if found is None}
    excluded = [(a, b) for a, b in _pieces(source) if a < b or a not in gone]
    stages = []
    for stage in source.stages:
        first = max(near(stage.sample), 2)
        stages.append(Stage(first, stage.name, stage.baseline and span(stage.baseline, first)))
    texts = {note.sample: note.reason or note.action for note in source.notes}
    lost = [
        f"{sample:,} {quoted(texts[sample])}" if texts.get(sample) else f"{sample:,}"
        for sample in sorted(gone & {*texts, *(a for a, b in _pieces(source) if a == b)})
    ]
    moved = replace(
        source,
        baseline=source.baseline and span(source.baseline),
        exclude=spans_text(map(span, excluded)),
        notes=tuple(
            replace(n, sample=near(n.sample)) for n in source.notes if n.sample not in gone
        ),
        stages=tuple({stage.sample: stage for stage in stages}.values()),
    )
    return moved, lost


@dataclass(frozen=True)
class Marks:
    """The marks of a `source` of so many `samples`. Each edit gives a new source."""

    source: DataSource
    samples: int

    def note(self, sample: int) -> Note:
        """Empty where there is none."""
        return next((note for note in self.source.notes if note.sample == sample), Note(sample))

    def is_excluded(self, sample: int) -> bool:
        return any(first <= sample <= last for first, last in parse_spans(self.source.exclude))

    def stage_at(self, sample: int) -> Stage | None:
        """The stage that holds a sample; None for the first."""
        return next((s for s in reversed(self.source.stages) if s.sample <= sample), None)

    def extent(self, sample: int) -> Span:
        """The first and last sample of the stage that holds `sample`."""
        starts = [1, *(stage.sample for stage in self.source.stages), max(self.samples, 1) + 1]
        first = max(start for start in starts if start <= sample)
        return first, min(start for start in starts if start > sample) - 1

    def baseline_at(self, sample: int) -> Span | None:
        """That of the stage that holds `sample`."""
        return (self.stage_at(sample) or self.source).baseline

    def usual_baseline(self, sample: int) -> Span:
        """The opening samples of the stage that holds `sample`."""
        first, last = self.extent(sample)
        return first, min(first + USUAL_BASELINE - 1, last)

    def excluding(self, text: str) -> DataSource:
        """With just these samples excluded. The others' reasons go."""
        marks = Marks(replace(self.source, exclude=text), self.samples)
        notes = (
            n if marks.is_excluded(n.sample) else replace(n, reason="") for n in marks.source.notes
        )
        return replace(marks.source, notes=tuple(n for n in notes if n.reason or n.action))

    def exclude(self, sample: int, reason: str) -> DataSource:
        spans = [*parse_spans(self.source.exclude), (sample, sample)]
        source = self._noted(replace(self.note(sample), reason=reason))
        return replace(source, exclude=spans_text(spans))

    def include(self, sample: int) -> DataSource:
        parts = (
            part
            for first, last in parse_spans(self.source.exclude)
            for part in ((first, min(last, sample - 1)), (max(first, sample + 1), last))
        )
        return self.excluding(spans_text(part for part in parts if part[0] <= part[1]))

    def note_action(self, sample: int, action: str) -> DataSource:
        """An empty `action` takes the note away."""
        return self._noted(replace(self.note(sample), action=action))

    def _noted(self, note: Note) -> DataSource:
        notes = {each.sample: each for each in (*self.source.notes, note)}
        kept = (each for _, each in sorted(notes.items()) if each.reason or each.action)
        return replace(self.source, notes=tuple(kept))

    def with_baseline(self, sample: int, span: Span | None) -> DataSource:
        """With this baseline, cut to fit, for the stage that holds `sample`."""
        first, last = self.extent(sample)
        if span is not None:
            span = min(max(span[0], first), last), max(min(span[1], last), first)
        if (stage := self.stage_at(sample)) is None:
            return replace(self.source, baseline=span)
        return self._staged(replace(stage, baseline=span))

    def begin_stage(self, sample: int, name: str) -> DataSource:
        """With a stage from `sample` on, or with a new name for the one that begins there."""
        if (stage := self.stage_at(sample)) is not None and stage.sample == sample:
            return self._staged(replace(stage, name=name))
        marks, old = (
            Marks(self._staged(Stage(sample, name)), self.samples),
            self.baseline_at(sample),
        )
        if old is not None and old[0] >= sample:
            old = marks.usual_baseline(sample - 1)
        marks = Marks(marks.with_baseline(sample - 1, old), self.samples)
        return marks.with_baseline(sample, marks.usual_baseline(sample))

    def end_stage(self, sample: int) -> DataSource:
        """Without the stage that begins at `sample`."""
        return replace(
            self.source, stages=tuple(s for s in self.source.stages if s.sample != sample)
        )

    def _staged(self, stage: Stage) -> DataSource:
        stages = {each.sample: each for each in (*self.source.stages, stage)}
        return replace(self.source, stages=tuple(stages.values()))
