"""A `Figure` on screen, with a menu that saves or copies it."""

from functools import partial

import numpy as np
from PySide6.QtCore import QPoint, Qt, QTimer, Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QMenu, QSizePolicy, QWidget

from cusumgui.errors import InputError
from cusumgui.gui.files import file_dialogs
from cusumgui.gui.state.worker import Worker
from cusumgui.gui.widgets import Captioned, warn
from cusumgui.render.plots.plot import FigurePlot
from cusumgui.study.content.blocks import Axis, Figure, Rule, Series

_PICTURES = {".png": "PNG picture", ".svg": "SVG drawing"}
_LEAST_LINES = 17
_SPARES = 6
_SPARE_EVERY_MS = 150
_CURVES = tuple(Series("", np.arange(2.0), np.arange(2.0), colour) for colour in range(4))
_USUAL = Figure("", Axis(""), Axis(""), _CURVES, (Rule("x", 0.0, "0"), Rule("x", 1.0, "1")))


class FigureView(Captioned):
    """A plot under its title and over its note."""

    menu_opening = Signal(QMenu, QPoint)
    """The plot's menu, which may be added to, and the place on the screen that it is for."""

    def __init__(self, parent: QWidget | None = None) -> None:
        plot = FigurePlot()
        super().__init__(plot, parent)
        self.plot = plot
        self.plot.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.plot.setMinimumHeight(self.fontMetrics().height() * _LEAST_LINES)
        self.plot.menu_requested.connect(self._open_menu)
        for keys, slot in (
            (QKeySequence(QKeySequence.StandardKey.Copy), self.copy),
            (QKeySequence("Shift+F10"), self._open_menu_by_key),
            (QKeySequence(Qt.Key.Key_Menu), self._open_menu_by_key),
        ):
            shortcut = QShortcut(keys, self)
            shortcut.setContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
            shortcut.activated.connect(slot)

    def show_figure(self, figure: Figure) -> None:
        self.caption(figure.title, figure.note)
        self.plot.show_figure(figure)

    def least_height(self, width: int) -> int:
        return self.caption_height(width) + int(self.plot.minimumHeight())

    def copy(self) -> None:
        # It would slow the launch.
        from cusumgui.render.plots.pictures import copy_picture

        copy_picture(self.plot.item.visible_figure())

    def save(self, suffix: str) -> None:
        # It would slow the launch.
        from cusumgui.render.plots.pictures import save_picture

        figure = self.plot.item.visible_figure()
        path = file_dialogs.ask_save(self, "Save Plot", figure.title, suffix, _PICTURES[suffix])
        if path is not None:
            try:
                save_picture(figure, path)
            except InputError as error:
                warn(self, "The plot was not saved.", str(error))

    def _open_menu_by_key(self) -> None:
        self._open_menu(self.mapToGlobal(self.rect().center()))

    def _open_menu(self, position: QPoint) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction("&Copy Plot", self.copy)
        menu.addAction("Save as &PNG…", partial(self.save, ".png"))
        menu.addAction("Save as &SVG…", partial(self.save, ".svg"))
        menu.addSeparator()
        view = self.plot.view_box
        boxed = menu.addAction("Drag a &Box to Zoom")
        boxed.setCheckable(True)
        boxed.setChecked(view.state["mouseMode"] == view.RectMode)
        boxed.setEnabled(any(view.mouseEnabled()))
        boxed.toggled.connect(lambda on: view.setMouseMode(view.RectMode if on else view.PanMode))
        menu.addAction("&Reset Zoom", self.plot.item.reset_view)
        self.menu_opening.emit(menu, position)
        menu.popup(position)


class Spares(QWidget):
    """Makes views ahead of need, one at a time: a new tab's all at once would stall the window."""

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self.hide()
        self._views: list[FigureView] = []
        self._timer = QTimer(self, interval=_SPARE_EVERY_MS)
        self._timer.timeout.connect(self._make)
        self._timer.start()

    @classmethod
    def view_for(cls, widget: QWidget) -> FigureView:
        """A spare of that widget's window, or else a new view."""
        if (spares := widget.window().findChild(cls)) is None:
            return FigureView()
        spares._timer.start()
        return spares._views.pop(0) if spares._views else FigureView()

    def _make(self) -> None:
        """Make a view, or else the usual items of the last one, once no answer is on its way."""
        if Worker.any_busy():
            return
        if self._views and self._views[-1].plot.figure is not _USUAL:
            self._views[-1].plot.show_figure(_USUAL)
            self._views[-1].plot.item.catch_up()
        elif len(self._views) < _SPARES:
            self._views.append(FigureView(self))
            self._views[-1].ensurePolished()
        else:
            self._timer.stop()
