"""Where a chart stands after its last sample."""

from dataclasses import dataclass

import numpy as np

from cusumgui.procedures.run import Run, Side


@dataclass(frozen=True, slots=True)
class State:
    """Where a chart stands after its last sample. Without an alarm, what describes one is None.

    Attributes
    ----------
    alarm : bool
        Whether the last sample that has a value is at or past a limit, with no reset since.
    side : {"upper", "lower"} or None
        The side that is in alarm. Of two, it is the one that began later.
    since : int or None
        The first sample of this run of alarms, counted from 1.
    change_at : int or None
        The first sample that seems to have changed.
    level : float or None
        The model's parameter, estimated from the samples from `change_at` to the last. With
        `expected` and for a `Custom` model, it is as `Signal.level`.
    rule : str
        The rule or chart that is in alarm, where a procedure has several, and otherwise empty.
    earlier : int
        The number of episodes that are over. Runs of alarms on one side that date from the same
        change are one episode.
    """

    alarm: bool
    side: Side | None = None
    since: int | None = None
    change_at: int | None = None
    level: float | None = None
    rule: str = ""
    earlier: int = 0


def state_of(run: Run, offset: int = 0) -> State | None:
    """The state of a chart's run that begins after `offset` samples. A test has none."""
    if run.decision is not None:
        return None
    episodes, last = run.episodes, np.flatnonzero(run.measures.present)[-1:]
    rising = np.array([path.statistic.rising for path in run.paths])[episodes.paths]
    count = len(np.unique(2 * episodes.changes + rising))
    lasting = np.flatnonzero(episodes.lasts >= last)
    if not len(lasting) or max(run.measures.samples.resets, default=0) > last[0]:
        return State(False, earlier=count)
    now = lasting[episodes.firsts[lasting].argmax()]
    path, changes = run.paths[episodes.paths[now]], episodes.changes[[now]]
    measures = path.statistic.measures
    level = measures.level(measures.model.adapter.pooled(measures, changes, last).item())
    since, change_at = (int(index) + offset + 1 for index in (episodes.firsts[now], changes[0]))
    earlier = count - len(np.unique(2 * episodes.changes[lasting] + rising[lasting]))
    return State(True, path.side, since, change_at, level, path.statistic.rule, earlier)
