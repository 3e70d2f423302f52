"""Runs the benchmarks that are named, or all: python -m tests.benchmarks [PART ...]"""

import os
import platform
import subprocess
import sys

PARTS = (
    *("engine", "counts", "growth", "stress", "mean_and_spread", "plans"),
    *("window", "data", "series", "changes", "atoms"),
)


def main():
    parts = sys.argv[1:] or PARTS
    if unknown := set(parts) - set(PARTS):
        sys.exit(f"There is no benchmark {min(unknown)!r}. There are: {', '.join(PARTS)}.")
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for part in parts:
        print(f"\n## {part}\n", flush=True)
        subprocess.run([sys.executable, "-m", f"tests.benchmarks.{part}"], check=True)


main()
