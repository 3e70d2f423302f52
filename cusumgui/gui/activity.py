"""The progress of long work, and the button that cancels it."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QToolButton, QWidget

from cusumgui.gui.state.worker import Worker, any_waiting
from cusumgui.gui.widgets import PlainLabel, set_tip

_LONG_SECONDS = 0.3
"""Work that ends sooner shows no progress, which would only flicker."""


class Activity(QWidget):
    """A progress bar and Cancel button, which appear only for work long enough to be noticed."""

    def __init__(self) -> None:
        super().__init__()
        self._workers: list[Worker] = []
        self.label = PlainLabel(wrap=False)
        self.bar = QProgressBar(textVisible=False)
        self.bar.setFixedSize(160, 10)
        self.button = QToolButton()
        self.button.setText("Cancel")
        self.button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.button.clicked.connect(self.cancel)
        set_tip(self.button, "Stop this work (Esc).")
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 4, 0)
        layout.addStretch()
        for widget in (self.label, self.bar, self.button):
            layout.addWidget(widget)
        policy = self.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.setSizePolicy(policy)
        self.hide()
        self._timer = QTimer(self, interval=100)
        self._timer.timeout.connect(self._refresh)

    @property
    def busy(self) -> bool:
        return self._working or any_waiting()

    @property
    def _working(self) -> bool:
        return any(worker.busy for worker in self._workers)

    def add_worker(self, worker: Worker) -> None:
        self._workers.append(worker)
        worker.busy_changed.connect(self._update_timer)

    def cancel(self) -> None:
        for worker in self._workers:
            worker.cancel()

    def close_workers(self) -> None:
        """Close all workers of the window, since an open dialog's must not outlive it either."""
        workers = {*self._workers, *self.window().findChildren(Worker)}
        for worker in workers:
            worker.drop()
        for worker in workers:
            worker.close()

    def _update_timer(self) -> None:
        if not self._working:
            self._timer.stop()
            self.hide()
        elif not self._timer.isActive():
            self._timer.start()

    def _refresh(self) -> None:
        label, fraction, seconds = max((w.progress for w in self._workers), key=lambda p: p[2])
        if seconds >= _LONG_SECONDS:
            self.label.setText(f"{label}…")
            # With no range, the bar shows movement without claiming a share.
            self.bar.setMaximum(100 if fraction else 0)
            self.bar.setValue(round(100 * fraction))
            self.show()
