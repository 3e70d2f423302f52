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
from PySide6.QtWidgets import QDialog, QLineEdit

from cusumgui.gui.state.worker import Worker, any_waiting

EDITS = 20
LAUNCHES = 15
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
from cusumgui.gui.files import settings
from PySide6.QtCore import QSettings
home = sys.argv.pop()
QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, home)
settings.private_folder = lambda: pathlib.Path(home)
"""
LEAVE_AT_FIRST_PLOT = """
import os
from cusumgui.render.plots.plot import FigurePlot
paint = FigurePlot.paintEvent
def paint_and_leave(self, event):
    paint(self, event)
    os._exit(0)
FigurePlot.paintEvent = paint_and_leave
"""
# The hooks import Qt, and so go in where the command itself would import it.
PRODUCT_LAUNCH = f"""
import gc
from cusumgui import cli
from cusumgui.resources import shipped
window = cli._window
def hooked(design):
    gc.disable()
    exec({OWN_SETTINGS + LEAVE_AT_FIRST_PLOT!r}, {{}})
    return window(design)
cli._window = hooked
cli.main([str(shipped("resources", "examples", "fill-weight.toml"))])
"""
EDITING = f"import runpy; runpy.run_path({__file__!r})['measure_editing']()"

TABS = ("performance", "oc", "run-length", "arl-tables", "map", "summary")
PROCEDURES = (
    ("normal-mean", "mean-and-spread"),
    ("normal-mean", "shiryaev-roberts"),
    ("normal-mean", "ewma"),
    ("normal-mean", "shewhart"),
    ("normal-mean", "sprt"),
    ("normal-limit", "sprt"),
    ("binomial", "sprt"),
    ("binomial", "sampling-plan"),
    ("exponential", "life-test"),
)
TYPED = {"arl0": (200, 1000), "alpha": (0.03, 0.12)}
"""The entries that are edited, and the ranges of their values."""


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
    launches = (BARE_LAUNCH, PRODUCT_LAUNCH)
    _compiling, *runs = ([run(code, cache) for code in launches] for _ in range(LAUNCHES + 1))
    print("Launch to the first solved plot, against an empty plot (aim: 1.5x)")
    for index, name in enumerate(("clock", "processor")):
        bare, product = (statistics.median(pair[i][index] for pair in runs) for i in (0, 1))
        if bare:  # Windows does not report a child's processor time.
            ratio = statistics.median(pair[1][index] / pair[0][index] for pair in runs)
            print(f"  {name:<10}{product:.2f} s against {bare:.2f} s: {ratio:.2f}x")


class Bench:
    """Types into the window, and waits in a real event loop until the answer is painted."""

    def __init__(self):
        from cusumgui.gui.app import start

        self.window = start()
        self.window.start.known.click()
        self.window.showNormal()
        self.window.resize(1366, 768)
        self.first_design = self.window.editor.design
        self.random = random.Random(1)
        self.loop = QEventLoop()
        self.rest(5)  # Past the loading that follows the launch.
        self.window.results.worker.busy_changed.connect(self.loop.quit)
        self.window.results.section_ready.connect(self.loop.quit)

    def rest(self, seconds=1):
        """Run the loop for so long, and then until no worker is busy."""
        end = time.perf_counter() + seconds
        workers = self.window.findChildren(Worker)
        while time.perf_counter() < end or any_waiting() or any(w.busy for w in workers):
            QTimer.singleShot(50, self.loop.quit)
            self.loop.exec()

    def settle(self, enough=lambda: False):
        while self.window.results.worker.busy and not enough():
            self.loop.exec()
        for _ in range(3):  # A layout, the layout that this asks for, and the painting.
            self.loop.processEvents()

    def choose(self, **choices):
        """The first design with these choices, on its first tab."""
        self.window.editor.load(self.first_design)
        for key, value in choices.items():
            self.window.editor.edit(key, value, "choice")
        self.window.tabs.bar.setCurrentIndex(0)
        self.settle()

    def entry(self, key):
        groups = self.window.editor.form.groups
        return next((each for group in groups for each in group.entries if each.key == key), None)

    def edit(self):
        """Enter a requirement that no cache has seen, and time the answer.

        A slow tab shows its main curve first. The times are to that, to the finished tab, and on
        the processor.
        """
        key = next(filter(self.entry, TYPED))
        field = self.window.findChild(QLineEdit, key)
        field.selectAll()
        wall, cpu = time.perf_counter(), time.process_time()
        field.insert(f"{self.random.uniform(*TYPED[key]):.7g}")
        view = self.window.tabs.current.view
        assert view.stale
        self.settle(lambda: not view.stale)
        first = time.perf_counter() - wall
        self.settle()
        assert not view.stale
        return first, time.perf_counter() - wall, time.process_time() - cpu

    def standstill(self, action):
        """The longest gap in a 2 ms timer: on the clock, and in the GUI thread's processor time."""
        beats = []

        def beat():
            beats.append((time.perf_counter(), time.thread_time()))

        pulse = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer, timeout=beat)
        pulse.start()
        beat()
        action()
        beat()
        pulse.stop()
        return [max(b - a for a, b in pairwise(times)) for times in zip(*beats, strict=True)]

    def edit_and_pause(self, count):
        """The timer has its turn between edits, as it has between a user's keys."""
        for _ in range(count):
            self.edit()
            QTimer.singleShot(5, self.loop.quit)
            self.loop.exec()

    def print_row(self, name):
        count = EDITS if self.edit()[1] < 1 else 3
        self.rest(0)
        times = [self.edit() for _ in range(count)]
        medians = map(statistics.median, zip(*times, strict=True))
        print_cells(name, *medians, *self.standstill(partial(self.edit_and_pause, count // 2)))


def print_cells(name, *cells):
    texts = (cell if isinstance(cell, str) else f"{1000 * cell:.0f}" for cell in cells)
    print(f"  {name:<42}" + "".join(f"{text:>12}" for text in texts), flush=True)


def print_openings(bench):
    window = bench.window

    def print_opening(name, action):
        print_cells(name, *bench.standstill(lambda: (action(), bench.rest())))

    print("\nThe longest standstill when something is first opened, ms (aim: 30)")
    print_cells("", "clock", "GUI's work")
    for key in window.tabs.keys[1:]:
        print_opening(f"the tab {key}", partial(window.tabs.show_tab, key))
    bench.choose()
    print_opening("Export", window.commands.export.trigger)
    window.findChild(QDialog).reject()
    print_opening("Custom", partial(window.editor.edit, "measure", "custom", "choice"))


def print_edits(bench):
    from cusumgui.models import MODELS

    print("\nEdit of the target ARL0, or of a test's alpha, to the repainted tab, median ms")
    print("(aims: normal mean 30; other built-in models 60, two-sided 120; standstill 30)")
    print_cells("", "first", "finished", "processor", "standstill", "GUI's work")
    first, *others = MODELS
    bench.choose()
    for key in TABS:
        bench.window.tabs.show_tab(key)
        bench.print_row(f"{first}, two-sided: {key}")
    for measure in others:
        bench.choose(measure=measure)
        if bench.entry("kind").value != "cusum":
            continue
        if bench.entry("direction") is None:
            bench.print_row(measure)
            continue
        for way in ("up" if bench.window.editor.design.model.rising else "down", "both"):
            bench.choose(measure=measure, direction=way)
            bench.print_row(f"{measure}, two-sided" if way == "both" else measure)
    for measure, kind in PROCEDURES:
        bench.choose(measure=measure, kind=kind)
        bench.print_row(f"{measure}, {kind}: {bench.window.tabs.current.key}")
    bench.choose()


def resident_megabytes():
    with open("/proc/self/statm") as file:
        return int(file.read().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def print_memory(bench):
    if sys.platform != "linux":
        print("Memory is measured on Linux only.")
        return
    print(f"\nResident memory over {MEMORY_EDITS} edits (aim: flat)")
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
