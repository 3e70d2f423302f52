"""What can be done with a valid design: exporting it, and cross-checking it."""

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from cusumgui.gui.files.document import Document
from cusumgui.gui.pages.cross_check import CrossCheckPage
from cusumgui.gui.pages.tabs import ResultTabs
from cusumgui.gui.state.live_results import LiveResults
from cusumgui.gui.widgets import new_action


class Commands(QObject):
    """`exported` gives a sentence that confirms it."""

    exported = Signal(str)

    def __init__(self, window: QWidget, answers: LiveResults, tabs: ResultTabs) -> None:
        super().__init__(window)
        self._window, self._answers, self._tabs = window, answers, tabs
        self.export = new_action(
            self,
            "&Export Report…",
            self._export,
            "Ctrl+E",
            "Preview the report, and save it as PDF, XLSX or CSV.",
        )
        self.export_sheet = new_action(
            self,
            "Export Operator's S&heet…",
            lambda: self._export("sheet"),
            "Ctrl+Shift+E",
            "The rule with round constants: a page to fill in, or a workbook that calculates.",
        )
        self.cross_check = new_action(
            self,
            "&Cross-check",
            self._cross_check,
            "Ctrl+K",
            "Solve the design by other methods, and see whether they agree.",
        )

    def enable(self, enabled: bool) -> None:
        for action in (self.export, self.export_sheet, self.cross_check):
            action.setEnabled(enabled)

    def _cross_check(self) -> None:
        page = self._tabs.show_tab("cross-check")
        assert isinstance(page, CrossCheckPage)
        page.run()

    def _export(self, document: str = "report") -> None:
        from cusumgui.gui.report.dialog import ReportDialog  # It would slow the launch.

        if (study := self._answers.study) is not None:
            opened = self._window.findChild(Document)
            path = opened.path if opened else None
            dialog = ReportDialog(self._window, self._answers.editor, study, document, path)
            dialog.exported.connect(self.exported)
            dialog.open()
