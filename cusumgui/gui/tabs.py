"""The tabs that apply to the design. Each is built when it is first looked at."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QStackedWidget, QTabBar, QVBoxLayout, QWidget

from cusumgui.content.blocks import Action
from cusumgui.design.design import Design
from cusumgui.gui.pages import (
    ComparePage,
    CrossCheckPage,
    DataPage,
    MapPage,
    RobustnessPage,
    StudyPage,
    TabPage,
)
from cusumgui.gui.state.live_results import LiveResults
from cusumgui.gui.state.pinning import Pinning
from cusumgui.study.study import tabs


class ResultTabs(QWidget):
    page_built = Signal(QWidget)

    def __init__(self, results: LiveResults, pinning: Pinning) -> None:
        super().__init__()
        self.pages: dict[str, TabPage] = {}
        self.keys: list[str] = []
        self._results = results
        self._pinning = pinning
        self._titles: list[tuple[str, str]] = []
        self.bar = QTabBar(expanding=False, drawBase=False)
        self.bar.setElideMode(Qt.TextElideMode.ElideNone)
        self.bar.setAccessibleName("Results")
        self._stack = QStackedWidget()
        self._stack.setObjectName("pages")
        self.setAutoFillBackground(True)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.bar)
        layout.addWidget(self._stack, 1)
        self.bar.currentChanged.connect(self._turn)
        results.outdated.connect(self._list_tabs)

    @property
    def current(self) -> TabPage:
        return self.pages[self.keys[self.bar.currentIndex()]]

    def show_tab(self, key: str) -> TabPage:
        """Bring a tab into view, where it applies to the design, and give the one in view."""
        if key == "cross-check":
            self._page(key)
            self._list_tabs()
        if key in self.keys:
            self.bar.setCurrentIndex(self.keys.index(key))
        return self.current

    def show_rivals(self) -> None:
        """Turn to the comparison, unless the tab in view is the other one that asks for rivals."""
        if self.current.key != "robustness":
            self.show_tab("compare")

    def take_focus(self) -> None:
        (self.current if self.bar.isHidden() else self.bar).setFocus()

    def step(self, by: int) -> None:
        self.bar.setCurrentIndex((self.bar.currentIndex() + by) % self.bar.count())

    def _list_tabs(self) -> None:
        design = self._results.editor.design
        titles = list(tabs(design))
        titles.insert(0 if design.data and design.data.present else len(titles), ("data", "Data"))
        if "cross-check" in self.pages:
            titles.append(("cross-check", "Cross-check"))
        if titles == self._titles:
            return
        was = self.keys[self.bar.currentIndex()] if self.keys else ""
        self._titles, self.keys = titles, [key for key, _ in titles]
        self.bar.blockSignals(True)
        while self.bar.count():
            self.bar.removeTab(0)
        for _, title in titles:
            self.bar.addTab(title)
        self.bar.setCurrentIndex(self.keys.index(was) if was in self.keys else 0)
        self.bar.blockSignals(False)
        if was not in self.keys:
            self._turn()

    def _turn(self) -> None:
        page = self._page(self.keys[self.bar.currentIndex()])
        self._stack.setCurrentWidget(page)
        self._results.focus_on(page.section_job)

    def _page(self, key: str) -> TabPage:
        if key not in self.pages:
            self.pages[key] = self._build(key)
            self._stack.addWidget(self.pages[key])
            self.pages[key].acted.connect(self._act)
            self.page_built.emit(self.pages[key])
        return self.pages[key]

    def _act(self, action: Action) -> None:
        if isinstance(action.design, Design):
            self._results.editor.apply(action.design, f"“{action.label}”")
        else:
            self.show_tab(action.tab)

    def _build(self, key: str) -> TabPage:
        if key == "data":
            return DataPage(key, self._results)
        if key == "compare":
            return ComparePage(key, self._results, self._pinning)
        if key == "robustness":
            return RobustnessPage(key, self._results, self._pinning)
        classes: dict[str, type[TabPage]] = {"map": MapPage, "cross-check": CrossCheckPage}
        return classes.get(key, StudyPage)(key, self._results)
