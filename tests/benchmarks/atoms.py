"""Steps with atoms: a case mix, and the chance of an alarm along rows that all differ."""

import statistics
import time

import numpy as np
from threadpoolctl import threadpool_limits

from cusumgui import Cusum, NormalMean, Poisson, RiskAdjusted, monitor

ROUNDS = 5


def cases(risks):
    risks = risks[:1000]
    return monitor(Cusum(RiskAdjusted([0.1]), 4.5), 0 * risks, expected=risks).false_alarm_chance


def counts(risks):
    means = 1 + 50 * risks[:1000]
    return monitor(Cusum(Poisson(4, 6), 12), 0 * means, expected=means).false_alarm_chance


def means(risks):
    chart, sizes = Cusum(NormalMean(0, 1, n=5), 5), np.rint(4 + 4 * risks[:1000])
    return monitor(chart, 0 * sizes, summarised=True, sizes=sizes).detection_chance


JOBS = [
    (
        "An ARL pair for a mix of 5,000 cases",
        lambda p: Cusum(RiskAdjusted(p), 4.5).evaluate(),
        0.05,
    ),
    ("Its design", lambda p: Cusum.design(RiskAdjusted(p), 5000), 0.5),
    ("The chance along 1,000 cases", cases, 0.1),
    ("The same, counts with their own means", counts, 0.1),
    ("The same, normal", means, 0.1),
]


def seconds(job, seed):
    """The processor time on a new mix, of which no cache knows."""
    risks = np.random.default_rng(seed).beta(1, 12, 5000)
    start = time.process_time()
    job(risks)
    return time.process_time() - start


def main():
    print("| Job | Seconds | Goal |\n|---|---|---|")
    with threadpool_limits(1):
        for name, job, goal in JOBS:
            taken = statistics.median(seconds(job, seed) for seed in range(ROUNDS))
            print(f"| {name} | {taken:.2g} | {goal:g}{' (missed)' if taken > goal else ''} |")


if __name__ == "__main__":
    main()
