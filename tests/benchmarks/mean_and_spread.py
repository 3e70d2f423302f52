"""A chart of the mean with one of the spread: solved for subgroups, simulated for single values."""

from dataclasses import replace
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from cusumgui import MeanAndSpread, NormalMean, NormalVariance
from tests.benchmarks.stress import timed

CASES = {
    "Subgroups of 5": (NormalMean(10, 11, 2, 5), NormalVariance(2, 3, 4)),
    "Single values": (NormalMean(10, 12, 2), NormalVariance(2, 3)),
}


def main():
    print("| Data | design(370) | evaluate() | Stated error | 9 means by 6 sigmas | Cancel |")
    print("|---|---|---|---|---|---|")
    with threadpool_limits(1):
        for name, (mean, spread) in CASES.items():
            pair, designing, wait = timed(MeanAndSpread.design, mean, spread, 370)
            # The design's last simulation is kept, so time a pair that differs from it.
            result, once, _ = timed(replace(pair, tolerance=0.00999).evaluate)
            grid = partial(pair.arl, np.array(mean.shifts())[:, None], np.linspace(2, 4, 6))
            _, table, longer = timed(grid)
            row = [f"{designing:.2g} s", f"{once:.2g} s", f"{result.error:.0e}", f"{table:.2g} s"]
            print(f"| {name} |", " | ".join(row), f"| {max(wait, longer) * 1e3:.0f} ms |")


if __name__ == "__main__":
    main()
