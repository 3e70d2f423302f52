"""The library's call that runs a chart or a test on data."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import get_args

import numpy as np
from numpy.typing import ArrayLike

from cusumgui.errors import InputError
from cusumgui.models.adapters.measures import Measures
from cusumgui.models.adapters.samples import Estimator, Samples, listed, samples_of
from cusumgui.models.checks import flag, number, whole
from cusumgui.monitoring.baseline import Baseline, fit_baseline, self_alarm_warning
from cusumgui.monitoring.logs import without_failures
from cusumgui.numerics.arrays import Array
from cusumgui.procedures.on_data.recursions import ALARM
from cusumgui.procedures.on_data.run import Decision, Run, Side
from cusumgui.procedures.procedure import Procedure


@dataclass(frozen=True, slots=True)
class Signal:
    """Alarms on one `side` from sample `first` to `last`.

    `change_at` is the first sample that seems to have changed, and `level` the model's parameter
    as estimated from there to `first`; None for a pair of distributions of one's own. For an
    SPRT's rejection, `change_at` is the test's start. `rule` names what fired, where a procedure
    has several rules or charts.
    """

    side: Side
    first: int
    last: int
    change_at: int
    level: float | None
    rule: str = ""


@dataclass(frozen=True, eq=False)
class Monitoring:
    """What `monitor` found. Samples count from 1, and a statistic that does not apply is None.

    `procedure` is the one that ran, which a baseline has moved to its estimates.
    """

    procedure: Procedure
    samples: int
    gaps: tuple[int, ...]
    alarms: tuple[int, ...]
    """Every sample at or past a limit; for an SPRT, each rejection of H0."""
    signals: tuple[Signal, ...]
    upper: Array | None
    """After each sample, a CUSUM's S in the units of X, or the Shiryaev–Roberts R."""
    lower: Array | None
    statistic: Array | None
    """The EWMA, a Shewhart chart's standardised X, or an SPRT's Z up to its decision."""
    decision: Decision | None
    """Where an SPRT's last test stands."""
    baseline: Baseline | None
    warnings: tuple[str, ...]
    decided_at: int | None = None
    """The sample at which the last test ended, if it has."""
    decided_time: float | None = None
    """The total time at which a life test ended."""
    statistics: Mapping[str, Array] = field(default_factory=dict)
    """Every statistic by its name: those above, and any other, such as `spread_upper`."""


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
    exclude: Iterable[int] = (),
) -> Monitoring:
    """Run a chart or a test on `data`, in the process's units. None or NaN is a gap.

    Measurements are a sequence of subgroups, or one sequence that is taken in runs of the
    model's subgroup size; if `summarised`, each value is a subgroup's mean or variance. `sizes`
    are the items behind each such value or count of defectives, where they are not the model's n.

    `baseline` is the count of first samples, or the first and last sample, from which the
    in-control parameters are estimated; the shift in standard units and the limits are kept.
    `estimator` is that of sigma: "range", "sd" or "pooled". With `restart` the statistics start
    afresh after each alarm or decision. `total_time` is a life test's clock now. The samples in
    `exclude`, counted from 1, are kept out of the baseline and the statistic.
    """
    if not isinstance(procedure, Procedure):
        raise InputError(f"procedure must be a chart or a test, not {procedure!r}.", "procedure")
    if estimator not in get_args(Estimator):
        raise InputError(f"estimator must be range, sd or pooled, not {estimator!r}.", "estimator")
    adapter = procedure.model.adapter
    summarised = flag("summarised", summarised) and adapter.grouped
    size = adapter.size if adapter.grouped and not summarised else 1
    samples = on_the_clock(procedure, samples_of(data, size, sizes, summarised), total_time)
    samples = excluding(procedure, samples, _excluded(exclude))
    found = None
    if baseline is not None:
        fit = fit_baseline(procedure.model, samples, _span(baseline), estimator)
        procedure = procedure.rebased(fit.move)
        alarming = self_alarm_warning(procedure, samples, fit.baseline)
        found = replace(fit.baseline, warnings=(*alarming, *fit.baseline.warnings))
    run = procedure.run(samples, flag("restart", restart))
    warnings = (*sample_notes(run.measures), *(found.warnings if found else ()))
    return _result(procedure, run, found, warnings)


def on_the_clock(procedure: Procedure, samples: Samples, total_time: float | None) -> Samples:
    """The samples with the total time on test. Only on the clock may there be none of them."""
    if total_time is None:
        if not (len(samples) or procedure.clocked):
            raise InputError("data must hold at least one value.", "data")
        return samples
    if not procedure.clocked:
        raise InputError("total_time applies only to a life test.", "total_time")
    return replace(samples, total_time=number("total_time", total_time, least=0.0))


def excluding(procedure: Procedure, samples: Samples, spans: list[tuple[int, int]]) -> Samples:
    """Without the samples in those spans. On the clock, their time still counts."""
    flags = samples.within(spans)
    return without_failures(samples, flags) if procedure.clocked else samples.without(flags)


def _excluded(exclude: Iterable[int]) -> list[tuple[int, int]]:
    if isinstance(exclude, str) or not isinstance(exclude, Iterable):
        raise InputError(f"exclude must be a list of samples, not {exclude!r:.60}.", "exclude")
    return [(whole("exclude", sample),) * 2 for sample in exclude]


def _span(baseline: int | tuple[int, int]) -> tuple[int, int]:
    if not isinstance(baseline, tuple | list):
        return 1, whole("baseline", baseline)
    if len(baseline) != 2:
        raise InputError("baseline must be a count, or a first and a last sample.", "baseline")
    first = whole("baseline", baseline[0])
    return first, whole("baseline", baseline[1], least=first)


def sample_notes(measures: Measures) -> list[str]:
    """What is missing from the samples, or is not as the design expects."""
    notes, samples = [], measures.samples
    if count := len(gaps := samples.numbers(~measures.present)):
        which = (
            f"1 gap (sample {gaps[0]})"
            if count == 1
            else f"{count:,} gaps (samples {listed(gaps)})"
        )
        notes.append(f"The data has {which}. The statistic carries over a gap unchanged.")
    short = np.isnan(samples.values) & np.repeat(measures.present, samples.lengths)
    if count := int(short.sum()):
        notes.append(
            f"{count:,} value{'s are' if count > 1 else ' is'} missing from subgroups that have "
            f"others, first in {samples.place(int(short.argmax())).lower()}."
        )
    return [*notes, *measures.notes]


def signals_of(run: Run, offset: int = 0) -> tuple[Signal, ...]:
    """Those of a run that begins after `offset` samples."""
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


def _result(
    procedure: Procedure, run: Run, baseline: Baseline | None, warnings: tuple[str, ...]
) -> Monitoring:
    """The public account of a procedure's run."""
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
    )
