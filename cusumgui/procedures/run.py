"""A procedure run on samples: each statistic's path, its alarms, and what they mean."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Literal, Self

import numpy as np
from numpy.typing import NDArray

from cusumgui.models.base import Measures
from cusumgui.numerics.arrays import Array, Flags, Ints
from cusumgui.procedures.recursions import ACCEPT, ALARM, DataRecursion, step_through

Side = Literal["upper", "lower"]
Decision = Literal["accept", "reject", "continue"]


@dataclass(frozen=True, eq=False)
class MonitoredStatistic:
    """A statistic that grows as the process rises, or as it falls, and alarms at `limit`.

    `rests` marks the samples of its path that show no sign of a change, and so dates one.
    """

    measures: Measures
    rising: bool
    limit: float
    recursion: DataRecursion
    rests: Callable[[Array], Flags]
    key: str = ""
    """The path's key in a run's `statistics`; by default its side."""
    sign: int = 1
    """-1 where the statistic as people know it is the negative of the path."""
    rule: str = ""
    """What fired, where a procedure has several rules or charts."""


@dataclass(frozen=True, eq=False)
class StatisticPath:
    """A `statistic`'s value and its outcome after each sample."""

    statistic: MonitoredStatistic
    values: Array
    outcomes: NDArray[np.int8]

    @property
    def side(self) -> Side:
        return "upper" if self.statistic.rising else "lower"

    @property
    def limit(self) -> float:
        return self.statistic.limit

    @property
    def key(self) -> str:
        return self.statistic.key or self.side


@dataclass(frozen=True, eq=False)
class Episodes:
    """Runs of alarms in the order of their starts, as indices of samples and of paths.

    `changes` is the first sample that each seems to have been changed in, and `mean_x` the
    pooled X from there to its first alarm. For a test each decision is one, from its start.
    """

    paths: Ints
    firsts: Ints
    lasts: Ints
    changes: Ints
    mean_x: Array

    def __len__(self) -> int:
        return len(self.firsts)


@dataclass(frozen=True, eq=False)
class Run:
    """A chart's paths, the upper one first. `alarms` and `gaps` are samples counted from 1."""

    paths: tuple[StatisticPath, ...]
    restart: bool

    stops: ClassVar[bool] = False
    """Without `restart`, the paths end at their first outcome."""

    @classmethod
    def of(cls, monitored_statistics: Sequence[MonitoredStatistic], restart: bool) -> Self:
        """Step the statistics through their samples together."""
        recursions = [statistic.recursion for statistic in monitored_statistics]
        measures = monitored_statistics[0].measures
        resets = () if cls.stops else measures.samples.resets
        ran = step_through(recursions, len(measures.x), restart, cls.stops, resets)
        return cls(
            tuple(
                StatisticPath(w, *found) for w, found in zip(monitored_statistics, ran, strict=True)
            ),
            restart,
        )

    @property
    def measures(self) -> Measures:
        """The samples of the first path."""
        return self.paths[0].statistic.measures

    @cached_property
    def alarms(self) -> Ints:
        """Every sample at or past a limit; for a test, each rejection."""
        return self.measures.samples.numbers(
            np.any([path.outcomes == ALARM for path in self.paths], axis=0)
        )

    @property
    def gaps(self) -> Ints:
        """The samples that have no value."""
        return self.measures.samples.numbers(~self.measures.present)

    @property
    def statistics(self) -> dict[str, Array]:
        """Each key's first path, with the sign that people know it by."""
        found: dict[str, Array] = {}
        for path in self.paths:
            if path.key not in found:
                found[path.key] = path.values if path.statistic.sign > 0 else 0.0 - path.values
        return found

    @property
    def decision(self) -> Decision | None:
        """Where the last test stands; None for a chart."""
        return None

    @property
    def decided_at(self) -> int | None:
        """The sample at which the last test ended, if it has."""
        return None

    @property
    def decided_time(self) -> float | None:
        """The total time at which it ended, for a test on the clock."""
        return None

    @cached_property
    def episodes(self) -> Episodes:
        """With `restart` every alarm stands alone, and no change is dated before the one ahead.

        A reset likewise ends an episode, and no later change is dated before it.
        """
        restart, parts = self.restart, []
        ends: Flags = np.any([path.outcomes != 0 for path in self.paths], axis=0) & restart
        if not self.stops:
            ends[[index - 1 for index in self.measures.samples.resets if index]] = True
        for number, path in enumerate(self.paths):
            on, measures = path.outcomes != 0, path.statistic.measures
            goes_on = on[:-1] & on[1:] & ~ends[:-1]
            firsts = np.flatnonzero(on & ~np.append(False, goes_on))
            lasts = np.flatnonzero(on & ~np.append(goes_on, False))
            after_rest = np.flatnonzero(np.append(True, path.statistic.rests(path.values) | ends))
            changes = after_rest[np.searchsorted(after_rest, firsts, side="right") - 1]
            if not measures.present[changes].all():
                present = np.flatnonzero(measures.present)
                changes = present[np.searchsorted(present, changes)]
            mean_x = measures.model.adapter.pooled(measures, changes, firsts)
            parts.append((np.full(len(firsts), number), firsts, lasts, changes, mean_x))
        columns = [np.concatenate(part) for part in zip(*parts, strict=True)]
        order = np.argsort(columns[1], kind="stable")
        return Episodes(*(column[order] for column in columns))

    def level(self, episode: int) -> float | None:
        """The level, if there is one, from an episode's change point to its alarm."""
        measures = self.paths[int(self.episodes.paths[episode])].statistic.measures
        return measures.level(float(self.episodes.mean_x[episode]))


class DecidingRun(Run):
    """A test's one path, whose outcomes are its decisions: `ACCEPT`, or `ALARM` to reject."""

    stops = True

    @property
    def decision(self) -> Decision:
        outcomes = self.paths[0].outcomes
        taken = outcomes[self.measures.present[: len(outcomes)]]
        last = taken[-1] if len(taken) else 0
        return "reject" if last == ALARM else "accept" if last == ACCEPT else "continue"

    @property
    def decided_at(self) -> int | None:
        return None if self.decision == "continue" else int(self.episodes.firsts[-1]) + 1


def never_rests(path: Array) -> Flags:
    """The `rests` of a test, whose episodes date from its start."""
    return np.zeros(len(path), dtype=bool)
