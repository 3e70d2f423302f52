import pytest
from PySide6.QtCore import QPoint, Qt

from cusumgui.content.blocks import Column, Table
from cusumgui.gui.views.table import TableWidget


@pytest.fixture
def grid(qtbot):
    grid = TableWidget()
    qtbot.addWidget(grid)
    rows = tuple((f"Row {n}", n / 7) for n in range(500))
    grid.show_table(Table("Long", (Column("Name"), Column("Value")), rows))
    grid.resize(400, 300)
    with qtbot.waitExposed(grid):
        grid.show()
    return grid


def box(grid, row, column):
    return grid.visualRect(grid.cells.index(row, column))


def backing(grid, row, column):
    corner = box(grid, row, column).topLeft() + QPoint(2, 2)
    return grid.viewport().grab().toImage().pixelColor(corner)


def test_rows_are_striped_and_only_the_chosen_cell_is_lit(grid, qtbot):
    qtbot.mouseClick(grid.viewport(), Qt.MouseButton.LeftButton, pos=box(grid, 2, 1).center())
    palette = grid.palette()
    assert backing(grid, 2, 1) == palette.highlight().color()
    assert backing(grid, 2, 0) == palette.base().color()
    assert backing(grid, 3, 1) == palette.alternateBase().color()


def test_last_row_is_written_once_it_is_scrolled_to(grid):
    grid.scrollToBottom()
    assert grid.viewport().rect().contains(box(grid, 499, 1).center())
    cell = grid.viewport().grab(box(grid, 499, 1)).toImage()
    inks = {cell.pixel(x, cell.height() // 2) for x in range(cell.width())}
    assert len(inks) > 1
