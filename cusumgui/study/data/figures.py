"""The plots of a procedure run on data: its statistics with their limits, and the data."""

from dataclasses import dataclass

import numpy as np

from cusumgui.models.sampling.samples import Floats, Ints
from cusumgui.procedures import Ewma, Shewhart, ShiryaevRoberts, Sprt
from cusumgui.procedures.following.recursions import ACCEPT, ALARM
from cusumgui.procedures.following.run import Track
from cusumgui.study.content import Axis, Band, Figure, Rule, Series
from cusumgui.study.data.analysis import Analysis
from cusumgui.study.digits import format_number
from cusumgui.study.wording import at_text, capitalised, digits_beside

_BLUE, _RED, _GREEN, _PURPLE, _GREY = 0, 1, 2, 3, 7
_SIDE_COLOURS = {"upper": _BLUE, "lower": _GREEN}
_MOST_DOTS = 2000


@dataclass(frozen=True)
class Scale:
    """How a track's values are shown: as `centre` + `factor`·value, negated on a `signed` fall."""

    name: str
    unit: str
    symbol: str
    factor: float = 1.0
    centre: float = 0.0
    signed: bool = False

    @property
    def title(self) -> str:
        """The name with its unit."""
        return f"{self.name} ({self.unit})" if self.unit else self.name

    def shown(self, track: Track, values: Floats | float) -> Floats:
        """A track's values in the chosen units."""
        sign = -1 if self.signed and track.side == "lower" else 1
        if (sign * self.factor, self.centre) == (1, 0):
            return np.asarray(values)
        return np.asarray(self.centre + sign * self.factor * np.asarray(values))

    def digits(self, track: Track) -> int:
        """Enough to tell values near the limit apart."""
        return digits_beside(self.centre, self.factor * track.limit)


_REBASED = "Set around the baseline's estimate, so its settings can differ from the design's."


def scale_of(analysis: Analysis) -> Scale:
    """The procedure's statistic in the units that the source asks for, where it has them."""
    procedure, model = analysis.procedure, analysis.model
    factor, unit, centre = 1.0, model.words.unit, 0.0
    in_process = analysis.source.units == "process" and has_process_units(analysis)
    if in_process:
        factor, unit = model.process_scale or 1.0, model.plotted_unit(analysis.design.unit)
        centre = model.at0 if model.symmetric else 0.0
    if isinstance(procedure, Sprt):
        return Scale("Log-likelihood ratio", "", "")
    if isinstance(procedure, ShiryaevRoberts):
        return Scale("Shiryaev–Roberts statistic", "", "Threshold")
    if isinstance(procedure, Ewma):
        return Scale("EWMA", unit, "Limit", factor, centre, signed=True)
    if isinstance(procedure, Shewhart):
        name = capitalised(model.words.plotted)
        if not (in_process or model.discrete):
            return Scale(name, "standard deviations from control", "Limit", signed=True)
        centre += factor * model.law(model.at0).mean
        unit = "" if model.discrete else unit
        return Scale(name, unit, "Limit", factor * model.step_sd, centre, signed=True)
    return Scale("CUSUM", unit, "H" if in_process else "h", factor)


def has_process_units(analysis: Analysis) -> bool:
    """Whether the statistic can be shown in the process's units as well as in standard ones."""
    model, ratio = analysis.model, isinstance(analysis.procedure, Sprt | ShiryaevRoberts)
    return not (ratio or model.discrete or model.process_scale is None)


def level_unit(analysis: Analysis) -> str:
    """The unit of the model's parameter."""
    return analysis.design.unit if analysis.model.words.parameter_has_unit else ""


def level_digits(analysis: Analysis, level: float) -> int:
    """The digits worth showing of an estimate of the model's parameter."""
    model = analysis.model
    return max(digits_beside(level, model.at1 - model.at0, 2), 3)


def level_text(analysis: Analysis, level: float) -> str:
    """Such an estimate, with its unit."""
    return f"{format_number(level, level_digits(analysis, level))} {level_unit(analysis)}".rstrip()


def _axis(analysis: Analysis) -> Axis:
    reading, count = analysis.reading, len(analysis.reading.samples)
    labels, column = reading.samples.labels, reading.roles.label
    title = reading.layout.names[column] if labels and column is not None else "Sample"
    margin = max(0.02 * count, 0.6)
    return Axis(title, limits=(1 - margin, count + margin), labels=labels)


def _bands(analysis: Analysis) -> tuple[Band, ...]:
    span = analysis.source.baseline
    return () if span is None else (Band(span[0] - 0.5, span[1] + 0.5, "Baseline"),)


def _curve(label: str, x: Floats, y: Floats, colour: int) -> Series:
    return Series(label, x, y, colour, "line-points" if len(x) <= _MOST_DOTS else "line")


def _marks(label: str, parts: list[tuple[Ints, Floats]], colour: int) -> list[Series]:
    """Points at the indexed samples of some paths, in the order of the samples."""
    x = np.concatenate([at for at, _ in parts]) + 1.0
    y = np.concatenate([path[at] for at, path in parts])
    order = np.argsort(x, kind="stable")
    return [Series(label, x[order], y[order], colour, "points")] if len(x) else []


def _change_rule(analysis: Analysis) -> tuple[Rule, ...]:
    run = analysis.run
    if not len(run.episodes) or isinstance(analysis.procedure, Sprt):
        return ()
    sample = int(run.episodes.changes[0]) + 1
    return (Rule("x", sample - 0.5, f"Change from sample {sample:,}", _PURPLE),)


def statistic_figure(analysis: Analysis, numbers: Floats) -> Figure:
    """The chart itself. `numbers` are those of the samples."""
    run, scale = analysis.run, scale_of(analysis)
    if isinstance(analysis.procedure, Sprt):
        return _test_figure(analysis, analysis.procedure, numbers)
    ratio, single = isinstance(analysis.procedure, ShiryaevRoberts), scale.signed
    mirrored = len(run.tracks) == 2 and not (ratio or single)
    present = run.measures.present
    curves, rules, alarms, paths = [], [], [], list[Floats]()
    for track in run.tracks:
        down = mirrored and track.side == "lower"
        limit = float(scale.shown(track, track.limit))
        path = 0.0 - scale.shown(track, track.path) if down else scale.shown(track, track.path)
        text = f"{scale.symbol} = {format_number(limit, scale.digits(track))}"
        rules.append(Rule("y", -limit if down else limit, text, _RED))
        alarms.append((np.flatnonzero(track.outcomes == ALARM), path))
        if single and paths:
            continue
        paths.append(path)
        name = scale.name if single else f"{capitalised(track.side)} statistic"
        kept = present if isinstance(analysis.procedure, Shewhart) else slice(None)
        colour = _BLUE if single else _SIDE_COLOURS[track.side]
        curves.append(
            _curve(f"{name}, drawn downward" if down else name, numbers[kept], path[kept], colour)
        )
    if single:
        rules.append(Rule("y", scale.centre))
    gaps = (
        []
        if isinstance(analysis.procedure, Shewhart)
        else _marks("Gap", [(run.gaps - 1, paths[0])], _GREY)
    )
    return Figure(
        f"{analysis.design.plan.name} chart: {analysis.name}",
        _axis(analysis),
        Axis(scale.title, log=ratio),
        (*curves, *gaps, *_marks("Alarm", alarms, _RED)),
        (*dict.fromkeys(rules), *_change_rule(analysis)),
        bands=_bands(analysis),
        note=_REBASED if analysis.fit is not None and analysis.model.discrete else "",
    )


def _test_figure(analysis: Analysis, test: Sprt, numbers: Floats) -> Figure:
    track = analysis.run.tracks[0]
    path, outcomes = track.path, track.outcomes
    rules = [
        Rule("y", test.b, f"Reject H0 at b = {format_number(test.b)}", _RED),
        Rule("y", test.a, f"Accept H0 at a = {format_number(test.a)}", _GREEN),
    ]
    axis = _axis(analysis)
    if len(path) < len(numbers):
        limits = 0.4, len(path) + max(0.05 * len(path), 0.6)
        axis = Axis(axis.title, limits=limits, labels=axis.labels)
    gaps = analysis.run.gaps
    series = (
        _curve("Log-likelihood ratio Z", numbers[: len(path)], path, _BLUE),
        *_marks("Gap", [(gaps[gaps <= len(path)] - 1, path)], _GREY),
        *_marks("Accept H0", [(np.flatnonzero(outcomes == ACCEPT), path)], _GREEN),
        *_marks("Reject H0", [(np.flatnonzero(outcomes == ALARM), path)], _RED),
    )
    title = f"SPRT: {analysis.name}"
    return Figure(
        title, axis, Axis("Log-likelihood ratio"), series, tuple(rules), bands=_bands(analysis)
    )


def _figure_at(analysis: Analysis, at: float) -> float | None:
    """The plotted figure's mean where the parameter is `at`, if that is simply had."""
    sampling = analysis.model.sampling
    return sampling.figure_at(at) if sampling.has_level else None


def data_figure(analysis: Analysis, numbers: Floats) -> Figure:
    """Each sample's figure, with the in-control level and the new one after the first change."""
    run, model, names = analysis.run, analysis.model, analysis.reading.layout.names
    figure, present, unit = run.measures.figure, run.measures.present, level_unit(analysis)
    whole = bool(present.all())
    x, y = (numbers, figure) if whole else (numbers[present], figure[present])
    single = model.symmetric and run.measures.sizes.max() == 1
    plotted = "Value" if single else capitalised(model.words.plotted)
    series = [_curve(plotted, x, y, _BLUE)]
    rules = list(_change_rule(analysis))
    at = run.level(0) if rules else None
    if at is not None and (level := _figure_at(analysis, at)) is not None:
        span = np.array([run.episodes.changes[0] + 1.0, run.episodes.lasts[0] + 1.0])
        name = f"New {model.words.parameter}, {level_text(analysis, at)}"
        series.append(Series(name, span, np.full(2, level), _PURPLE, "line-points"))
    alarms = run.alarms - 1
    rejects = isinstance(analysis.procedure, Sprt)
    series += _marks("Reject H0" if rejects else "Alarm", [(alarms[present[alarms]], figure)], _RED)
    if (centre := _figure_at(analysis, model.at0)) is not None:
        name = f"{'H0' if rejects else 'In control'}: {model.words.parameter}"
        rules.append(Rule("y", centre, f"{name} {at_text(model, model.at0, unit)}"))
    columns = [names[i] for i in analysis.reading.roles.values]
    named = analysis.design.unit and not model.discrete
    return Figure(
        f"Data: {columns[0]}{f' to {columns[-1]}' if len(columns) > 1 else ''}",
        _axis(analysis),
        Axis(f"{plotted} ({model.plotted_unit(analysis.design.unit)})" if named else plotted),
        tuple(series),
        tuple(rules),
        bands=_bands(analysis),
    )
