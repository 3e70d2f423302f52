"""Paints a figure in print colours, as vectors, with any painter and from any thread."""

from collections.abc import Sequence
from functools import cache, partial

import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter, QPicture

from cusumgui.content.blocks import Figure
from cusumgui.render.application import report_font
from cusumgui.render.gui_thread import in_gui_thread
from cusumgui.render.lettering import Lettering
from cusumgui.render.plots.item import FigureItem
from cusumgui.render.plots.look import Look
from cusumgui.render.theme import PRINT


def paint_figure(
    painter: QPainter, figure: Figure, area: QRectF, type_size: int, aligned: Sequence[Figure] = ()
) -> None:
    """Paint the figure in `area`, with a left margin that would suit the `aligned` ones too."""
    size = QRectF(0, 0, round(area.width()), round(area.height()))
    in_gui_thread(partial(_easel, type_size))
    margins = [in_gui_thread(partial(_margin, other, size, type_size)) for other in aligned]
    picture = in_gui_thread(partial(_record, figure, size, type_size, max(margins, default=0)))
    painter.save()
    painter.translate(area.topLeft())
    device = painter.device()  # Playing scales by the resolutions, but these pixels are the same.
    painter.scale(
        picture.logicalDpiX() / device.logicalDpiX(), picture.logicalDpiY() / device.logicalDpiY()
    )
    picture.play(painter)
    painter.restore()


@cache
def _easel(type_size: int) -> pg.GraphicsView:
    """A plot that is never shown."""
    view = pg.GraphicsView(background=None)
    look = Look(PRINT, Lettering(report_font(type_size)), 2.0, paper=True)
    view.item = FigureItem(look, in_sight=lambda: False)
    view.addItem(view.item)
    return view


def _drawn(figure: Figure, size: QRectF, type_size: int, margin: int = 0) -> FigureItem:
    item: FigureItem = _easel(type_size).item
    item.least_margin = margin
    item.setGeometry(size)
    item.show_figure(figure)
    item.catch_up()
    return item


def _margin(figure: Figure, size: QRectF, type_size: int) -> int:
    return _drawn(figure, size, type_size).left.room


def _record(figure: Figure, size: QRectF, type_size: int, margin: int) -> QPicture:
    item, picture = _drawn(figure, size, type_size, margin), QPicture()
    for scatter in (curve.scatter for curve in item.listDataItems()):
        scatter.setExportMode(True)
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        item.scene().render(painter, size, size)
    return picture
