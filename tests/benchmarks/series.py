"""From a file of many series of 500 measurements to the overview, and the refusal of too many."""

import tempfile
import time
from datetime import date, timedelta
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from cusumgui import InputError
from cusumgui.progress import watched
from cusumgui.reading.snapshot import Snapshot
from cusumgui.results.data.overview import Overview
from cusumgui.results.data.overview_section import overview_section
from cusumgui.study.design_file import loads

DESIGN = (
    '[model]\nkind = "normal-mean"\nmu0 = 10\nmu1 = 10.2\nsigma = 0.2\n'
    '[procedure]\nkind = "cusum"\ntwo_sided = true\narl0 = 370\n[data]\nbaseline = [1, 25]\n'
)


def lines(count, length, stacked):
    fills = np.random.default_rng(1).normal(10, 0.2, (length, count))
    yield "Date,Machine,Fill" if stacked else ",".join(["Date", *(f"M{j}" for j in range(count))])
    for index, row in enumerate(fills):
        day = date(2024, 1, 1) + timedelta(index)
        if stacked:
            yield from (f"{day},M{j},{x:.2f}" for j, x in enumerate(row))
        else:
            yield ",".join([str(day), *(f"{x:.2f}" for x in row)])


def measure(path, count, length, stacked):
    path.write_text("\n".join(lines(count, length, stacked)) + "\n")
    key = "by = ['Machine']" if stacked else "each = true"
    design, times = loads(f"{DESIGN}path = '{path}'\n{key}\n"), [time.perf_counter()]
    outcome, start = "overview", time.process_time()
    with Snapshot().in_use(), watched(lambda _: times.append(time.perf_counter())):
        try:
            overview_section(Overview.of(design))
        except InputError:
            outcome = "refused"
    times.append(time.perf_counter())
    print(
        f"| {count:,} of {length}, {'stacked' if stacked else 'side by side'}: {outcome} "
        f"| {times[-1] - times[0]:.1f} s | {time.process_time() - start:.1f} s "
        f"| {np.diff(times).max():.2f} s |",
        flush=True,
    )


def main():
    print("| Series | Time | Processor time | Longest wait for a cancel |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        for case in ((200, 500, True), (200, 500, False), (100_000, 5, True), (2000, 500, True)):
            measure(Path(folder, "fills.csv"), *case)


if __name__ == "__main__":
    main()
