"""How fast the real window answers: `python -m tests.benchmarks.window`.

Without a display it runs on Qt's offscreen platform, which paints the same pixels.
"""

import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from functools import partial
from itertools import pairwise

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QLineEdit

EDITS = 40
LAUNCHES = 7
MEMORY_EDITS = 2000

BARE_LAUNCH = """
import os, scipy.linalg, pyqtgraph
app = pyqtgraph.mkQApp()
class Plot(pyqtgraph.PlotWidget):
    def paintEvent(self, event):
        super().paintEvent(event)
        os._exit(0)
plot = Plot()
plot.show()
app.exec()
"""
OWN_SETTINGS = """
import pathlib, sys
from PySide6.QtCore import QSettings
from cusumgui.gui import settings
home = sys.argv.pop()
QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, home)
settings.private_folder = lambda: pathlib.Path(home)
"""
PRODUCT_LAUNCH = """
import os
from cusumgui.cli import main
from cusumgui.render.plots.plot import FigurePlot
paint = FigurePlot.paintEvent
def paint_and_leave(self, event):
    paint(self, event)
    os._exit(0)
FigurePlot.paintEvent = paint_and_leave
from cusumgui.resources import shipped
main([str(shipped("resources", "examples", "fill-weight.toml"))])
"""
EDITING = f"import runpy; runpy.run_path({__file__!r})['measure_editing']()"


def run(code, cache):
    """Run code in a process of its own, and give its time on the clock and on the processor."""
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONPYCACHEPREFIX": cache}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # An installed product has its bytecode.
    if sys.platform == "linux" and "DISPLAY" not in environment:
        environment["QT_QPA_PLATFORM"] = "offscreen"
    with tempfile.TemporaryDirectory() as home:
        before, start = os.times(), time.perf_counter()
        subprocess.run([sys.executable, "-c", code, home], env=environment, check=True)
        wall, after = time.perf_counter() - start, os.times()
    return wall, sum(after[2:4]) - sum(before[2:4])


def print_launch(cache):
    launches = (BARE_LAUNCH, OWN_SETTINGS + PRODUCT_LAUNCH)
    _compiling, *runs = ([run(code, cache) for code in launches] for _ in range(LAUNCHES + 1))
    print("Launch to the first solved plot, against an empty plot (aim: 1.5x)")
    for index, name in enumerate(("clock", "processor")):
        bare, product = (statistics.median(pair[i][index] for pair in runs) for i in (0, 1))
        if bare:  # Windows does not report a child's processor time.
            print(f"  {name:<10}{product:.2f} s against {bare:.2f} s: {product / bare:.2f}x")


class Bench:
    """Types into the window, and waits in a real event loop until the answer is painted."""

    def __init__(self):
        from cusumgui.gui.app import start

        self.window = start()
        self.window.start.known.click()
        self.window.showNormal()
        self.window.resize(1366, 768)
        self.random = random.Random(1)
        self.loop = QEventLoop()
        QTimer.singleShot(5000, self.loop.quit)  # Past the loading that follows the launch.
        self.loop.exec()
        self.window.answers.worker.busy_changed.connect(self.loop.quit)
        self.window.answers.section_ready.connect(self.loop.quit)

    def settle(self, enough=lambda: False):
        while self.window.answers.worker.busy and not enough():
            self.loop.exec()
        for _ in range(3):  # A layout, the layout that this asks for, and the painting.
            self.loop.processEvents()

    def choose(self, measure):
        self.window.editor.edit("measure", measure, "choice")
        self.settle()

    def edit(self):
        """Enter a target that no cache has seen, and time the answer.

        A slow tab shows its main curve first. The times are to that, to the finished tab, and on
        the processor.
        """
        field = self.window.findChild(QLineEdit, "arl0")
        field.selectAll()
        wall, cpu = time.perf_counter(), time.process_time()
        field.insert(f"{self.random.uniform(200, 1000):.4f}")
        view = self.window.tabs.current.view
        self.settle(lambda: not view.stale)
        first = time.perf_counter() - wall
        self.settle()
        assert not view.stale
        return first, time.perf_counter() - wall, time.process_time() - cpu

    def open_tab(self, key):
        self.window.tabs.show_tab(key)
        end = time.perf_counter() + 1  # Until the spare plots have been made good.
        while time.perf_counter() < end or self.window.answers.worker.busy:
            QTimer.singleShot(50, self.loop.quit)
            self.loop.exec()

    def longest_hold(self, action):
        """The longest time for which the event loop did not run a 2 ms timer."""
        beats = [time.perf_counter()]
        pulse = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
        pulse.timeout.connect(lambda: beats.append(time.perf_counter()))
        pulse.start()
        action()
        pulse.stop()
        return max(later - earlier for earlier, later in pairwise(beats))

    def print_row(self, name):
        self.edit()
        times = [self.edit() for _ in range(EDITS)]
        first, wall, cpu = (1000 * statistics.median(column) for column in zip(*times, strict=True))
        hold = 1000 * self.longest_hold(lambda: [self.edit() for _ in range(EDITS // 2)])
        print(f"  {name:<30}{first:>7.0f}{wall:>10.0f}{cpu:>11.0f}{hold:>14.0f}", flush=True)


def print_openings(bench):
    print("Longest hold while a tab is opened for the first time, ms")
    for key in ("oc", "run-length", "arl-tables", "map", "summary"):
        hold = bench.longest_hold(partial(bench.open_tab, key))
        print(f"  {key:<30}{1000 * hold:>7.0f}", flush=True)


def print_edits(bench):
    from cusumgui.models import MODELS

    print("Edit of the target ARL0 to the repainted tab, median ms")
    print("(aims: 30 for the normal mean, 60 for other built-in families, a hold under 30)")
    print(f"  {'':<30}{'first':>7}{'finished':>10}{'processor':>11}{'longest hold':>14}")
    first, *others = MODELS
    for key in ("oc", "run-length", "arl-tables", "map", "summary", "performance"):
        bench.window.tabs.show_tab(key)
        bench.print_row(f"{first}, {key}")
    for measure in others:
        bench.choose(measure)
        bench.print_row(f"{measure}, performance")
    bench.choose(first)


def resident_megabytes():
    with open("/proc/self/statm") as file:
        return int(file.read().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def print_memory(bench):
    if sys.platform != "linux":
        print("Memory is measured on Linux only.")
        return
    print(f"Resident memory over {MEMORY_EDITS} edits (aim: flat)")
    for count in range(MEMORY_EDITS + 1):
        if count % (MEMORY_EDITS // 4) == 0:
            print(f"  after {count:>4}: {resident_megabytes():.0f} MB", flush=True)
        bench.edit()
        bench.window.editor.end_step()


def measure_editing():
    bench = Bench()
    print_openings(bench)
    print_edits(bench)
    print_memory(bench)
    bench.window.document.may_discard = lambda: True
    bench.window.close()


def main():
    with tempfile.TemporaryDirectory() as cache:
        print_launch(cache)
        sys.stdout.flush()
        run(OWN_SETTINGS + EDITING, cache)


if __name__ == "__main__":
    main()
