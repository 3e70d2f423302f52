"""The menus, their keys, and the commands that need a valid design."""

import sys
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction, QActionGroup, QKeySequence, QUndoStack
from PySide6.QtWidgets import QMenu, QMessageBox, QWidget

from cusumgui.gui import theme
from cusumgui.gui.files import settings
from cusumgui.gui.files.document import Document
from cusumgui.gui.pages import CrossCheckPage, DataPage
from cusumgui.gui.state.live_results import LiveResults
from cusumgui.gui.state.worker import Worker
from cusumgui.gui.tabs import ResultTabs
from cusumgui.gui.widgets import new_action
from cusumgui.gui.workspace import Workspace
from cusumgui.study.examples import examples
from cusumgui.study.study import Study
from cusumgui.version import __version__

_Key = QKeySequence.StandardKey
_CONTROL = "Meta" if sys.platform == "darwin" else "Ctrl"
"""The Control key. On macOS Qt's Ctrl is Cmd, and the system takes Cmd+Tab for itself."""


def file_menu(
    menu: QMenu, document: Document, open_data: Callable[[], object], exports: Sequence[QAction]
) -> None:
    action = partial(new_action, menu)
    menu.addAction(action("&New", document.new, _Key.New))
    menu.addAction(action("&Open…", document.choose, _Key.Open))
    for title, fill in (("Open &Recent", _recent), ("E&xamples", _examples)):
        submenu = menu.addMenu(title)
        submenu.aboutToShow.connect(partial(fill, submenu, document))
    menu.addAction(action("Open &Data…", open_data, "Ctrl+D"))
    menu.addSeparator()
    menu.addAction(action("&Save", document.save, _Key.Save))
    menu.addAction(action("Save &As…", document.save_as, "Ctrl+Shift+S"))
    menu.addActions(exports)
    menu.addSeparator()
    menu.addAction(action("&Quit", _window(menu).close, "Ctrl+Q"))


def _window(menu: QMenu) -> QWidget:
    bar = menu.parentWidget()
    assert bar is not None
    return bar.window()


def _list_files(
    menu: QMenu, document: Document, files: list[tuple[str, Path]], *, as_copy: bool
) -> None:
    menu.clear()
    for title, path in files:
        opening = partial(document.open, path, as_copy=as_copy)
        menu.addAction(new_action(menu, title.replace("&", "&&"), opening))
    if not files:
        menu.addAction("None yet").setEnabled(False)


def _recent(menu: QMenu, document: Document) -> None:
    files = [(f"{path.name}  –  {path.parent}", path) for path in settings.recent_files()]
    _list_files(menu, document, files, as_copy=False)


def _examples(menu: QMenu, document: Document) -> None:
    _list_files(menu, document, examples(), as_copy=True)


def edit_menu(menu: QMenu, history: QUndoStack) -> None:
    undo = history.createUndoAction(menu, "&Undo")
    undo.setShortcuts(_Key.Undo)
    redo = history.createRedoAction(menu, "&Redo")
    keys = [*QKeySequence.keyBindings(_Key.Redo), QKeySequence("Ctrl+Y")]
    redo.setShortcuts(list({key.toString(): key for key in keys}.values()))
    menu.addActions([undo, redo])


def design_menu(menu: QMenu, actions: Sequence[QAction], cancel: Callable[[], object]) -> None:
    menu.addActions(actions)
    menu.addSeparator()
    menu.addAction(new_action(menu, "Cancel &Work", cancel, "Esc"))


def view_menu(menu: QMenu, space: Workspace, tabs: ResultTabs, look: theme.WindowTheme) -> None:
    action = partial(new_action, menu)
    menu.addActions([space.watch_action, space.design_action])
    menu.addAction(action("Go to the &Results", tabs.take_focus, "F6"))
    menu.addAction(action("&Next Tab", partial(tabs.step, 1), f"{_CONTROL}+Tab; Ctrl+PgDown"))
    back = f"{_CONTROL}+Shift+Tab; Ctrl+PgUp"
    menu.addAction(action("&Previous Tab", partial(tabs.step, -1), back))
    menu.addSeparator()
    themes = menu.addMenu("&Theme")
    group = QActionGroup(themes)
    for choice, title in theme.CHOICES.items():
        item = group.addAction(action(title, partial(_choose_theme, look, choice)))
        item.setCheckable(True)
        item.setChecked(choice == look.choice)
        themes.addAction(item)


def _choose_theme(look: theme.WindowTheme, choice: str) -> None:
    look.choose(choice)
    settings.remember("theme", choice)


def help_menu(menu: QMenu, show_manual: Callable[[], object]) -> None:
    window = _window(menu)
    about = (
        f"cusumgui {__version__}\n\nDesigns CUSUM control charts and sequential probability ratio"
        " tests.\nIt works offline, and sends nothing anywhere."
    )
    menu.addAction(new_action(menu, "&Manual", show_manual, "F1"))
    menu.addAction(new_action(menu, "&About", partial(QMessageBox.about, window, "About", about)))
    menu.addAction(new_action(menu, "About &Qt", partial(QMessageBox.aboutQt, window)))


def _is_in_doubt(study: Study) -> bool:
    from cusumgui.dataset.doubts import open_doubts  # It would add 0.1 s to the launch.

    with study.snapshot.in_use():
        return bool(open_doubts(study.design))


class Commands(QObject):
    """The actions that export and cross-check a design. `exported` gives a confirming sentence."""

    exported = Signal(str)
    withheld = Signal(str)

    def __init__(self, window: QWidget, results: LiveResults, tabs: ResultTabs) -> None:
        super().__init__(window)
        self._window, self._results, self._tabs = window, results, tabs
        self.worker = Worker(self)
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
        """Open the dialog, unless a test's verdict would rest on a guess about its data."""
        study = self._results.study
        if study is not None and study.design.spec.decides and study.design.data is not None:
            opening = partial(self._open_dialog, document)
            self.worker.submit(
                partial(_is_in_doubt, study),
                lambda in_doubt: self._withhold() if in_doubt else opening(),
                lambda _: opening(),  # The report says why the data cannot be read.
            )
        else:
            self._open_dialog(document)

    def _withhold(self) -> None:
        self._tabs.show_tab("data")
        self.withheld.emit("Confirm how the data is read, and then export.")

    def _open_dialog(self, document: str) -> None:
        from cusumgui.gui.report_dialog import ReportDialog

        if (study := self._results.study) is not None:
            opened = self._window.findChild(Document)
            path = opened.path if opened else None
            page, editor = self._tabs.current, self._results.editor
            series = page.tab.series_bar.titled() if isinstance(page, DataPage) else None
            dialog = ReportDialog(self._window, editor, study, document, path, series)
            dialog.exported.connect(self.exported)
            dialog.open()
