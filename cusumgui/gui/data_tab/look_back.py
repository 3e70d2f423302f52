"""The Look Back view, which takes the charts' place while its button is down."""

from collections.abc import Callable

from PySide6.QtWidgets import QPushButton

from cusumgui.content.blocks import Section, Text
from cusumgui.gui.state.worker import Refusal, Worker
from cusumgui.gui.views.section import SectionView
from cusumgui.gui.widgets import set_tip


class LookBackView(SectionView):
    """It is computed only when it is asked for, by a `worker` of its own."""

    def __init__(self, worker: Worker, charts: SectionView) -> None:
        super().__init__(wide_figures=True)
        self._worker, self._charts = worker, charts
        self._job: Callable[[], Section] | None = None
        self._started = False
        self.button = QPushButton("Look Back")
        self.button.setCheckable(True)
        set_tip(self.button, "Date the changes in the whole series, and see the levels between.")
        self.button.toggled.connect(self._turn)
        self.acted.connect(self._leave)
        self.acted.connect(charts.acted)
        worker.cancelled.connect(self._leave)
        self.hide()

    def offer(self, job: Callable[[], Section] | None) -> None:
        """Take the job that looks back over the present data, or None where there can be none."""
        self._job, self._started = job, self._started and job is self._job
        self.button.setVisible(job is not None)
        if job is None:
            self._leave()
        self._start()

    def withdraw(self) -> None:
        """Mark the results as out of date until the next `offer`."""
        self._job = None
        self._worker.drop()
        self.set_stale(True)

    def _turn(self, looking: bool) -> None:
        self.button.setText("Show the Chart" if looking else "Look Back")
        self._charts.setHidden(looking)
        self.setVisible(looking)
        self._start()

    def _leave(self) -> None:
        self._started = False
        self.button.setChecked(False)

    def _start(self) -> None:
        if self._job is not None and self.button.isChecked() and not self._started:
            self._started = True
            self._worker.submit(self._job, self.show_section, self._refuse, label="Looking back")

    def _refuse(self, error: Refusal) -> None:
        self.show_section(Section("look-back", "Look Back", (Text(str(error), "warning"),)))
