"""Baselines and stages kept with their samples. Where those are gone, the estimates are kept."""

from collections.abc import Iterator
from itertools import pairwise

from msgspec.structs import replace

from cusumgui.monitoring.anchors import Finder, is_complete_digest, span_digest, span_length
from cusumgui.reading.marks import Anchor, Estimated, Span, Stage
from cusumgui.reading.source import DataSource


def located_stages(source: DataSource, finder: Finder, *, reread: bool) -> DataSource:
    """The source with each baseline and stage where its samples are now.

    A baseline that is not there as it was is off, and `gone`. A stage with no sample left begins
    where the next one does, or past the end. If the user has had the file `reread` in another way,
    what cannot be found stands by its numbers.
    """
    format_2_digests = {
        anchor.sample: anchor.digest
        for anchor in source.anchors
        if not is_complete_digest(anchor.digest)
    }
    owners: list[DataSource | Stage] = [source, *source.stages]
    baselines = [_locate_baseline(owner, format_2_digests, finder, reread) for owner in owners]
    stages = [_with_anchor(stage, format_2_digests, finder, reread) for stage in source.stages]
    placed = []
    for stage, (start, gone), (span, estimated) in zip(
        stages,
        _stage_starts(stages, [each for _, each in baselines], finder),
        baselines[1:],
        strict=True,
    ):
        if span is not None and estimated is not None and span[0] < start:
            span, estimated = None, replace(estimated, gone=True)
        anchor = stage.anchor and Anchor(start, stage.anchor.digest)
        if anchor and not (gone or is_complete_digest(anchor.digest)):
            anchor = _anchor(finder, start)
        span = span and (max(span[0], start), max(span[1], start))
        placed.append(Stage(start, stage.name, span, anchor, estimated, gone))
    span, estimated = baselines[0]
    return replace(source, baseline=span, estimated=estimated, stages=tuple(placed))


def _locate_baseline(
    owner: DataSource | Stage, format_2_digests: dict[int, str], finder: Finder, reread: bool
) -> tuple[Span | None, Estimated | None]:
    """The baseline now, and its record. One that the user has just set has no record yet."""
    span, saved = owner.baseline, owner.estimated
    if saved is not None and span != (None if saved.gone else saved.baseline):
        saved = None
    if (
        saved is None
        and span is not None
        and span[0] in format_2_digests
        and span[1] in format_2_digests
    ):
        saved = Estimated(
            span,
            span_digest(
                format_2_digests[span[0]], format_2_digests[span[1]], span[1] - span[0] + 1
            ),
        )
    if saved is not None:
        if (index := finder.find(saved.digest, saved.baseline[0] - 1)) is not None:
            span = index + 1, index + span_length(saved.digest)
            if is_complete_digest(saved.digest):
                return span, replace(saved, baseline=span, gone=False)
        elif span is None or not reread:
            return None, replace(saved, gone=True)
        else:
            first, last = (
                now or was for now, was in zip(_baseline_ends(saved, finder), span, strict=True)
            )
            span = (first, last) if first <= last else span
    if span is None or span[1] > finder.count:
        return span, None
    return span, Estimated(span, finder.digest(span[0] - 1, span[1] - span[0] + 1))


def _find_sample(finder: Finder, digest: str, was: int) -> int | None:
    index = finder.find(digest, was - 1, ordered=True) if digest else None
    return None if index is None else index + 1


def _baseline_ends(saved: Estimated | None, finder: Finder) -> list[int | None]:
    """The first and the last sample of a baseline, as far as they are still there."""
    if saved is None:
        return []
    digests = [*saved.digest.split(), saved.digest][:2]
    return [_find_sample(finder, *each) for each in zip(digests, saved.baseline, strict=False)]


def _anchor(finder: Finder, start: int) -> Anchor | None:
    """A stage's anchor: the digests of its first sample, of the one before, and of sample 1."""
    if start > finder.count:
        return None
    return Anchor(start, " ".join(finder.digest(max(n, 0)) for n in (start - 1, start - 2, 0)))


def _anchor_samples(stage: Stage, finder: Finder) -> list[int | None]:
    """Where the three samples of a stage's anchor are. With no anchor it stands by its number."""
    if stage.anchor is None:
        return [stage.sample, None, None]
    digests = [*stage.anchor.digest.split(), "", "", ""]
    return [
        _find_sample(finder, *x)
        for x in zip(digests, (stage.sample, stage.sample - 1, 1), strict=False)
    ]


def _with_anchor(
    stage: Stage, format_2_digests: dict[int, str], finder: Finder, reread: bool
) -> Stage:
    """The stage without its baseline, and with an anchor that is up to date."""
    stage = replace(stage, baseline=None)
    if stage.anchor is None or stage.anchor.sample != stage.sample:
        known = (
            Anchor(stage.sample, format_2_digests[stage.sample])
            if stage.sample in format_2_digests
            else None
        )
        return replace(stage, anchor=known or _anchor(finder, stage.sample), gone=False)
    if reread and not stage.gone:
        own, before, _ = _anchor_samples(stage, finder)
        start = max(own or (before + 1 if before else stage.sample), 2)
        return replace(stage, sample=start, anchor=_anchor(finder, start))
    return stage


def _stage_starts(
    stages: list[Stage], baselines: list[Estimated | None], finder: Finder
) -> list[tuple[int, bool]]:
    """For each stage its first sample now, and whether its own first sample is gone."""
    if not stages:
        return []
    found = [_anchor_samples(stage, finder) for stage in stages]
    ends = [_baseline_ends(each, finder) for each in baselines]
    # For each stage, the first included, the samples that are known to be its own.
    opening, closing = [found[0][2], *(x[0] for x in found)], [*(x[1] for x in found), None]
    known = [
        sorted(filter(None, (first, *within, last)))
        for first, within, last in zip(opening, ends, closing, strict=True)
    ]
    in_order = all(a[-1] < b[0] for a, b in pairwise(filter(None, known)))
    anchors = (stage.anchor for stage in stages)
    as_marked = any(anchor is None or finder.unchanged(anchor.digest) for anchor in anchors)
    if not (in_order or as_marked):
        return [(1, True)] * len(stages)
    starts, following = [], finder.count + 1
    for number in range(len(stages), 0, -1):
        own, before, _ = found[number - 1]
        if own or before:
            following = own or (before or 0) + 1
        elif not any(known[:number]):
            following = 1
        elif known[number]:
            following = known[number][0]
        starts.append((following, not own))
    return starts[::-1]


def stage_warnings(source: DataSource, count: int) -> Iterator[str]:
    """Warnings about the stages whose first sample is not among the `count` samples."""
    ends = [*(stage.sample for stage in source.stages), count + 1][1:]
    empty = ["1"] if ends and source.stages[0].sample == 1 else []
    moved = []
    for number, (stage, end) in enumerate(zip(source.stages, ends, strict=True), 2):
        if stage.gone and stage.sample >= end:
            empty.append(str(number))
        elif stage.gone:
            moved.append(f"stage {number} from sample {stage.sample:,}")
    if moved:
        yield (
            "The sample at which a stage began can no longer be found in the data. Until it is "
            f"back, the chart runs {', '.join(moved)}."
        )
    if empty:
        yield (
            f"No sample of stage {', '.join(empty)} can be found in the data any more. What was "
            "saved of it is kept until its samples are back."
        )
    if source.stages and source.stages[-1].gone and source.stages[-1].sample > count:
        yield "The design and the other pages still describe the last stage, which is not charted."
