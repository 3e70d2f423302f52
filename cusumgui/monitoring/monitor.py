"""The library's call that runs a chart or a test on data."""

from dataclasses import dataclass, replace
from typing import get_args

from numpy.typing import ArrayLike

from cusumgui.errors import InputError
from cusumgui.models.fields import flag, whole
from cusumgui.monitoring.baseline import Baseline, fit_baseline
from cusumgui.monitoring.measures import group_size, takes_subgroups
from cusumgui.monitoring.run import (
    Decision,
    Run,
    rebased,
    run_procedure,
    sample_notes,
    self_alarm_warning,
)
from cusumgui.monitoring.tracks import Procedure, Side
from cusumgui.monitoring.walks import ALARM
from cusumgui.procedures import Chart, Ewma, Shewhart, Sprt
from cusumgui.reading.samples import Floats, samples_of
from cusumgui.reading.source import Estimator


@dataclass(frozen=True, slots=True)
class Signal:
    """Alarms on one `side` from sample `first` to `last`.

    `change_at` is the first sample that seems to have changed, and `level` the model's parameter
    as estimated from there to `first`; None for a pair of distributions of one's own. For an
    SPRT's rejection, `change_at` is the test's start.
    """

    side: Side
    first: int
    last: int
    change_at: int
    level: float | None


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
    upper: Floats | None
    """After each sample, a CUSUM's S in the units of X, or the Shiryaev–Roberts R."""
    lower: Floats | None
    statistic: Floats | None
    """The EWMA, a Shewhart chart's standardised X, or an SPRT's Z up to its decision."""
    decision: Decision | None
    """Where an SPRT's last test stands."""
    baseline: Baseline | None
    warnings: tuple[str, ...]


def monitor(
    procedure: Procedure,
    data: ArrayLike,
    *,
    restart: bool = False,
    baseline: int | tuple[int, int] | None = None,
    estimator: Estimator = "range",
    summarised: bool = False,
    sizes: ArrayLike | None = None,
) -> Monitoring:
    """Run a chart or a test on `data`, in the process's units. None or NaN is a gap.

    Measurements are a sequence of subgroups, or one sequence that is taken in runs of the
    model's subgroup size; if `summarised`, each value is a subgroup's mean or variance. `sizes`
    are the items behind each such value or count of defectives, where they are not the model's n.

    `baseline` is the count of first samples, or the first and last sample, from which the
    in-control parameters are estimated; the shift in standard units and the limits are kept.
    `estimator` is that of sigma: "range", "sd" or "pooled". With `restart` the statistics start
    afresh after each alarm or decision.
    """
    if not isinstance(procedure, Chart | Sprt):
        raise InputError(f"procedure must be a chart or a test, not {procedure!r}.", "procedure")
    if estimator not in get_args(Estimator):
        raise InputError(f"estimator must be range, sd or pooled, not {estimator!r}.", "estimator")
    grouped = takes_subgroups(procedure.model)
    summarised = flag("summarised", summarised) and grouped
    size = group_size(procedure.model) if grouped and not summarised else 1
    samples = samples_of(data, size, sizes, summarised)
    found = None
    if baseline is not None:
        found = fit_baseline(procedure.model, samples, _span(baseline), estimator).baseline
        procedure = rebased(procedure, found)
        alarming = self_alarm_warning(procedure, samples, found)
        found = replace(found, warnings=(*alarming, *found.warnings))
    run = run_procedure(procedure, samples, flag("restart", restart))
    return result_of(run, found, (*sample_notes(samples, run), *(found.warnings if found else ())))


def _span(baseline: int | tuple[int, int]) -> tuple[int, int]:
    if not isinstance(baseline, tuple | list):
        return 1, whole("baseline", baseline)
    if len(baseline) != 2:
        raise InputError("baseline must be a count, or a first and a last sample.", "baseline")
    first = whole("baseline", baseline[0])
    return first, whole("baseline", baseline[1], least=first)


def result_of(run: Run, baseline: Baseline | None, warnings: tuple[str, ...]) -> Monitoring:
    """The public account of a run."""
    paths: dict[str, Floats] = {track.side: track.path for track in run.tracks}
    if isinstance(run.procedure, Ewma | Shewhart | Sprt):
        track = run.tracks[0]
        falls = track.side == "lower" and not isinstance(run.procedure, Sprt)
        paths = {"statistic": 0.0 - track.path if falls else track.path}
    for path in paths.values():
        path.flags.writeable = False
    episodes = run.episodes
    columns = (episodes.tracks, episodes.firsts, episodes.lasts, episodes.changes)
    signals = tuple(
        Signal(run.tracks[number].side, first + 1, last + 1, change + 1, run.level(index))
        for index, (number, first, last, change) in enumerate(
            zip(*(column.tolist() for column in columns), strict=True)
        )
        if run.tracks[number].outcomes[first] == ALARM
    )
    return Monitoring(
        procedure=run.procedure,
        samples=len(run.measures.x),
        gaps=tuple(run.gaps.tolist()),
        alarms=tuple(run.alarms.tolist()),
        signals=signals,
        upper=paths.get("upper"),
        lower=paths.get("lower"),
        statistic=paths.get("statistic"),
        decision=run.decision,
        baseline=baseline,
        warnings=warnings,
    )
