"""Steps with atoms: a case mix, and the chance of an alarm along rows that all differ."""

import statistics
import time

import numpy as np
from threadpoolctl import threadpool_limits

from cusumgui import Cusum, RiskAdjusted
from cusumgui.numerics.atoms.varying import Row, Side, alarm_chance
from cusumgui.numerics.distributions.continuous import NormalDistribution
from cusumgui.numerics.distributions.counts import PoissonDistribution
from cusumgui.numerics.walk import Walk

ROUNDS = 5


def along(walks, limit):
    return alarm_chance([Side([Row(walk) for walk in walks], limit)])


def cases(risks):
    model = RiskAdjusted()
    return along((Walk(model.case_distribution(risk), 1, 0.0) for risk in risks[:1000]), 4.5)


def counts(risks):
    means = (1 + 50 * risks[:1000]).tolist()
    return along((Walk(PoissonDistribution(mean), 1, 1.233 * mean) for mean in means), 12.0)


JOBS = [
    (
        "An ARL pair for a mix of 5,000 cases",
        lambda p: Cusum(RiskAdjusted(p), 4.5).evaluate(),
        0.05,
    ),
    ("Its design", lambda p: Cusum.design(RiskAdjusted(p), 5000), 0.5),
    ("The chance along 1,000 cases", cases, 0.1),
    ("The same, counts with their own means", counts, 0.1),
    ("The same, normal", lambda p: along([Walk(NormalDistribution(0.0), 1, 0.5)] * 1000, 5.0), 0.1),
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
