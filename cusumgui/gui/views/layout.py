"""Where a section's text, tables and figures go: two to a row where they fit."""

from collections.abc import Iterator, Sequence

from PySide6.QtCore import QRect
from PySide6.QtWidgets import QWidget

from cusumgui.gui.views.figure import FigureView
from cusumgui.gui.views.table import TableView

_MARGIN = 12
_GAP = 16
_FIGURE_WIDTH = 390
_TABLE_WIDTH = 280
_TEXT_WIDTH = 1000
_FIGURE_SHARE = 0.72
"""Of the height in view. The next row then shows enough of itself to be scrolled to."""

_Row = list[tuple[QWidget, int]]
"""Widgets with their widths."""


def _rows(widgets: Sequence[QWidget], room: int, wide_figures: bool) -> Iterator[_Row]:
    def needed(widget: QWidget) -> int:
        if isinstance(widget, TableView):
            return max(widget.grid.natural_width, _TABLE_WIDTH)
        narrow = isinstance(widget, FigureView) and not widget.figure.x.shared
        return _FIGURE_WIDTH if narrow and not wide_figures else room

    while widgets:
        pair = widgets[:2]
        spare = room - _GAP - sum(map(needed, pair))
        if len(pair) == 2 and spare >= 0:
            takers = [widget for widget in pair if isinstance(widget, FigureView)] or pair
            row = [(w, needed(w) + (w in takers) * spare // len(takers)) for w in pair]
        elif isinstance(pair[0], TableView):
            row = [(pair[0], min(room, max(needed(pair[0]) * 5 // 4, (room - _GAP) // 2)))]
        else:
            row = [(pair[0], room if isinstance(pair[0], FigureView) else min(room, _TEXT_WIDTH))]
        yield row
        widgets = widgets[len(row) :]


def _least_height(widget: QWidget, width: int) -> int:
    if isinstance(widget, FigureView | TableView):
        return widget.least_height(width)
    return widget.heightForWidth(width)


def place(
    widgets: Sequence[QWidget], width: int, height: int, *, wide_figures: bool
) -> tuple[dict[QWidget, QRect], int]:
    """Each widget's rectangle in a view of this size, and the height that they take."""
    rows = list(_rows(widgets, width - 2 * _MARGIN, wide_figures))
    heights = [max(_least_height(*cell) for cell in row) for row in rows]
    plots = [i for i, row in enumerate(rows) if any(isinstance(w, FigureView) for w, _ in row)]
    spare = height - sum(heights) - _MARGIN * (len(rows) + 1)
    for index in plots:
        if spare >= 0:
            heights[index] += spare // len(plots)
        elif len(plots) == 1 or not wide_figures:
            heights[index] = max(heights[index], round(_FIGURE_SHARE * height))
    places, top = {}, _MARGIN
    for row, row_height in zip(rows, heights, strict=True):
        left = _MARGIN
        for widget, widget_width in row:
            places[widget] = QRect(left, top, widget_width, row_height)
            left += widget_width + _GAP
        top += row_height + _MARGIN
    return places, top
