"""A chart's ARLs against each departure alone."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from msgspec import structs

from cusumgui.content.blocks import Axis, Figure, LineStyle, ReferenceLine, Series
from cusumgui.content.wording import format_number, supported_digits, with_unit
from cusumgui.design.conditions import Conditions
from cusumgui.errors import AccuracyError, InputError
from cusumgui.procedures.stressed import SKETCH, Arl
from cusumgui.results.pins import Entrant
from cusumgui.results.solved.chart import SolvedChart

if TYPE_CHECKING:  # It is not needed at launch.
    from cusumgui.monitoring.departures import Departures, Interval

_DRIFTS = (1.0, 0.3, 0.1, 0.03, 0.01, 0.003, 0.001)
"""The drifts in each sample that are plotted, as shares of the shift to catch."""
_HEADROOM = 100
"""The multiple of the promised ARL0 at which a curve may leave its figure."""
_MARK_COLOUR = 1


def skewed(skewness: float) -> dict[str, str | float] | None:
    """A gamma shape, mirrored for a negative skewness."""
    if skewness > 0:
        return {"name": "gamma", "a": 4 / skewness**2}
    return {"name": "pearson3", "skew": skewness} if skewness else None


def tailed(kurtosis: float) -> dict[str, str | float] | None:
    """A symmetric shape with this excess kurtosis: Student's t, or below 0 beta."""
    if kurtosis >= 0:
        return {"name": "t", "df": 4 + 6 / kurtosis} if kurtosis else None
    power = -3 / kurtosis - 1.5
    return {"name": "beta", "a": power, "b": power}


class Departure(NamedTuple):
    """One way in which a process can differ from the model.

    `estimate` picks a baseline's estimate of it, which is marked as far as `reach`. `change` gives
    the conditions at a point of the axis.
    """

    estimate: Callable[["Departures"], "Interval | None"]
    title: str
    axis: str
    change: Callable[[Conditions, float], Conditions]
    points: tuple[float, ...]
    """The points of the curve, those that are quick to solve first."""
    reach: tuple[float, float]
    note: str = ""


DEPARTURES = (
    Departure(
        lambda found: found.autocorrelation,
        "Autocorrelation",
        "Correlation of successive samples",
        lambda base, r: structs.replace(base, autocorrelation=r),
        (0.0, 0.1, 0.2, 0.3, -0.1, -0.25, 0.45, 0.6, 0.8),
        (-0.9, 0.99),
    ),
    Departure(
        lambda found: found.sigma_ratio,
        "A wrong sigma",
        "True sigma ÷ the design's",
        lambda base, ratio: structs.replace(base, sigma_ratio=ratio),
        (1.0, 0.8, 0.85, 0.9, 0.95, 1.05, 1.1, 1.2, 1.3, 1.4, 1.5),
        (0.3, 10.0),
    ),
    Departure(
        lambda found: found.skewness,
        "Skew",
        "Skewness of one measurement",
        lambda base, skewness: structs.replace(base, shape=skewed(skewness)),
        (0.0, 0.5, 1.0, 1.5, 2.0, -0.5, -1.0, -1.5, -2.0),
        (-4.0, 4.0),
        "Gamma distributions; 2 is the exponential.",
    ),
    Departure(
        lambda found: found.kurtosis,
        "Heavy tails",
        "Excess kurtosis of one measurement",
        lambda base, kurtosis: structs.replace(base, shape=tailed(kurtosis)),
        (0.0, 0.5, 1.0, 2.0, 3.5, 6.0, -0.6, -1.2),
        (-1.2, 30.0),
        "Student's t above 0, and beta below; −1.2 is the uniform.",
    ),
)


def _estimate(solved: SolvedChart, conditions: Conditions, at: float, drift: float = 0.0) -> Arl:
    """Estimate the ARL under `conditions`, or give NaN where it cannot be had."""
    try:
        return conditions.stress(solved.procedure, SKETCH, drift).estimate(at)
    except (AccuracyError, InputError) as error:
        # A skewed series cannot alternate as strongly as a normal one.
        if isinstance(error, InputError) and error.field != "autocorrelation":
            raise
        return Arl(math.nan, 0.0)


@dataclass
class RobustnessCurve:
    """The points of one curve that are known so far."""

    points: dict[float, Arl] = field(default_factory=dict)

    @property
    def whole(self) -> bool:
        return all(math.isfinite(point.arl) for point in self.points.values())

    @property
    def error(self) -> float:
        return max((point.error for point in self.points.values()), default=0.0)

    def series(self, solved: SolvedChart, label: str, colour: int, style: LineStyle) -> Series:
        x = np.array(sorted(x for x, point in self.points.items() if math.isfinite(point.arl)))
        y = solved.clock.span(np.array([self.points[each].arl for each in x]))
        return Series(label, x, y, colour, style, digits=supported_digits(self.error))


class Sensitivity:
    """The figure of one departure, which `trace` fills point by point."""

    def __init__(self, solved: SolvedChart, departure: Departure) -> None:
        self.solved, self.departure = solved, departure
        self.mark: Interval | None = None
        self._curves: dict[Entrant[SolvedChart], tuple[RobustnessCurve, RobustnessCurve]] = {}

    @property
    def _points(self) -> list[float]:
        """The departure's own points, and any that the baseline's range needs beyond them."""
        defaults = self.departure.points
        beyond = (x for x in self._marked if not min(defaults) <= x <= max(defaults))
        return [*defaults, *dict.fromkeys(beyond)]

    @property
    def _marked(self) -> list[float]:
        low, high = self.departure.reach
        return [round(min(max(x, low), high), 2) for x in self.mark or ()]

    @property
    def curves(self) -> list[RobustnessCurve]:
        return [curve for pair in self._curves.values() for curve in pair]

    def trace(self, entrant: Entrant[SolvedChart]) -> Iterator[None]:
        """Find the points that the entrant's curves lack, with a pause after each."""
        model, pair = (
            self.solved.model,
            self._curves.setdefault(entrant, (RobustnessCurve(), RobustnessCurve())),
        )
        for x in self._points:
            conditions = self.departure.change(self.solved.conditions, x)
            for curve, at in zip(pair, (model.at0, model.at1), strict=True):
                if x not in curve.points:
                    curve.points[x] = _estimate(entrant.solved, conditions, at)
                    yield

    def figure(self) -> Figure:
        solved, departure, series = self.solved, self.departure, list[Series]()
        for entrant, (quiet, shifted) in self._curves.items():
            first, second = ("ARL0", "ARL1") if not entrant.colour else (entrant.name, "")
            series.append(quiet.series(solved, first, entrant.colour, "line"))
            series.append(shifted.series(solved, second, entrant.colour, "dashed"))
        series += self._marks(series[:1])
        promise, values = (
            solved.clock.span(solved.promise),
            np.concatenate([[], *(s.y for s in series)]),
        )
        steep = (values > _HEADROOM * promise).any()
        return Figure(
            departure.title,
            Axis(departure.axis, limits=(min(self._points), max(self._points))),
            Axis(
                solved.clock.title("ARL"),
                True,
                (values.min() / 2, _HEADROOM * promise) if steep else None,
            ),
            tuple(series),
            (ReferenceLine("y", promise, "Promised"),),
            note=departure.note,
        )

    def _marks(self, curves: list[Series]) -> Iterator[Series]:
        """The baseline on the ARL0 curve, once that reaches it."""
        for curve in curves if self.mark else ():
            value, low, high = marked = self._marked
            if not (len(curve.x) and curve.x[0] <= value <= curve.x[-1]):
                return
            y = np.exp(np.interp(marked, curve.x, np.log(curve.y)))
            said = [format_number(round(x, 2), 3) for x in self.mark or ()]
            yield Series(
                "Baseline, 90% range",
                np.array([value]),
                y[:1],
                _MARK_COLOUR,
                "points",
                digits=2,
                remarks=["The baseline has {}, or from {} to {}.".format(*said)],
                x_bounds=(np.array([low]), np.array([high])),
                y_bounds=(y.min(keepdims=True), y.max(keepdims=True)),
            )


class Drift:
    """The figure of the delay under a steady drift towards the shift to catch."""

    def __init__(self, solved: SolvedChart) -> None:
        self.solved = solved
        self._curves: dict[Entrant[SolvedChart], RobustnessCurve] = {}

    @property
    def curves(self) -> list[RobustnessCurve]:
        return list(self._curves.values())

    def trace(self, entrant: Entrant[SolvedChart]) -> Iterator[None]:
        """Find the entrant's points, with a pause after each."""
        model, curve = self.solved.model, self._curves.setdefault(entrant, RobustnessCurve())
        for share in _DRIFTS:
            drift = share * (model.at1 - model.at0)
            curve.points[abs(drift)] = _estimate(
                entrant.solved, self.solved.conditions, model.at0, drift
            )
            yield

    def figure(self) -> Figure:
        solved, shift = self.solved, abs(self.solved.model.at1 - self.solved.model.at0)
        way = "Rise" if solved.model.rising else "Fall"
        return Figure(
            "A slow drift",
            Axis(
                with_unit(f"{way} of the mean in each sample", solved.at_unit),
                log=True,
                limits=(_DRIFTS[-1] * shift, shift),
            ),
            Axis(solved.clock.title("Average delay"), log=True),
            tuple(
                curve.series(solved, entrant.name, entrant.colour, "line")
                for entrant, curve in self._curves.items()
            ),
            note="The mean leaves the target at the first sample.",
        )
