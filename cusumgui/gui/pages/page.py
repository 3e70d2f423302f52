"""What every tab has in common, and the tab that only shows its section."""

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from cusumgui.content.blocks import Action, Section
from cusumgui.gui.form.panel import Entries
from cusumgui.gui.state.live_results import LiveResults, Stages
from cusumgui.gui.views.section import SectionView


class TabPage(QWidget):
    """A tab. It is computed only while it is in view."""

    acted = Signal(Action)
    """The user has taken up one of its offers."""

    def __init__(self, key: str, answers: LiveResults) -> None:
        super().__init__()
        self.key = key
        self.answers = answers
        self.editor = answers.editor
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(0, 0, 0, 0)
        self.column.setSpacing(0)

    def stages(self) -> Stages | None:
        """The job that brings this page up to date, where it needs one."""
        return None


class SectionPage(TabPage):
    """A section under a bar of controls."""

    def __init__(self, key: str, answers: LiveResults) -> None:
        super().__init__(key, answers)
        self.view = SectionView()
        self.view.acted.connect(self.acted)
        self.bar = QHBoxLayout()
        self.bar.setContentsMargins(12, 8, 12, 2)
        self.column.addLayout(self.bar)
        self.column.addWidget(self.view, 1)


class StudyPage(SectionPage):
    """The study's section of the same key, with the entries that belong above it."""

    def __init__(self, key: str, answers: LiveResults) -> None:
        super().__init__(key, answers)
        self.entries = Entries(self.editor, inline=True)
        self.bar.addWidget(self.entries, 1)
        self.editor.form_changed.connect(self._follow_form)
        answers.outdated.connect(self._outdate)
        answers.section_ready.connect(self._take)
        self._show_entries()
        for row in self.entries.rows:
            self.setTabOrder(row.input, self.view)

    def stages(self) -> Stages:
        key = self.key
        return lambda study: study.stages(key)

    def showEvent(self, event: QShowEvent) -> None:
        self._show_entries()

    def _follow_form(self) -> None:
        if self.isVisible():
            self._show_entries()

    def _show_entries(self) -> None:
        entries = self.editor.form.tab_entries(self.key)
        self.entries.show_entries(entries)
        self.entries.setVisible(bool(entries))

    def _outdate(self) -> None:
        self.view.set_stale(True)

    def _take(self, section: Section, current: bool) -> None:
        if section.key == self.key:
            self.view.show_section(section, current)
