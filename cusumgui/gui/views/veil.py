"""The mark on results that no longer belong to the inputs."""

import time
from collections.abc import Sequence

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from cusumgui.gui.theme import colours

_DELAY_MS = 200
_DRAG_DELAY_MS = 500
"""In a drag, results that come at least this often count as keeping up."""


class Veil(QWidget):
    """Fades its parent, but for the `spared` children, while that is `stale`.

    It waits a moment first, so that results which keep up with the mouse do not flicker.
    """

    def __init__(
        self, parent: QWidget, badge: str = "Out of date", spared: Sequence[QWidget] = ()
    ) -> None:
        super().__init__(parent)
        self.stale = False
        self._badge = badge
        self._renewed_at = 0.0
        self._spared = spared
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._cover)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.setGeometry(parent.rect())
        self.hide()
        parent.installEventFilter(self)

    def outdate(self) -> None:
        """Mark the results as out of date, and fade them after a moment."""
        if not self.stale:
            self.stale = True
            self._timer.start(_DELAY_MS)

    def renew(self, current: bool = True) -> None:
        """Take note of new results: current ones, or ones a moment behind a drag."""
        self.stale = not current
        now = time.monotonic()
        if current or now - self._renewed_at < _DRAG_DELAY_MS / 1000:
            self.hide()
        self._renewed_at = now
        if current:
            self._timer.stop()
        else:
            self._timer.start(_DRAG_DELAY_MS)

    def _cover(self) -> None:
        for widget in (self, *self._spared):
            widget.raise_()
        self.show()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize and isinstance(watched, QWidget):
            self.setGeometry(watched.rect())
        return False

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = colours()
        wash = QColor(theme.base)
        wash.setAlpha(165)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), wash)
            if not self._badge:
                return
            box = self.fontMetrics().boundingRect(self._badge).adjusted(-10, -4, 10, 4)
            box.moveTo((self.width() - box.width()) // 2, 8)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(theme.warning_tint))
            painter.drawRoundedRect(box, 4, 4)
            painter.setPen(QColor(theme.warning))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, self._badge)
