"""Starts the application and opens its window."""

import gc
import signal
import sys
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from cusumgui.gui.crashes import CrashReporter
from cusumgui.gui.files import incoming
from cusumgui.gui.state.worker import Worker
from cusumgui.gui.window import MainWindow
from cusumgui.models import scipy_distributions
from cusumgui.render.application import display_problem, new_application
from cusumgui.resources import shipped

_SWITCH_SECONDS = 0.0002
_PLACING_MS = 200
"""The time that a window needs to find its place, before a question is centred on it."""
_WARM_UP_MS = 1500
"""By then the first results are shown, and loading more holds nothing up."""


def start(path: Path | None = None) -> MainWindow:
    """Set this process up for the window, and show it on the design at `path` or the start page."""
    app = QApplication.instance() or new_application()
    assert isinstance(app, QApplication)
    app.setApplicationName("cusumgui")
    app.setDesktopFileName("cusumgui")
    app.setWindowIcon(QIcon(str(shipped("resources", "icon.png"))))
    # Painting takes the interpreter's lock hundreds of times, and with the default of 5 ms it
    # would wait that long for the worker at each.
    sys.setswitchinterval(_SWITCH_SECONDS)
    is_data = path is not None and path.suffix.lower() in incoming.SUFFIXES
    window = MainWindow(None if is_data else path)
    if window.document.path is None:
        window.show_start()
    if is_data:
        window.open_data(path)
    window.show()
    # What exists now lasts to the end, and the collector need not walk it again.
    gc.freeze()
    QTimer.singleShot(_PLACING_MS, window, window.document.offer_recovery)
    _warm_up(window)
    return window


def _load_libraries() -> None:
    import cusumgui.render.export
    import cusumgui.results.data.section  # noqa: F401

    scipy_distributions.names()


def _load_widgets(_: None) -> None:
    import cusumgui.gui.data_tab.tab
    import cusumgui.gui.report_dialog  # noqa: F401

    gc.freeze()


def _warm_up(window: MainWindow) -> None:
    """Load the slow libraries in a quiet moment, or their first use would stall the window."""
    worker = Worker(window)
    window.closed.connect(worker.close)
    QTimer.singleShot(_WARM_UP_MS, window, lambda: worker.submit(_load_libraries, _load_widgets))


def run(path: Path | str | None = None) -> int:
    """Run the window until it is closed, and give the exit status."""
    if (problem := display_problem()) is not None:
        print(problem, file=sys.stderr)
        return 1
    # Qt's loop would hold Ctrl+C back, and then show it as a fault.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    window = start(None if path is None else Path(path))
    reporter = CrashReporter()
    try:
        return QApplication.exec()
    finally:
        reporter.remove()
        window.deleteLater()
