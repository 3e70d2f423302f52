"""Designing life tests and sampling plans, and their curves."""

import statistics

from threadpoolctl import threadpool_limits

from cusumgui import Binomial, Exponential, LifeTest, Poisson, SamplingPlan
from tests.benchmarks.engine import seconds

ROUNDS = 3


def life(ratio, risk, **caps):
    return lambda e: LifeTest.design(Exponential(ratio, 1), risk + e, risk, **caps)


def sampling(model, **options):
    return lambda e: SamplingPlan.design(model, 0.05 + e, 0.1, **options)


def life_curve(e):
    test = LifeTest.standard("I-D", 1 + e)
    return test.oc(test.model.curve(49))


def lot_curve(e):
    plan = SamplingPlan.from_lines(Binomial(0.01, 0.1), 0.0394, 0.931 + e, 0.922, 65, 2, 5000)
    return plan.oc(plan.model.curve(49))


JOBS = [
    ("Life test, ratio 2, risks 10%", life(2, 0.1), 2),
    ("Ratio 1.5, within I-D's longest time", life(1.5, 0.11, max_time=49.5), 2),
    ("Ratio 1.25, risks 1%", life(1.25, 0.01), 2),
    ("Ratio 1.1, risks 5%", life(1.1, 0.05), 2),
    ("Ratio 1.1, with a cap 1% above the fixed length", life(1.1, 0.05, max_time=1262), 2),
    ("The OC of I-D at 49 values", life_curve, None),
    ("Sampling plan, 1% against 10%", sampling(Binomial(0.01, 0.1)), 2),
    ("0.1% against 0.2%, lots of 50,000", sampling(Binomial(0.001, 0.002), lot_size=50_000), 2),
    ("10 against 50 in a million", sampling(Binomial(1e-5, 5e-5)), 2),
    ("15 against 30 in a million", sampling(Binomial(15e-6, 30e-6)), 2),
    ("50% against 52%", sampling(Binomial(0.5, 0.52)), 2),
    ("50% against 51%", sampling(Binomial(0.5, 0.51)), 2),
    ("Poisson, 4 against 5", sampling(Poisson(4, 5)), 2),
    ("The OC of a plan for lots at 49 values", lot_curve, None),
]


def main():
    print("| Job | Seconds | Goal |\n|---|---|---|")
    for name, job, goal in JOBS:
        taken = statistics.median(seconds(job) for _ in range(ROUNDS))
        verdict = "" if goal is None else f"{goal:g}" + (" (missed)" if taken > goal else "")
        print(f"| {name} | {taken:.2g} | {verdict} |", flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
