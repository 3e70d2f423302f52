"""Looking back: false changes, power, the ranges' coverage and speed, on seeded series.

python -m tests.benchmarks.changes [SERIES [LENGTH ...]] sets how many steady series make each rate,
and their lengths.
"""

import sys
import time

import numpy as np

from cusumgui import find_changes
from tests.monitoring.stepped_series import KINDS, series


def main(count=1000, *lengths):
    lengths = lengths or (20, 100, 1000)
    steady = " | ".join(f"False changes in {n:,}" for n in lengths)
    print(f"| Data | {steady} | One step found | Its range covers |")
    print("|---" * (len(lengths) + 3) + "|")
    for name, (model, *_) in KINDS.items():
        rng = np.random.default_rng(1)
        false = [
            np.mean([bool(find_changes(model, series(name, rng, n))) for _ in range(count)])
            for n in lengths
        ]
        found = [find_changes(model, series(name, rng, 40, 60)) for _ in range(count // 4)]
        covered = [each[0].earliest <= 41 <= each[0].latest for each in found if len(each) == 1]
        rates = " | ".join(f"{rate:.1%}" for rate in false)
        print(f"| {name} | {rates} | {len(covered) / len(found):.0%} | {np.mean(covered):.0%} |")
    for steps in (0, 9, 199):
        data = series("Normal", np.random.default_rng(2), *[100_000 // (steps + 1)] * (steps + 1))
        start = time.perf_counter()
        found = find_changes(KINDS["Normal"][0], data)
        print(
            f"100,000 samples, {steps} steps: {len(found)} in {time.perf_counter() - start:.2f} s"
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
