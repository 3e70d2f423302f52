"""The screen for watching, in a window that a 1366 by 768 screen leaves."""

import shutil

import pytest
from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSpinBox,
    QComboBox,
    QLineEdit,
    QPushButton,
    QSlider,
    QTabBar,
    QWidget,
)

from cusumgui.resources import shipped

CONTROLS = (QAbstractButton, QAbstractSpinBox, QComboBox, QLineEdit, QSlider)


def controls(window):
    shown = [each for each in window.findChildren(QWidget) if each.isVisible()]
    tabs = sum(each.count() for each in shown if isinstance(each, QTabBar))
    return tabs + sum(
        isinstance(each, CONTROLS) and not isinstance(each.parent(), QAbstractSpinBox)
        for each in shown
    )


def chart(user, tmp_path, name):
    user.window.open_data(shutil.copy(shipped("resources", "examples", name), tmp_path / name))
    user.wait()
    user.confirm()
    return user.window.tabs.current.tab


@pytest.mark.parametrize("name", ["fill-weight.csv", "water-turbidity.csv"])
def test_the_verdict_and_both_plots_are_in_view_beside_few_controls(user, tmp_path, name):
    view = chart(user, tmp_path, name).charts.view
    assert len(view.figures) == 2
    for part in (view.texts[0], *view.figures):
        place = QRect(part.mapTo(view.viewport(), QPoint()), part.size())
        assert view.viewport().rect().contains(place)
    assert sum(figure.height() for figure in view.figures) > 0.6 * user.window.height()
    assert controls(user.window) <= 24
    for _ in ("watching", "designing"):
        for button in user.window.findChildren(QPushButton):
            assert not button.isVisible() or is_whole(button), button.text()
        user.show_design()


def is_whole(button):
    fits = button.width() >= button.sizeHint().width()
    return fits and button.visibleRegion().boundingRect().width() in (0, button.width())


def test_the_form_is_one_click_away_and_loses_nothing(user, tmp_path):
    chart(user, tmp_path, "fill-weight.csv")
    window, switch = user.window, user.window.workspace.switch
    assert not window.form.isVisible()
    user.qtbot.mouseClick(switch, Qt.MouseButton.LeftButton)
    assert window.form.isVisible()
    assert window.tabs.bar.isVisible()
    user.type("arl0", "5x")
    user.tab("summary")
    user.qtbot.mouseClick(switch, Qt.MouseButton.LeftButton)
    assert window.tabs.current.key == "data"
    assert not window.form.isVisible()
    assert window.headline.problem.isVisible()
    user.press("Ctrl+L")
    assert user.field("arl0").text() == "5x"


def test_the_form_returns_when_the_data_goes(user, tmp_path):
    chart(user, tmp_path, "fill-weight.csv")
    user.press("Ctrl+Z")
    assert user.window.form.isVisible()
    assert not user.window.workspace.switch.isVisible()
