"""Hosts the Data tab, and keeps it in step with the design."""

from PySide6.QtGui import QShowEvent

from cusumgui.gui.data_tab import DataTab
from cusumgui.gui.pages.page import TabPage
from cusumgui.gui.state.live_results import LiveResults


class DataPage(TabPage):
    def __init__(self, key: str, answers: LiveResults) -> None:
        super().__init__(key, answers)
        self.tab = DataTab(answers.snapshot)
        self.column.addWidget(self.tab)
        self.tab.design_changed.connect(self.editor.apply)
        self.tab.acted.connect(self.acted)
        self.tab.reload_wanted.connect(answers.reload)
        self.tab.relocated.connect(answers.relocate)
        answers.outdated.connect(self.tab.set_stale)
        answers.headline_ready.connect(self._hand_over)
        answers.refused.connect(self._hand_over)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._hand_over()

    def _hand_over(self) -> None:
        if self.isVisible():
            study, solved = self.answers.study, self.answers.headline is not None
            if study is not None and solved:
                self.tab.set_design(self.editor.design, study.procedure)
            elif not self.editor.dragging:
                self.tab.set_design(self.editor.design, None)
