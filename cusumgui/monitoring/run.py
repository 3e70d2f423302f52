"""A procedure run on samples, with all that the tables and figures need."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from cusumgui.models.base import Model
from cusumgui.monitoring.baseline import Baseline
from cusumgui.monitoring.measures import Measures, listed, measure
from cusumgui.monitoring.tracks import Episodes, Procedure, Track, find_episodes, run_tracks
from cusumgui.monitoring.walks import ACCEPT, ALARM
from cusumgui.procedures import Cusum, Ewma, Shewhart, ShiryaevRoberts, Sprt, TwoSided
from cusumgui.reading.samples import Ints, Samples

Decision = Literal["accept", "reject", "continue"]


@dataclass(frozen=True, eq=False)
class Run:
    """`alarms` and `gaps` are samples counted from 1."""

    procedure: Procedure
    measures: Measures
    tracks: tuple[Track, ...]
    episodes: Episodes
    restart: bool

    @cached_property
    def alarms(self) -> Ints:
        """Every sample at or past a limit; for an SPRT, each rejection."""
        return np.flatnonzero(np.any([t.outcomes == ALARM for t in self.tracks], axis=0)) + 1

    @property
    def gaps(self) -> Ints:
        """The samples that have no value."""
        return np.flatnonzero(~self.measures.present) + 1

    @property
    def decision(self) -> Decision | None:
        """Where an SPRT's last test stands."""
        if not isinstance(self.procedure, Sprt):
            return None
        outcomes = self.tracks[0].outcomes
        last = outcomes[self.measures.present[: len(outcomes)]][-1]
        return "reject" if last == ALARM else "accept" if last == ACCEPT else "continue"

    def level(self, episode: int) -> float | None:
        """The model's parameter, if it has one, from an episode's change point to its alarm."""
        if self.measures.model.data_kind == "value":
            return None
        return float(self.measures.model.level(float(self.episodes.mean_x[episode])))


def run_procedure(procedure: Procedure, samples: Samples, restart: bool) -> Run:
    """Step the procedure through the samples."""
    measures = measure(procedure.model, samples)
    tracks = run_tracks(procedure, measures, restart)
    return Run(procedure, measures, tracks, find_episodes(tracks, measures, restart), restart)


def sample_notes(samples: Samples, run: Run) -> list[str]:
    """What is missing from the samples, or is not as the design expects."""
    notes = []
    if count := len(gaps := run.gaps):
        which = (
            f"1 gap (sample {gaps[0]})"
            if count == 1
            else f"{count:,} gaps (samples {listed(gaps)})"
        )
        notes.append(f"The data has {which}. The statistic carries over a gap unchanged.")
    short = np.isnan(samples.values) & np.repeat(run.measures.present, samples.lengths)
    if count := int(short.sum()):
        notes.append(
            f"{count:,} value{'s are' if count > 1 else ' is'} missing from subgroups that have "
            f"others, first in {samples.place(int(short.argmax())).lower()}."
        )
    return [*notes, *run.measures.notes]


def moved_k(k: float, old: Model, new: Model) -> float:
    """The k that goes with a rebased model. Only that of counts is in the process's units."""
    if not old.discrete:
        return k
    return (
        new.default_k if k == old.default_k else float(f"{k * new.default_k / old.default_k:.4g}")
    )


def rebased_model(model: Model, baseline: Baseline) -> Model:
    """`model` around the baseline's estimates, with the same shift in standard units."""
    return model.rebased(baseline.level, baseline.sigma if model.data_kind == "mean" else None)


def rebased(procedure: Procedure, baseline: Baseline) -> Procedure:
    """The procedure with its own limits, around the baseline's estimates."""

    def side(chart: Cusum) -> Cusum:
        model = rebased_model(chart.model, baseline)
        assert chart.k is not None
        return replace(chart, model=model, k=moved_k(chart.k, chart.model, model))

    if isinstance(procedure, TwoSided):
        return TwoSided(side(procedure.upper), side(procedure.lower))
    if isinstance(procedure, Cusum):
        return side(procedure)
    assert isinstance(procedure, Sprt | ShiryaevRoberts | Ewma | Shewhart)
    return replace(procedure, model=rebased_model(procedure.model, baseline))


def self_alarm_warning(procedure: Procedure, samples: Samples, baseline: Baseline) -> list[str]:
    """A warning if the rebased chart alarms on the baseline alone."""
    if isinstance(procedure, Sprt):
        return []
    run = run_procedure(procedure, samples.part(baseline.first, baseline.last), restart=True)
    if not len(alarms := run.alarms + baseline.first - 1):
        return []
    return [
        f"The baseline alarms itself, at sample{'s' * (len(alarms) > 1)} {listed(alarms)}. Unless "
        "that is chance, the process was not in control there, and neither the estimates nor the "
        "computed run lengths hold."
    ]
