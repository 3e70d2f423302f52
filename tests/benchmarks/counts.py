"""Long walks of counts, rare counts, and the curves that the window asks for."""

import statistics

from threadpoolctl import threadpool_limits

from cusumgui import (
    Binomial,
    Cusum,
    NegativeBinomial,
    Poisson,
    Shewhart,
    ShiryaevRoberts,
    Sprt,
    TwoSided,
)
from cusumgui.errors import InputError
from tests.benchmarks.engine import seconds

ROUNDS = 3


def match(p1, e):
    return Sprt.wald(Binomial(0.5, p1), 0.05 + e, 0.05)


def rivals(model, arl0):
    for kind in (Cusum, ShiryaevRoberts, Shewhart):
        try:
            kind.design(model, arl0).evaluate()
        except InputError:  # No single item is rare enough for a Shewhart limit.
            continue


def curves(model, e):
    chart = Cusum(model, 5 * model.step_sd + e)
    return chart.arl(model.curve(25)), chart.steady_state_arl(model.curve(25))


JOBS = [
    ("SPRT of 0.5 against 0.51: `evaluate`", lambda e: match(0.51, e).evaluate(), 0.1),
    ("The same, against 0.505", lambda e: match(0.505, e).evaluate(), None),
    ("Its OC at 61 values", lambda e: match(0.505, e).oc(Binomial(0.5, 0.505).curve(61)), None),
    ("Its 99% sample size", lambda e: match(0.505, e).run_length(0.5).ppf(0.99), None),
    ("Its exact bounds", lambda e: Sprt.design(Binomial(0.5, 0.505 + e), 0.05, 0.05), None),
    (
        "Shiryaev–Roberts design, 0.001 to 0.003",
        lambda e: ShiryaevRoberts.design(Binomial(0.001, 0.003 + e), 50_000),
        0.5,
    ),
    ("A CUSUM and its rivals at 1e-4", lambda e: rivals(Binomial(1e-4, 3e-4 + e), 5e5), 0.5),
    (
        "Two-sided Poisson design, whose sides interact",
        lambda e: TwoSided.design(Poisson(0.443 + e, 0.231), 190, 0.4, 0.25),
        0.3,
    ),
    ("ARL and steady state at 25 values: Poisson", lambda e: curves(Poisson(4, 7), e), 0.04),
    ("The same, binomial", lambda e: curves(Binomial(0.02, 0.05, 100), e), 0.04),
    ("The same, negative binomial", lambda e: curves(NegativeBinomial(4, 8, 3), e), 0.04),
]


def main():
    print("| Job | Seconds | Goal |\n|---|---|---|")
    with threadpool_limits(1):
        for name, job, goal in JOBS:
            taken = statistics.median(seconds(job) for _ in range(ROUNDS))
            verdict = "" if goal is None else f"{goal:g}" + (" (missed)" if taken > goal else "")
            print(f"| {name} | {taken:.2g} | {verdict} |", flush=True)


if __name__ == "__main__":
    main()
