"""A million rows in the real window: `python -m tests.benchmarks.data`.

Each file is loaded in a process of its own, so that the peak memory is that file's.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
import timeit
from dataclasses import replace
from functools import partial
from itertools import pairwise
from pathlib import Path

ROWS = 1_000_000
EDITS = 5
PANS = 40
DESIGN = """
model = {kind = "normal-mean", mu0 = 500, mu1 = 504, sigma = 4}
procedure = {kind = "cusum", two_sided = true, arl0 = 370}
"""


def write_files(folder):
    """Timed weights around 500, which rise by one sigma for the last tenth."""
    import numpy as np
    import xlsxwriter

    weights = np.random.default_rng(1).normal(500, 4, ROWS) + 4 * (np.arange(ROWS) > 0.9 * ROWS)
    times = np.datetime64("2024-01-01T00:00") + np.arange(ROWS)
    rows = zip(times.astype(str).tolist(), weights.tolist(), strict=True)
    text = "time,weight,line\n" + "".join(f"{at},{x:.2f},A\n" for at, x in rows)
    (folder / "plain.csv").write_text(text)
    (folder / "tenth.csv").write_text("".join(text.splitlines(True)[: ROWS // 10 + 1]))
    (folder / "semicolons.csv").write_text(text.replace(",", ";").replace(".", ","), "utf-16")
    with xlsxwriter.Workbook(folder / "book.xlsx", {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.set_column(0, 0, 18, book.add_format({"num_format": "yyyy-mm-dd hh:mm"}))
        sheet.write_row(0, 0, ["time", "weight"])
        for row, x in enumerate(weights.round(2).tolist(), 1):
            sheet.write_row(row, 0, [45292 + row / 1440, x])


def peak_megabytes():
    if sys.platform == "linux":
        status = Path("/proc/self/status").read_text()
        return f"{int(status.split('VmHWM:')[1].split()[0]) * 1024 / 1e6:.0f} MB"
    return "not measured"


def measure(path):
    from PySide6.QtCore import QEventLoop, QSettings, QTimer
    from PySide6.QtTest import QTest
    from PySide6.QtWidgets import QApplication

    from cusumgui import NormalMean
    from cusumgui.gui.app import start
    from cusumgui.gui.data_tab.tab import DataTab
    from cusumgui.gui.files import settings

    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(path.parent))
    settings.private_folder = lambda: path.parent / path.stem
    window = start()
    window.resize(1366, 700)

    def timed(action):
        """How long until the window is idle again, and its longest pause meanwhile."""
        loop, ticks = QEventLoop(), [time.perf_counter()]

        def tick():
            ticks.append(time.perf_counter())
            if not window.activity.busy:
                loop.quit()

        timer = QTimer(interval=5, timeout=tick)
        action()
        timer.start()
        loop.exec()
        timer.stop()
        return ticks[-1] - ticks[0], max(b - a for a, b in pairwise(ticks))

    def edit(sigma):
        model = NormalMean(500, 504, sigma)
        window.editor.apply(replace(window.editor.design, model=model), "Edit")

    QTest.qWait(2000)  # The window loads more of itself in its first quiet moment.
    timed(lambda: edit(4))
    timed(lambda: window.tabs.show_tab("data"))
    load, pause = timed(lambda: window.open_data(path))
    memory = peak_megabytes()
    again = statistics.median(timed(partial(edit, 4.1 + i / 10))[0] for i in range(EDITS))
    tab, frames = window.findChild(DataTab), []
    rows = ROWS // 10 if path.stem == "tenth" else ROWS
    assert f"in {rows:,} samples" in tab.charts.view.texts[0].text()
    plot = tab.charts.view.figures[0].plot
    for _ in range(PANS):
        begun = time.perf_counter()
        plot.view_box.translateBy(x=rows / 500)
        QApplication.processEvents()
        frames.append(time.perf_counter() - begun)
    edited, bar = peak_megabytes(), tab.charts.bar
    timed(partial(bar.set_baseline, 1, 1000))
    marked = timed(lambda: tab.charts.edited.emit({"exclude": "3,7-9"}, "Exclude"))[0]
    print(
        f"{path.name:<16}{load:6.1f} s{memory:>10}{1e3 * pause:12.0f} ms{again:10.2f} s"
        f"{edited:>10}{1e3 * statistics.median(frames):9.0f} ms{marked:12.1f} s"
        f"{peak_megabytes():>10}",
        flush=True,
    )
    os._exit(0)  # The window would ask about saving.


def print_command(path):
    """The median time on the clock of `cusumgui monitor`, for a table and for JSON."""
    design = path.with_name("design.toml")
    design.write_text(DESIGN)
    command = [sys.executable, "-m", "cusumgui", "monitor", design, path, "--format"]
    for name in ("table", "json"):
        run = partial(subprocess.run, [*command, name], check=True, stdout=subprocess.DEVNULL)
        print(f"monitor as {name}: {statistics.median(timeit.repeat(run, number=1)):.1f} s")


def main():
    if not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as name:
        write_files(folder := Path(name))
        print(
            f"{ROWS:,} rows     Load    Memory  Longest pause   An edit    Memory  Pan frame"
            "  An exclusion    Memory"
        )
        sys.stdout.flush()
        for path in sorted(folder.iterdir()):
            subprocess.run([sys.executable, "-m", "tests.benchmarks.data", path], check=True)
        print_command(folder / "plain.csv")


if __name__ == "__main__":
    measure(Path(sys.argv[1])) if sys.argv[1:] else main()
