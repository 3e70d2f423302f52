"""Time, memory and the wait for a cancel, as a design gets wider."""

import contextlib
import time
import tracemalloc
from dataclasses import replace
from itertools import count, pairwise

from threadpoolctl import threadpool_limits

from cusumgui import AccuracyError, Binomial, Cusum, NormalMean, NormalVariance
from cusumgui.progress import watched

VARIANCE = NormalVariance(1, 1.5, 4)
CHARTS = {
    **{f"Normal, k = 0.02, h = {h:,}": Cusum(NormalMean(0, 0.04), h) for h in (5, 50, 500, 2000)},
    **{f"Variance, df = 4, h/k = {r}": Cusum(VARIANCE, r * VARIANCE.default_k) for r in (10, 100)},
    "Pass/fail, p = 1e-4, h = 4": Cusum(Binomial(1e-4, 2e-4), 4),
}


_nudges = (1 + 1e-6 * i for i in count(1))


def fresh(chart):
    """All but the same chart, which no cache has seen."""
    return replace(chart, h=chart.h / next(_nudges))


def solve(chart):
    chart.evaluate()


def everything(chart):
    """The heaviest things that the window asks of a chart."""
    chart.arl(chart.model.curve(9))
    chart.steady_state_arl(chart.model.at1)
    for run_length in chart.run_lengths():
        with contextlib.suppress(AccuracyError):
            run_length.std(), run_length.median()


def peak_megabytes(job, chart):
    tracemalloc.start()
    job(fresh(chart))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{peak / 1e6:.2g} MB" if peak < 1e7 else f"{peak / 1e6:.0f} MB"


def timed(job, chart):
    """The job's seconds, and the longest stretch of them in which it could not be cancelled."""
    marks = [time.process_time()]
    with watched(lambda _: marks.append(time.process_time())):
        job(fresh(chart))
    marks.append(time.process_time())
    return marks[-1] - marks[0], max(b - a for a, b in pairwise(marks))


def main():
    print("| Chart | evaluate() | Its memory | Curve, steady state, quantiles | Memory | Cancel |")
    print("|---|---|---|---|---|---|")
    with threadpool_limits(1):
        for name, chart in CHARTS.items():
            once = min(timed(solve, chart)[0] for _ in range(5))
            whole, wait = timed(everything, chart)
            row = [
                name,
                f"{once * 1e3:.2g} ms" if once < 0.01 else f"{once * 1e3:.0f} ms",
                peak_megabytes(solve, chart),
                f"{whole:.2g} s",
                peak_megabytes(everything, chart),
                f"{wait * 1e3:.0f} ms",
            ]
            print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()
