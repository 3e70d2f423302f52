"""The preview shows each role in place, and one click changes it."""

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QMenu

from cusumgui.gui.data_tab.tab import DataTab

LEFT = Qt.MouseButton.LeftButton
TABLE = "Line 3\nnr,x,room\n1,0.5,21\n2,-0.3,23\n3,0.1,22\n4,0.2,21\nZiel,0,\n"


@pytest.fixture
def panel(user):
    user.standard_chart()
    return user.tab("data").findChild(DataTab).reading


def paste(user, text):
    QGuiApplication.clipboard().setText(text)
    tab = user.window.findChild(DataTab)
    tab.paste()
    user.wait()
    if not tab.reading.isVisible():
        click(user, tab.preview_button)


def click(user, widget, place=None):
    assert widget.isVisible()
    user.qtbot.mouseClick(widget, LEFT, pos=place or QPoint(8, widget.height() // 2))
    user.wait()


def roles(panel):
    return [row.role for row in panel.grid.sheet.rows]


def middle(panel, row, column):
    return panel.grid.visualRect(panel.grid.sheet.index(row, column)).center()


def test_a_question_is_a_choice_to_click(user, panel):
    paste(user, TABLE)
    assert roles(panel) == ["title", "header", *["sample"] * 4, "summary or limit"]
    click(user, user.window.findChild(DataTab).preview_button)
    assert list(user.questions().groups[0].buttons) == ["x", "room"]
    user.confirm("x")
    assert panel.message.text().startswith("Read 4 samples")
    assert user.questions() is None
    assert [column.role for column in panel.grid.sheet.columns] == ["labels", "values", "number"]


def test_a_click_changes_a_column_or_a_row_and_can_be_undone(user, panel):
    paste(user, TABLE)
    header = panel.grid.horizontalHeader()
    click(user, header.viewport(), QPoint(header.sectionViewportPosition(2) + 15, 10))
    assert user.window.editor.design.data.columns == ("x",)

    def is_grey(row, column):
        return panel.grid.sheet.index(row, column).data(Qt.ItemDataRole.ForegroundRole) is not None

    assert [is_grey(2, 2), is_grey(2, 3), is_grey(6, 2)] == [False, True, True]
    click(user, panel.grid.viewport(), middle(panel, 6, 0))
    assert panel.message.text().startswith("Read 5 samples")
    click(user, panel.grid.viewport(), middle(panel, 2, 0))
    assert (roles(panel)[2], is_grey(2, 2)) == ("left out by you", True)
    user.press("Ctrl+Z")
    assert roles(panel)[2] == "sample"


def test_a_series_is_chosen_from_its_question_or_its_cell(user, panel):
    paste(user, "site,nr,x\n" + "".join(f"{s},{i},0.{i * i}\n" for s in "NS" for i in range(1, 5)))
    preview_button = user.window.findChild(DataTab).preview_button
    click(user, preview_button)
    user.confirm("S")
    click(user, preview_button)
    assert roles(panel) == ["header", *["another series"] * 4, *["sample"] * 4]
    assert (panel.form.where.currentText(), panel.caveats.isVisible()) == ("site = S", False)
    panel.grid.customContextMenuRequested.emit(middle(panel, 1, 1))
    menu = panel.grid.findChild(QMenu)
    next(each for each in menu.actions() if each.text() == "Only rows with site = N").trigger()
    menu.close()
    user.wait()
    assert user.window.editor.design.data.where == ("site=N",)


def test_the_switches(user, panel):
    paste(user, "x,1,3,6\n")
    click(user, panel.form.transposed)
    click(user, panel.form.cumulative)
    assert "steps of the running totals in column “x”" in panel.message.text()
    assert panel.form.transposed.isChecked()
