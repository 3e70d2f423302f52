"""The Qt application, its thread and the font that drawing needs, with or without a display."""

import ctypes
import os
import sys
from collections.abc import Callable
from concurrent.futures import Future, wait
from functools import cache
from typing import TypeVar

from PySide6.QtCore import QCoreApplication, QLibraryInfo, QObject, Qt, QThread, Signal, Slot
from PySide6.QtGui import QFont, QFontDatabase
from PySide6.QtWidgets import QApplication

from cusumgui.progress import checkpoint
from cusumgui.resources import shipped

T = TypeVar("T")


def ensure_application() -> QCoreApplication:
    """The running application, or a new one that needs no display."""
    # Windows needs no display, and only its own platform plug-in finds the system's fonts.
    platform = [] if sys.platform == "win32" else ["-platform", "offscreen"]
    return QApplication.instance() or new_application(*platform)


def new_application(*options: str) -> QApplication:
    """An application with the system's fonts, even off the screen, or else the shipped one."""
    if sys.platform == "win32" and (windows := os.environ.get("SYSTEMROOT")):
        os.environ.setdefault("QT_QPA_FONTDIR", os.path.join(windows, "Fonts"))
    app = QApplication(["cusumgui", *options])
    if not QFontDatabase.families():
        app.setFont(report_font(13))
    return app


def display_problem() -> str | None:
    """Why no window can open here, if so. Qt itself would abort the process."""
    platform = os.environ.get("QT_QPA_PLATFORM", "xcb")
    if sys.platform != "linux" or not platform.startswith(("xcb", "wayland")):
        return None
    if os.environ.get("WAYLAND_DISPLAY"):
        return None
    instead = "To write a report with no window, use: cusumgui report DESIGN -o FILE"
    if not os.environ.get("DISPLAY"):
        return f"There is no display to open the window on. {instead}"
    plugins = QLibraryInfo.path(QLibraryInfo.LibraryPath.PluginsPath)
    plugin = os.path.join(plugins, "platforms", "libqxcb.so")
    try:
        if os.path.exists(plugin):
            ctypes.CDLL(plugin)
        if not _display_answers():
            return f"The display {os.environ['DISPLAY']} does not answer. {instead}"
    except OSError as error:
        return f"The window needs a system library that is not installed ({error}). {instead}"
    return None


def _display_answers() -> bool:
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    # It stays open: an X server resets when its last client leaves, and would then refuse Qt.
    return not xcb.xcb_connection_has_error(connection)


@cache
def _font_family() -> str:
    ensure_application()
    families: list[str] = []
    for name in ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf"):
        content = shipped("resources", "fonts", name).read_bytes()
        families += QFontDatabase.applicationFontFamilies(
            QFontDatabase.addApplicationFontFromData(content)
        )
    if not families:
        raise RuntimeError("The report font is damaged. Install cusumgui again.")
    return families[0]


def report_font(pixels: int = 11, *, bold: bool = False) -> QFont:
    """The shipped font, with the same measures on every device. A pixel is 1/96 inch."""
    font = QFont(_font_family())
    font.setPixelSize(pixels)
    font.setBold(bold)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    # A ligature would make "fi" unsearchable in a PDF.
    font.setFeature(QFont.Tag("liga"), 0)
    return font


class _Courier(QObject):
    asked = Signal(object, object)

    def __init__(self) -> None:
        super().__init__()
        self.moveToThread(ensure_application().thread())
        self.asked.connect(self._run, Qt.ConnectionType.QueuedConnection)

    @Slot(object, object)
    def _run(self, job: Callable[[], T], future: Future[T]) -> None:
        try:
            future.set_result(job())
        except Exception as error:
            future.set_exception(error)


_courier = cache(_Courier)


def in_gui_thread(job: Callable[[], T]) -> T:
    """The value of a job that needs widgets. Another thread waits for it, and may be cancelled."""
    ensure_application()
    if QThread.isMainThread():
        return job()
    future: Future[T] = Future()
    _courier().asked.emit(job, future)
    while not wait([future], timeout=0.02).done:
        checkpoint()
    return future.result()
