"""The ARL of any rule on a process, from whole runs with a fixed seed."""

import math
from collections.abc import Callable

import numpy as np

from cusumgui.errors import AccuracyError
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.cross_checks.simulation import STANDARD_ERRORS
from cusumgui.numerics.rules import Rule
from cusumgui.numerics.stress.process import Process
from cusumgui.progress import checkpoint

SEED = 1954
_FIRST_RUNS = 1000
_AT_ONCE = 2**14
"""The most runs that go side by side."""
_IN_A_ROW = 16
"""The runs that follow each other on one series, when they are `restarted`."""
_MOST_DRAWS = 1e9
"""The most samples to draw, about half a minute's worth."""
_LONGEST = 20_000
"""The greatest ARL to simulate, however rough the answer may be."""


def simulated_arl(
    rule: Rule, process: Process, aim: float, restarted: bool = False
) -> tuple[float, float]:
    """The ARL and its relative error, which is at most `aim`."""
    lengths, error = simulated_runs(rule, process, aim, np.random.default_rng(SEED), restarted)
    return float(lengths.mean()), error


def simulated_runs(
    rule: Rule,
    process: Process,
    aim: float,
    rng: np.random.Generator,
    restarted: bool = False,
    from_ends: Callable[[Array], Array] | None = None,
) -> tuple[Array, float]:
    """The lengths of enough runs, and the relative error of their mean.

    If `restarted`, nearly every run takes the series up where the last one's alarm left it.
    `from_ends` takes the runs' last states to values that have the lengths' mean and vary less,
    which then stand in for them.
    """
    longest = min(_LONGEST, _MOST_DRAWS * (aim / STANDARD_ERRORS) ** 2)
    lengths, wanted = np.zeros(0), _FIRST_RUNS
    while True:
        more, ends = _runs(rule, process, rng, wanted - len(lengths), longest, restarted)
        lengths = np.append(lengths, from_ends(ends) if from_ends else more)
        mean, count = float(lengths.mean()), len(lengths)
        # The last term allows for a kind of run that has not been seen.
        error = STANDARD_ERRORS * (float(lengths.std()) / mean / math.sqrt(count) + 1 / count)
        if error <= aim:
            return lengths, error
        wanted = math.ceil(count * min(1.03 * (error / aim) ** 2, 20)) + _FIRST_RUNS // 2
        if wanted * mean > 2 * _MOST_DRAWS:
            raise _too_long(longest)


def _too_long(longest: float) -> AccuracyError:
    return AccuracyError(
        "The ARL on this process is too long to be had: it is past what can be solved, and "
        f"simulation reaches only ARLs of about {longest:,.0f}."
    )


def _runs(
    rule: Rule,
    process: Process,
    rng: np.random.Generator,
    count: int,
    longest: float,
    restarted: bool,
) -> tuple[Array, Array]:
    """The lengths and last states of `count` runs, side by side. One that ends makes room."""
    start, normal = np.array(rule.start, dtype=float)[:, None], rng.standard_normal
    width = min(count // _IN_A_ROW if restarted else count, _AT_ONCE)
    fresh = math.sqrt(1 - process.memory**2)
    states, scores, born = np.repeat(start, width, axis=1), normal(width), np.zeros(width)
    lengths, done, waiting, draws, time = np.empty(count), 0, count - width, 0, 0
    ends = np.empty((len(start), count))
    while done < count:
        time, draws = time + 1, draws + len(scores)
        if time % 16 == 0:
            checkpoint(done / count)
            if draws > 1.2 * longest * (done + 50) or time - born.min() > 50 * longest:
                raise _too_long(longest)
        x = process.value(scores)
        if process.drift:
            x += (time - born) * process.drift
        states, alarms = rule.update(states, x)
        scores = process.memory * scores + fresh * normal(len(x)) if fresh < 1 else normal(len(x))
        if not len(ended := alarms.nonzero()[0]):
            continue
        ends[:, done : done + len(ended)] = states[:, ended]
        lengths[done : done + len(ended)] = time - born[ended]
        done += len(ended)
        renewed, dropped = ended[:waiting], ended[waiting:]
        if len(renewed):
            states[:, renewed], born[renewed] = start, time
            if not restarted:
                scores[renewed] = normal(len(renewed))
            waiting -= len(renewed)
        if len(dropped):
            # The last of the runs that go on fill the gaps, so that the others need not move.
            left = len(x) - len(dropped)
            alarms[renewed] = False
            gaps, last = dropped[dropped < left], left + (~alarms[left:]).nonzero()[0]
            states[:, gaps], scores[gaps], born[gaps] = states[:, last], scores[last], born[last]
            states, scores, born = states[:, :left], scores[:left], born[:left]
    return lengths, ends
