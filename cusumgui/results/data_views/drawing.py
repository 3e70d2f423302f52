"""What the plots of a run on data share: the axis, the user's marks, and the plot of the data."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from cusumgui.content.blocks import Axis, Band, Figure, PointStyle, ReferenceLine, Series
from cusumgui.content.wording import capitalised
from cusumgui.models.base import Measures
from cusumgui.numerics.arrays import Array, Ints, joined
from cusumgui.results.solved.base import SolvedDesign

if TYPE_CHECKING:  # It would load the readers of data files at launch.
    from cusumgui.results.data_views.analysis import Analysis

BLUE, RED, GREEN, PURPLE, ORANGE, GREY = 0, 1, 2, 3, 4, 7
_MOST_DOTS = 2000
"""With more samples than these, dots run together and only the line is drawn."""


def sample_axis(analysis: "Analysis") -> Axis:
    """Return the axis of samples. The plots on it are aligned, and move together."""
    margin, labels = max(0.02 * analysis.count, 0.6), analysis.reading.samples.labels
    limits = 1 - margin, analysis.count + margin
    return Axis(analysis.label_name, limits=limits, labels=labels, shared=True)


def curves(label: str, parts: Sequence[tuple[Array, Array]], colour: int) -> Iterator[Series]:
    """A curve in parts that are not joined, with one entry in the legend."""
    dotted = sum(len(x) for x, _ in parts) <= _MOST_DOTS
    for number, (x, y) in enumerate(parts):
        yield Series("" if number else label, x, y, colour, "line-points" if dotted else "line")


def points(
    label: str, parts: Sequence[tuple[Ints, Array]], colour: int, style: PointStyle = "points"
) -> Iterator[Series]:
    """Mark some samples, counted from 1, on paths that begin at the first sample."""
    x = np.concatenate([samples for samples, _ in parts])
    y = np.concatenate([path[samples - 1] for samples, path in parts])
    order = np.argsort(x, kind="stable")
    if len(order := order[~np.isnan(y[order])]):
        yield Series(label, x[order].astype(float), y[order], colour, style)


def levels(
    analysis: "Analysis", values: Sequence[float], label: str, colour: int | None, same: float = 0.0
) -> tuple[list[ReferenceLine], list[Series]]:
    """A line with a value for each stage. `label` names the last, and any within `same` of it."""
    if np.ptp(values) <= same:
        return [ReferenceLine("y", values[-1], label, colour)], []
    ends = (np.array([s.setting.first - 0.5, s.setting.last + 0.5]) for s in analysis.stages)
    shade = GREY if colour is None else colour
    lines = [
        Series("", x, np.full(2, y), shade, "dashed") for x, y in zip(ends, values, strict=True)
    ]
    return [], [*lines[:-1], replace(lines[-1], label=label and f"{label}, in the last stage")]


def resets(analysis: "Analysis") -> list[int]:
    """The samples before which the chart was reset. The last may be the one that comes next."""
    own = ((stage, stage.run.measures.samples.resets) for stage in analysis.stages)
    return sorted({stage.setting.first + index for stage, indices in own for index in indices})


def marked(analysis: "Analysis", figure: Figure, path: Array) -> Figure:
    """Add the baselines, stages and resets to a figure, and the exclusions and notes on `path`."""
    notes = {note.sample: note for note in analysis.source.notes}
    excluded = analysis.excluded[analysis.excluded <= len(path)]
    acted = np.array([n for n in notes if notes[n].action and n <= len(path)], dtype=np.int64)
    hollow = (
        replace(each, remarks=[notes[n].reason if n in notes else "" for n in map(int, each.x)])
        for each in points("Excluded", [(excluded, path)], GREY, "hollow")
    )
    flags = (
        replace(each, remarks=[notes[n].action for n in map(int, each.x)])
        for each in points("Action noted", [(acted, path)], ORANGE, "flags")
    )
    spans = (stage.setting.baseline for stage in analysis.stages)
    starts = (
        ReferenceLine("x", stage.setting.first - 0.5, f"Stage {stage.setting.number} begins")
        for stage in analysis.stages[1:]
    )
    repairs = (ReferenceLine("x", n - 0.5, "Reset", ORANGE) for n in resets(analysis))
    return replace(
        figure,
        series=(*figure.series, *hollow, *flags),
        rules=(*figure.rules, *starts, *repairs),
        bands=tuple(Band(span[0] - 0.5, span[1] + 0.5, "Baseline") for span in spans if span),
    )


def plotted_name(measures: Sequence[Measures]) -> str:
    """Name the plotted figure, for samples of the size that these have."""
    words, single = measures[-1].model.words, max(each.sizes.max() for each in measures) == 1
    if words.single:
        return capitalised(words.single if single else words.plotted)
    return capitalised(measures[-1].model.plotted)


def stepped(label: str, x: Array, y: Array, colour: int) -> Series:
    """A level that holds for the width of each sample."""
    if np.ptp(y) == 0:
        return Series(label, np.array([x[0] - 0.5, x[-1] + 0.5]), np.full(2, y[0]), colour)
    return Series(label, np.column_stack([x - 0.5, x + 0.5]).ravel(), np.repeat(y, 2), colour)


def data_figure(
    analysis: "Analysis", designs: Sequence[SolvedDesign], measures: Sequence[Measures], state: str
) -> Figure:
    """Plot the samples and their level in `state`, from each stage's design and measures."""
    model, unit = designs[-1].model, analysis.design.unit
    plotted = plotted_name(measures)
    parts = [
        (stage.numbers, each.figure)
        if (present := each.present).all()
        else (stage.numbers[present], each.figure[present])
        for stage, each in zip(analysis.stages, measures, strict=True)
    ]
    rules, lines = _centre(analysis, designs, measures, state)
    named = unit and not model.discrete
    return Figure(
        f"Data: {analysis.value_name}",
        sample_axis(analysis),
        Axis(f"{plotted} ({model.plotted_unit(unit)})" if named else plotted),
        (*curves(plotted, parts, BLUE), *lines),
        tuple(rules),
    )


def _expected_line(analysis: "Analysis", measures: Sequence[Measures]) -> Series:
    x = joined([s.numbers[m.present] for s, m in zip(analysis.stages, measures, strict=True)])
    lines = (m.model.adapter.figures_at(m, m.level_at(m.model.at0)) for m in measures)
    y = joined([line[m.present] for line, m in zip(lines, measures, strict=True)])
    adjusted = measures[-1].samples.calibration is not None
    return stepped("Expected, as the baseline adjusts it" if adjusted else "Expected", x, y, GREY)


def _centre(
    analysis: "Analysis", designs: Sequence[SolvedDesign], measures: Sequence[Measures], state: str
) -> tuple[list[ReferenceLine], list[Series]]:
    """A count's line is that of its own sample's size, and steps where the sizes differ."""
    last = designs[-1]
    if measures[-1].expectation is not None:
        return [], [_expected_line(analysis, measures)]
    if not last.model.adapter.has_level:
        return [], []
    label = f"{state}: {last.model.words.parameter} {last.at_text(last.model.at0)}"
    label += measures[-1].per_text
    centres = [solved.model.adapter.figure_at(solved.model.at0) for solved in designs]
    shares = [each.shares[each.present] for each in measures]
    if all(np.ptp(each) == 0 for each in shares):
        heights = [level * each[0] for level, each in zip(centres, shares, strict=True)]
        if np.ptp(heights):
            return levels(analysis, heights, label, None)
        # Named in the legend, since the samples lie all along the line.
        ends = np.array([0.5, analysis.count + 0.5])
        return [], [Series(label, ends, np.full(2, heights[0]), GREY, "dashed")]
    x = joined([s.numbers[m.present] for s, m in zip(analysis.stages, measures, strict=True)])
    y = joined([level * each for level, each in zip(centres, shares, strict=True)])
    return [], [stepped(f"{label}, at each size", x, y, GREY)]
