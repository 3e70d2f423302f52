"""The edits that the user makes to a source's marks."""

from dataclasses import dataclass

from msgspec.structs import replace

from cusumgui.errors import InputError
from cusumgui.reading.marks import Note, Span, Stage, parse_spans, spans_text
from cusumgui.reading.source import DataSource

DEFAULT_BASELINE = 25
"""Samples: the textbooks' 20 to 25 subgroups for a first estimate of the limits."""
MOST_STAGES = 50
"""No more can be begun. A design file that has more still opens and runs."""


@dataclass(frozen=True)
class Marks:
    """The marks of a `source` of so many `samples`. Each edit gives a new source."""

    source: DataSource
    samples: int

    def note(self, sample: int) -> Note:
        """The sample's note, which is empty where it has none."""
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
        """The baseline of the stage that holds `sample`."""
        return (self.stage_at(sample) or self.source).baseline

    def default_baseline(self, sample: int) -> Span:
        """The opening samples of the stage that holds `sample`."""
        first, last = self.extent(sample)
        return first, min(first + DEFAULT_BASELINE - 1, last)

    def excluding(self, text: str) -> DataSource:
        """The source with just these samples excluded, and no reason kept for any other."""
        marks = Marks(replace(self.source, exclude=text), self.samples)
        notes = (
            n if marks.is_excluded(n.sample) else replace(n, reason="") for n in marks.source.notes
        )
        return replace(marks.source, notes=tuple(n for n in notes if n.reason or n.action))

    def exclude(self, sample: int, reason: str) -> DataSource:
        spans = [*parse_spans(self.source.exclude), (sample, sample)]
        source = self._with_note(replace(self.note(sample), reason=reason))
        return replace(source, exclude=spans_text(spans))

    def include(self, sample: int) -> DataSource:
        parts = (
            part
            for first, last in parse_spans(self.source.exclude)
            for part in ((first, min(last, sample - 1)), (max(first, sample + 1), last))
        )
        return self.excluding(spans_text(part for part in parts if part[0] <= part[1]))

    def note_action(self, sample: int, action: str) -> DataSource:
        """The source with this action noted at the sample. An empty one removes the note."""
        return self._with_note(replace(self.note(sample), action=action))

    def _with_note(self, note: Note) -> DataSource:
        notes = {each.sample: each for each in (*self.source.notes, note)}
        kept = (each for _, each in sorted(notes.items()) if each.reason or each.action)
        return replace(self.source, notes=tuple(kept))

    def reset(self, sample: int) -> DataSource:
        """The source with a reset before the sample, which may be the one that comes next."""
        return replace(self.source, reset=tuple(sorted({*self.source.reset, sample})))

    def remove_reset(self, sample: int) -> DataSource:
        return replace(self.source, reset=tuple(n for n in self.source.reset if n != sample))

    def with_baseline(self, sample: int, span: Span | None) -> DataSource:
        """The source with this baseline, cut to fit, for the stage that holds `sample`."""
        first, last = self.extent(sample)
        if span is not None:
            span = min(max(span[0], first), last), max(min(span[1], last), first)
        if (stage := self.stage_at(sample)) is None:
            return replace(self.source, baseline=span)
        return self._with_stage(replace(stage, baseline=span))

    def begin_stage(self, sample: int, name: str) -> DataSource:
        """The source with a stage from `sample` on, or a new name for one that begins there."""
        if (stage := self.stage_at(sample)) is not None and stage.sample == sample:
            return self._with_stage(replace(stage, name=name))
        if len(self.source.stages) + 1 >= MOST_STAGES:
            raise InputError(
                f"A chart can have {MOST_STAGES} stages at most. Join two of them, or chart the "
                "later data in a design of its own.",
                "stages",
            )
        marks, old = (
            Marks(self._with_stage(Stage(sample, name)), self.samples),
            self.baseline_at(sample),
        )
        if old is not None and old[0] >= sample:
            old = marks.default_baseline(sample - 1)
        marks = Marks(marks.with_baseline(sample - 1, old), self.samples)
        return marks.with_baseline(sample, marks.default_baseline(sample))

    def end_stage(self, sample: int) -> DataSource:
        """The source without the stage that begins at `sample`."""
        ended = self.stage_at(sample)
        kept = (s for s in self.source.stages if s is not ended or s.sample != sample)
        return replace(self.source, stages=tuple(kept))

    def _with_stage(self, stage: Stage) -> DataSource:
        return replace(self.source, stages=(*self.end_stage(stage.sample).stages, stage))
