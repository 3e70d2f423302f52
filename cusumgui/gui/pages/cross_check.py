"""The other numerical methods beside the main solve. They are slow, so they run when asked."""

from functools import partial

from PySide6.QtWidgets import QPushButton

from cusumgui.content.blocks import Section
from cusumgui.gui.pages.page import SectionPage
from cusumgui.gui.state.live_results import LiveResults
from cusumgui.gui.state.worker import Refusal, Worker
from cusumgui.gui.widgets import PlainLabel


class CrossCheckPage(SectionPage):
    def __init__(self, key: str, answers: LiveResults) -> None:
        super().__init__(key, answers)
        self.worker = Worker(self)
        self._checked: object = None
        self.button = QPushButton("&Run Again")
        self.status = PlainLabel(tone="muted")
        self.bar.setSpacing(12)
        self.bar.addWidget(self.button)
        self.bar.addWidget(self.status, 1)
        self.setTabOrder(self.button, self.view)
        self.button.clicked.connect(self.run)
        self.worker.cancelled.connect(partial(self.status.setText, "Cancelled."))
        answers.outdated.connect(self._outdate)

    def run(self) -> None:
        if (study := self.answers.study) is not None:
            self._checked = self._subject()
            self.status.setText("Solving the design by the other methods…")
            job = partial(study.section, self.key)
            self.worker.submit(job, self._show, self._refuse, label="Cross-checking")

    def _show(self, section: Section) -> None:
        self.status.setText("To print this, tick it among the report's sections.")
        self.view.show_section(section)

    def _refuse(self, error: Refusal) -> None:
        self.status.setText(str(error))

    def _subject(self) -> object:
        """What the check depends on, unlike a title or a pin."""
        design = self.editor.form.design
        return design and (design.model, design.spec, design.tuned_for)

    def _outdate(self) -> None:
        self.button.setEnabled(self.editor.valid)
        if self._checked is not None and self._checked == self._subject():
            return
        self._checked = None
        self.worker.drop()
        self.view.set_stale(True)
        self.status.setText("The design has changed since it was last cross-checked.")
