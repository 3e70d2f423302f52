"""The menu bar, and the keys that go with it."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtGui import QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QMessageBox

from cusumgui.gui import settings, theme
from cusumgui.gui.widgets import new_action
from cusumgui.study.examples import examples
from cusumgui.version import __version__

if TYPE_CHECKING:
    from cusumgui.gui.window import MainWindow

_Key = QKeySequence.StandardKey


def add_menus(window: "MainWindow") -> None:
    for title, fill in (
        ("&File", _file),
        ("&Edit", _edit),
        ("&Design", _design),
        ("&View", _view),
        ("&Help", _help),
    ):
        fill(window, window.menuBar().addMenu(title))


def _file(window: "MainWindow", menu: QMenu) -> None:
    document, action = window.document, partial(new_action, menu)
    menu.addAction(action("&New", document.new, _Key.New))
    menu.addAction(action("&Open…", document.choose, _Key.Open))
    for title, fill in (("Open &Recent", _recent), ("E&xamples", _examples)):
        submenu = menu.addMenu(title)
        submenu.aboutToShow.connect(partial(fill, window, submenu))
    menu.addAction(action("Open &Data…", window.open_data, "Ctrl+D"))
    menu.addSeparator()
    menu.addAction(action("&Save", document.save, _Key.Save))
    menu.addAction(action("Save &As…", document.save_as, "Ctrl+Shift+S"))
    menu.addAction(window.export)
    menu.addSeparator()
    menu.addAction(action("&Quit", window.close, "Ctrl+Q"))


def _list_files(
    window: "MainWindow", menu: QMenu, files: list[tuple[str, Path]], *, as_copy: bool
) -> None:
    menu.clear()
    for title, path in files:
        opening = partial(window.document.open, path, as_copy=as_copy)
        menu.addAction(new_action(menu, title.replace("&", "&&"), opening))
    if not files:
        menu.addAction("None yet").setEnabled(False)


def _recent(window: "MainWindow", menu: QMenu) -> None:
    files = [(f"{path.name}  –  {path.parent}", path) for path in settings.recent_files()]
    _list_files(window, menu, files, as_copy=False)


def _examples(window: "MainWindow", menu: QMenu) -> None:
    _list_files(window, menu, examples(), as_copy=True)


def _edit(window: "MainWindow", menu: QMenu) -> None:
    undo = window.editor.history.createUndoAction(menu, "&Undo")
    undo.setShortcuts(_Key.Undo)
    redo = window.editor.history.createRedoAction(menu, "&Redo")
    keys = [*QKeySequence.keyBindings(_Key.Redo), QKeySequence("Ctrl+Y")]
    redo.setShortcuts(list({key.toString(): key for key in keys}.values()))
    menu.addActions([undo, redo])


def _design(window: "MainWindow", menu: QMenu) -> None:
    menu.addActions([window.pinning.pin, window.pinning.add_rivals, window.cross_check])
    menu.addSeparator()
    menu.addAction(new_action(menu, "Cancel &Work", window.activity.cancel, "Esc"))


def _view(window: "MainWindow", menu: QMenu) -> None:
    action, tabs = partial(new_action, menu), window.tabs
    menu.addAction(action("Go to the &Form", window.form.focus_first, "Ctrl+L"))
    menu.addAction(action("Go to the &Results", tabs.bar.setFocus, "F6"))
    menu.addAction(action("&Next Tab", partial(tabs.step, 1), "Ctrl+Tab; Ctrl+PgDown"))
    menu.addAction(action("&Previous Tab", partial(tabs.step, -1), "Ctrl+Shift+Tab; Ctrl+PgUp"))
    menu.addSeparator()
    looks = menu.addMenu("&Theme")
    group = QActionGroup(looks)
    for choice, title in theme.CHOICES.items():
        look = group.addAction(action(title, partial(_choose_theme, window.theme, choice)))
        look.setCheckable(True)
        look.setChecked(choice == window.theme.choice)
        looks.addAction(look)


def _choose_theme(look: theme.Theme, choice: str) -> None:
    look.choose(choice)
    settings.remember("theme", choice)


def _help(window: "MainWindow", menu: QMenu) -> None:
    about = (
        f"cusumgui {__version__}\n\nDesigns CUSUM control charts and sequential probability ratio"
        " tests.\nIt works offline, and sends nothing anywhere."
    )
    menu.addAction(new_action(menu, "&Manual", window.show_manual, "F1"))
    menu.addAction(new_action(menu, "&About", partial(QMessageBox.about, window, "About", about)))
    menu.addAction(new_action(menu, "About &Qt", partial(QMessageBox.aboutQt, window)))
