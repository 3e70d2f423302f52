"""A `Figure` on screen, with a menu that saves or copies it."""

from functools import cached_property, partial
from typing import TypeVar

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtGui import QKeySequence, QPaintEvent, QShortcut
from PySide6.QtWidgets import QMenu, QSizePolicy, QWidget

from cusumgui.content.blocks import Axis, Figure
from cusumgui.errors import InputError
from cusumgui.gui.files import file_dialogs
from cusumgui.gui.files.document import Document
from cusumgui.gui.state.worker import in_turn, jobs_resting
from cusumgui.gui.widgets import Captioned, warn
from cusumgui.render.plots.pictures import copy_picture, save_picture
from cusumgui.render.plots.plot import FigurePlot

W = TypeVar("W", bound=QWidget)

_PICTURES = {".png": "PNG picture", ".svg": "SVG drawing"}
_LEAST_LINES = 17


class _Plot(FigurePlot):
    def paintEvent(self, event: QPaintEvent) -> None:
        with jobs_resting():
            super().paintEvent(event)


class FigureView(Captioned):
    """A plot under its title and over its note, at least so many `lines` high.

    To make a plot and to draw it for the first time each take as long as several edits. So each has
    a turn of its own, and a blank holds its place until it is `ready`.
    """

    menu_opening = Signal(QMenu, QPoint)
    """The plot's menu, which may be added to, and the place on the screen that it is for."""
    became_ready = Signal()

    def __init__(self, lines: int = _LEAST_LINES) -> None:
        blank = QWidget(focusPolicy=Qt.FocusPolicy.TabFocus)
        super().__init__(blank)
        self.figure = Figure("", Axis(""), Axis(""), ())
        self.ready = self._has_plot = False
        self._least = self.fontMetrics().height() * lines
        self._blank = self._sized(blank)
        for piece in (lambda: self.plot, self._draw, self._take_place):
            in_turn(self, piece)
        for keys, slot in (
            (QKeySequence(QKeySequence.StandardKey.Copy), self.copy),
            (QKeySequence("Shift+F10"), self._open_menu_by_key),
            (QKeySequence(Qt.Key.Key_Menu), self._open_menu_by_key),
        ):
            shortcut = QShortcut(keys, self)
            shortcut.setContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
            shortcut.activated.connect(slot)

    @cached_property
    def plot(self) -> FigurePlot:
        plot = self._sized(_Plot(self))
        plot.hide()
        plot.menu_requested.connect(self._open_menu)
        plot.show_figure(self.figure)
        self._has_plot = True
        return plot

    def show_figure(self, figure: Figure) -> None:
        self.figure = figure
        self.caption(figure.title, figure.note)
        if self._has_plot:
            self.plot.show_figure(figure)

    def least_height(self, width: int) -> int:
        return self.caption_height(width) + self._least

    def _sized(self, body: W) -> W:
        body.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        body.setMinimumHeight(self._least)
        return body

    def _draw(self) -> None:
        self.plot.setGeometry(self._blank.geometry())
        self.plot.resizeEvent(None)  # A hidden widget gets none.
        if not self._blank.visibleRegion().isEmpty():
            self.plot.item.catch_up()

    def _take_place(self) -> None:
        self.setTabOrder(self._blank, self.plot)
        self.replace_body(self._blank, self.plot)
        self.ready = True
        self.became_ready.emit()

    def copy(self) -> None:
        copy_picture(self.plot.item.visible_figure())

    def save(self, suffix: str) -> None:
        figure = self.plot.item.visible_figure()
        document = self.window().findChild(Document)
        in_use = document.files_in_use if document else None
        path = file_dialogs.ask_save(
            self, "Save Plot", figure.title, suffix, _PICTURES[suffix], in_use
        )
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
