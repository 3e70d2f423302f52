"""The pages behind the tabs of results."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QHBoxLayout,
    QPushButton,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from cusumgui.catalog.cusum.design_map import dragged, dragged_along
from cusumgui.content.blocks import Action, Figure, Section
from cusumgui.design.design import Design
from cusumgui.errors import InputError
from cusumgui.gui.form.panel import Entries
from cusumgui.gui.state.live_results import LiveResults, SectionJob
from cusumgui.gui.state.pinning import Pinning
from cusumgui.gui.state.worker import Refusal, Worker
from cusumgui.gui.text_limits import ask_line
from cusumgui.gui.views.handle import Handle
from cusumgui.gui.views.section import SectionView
from cusumgui.gui.widgets import PlainLabel, action_button, set_tip, warn
from cusumgui.results import pins
from cusumgui.results.headline import Headline

_EDGE = 0.1
"""A point dropped within this share of the top or the bottom gets a new map around it."""


class TabPage(QWidget):
    """The page behind a tab. It is computed only while it is in view."""

    acted = Signal(Action)
    """The user has taken up one of its offers."""

    def __init__(self, key: str, results: LiveResults) -> None:
        super().__init__()
        self.key = key
        self.results = results
        self.editor = results.editor
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(0, 0, 0, 0)
        self.column.setSpacing(0)

    def section_job(self) -> SectionJob | None:
        """The job that brings this page up to date, where it needs one."""
        return None


class SectionPage(TabPage):
    """A section under a bar of controls."""

    def __init__(self, key: str, results: LiveResults) -> None:
        super().__init__(key, results)
        self.view = SectionView()
        self.view.acted.connect(self.acted)
        self.bar = QHBoxLayout()
        self.bar.setContentsMargins(12, 8, 12, 2)
        self.column.addLayout(self.bar)
        self.column.addWidget(self.view, 1)


class StudyPage(SectionPage):
    """The study's section of the same key, with the entries that belong above it."""

    def __init__(self, key: str, results: LiveResults) -> None:
        super().__init__(key, results)
        self.entries = Entries(self.editor, inline=True)
        self.bar.addWidget(self.entries, 1)
        self.editor.form_changed.connect(self._follow_form)
        results.outdated.connect(self._outdate)
        results.section_ready.connect(self._take)
        self._show_entries()
        for row in self.entries.rows:
            self.setTabOrder(row.input, self.view)

    def section_job(self) -> SectionJob:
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


class MapPage(StudyPage):
    def __init__(self, key: str, results: LiveResults) -> None:
        super().__init__(key, results)
        self.handle: Handle | None = None
        self.keep_arl0 = QCheckBox("&Keep the in-control ARL")
        set_tip(self.keep_arl0, "Move the point along its ARL0 contour: h is solved for each k.")
        hint = "Drag the ringed point, or move it with the arrow keys."
        self.bar.addWidget(self.keep_arl0)
        self.bar.addSpacing(16)
        self.bar.addWidget(PlainLabel(hint, "muted"), 1)
        self.setTabOrder(self.keep_arl0, self.view)
        self._start: tuple[Design, Headline] | None = None
        self._kept: tuple[Design, Figure] | None = None
        """The design that was last dragged to, and the map whose axes stay for it."""
        self.view.shown.connect(self._follow_design)

    def section_job(self) -> SectionJob:
        key, kept = self.key, self._kept
        keep = kept[1] if kept is not None and kept[0] == self.editor.design else None
        return lambda study: study.stages(key, keep=keep)

    def _follow_design(self) -> None:
        if not self.view.figures:
            return
        if self.handle is None:
            self.handle = Handle(self.view.figures[0].plot, anywhere=True)
            self.handle.pulled.connect(self._pull)
            self.handle.released.connect(self._release)
        point = self.handle.plot.figure.series[-1]
        if self._start is None:
            self.handle.place(point.x[0], point.y[0])
        elif self.keep_arl0.isChecked():
            self.handle.place(self.handle.point[0], point.y[0])

    def _pull(self, k: float, h: float) -> None:
        assert self.handle is not None
        if self._start is None:
            if self.results.headline is None or self.view.stale:
                return
            self.editor.begin_drag()
            self._start = (self.editor.design, self.results.headline)
        if self.keep_arl0.isChecked():
            design, h = dragged_along(*self._start, k), self.handle.point[1]
        else:
            design = dragged(*self._start, k, h)
        self.handle.place(k, h)
        self._kept = (design, self.handle.plot.figure)
        self.editor.replace(design, "move on the design map")

    def _release(self) -> None:
        if self._start is None or self.handle is None:
            return
        self._start = None
        bottom, top = self.handle.plot.view_box.viewRange()[1]
        if not _EDGE < (self.handle.point[1] - bottom) / (top - bottom) < 1 - _EDGE:
            self._kept = None
        self.editor.end_step()
        self.results.resume()


class ComparePage(StudyPage):
    def __init__(self, key: str, results: LiveResults, pinning: Pinning) -> None:
        super().__init__(key, results)
        self._names: list[str] = []
        self.chosen = QComboBox(placeholderText="No pinned design")
        self.chosen.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.chosen.setAccessibleName("Pinned design")
        set_tip(self.chosen, "The pinned design to rename or remove.")
        self.rename = QPushButton("Re&name…")
        self.remove = QPushButton("Re&move")
        self.bar.setSpacing(6)
        self.bar.addSpacing(12)
        self.bar.addWidget(action_button(pinning.add_rivals))
        self.bar.addSpacing(12)
        self.bar.setStretchFactor(self.entries, 4)
        self.bar.addWidget(self.chosen, 3)
        self.bar.addWidget(self.rename)
        self.bar.addWidget(self.remove)
        self.notes = PlainLabel(tone="muted")
        self.notes.setContentsMargins(12, 6, 12, 0)
        self.notes.hide()
        self.column.insertWidget(1, self.notes)
        pinning.noted.connect(self.notes.say)
        self.editor.changed.connect(self.notes.hide)
        self.setTabOrder(self.remove, self.view)
        self.rename.clicked.connect(self._rename)
        self.remove.clicked.connect(self._remove)
        self.editor.changed.connect(self._list_pins)
        self._list_pins()

    def _list_pins(self) -> None:
        names = [pin.name for pin in self.editor.design.pins]
        if names != self._names:
            index = self.chosen.currentIndex() if len(names) <= len(self._names) else len(names)
            self._names = names
            self.chosen.clear()
            self.chosen.addItems(names)
            self.chosen.setCurrentIndex(min(index, len(names) - 1))
        for widget in (self.chosen, self.rename, self.remove):
            widget.setEnabled(bool(names))

    def _rename(self) -> None:
        index = self.chosen.currentIndex()
        name = ask_line(self, "Rename Pinned Design", "Name:", self._names[index])
        if name is not None:
            try:
                self.editor.apply(pins.renamed(self.editor.design, index, name), "renaming")
            except InputError as error:
                warn(self, "The design was not renamed.", str(error))

    def _remove(self) -> None:
        design = pins.unpinned(self.editor.design, self.chosen.currentIndex())
        self.editor.apply(design, "removal of a pinned design")


class RobustnessPage(StudyPage):
    def __init__(self, key: str, results: LiveResults, pinning: Pinning) -> None:
        super().__init__(key, results)
        self.rivals = action_button(pinning.add_rivals)
        self.bar.addWidget(self.rivals)
        self.setTabOrder(self.rivals, self.view)


class CrossCheckPage(SectionPage):
    def __init__(self, key: str, results: LiveResults) -> None:
        super().__init__(key, results)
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
        results.outdated.connect(self._outdate)

    def run(self) -> None:
        if (study := self.results.study) is not None:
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
        """The parts of the design that the check depends on: not its title or its pins."""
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


class DataPage(TabPage):
    def __init__(self, key: str, results: LiveResults) -> None:
        # The data's readers would add 0.1 s to the launch.
        from cusumgui.gui.data_tab.tab import DataTab

        super().__init__(key, results)
        self.tab = DataTab(results.snapshot)
        self.column.addWidget(self.tab)
        self.tab.design_changed.connect(self.editor.apply)
        self.tab.anchored.connect(self._anchor)
        self.tab.acted.connect(self.acted)
        self.tab.reload_wanted.connect(results.reload)
        self.tab.relocated.connect(results.relocate)
        results.news.connect(self.tab.news.say)
        results.outdated.connect(self.tab.set_stale)
        results.headline_ready.connect(self._hand_over)
        results.refused.connect(self._hand_over)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._hand_over()

    def _anchor(self, design: Design) -> None:
        from cusumgui.dataset.revision import Revision  # It would slow the launch.

        if (subject := self.editor.form.subject) is not None:
            self.editor.revise(Revision(design, subject, [], other_file=False, restored=None))

    def _hand_over(self) -> None:
        if self.isVisible():
            study, solved = self.results.study, self.results.headline is not None
            if study is not None and solved:
                self.tab.set_design(self.editor.design, study.procedure)
            elif not self.editor.dragging:
                self.tab.set_design(self.editor.design, None)
