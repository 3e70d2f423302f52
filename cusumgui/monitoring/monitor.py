"""The library's call that runs a chart or a test on data."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import get_args

import numpy as np
from numpy.typing import ArrayLike

from cusumgui.errors import AccuracyError, InputError
from cusumgui.models.adapters.samples import Estimator, Samples, listed, samples_of
from cusumgui.models.base import Measures
from cusumgui.models.checks import flag, number, whole
from cusumgui.monitoring.arl0_range import Arl0Range, deferred_range
from cusumgui.monitoring.baseline import Baseline, fit_baseline
from cusumgui.monitoring.chances import chance_of_alarm
from cusumgui.monitoring.findings import Finding
from cusumgui.monitoring.logs import without_failures
from cusumgui.monitoring.state import State, state_of
from cusumgui.numerics.arrays import Array
from cusumgui.procedures import Cusum, TwoSided
from cusumgui.procedures.chart import Chart
from cusumgui.procedures.procedure import Procedure
from cusumgui.procedures.recursions import ALARM
from cusumgui.procedures.run import Decision, Run, Side


@dataclass(frozen=True, slots=True)
class Signal:
    """A stretch of consecutive alarms on one side, with an estimate of the change behind it.

    Attributes
    ----------
    side : {"upper", "lower"}
        The side that alarmed.
    first, last : int
        The first and the last sample that alarmed, counted from 1.
    change_at : int
        The first sample that seems to have changed. For an SPRT's rejection, the test's start.
    level : float or None
        The model's parameter, estimated from the samples from `change_at` to `first`. With
        `expected` it is the mean difference from those values, the ratio of observed to expected
        counts, or the odds ratio. None for a `Custom` model, and for cases that all failed.
    rule : str
        The rule or chart that alarmed, where a procedure has several, and otherwise empty.
    """

    side: Side
    first: int
    last: int
    change_at: int
    level: float | None
    rule: str = ""


@dataclass(frozen=True, eq=False)
class Monitoring:
    """What `monitor` found. Samples count from 1, and what does not apply is None.

    Attributes
    ----------
    procedure : chart or test
        The procedure that ran. With a baseline, it has the estimates and its own limits.
    samples : int
        The number of samples, gaps included.
    gaps : tuple of int
        The samples that have no value. Those in `exclude` are not listed.
    alarms : tuple of int
        Every sample at or past a limit; for a test, each rejection of H0.
    signals : tuple of Signal
        The stretches of consecutive alarms.
    upper, lower : ndarray or None
        After each sample, that side's CUSUM S in the units of X, or its Shiryaev–Roberts R.
    statistic : ndarray or None
        The EWMA, a Shewhart chart's standardised X, or an SPRT's Z up to its decision.
    decision : {"accept", "reject", "continue"} or None
        Where the last test stands. A chart has none.
    baseline : Baseline or None
        The estimates, if a baseline was asked for.
    warnings : tuple of str
        Sentences on gaps, on samples of another size, and on a baseline that fits badly.
    decided_at : int or None
        The sample at which the last test ended, if it has.
    decided_time : float or None
        The total time on test at which a life test ended.
    statistics : mapping of str to ndarray
        Every statistic by its name: those above, and any other, such as "spread_upper".
    state : State or None
        Whether a chart is in alarm now, and since when. A test has none.
    findings : tuple of Finding
        What is wrong with the baseline, the likeliest cause first.
    """

    procedure: Procedure
    samples: int
    gaps: tuple[int, ...]
    alarms: tuple[int, ...]
    signals: tuple[Signal, ...]
    upper: Array | None
    lower: Array | None
    statistic: Array | None
    decision: Decision | None
    baseline: Baseline | None
    warnings: tuple[str, ...]
    decided_at: int | None = None
    decided_time: float | None = None
    statistics: Mapping[str, Array] = field(default_factory=dict)
    state: State | None = None
    findings: tuple[Finding, ...] = ()
    _range: Callable[[], Arl0Range] | None = field(default=None, repr=False)
    _samples: Samples | None = field(default=None, repr=False)

    @cached_property
    def false_alarm_chance(self) -> float | None:
        """For a CUSUM: the chance that just these samples raise an alarm while in control.

        It allows for their own expected values, sizes and resets, takes a baseline's estimates as
        exact, and is computed when first asked for. It is None with `findings`, and where it is
        not known to within 0.02.
        """
        return self._chance(self.procedure.model.at0)

    @cached_property
    def detection_chance(self) -> float | None:
        """As `false_alarm_chance`, had the design's change been there from the first sample."""
        return self._chance(self.procedure.model.at1)

    def _chance(self, at: float) -> float | None:
        chart = self.procedure
        if self.findings or self._samples is None or not isinstance(chart, Cusum | TwoSided):
            return None
        found = chance_of_alarm(chart, chart.model.adapter.measure(self._samples), at)
        return None if found is None else found.value

    @cached_property
    def arl0_range(self) -> Arl0Range | None:
        """The range of the chart's true ARL0, and the limit that allows for its short baseline.

        It is computed when first asked for. It is None without a baseline, with `findings`, and
        where it cannot be computed.
        """
        with suppress(AccuracyError, InputError):
            return self._range() if self._range else None
        return None


def monitor(
    procedure: Procedure,
    data: ArrayLike,
    total_time: float | None = None,
    *,
    restart: bool = False,
    baseline: int | tuple[int, int] | None = None,
    estimator: Estimator = "range",
    summarised: bool = False,
    sizes: ArrayLike | None = None,
    expected: ArrayLike | None = None,
    exclude: Iterable[int] = (),
    reset: Iterable[int] = (),
) -> Monitoring:
    """Run a chart or a test on data.

    Parameters
    ----------
    procedure : chart or test
        For example a `Cusum`, a `TwoSided` or an `Sprt`.
    data : array_like
        The values, in the process's units. None or NaN is a gap. Measurements are a sequence of
        subgroups, or one sequence that is taken in runs of the model's subgroup size.
    total_time : float, optional
        For a life test, the total time on test so far.
    restart : bool, default False
        Start the statistics afresh after each alarm or decision.
    baseline : int or (int, int), optional
        The number of first samples, or the first and the last sample, from which to estimate the
        in-control parameters. The limits, and the shift in standard units, are kept.
    estimator : {"range", "sd", "pooled"}, default "range"
        How a baseline estimates sigma: R̄/d₂ (for single values, from the mean moving range), s̄/c₄,
        or the pooled standard deviation.
    summarised : bool, default False
        Each value is a subgroup's mean or variance, and not a single measurement.
    sizes : array_like, optional
        For each summarised value or count of defectives, the items behind it; for each other
        count, its exposure. The default is the model's own.
    expected : array_like, optional
        For each value or sample: its own target (`NormalMean`), its mean count in control
        (`Poisson`, `NegativeBinomial`), or its chance of failing (`RiskAdjusted`). The model's
        change is kept as a difference or a factor. A baseline estimates the offset or the ratio.
    exclude : iterable of int, optional
        Samples, counted from 1, to keep out of the baseline and the statistics.
    reset : iterable of int, optional
        Samples, counted from 1, before which a chart's statistics return to their start, as after
        a repair. The sample after the last may be one, and ends a present alarm.

    Returns
    -------
    Monitoring
        The statistics, the alarms or the decision, and any estimates and warnings.

    Raises
    ------
    InputError
        If an argument is wrong, or a value is impossible under the model.

    Examples
    --------
    >>> from cusumgui import Cusum, NormalMean, monitor
    >>> chart = Cusum(NormalMean(500, 504, sigma=4), h=4)
    >>> result = monitor(chart, [501, 498, None, 507, 509, 508])
    >>> result.upper.tolist()
    [0.0, 0.0, 0.0, 1.25, 3.0, 4.5]
    >>> result.alarms, result.gaps
    ((6,), (3,))
    >>> result.signals[0].change_at, result.signals[0].level
    (4, 508.0)
    """
    if not isinstance(procedure, Procedure):
        raise InputError(f"procedure must be a chart or a test, not {procedure!r}.", "procedure")
    if estimator not in get_args(Estimator):
        raise InputError(f"estimator must be range, sd or pooled, not {estimator!r}.", "estimator")
    adapter = procedure.model.adapter
    summarised = flag("summarised", summarised) and adapter.grouped
    size = adapter.size if adapter.grouped and not summarised else 1
    samples = samples_of(data, size, sizes, summarised, expected)
    samples = with_total_time(procedure, samples, total_time)
    samples = exclude_spans(
        procedure, samples, [(n, n) for n in _sample_numbers("exclude", exclude)]
    )
    samples = samples.with_resets(_sample_numbers("reset", reset))
    if samples.resets and procedure.decides:
        raise InputError("reset applies only to a chart. A test has restart.", "reset")
    estimates, fit = None, None
    if baseline is not None:
        fit = fit_baseline(procedure.model, samples, _baseline_span(baseline), estimator)
        procedure = procedure.rebased(fit.move)
        estimates, samples = fit.baseline, samples.calibrated(fit.estimate.calibration)
    run = procedure.run(samples, flag("restart", restart))
    warnings = (*sample_notes(run.measures), *(estimates.warnings if estimates else ()))
    found = _monitoring_of(procedure, run, estimates, warnings)
    if isinstance(procedure, Cusum | TwoSided):
        found = replace(found, _samples=samples)
    if fit is None:
        return found
    if isinstance(procedure, Chart):
        with suppress(AccuracyError):
            found = replace(found, _range=deferred_range(procedure, fit))
    return replace(found, findings=fit.findings)


def with_total_time(procedure: Procedure, samples: Samples, total_time: float | None) -> Samples:
    """The samples with the total time on test. Only a life test may have no samples."""
    if total_time is None:
        if not (len(samples) or procedure.clocked):
            raise InputError("data must hold at least one value.", "data")
        return samples
    if not procedure.clocked:
        raise InputError("total_time applies only to a life test.", "total_time")
    return replace(samples, total_time=number("total_time", total_time, least=0.0))


def exclude_spans(procedure: Procedure, samples: Samples, spans: list[tuple[int, int]]) -> Samples:
    """The samples with gaps in place of those spans. In a life test their time still counts."""
    flags = samples.within(spans)
    return without_failures(samples, flags) if procedure.clocked else samples.without(flags)


def _sample_numbers(name: str, given: Iterable[int]) -> list[int]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"{name} must be a list of samples, not {given!r:.60}.", name)
    return [whole(name, sample) for sample in given]


def _baseline_span(baseline: int | tuple[int, int]) -> tuple[int, int]:
    if not isinstance(baseline, tuple | list):
        return 1, whole("baseline", baseline)
    if len(baseline) != 2:
        raise InputError("baseline must be a count, or a first and a last sample.", "baseline")
    first = whole("baseline", baseline[0])
    return first, whole("baseline", baseline[1], least=first)


def sample_notes(measures: Measures) -> list[str]:
    """Sentences on what is missing from the samples, or is not as the design expects."""
    notes, samples = [], measures.samples
    if count := len(gaps := samples.numbers(~measures.present)):
        which = (
            f"1 gap (sample {gaps[0]})"
            if count == 1
            else f"{count:,} gaps (samples {listed(gaps)})"
        )
        notes.append(f"The data has {which}. The statistic carries over a gap unchanged.")
    if (short := np.isnan(samples.values)).any():
        short &= np.repeat(measures.present, samples.lengths)
    if count := int(short.sum()):
        notes.append(
            f"{count:,} value{'s are' if count > 1 else ' is'} missing from subgroups that have "
            f"others, first in {samples.place(int(short.argmax())).lower()}."
        )
    return [*notes, *measures.notes]


def signals_of(run: Run, offset: int = 0) -> tuple[Signal, ...]:
    """The signals of a run that begins after `offset` samples."""
    episodes, start = run.episodes, offset + 1
    columns = (episodes.paths, episodes.firsts, episodes.lasts, episodes.changes)
    rows = zip(*(column.tolist() for column in columns), strict=True)
    return tuple(
        Signal(
            path.side,
            first + start,
            last + start,
            change + start,
            run.level(index),
            path.statistic.rule,
        )
        for index, (which, first, last, change) in enumerate(rows)
        if (path := run.paths[which]).outcomes[first] == ALARM
    )


def _monitoring_of(
    procedure: Procedure, run: Run, baseline: Baseline | None, warnings: tuple[str, ...]
) -> Monitoring:
    paths = run.statistics
    for path in paths.values():
        path.flags.writeable = False
    return Monitoring(
        procedure=procedure,
        samples=len(run.measures.x),
        gaps=tuple(run.gaps.tolist()),
        alarms=tuple(run.alarms.tolist()),
        signals=signals_of(run),
        upper=paths.get("upper"),
        lower=paths.get("lower"),
        statistic=paths.get("statistic"),
        decision=run.decision,
        baseline=baseline,
        warnings=warnings,
        decided_at=run.decided_at,
        decided_time=run.decided_time,
        statistics=paths,
        state=state_of(run),
    )
