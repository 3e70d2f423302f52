"""Charts on other processes: the time, the error and the wait for a cancel, by each route."""

import time
from itertools import pairwise

from scipy import stats
from threadpoolctl import threadpool_limits

from cusumgui import Cusum, NormalMean, ShiryaevRoberts, TwoSided
from cusumgui.progress import watched
from cusumgui.study.design_file import loads
from cusumgui.study.study import Study

CUSUM = TwoSided.design(NormalMean(0, 1), 370)
CASES = {
    "Sigma 1.2": (CUSUM, lambda: {"sigma": 1.2}),
    "Student's t, 5 degrees of freedom": (CUSUM, lambda: {"shape": stats.t(5)}),
    "Gamma, in subgroups of 4": (
        TwoSided.design(NormalMean(0, 1, 2, 4), 370),
        lambda: {"shape": stats.gamma(4)},
    ),
    "Autocorrelation 0.25": (CUSUM, lambda: {"autocorrelation": 0.25}),
    "Autocorrelation 0.8": (CUSUM, lambda: {"autocorrelation": 0.8}),
    "Lognormal, autocorrelation 0.4": (
        CUSUM,
        lambda: {"shape": stats.lognorm(0.5), "autocorrelation": 0.4},
    ),
    "Drift 0.001": (CUSUM, lambda: {"drift": 0.001}),
    "Two-sided Shiryaev–Roberts, autocorrelation 0.25": (
        ShiryaevRoberts.design(NormalMean(0, 1), 370, two_sided=True),
        lambda: {"autocorrelation": 0.25},
    ),
}
DESIGN = """
[model]
kind = "normal-mean"
mu0 = 0
mu1 = {}
[procedure]
kind = "{}"
two_sided = true
arl0 = {}
"""
TABS = {
    "CUSUM": DESIGN.format(1, "cusum", 370),
    "Shiryaev–Roberts": DESIGN.format(1, "shiryaev-roberts", 370),
    "CUSUM for 0.25 sigma, ARL0 5,000": DESIGN.format(0.25, "cusum", 5000),
    "CUSUM tuned for 0.8": DESIGN.format(1, "cusum", 370) + "[tuned_for]\nautocorrelation = 0.8",
}


def timed(job, *arguments):
    """The job's value, its seconds, and the longest stretch in which it could not be cancelled."""
    marks = [time.process_time()]
    with watched(lambda _: marks.append(time.process_time())):
        value = job(*arguments)
    marks.append(time.process_time())
    return value, marks[-1] - marks[0], max(b - a for a, b in pairwise(marks))


def main():
    print("| Process | evaluate() | Method | Stated error | retuned(370) | Cancel |")
    print("|---|---|---|---|---|---|")
    with threadpool_limits(1):
        for name, (chart, process) in CASES.items():
            result, once, wait = timed(chart.stressed(**process()).evaluate)
            _, tuning, longer = timed(chart.stressed(**process()).retuned, 370)
            row = [name, f"{once:.2g} s", result.method, f"{result.error:.0e}", f"{tuning:.2g} s"]
            print("|", " | ".join(row), f"| {max(wait, longer) * 1e3:.0f} ms |", flush=True)
        both = Cusum.design(NormalMean(0, 1), 200).stressed(autocorrelation=0.8, drift=0.005)
        print(f"\nOne side, autocorrelation 0.8 and drift 0.005: {timed(both.evaluate)[1]:.2g} s")
        print("\n| The whole Robustness tab, two-sided | Time | Cancel |\n|---|---|---|")
        for name, design in TABS.items():
            _, seconds, wait = timed(Study(loads(design)).section, "robustness")
            print(f"| {name} | {seconds:.2g} s | {wait * 1e3:.0f} ms |", flush=True)


if __name__ == "__main__":
    main()
