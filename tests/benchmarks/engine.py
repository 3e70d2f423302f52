"""The engine beside R's spc. Every call has a new input `e`, so that no cache helps."""

import itertools
import statistics
import time
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from cusumgui import (
    Binomial,
    Cusum,
    NormalMean,
    NormalVariance,
    Poisson,
    TwoSided,
    best_cusum,
    smallest_subgroup,
)
from tests import oracles
from tests.benchmarks import spc

SHIFTS = np.linspace(0, 4, 201)
SAMPLES = np.arange(1, 5001)
ROUNDS = 11
_nudges = (1e-9 * i for i in itertools.count(1))


class Job(NamedTuple):
    name: str
    ours: object
    theirs: str
    truth: object
    least: float


def both(chart):
    result = chart.evaluate()
    return result.arl0, result.arl1


def chart(e):
    return Cusum(NormalMean(0, 1), 5 + e)


def one_sided_curve(sign):
    return np.array([oracles.page_arl(sign * shift - 0.5, 5) for shift in SHIFTS])


def two_sided_curve():
    """Past a shift of 2 the lower side is beyond the direct equation, and no longer counts."""
    return 1 / (1 / one_sided_curve(1) + (SHIFTS < 2) / one_sided_curve(-1))


JOBS = [
    Job(
        "ARL0 and ARL1",
        lambda e: both(chart(e)),
        "c(xcusum.arl(0.5, 5 + e, 0), xcusum.arl(0.5, 5 + e, 1))",
        lambda: [oracles.precise_arl(drift, 5, 30) for drift in (-0.5, 0.5)],
        1,
    ),
    Job(
        "ARL at 201 shifts",
        lambda e: chart(e).arl(SHIFTS),
        "sapply(seq(0, 4, 0.02), function(m) xcusum.arl(0.5, 5 + e, m))",
        lambda: one_sided_curve(1),
        12,
    ),
    Job(
        "The same, two-sided",
        lambda e: TwoSided.symmetric(chart(e)).arl(SHIFTS),
        'sapply(seq(0, 4, 0.02), function(m) xcusum.arl(0.5, 5 + e, m, sided = "two"))',
        two_sided_curve,
        20,
    ),
    Job(
        "Survival function to 5,000",
        lambda e: chart(e).run_length(0).sf(SAMPLES),
        "xcusum.sf(0.5, 5 + e, 0, 5000)",
        lambda: oracles.chain_survival(*oracles.page_chain(-0.5, 5, nodes=40), 5000),
        50,
    ),
    Job(
        "Two-sided steady state",
        lambda e: TwoSided.symmetric(chart(e)).steady_state_arl(1),
        'xcusum.ad(0.5, 5 + e, 1, sided = "two")',
        lambda: 9.6458218,
        30,
    ),
    Job(
        "Variance chart, both ARLs",
        lambda e: both(Cusum(NormalVariance(1, 1.5, 4), 3.725 + e)),
        "c(scusum.arl(k, 3.725 + e, 1, 4), scusum.arl(k, 3.725 + e, 1.5, 4))",
        lambda: [500.1392724738, 5.857682135097],
        10,
    ),
    Job(
        "Its h for ARL0 = 500",
        lambda e: Cusum.design(NormalVariance(1, 1.5, 4), 500 + e).h,
        "scusum.crit(k, 500 + e, 1, 4)",
        lambda: 3.724754127339,
        10,
    ),
]


def seconds(job, least=0.15):
    """The processor time of one call, over at least `least` seconds."""
    start, calls = time.process_time(), 0
    while (spent := time.process_time() - start) < least:
        job(next(_nudges))
        calls += 1
    return spent / calls


def theirs(job):
    """spc's seconds a call, and its values."""
    lines = spc.run(f"""
        k <- log(2.25) / (1 - 1 / 2.25); e <- 0
        job <- function(e) {job.theirs}
        values <- job(0)
        round <- function(calls) {{
          spent <- system.time(for (i in 1:calls) job(e <<- e + 1e-9), gcFirst = FALSE)
          (spent[[1]] + spent[[2]]) / calls
        }}
        calls <- ceiling(0.15 / max(round(3), 1e-4))
        out(round(calls))
        out(values)
    """)
    return lines and (lines[0][0], np.array(lines[1]))


def miss(values, truth):
    return f"{np.max(np.abs(np.asarray(values) / truth - 1)):.0e}"


def print_jobs():
    print("| Job | cusumgui | Its error | spc | Its error | Ratio | Least |")
    print("|---|---|---|---|---|---|---|")
    for job in JOBS:
        truth, values = np.asarray(job.truth()), job.ours(0.0)
        # In turn, since a shared machine's speed changes from one second to the next.
        rounds = [(seconds(job.ours), theirs(job)) for _ in range(ROUNDS)]
        ours, cells = statistics.median(own for own, _ in rounds), ["no R", "", ""]
        if other := rounds[0][1]:
            their_time = statistics.median(their[0] for _, their in rounds)
            ratio = their_time / ours
            verdict = f"{ratio:.3g}×" + " (missed)" * (ratio < job.least)
            cells = [f"{their_time * 1e3:.3g} ms", miss(other[1], truth), verdict]
        row = [job.name, f"{ours * 1e3:.3g} ms", miss(values, truth), *cells, f"{job.least:g}×"]
        print("|", " | ".join(row), "|", flush=True)


def print_concurrent():
    def wide(e):
        return Cusum(NormalMean(0, 0.04), 150 + e)

    def apart(e):
        return wide(e).arl(0), wide(e).arl(0.04)

    pairs = [(seconds(lambda e: both(wide(e))), seconds(apart)) for _ in range(ROUNDS)]
    together, separate = (statistics.median(column) for column in zip(*pairs, strict=True))
    print(
        f"\nevaluate() at k = 0.02, h = 150: {together * 1e3:.3g} ms, against {separate * 1e3:.3g} "
        f"ms for two arl calls: {separate / together:.3g}× (least 1.8×)"
    )


SEARCHES = {
    "Best k on counts": lambda e: best_cusum(Binomial(0.02, 0.08, 50), 370 + e),
    "Smallest subgroup on counts": lambda e: smallest_subgroup(Binomial(0.01, 0.05), 370 + e, 1.5),
    "Two sides of counts that interact, both ARLs": lambda e: both(
        TwoSided(Cusum(Poisson(1, 1.5), 9 + e), Cusum(Poisson(1, 0.6), 2))
    ),
    "With a Shewhart limit, both ARLs": lambda e: both(
        Cusum(NormalMean(0, 1), 5 + e, shewhart=3.5)
    ),
    "Variance chart, ARL at 25 sigmas": lambda e: Cusum(NormalVariance(1, 1.5, 4), 3.725 + e).arl(
        np.linspace(1, 3, 25)
    ),
}


def print_searches():
    print("\n| Job that spc does not offer, or not as one call | cusumgui |\n|---|---|")
    for name, job in SEARCHES.items():
        print(f"| {name} | {statistics.median(seconds(job) for _ in range(3)) * 1e3:.3g} ms |")


def main():
    if spc.run("") is None:
        print(spc.ABSENT, "Only cusumgui is timed.\n")
    with threadpool_limits(1):
        print_jobs()
        print_concurrent()
        print_searches()


if __name__ == "__main__":
    main()
