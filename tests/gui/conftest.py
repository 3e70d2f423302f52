"""A real window, and a user who works it with the keyboard and the mouse."""

import pytest
from PySide6.QtCore import QEvent, QPoint, Qt, QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QFileDialog,
    QLineEdit,
    QMessageBox,
    QToolButton,
    QWidget,
)

from cusumgui.gui.data_tab.row_screen import RowScreen

PATIENCE_MS = 60_000


class User:
    def __init__(self, qtbot, monkeypatch):
        from cusumgui.gui.window import MainWindow

        self.qtbot = qtbot
        self.monkeypatch = monkeypatch
        self.messages = []
        self._replies = []
        self._pastes = []
        self._watch = QTimer(interval=5, timeout=self._reply)
        self._watch.start()
        self.window = MainWindow()
        self.opening_size = self.window.size()
        self.window.showNormal()
        self.window.resize(1366, 700)
        self.window.activateWindow()
        qtbot.waitUntil(self.window.isActiveWindow)
        self.wait()

    def wait(self, condition=None):
        self.qtbot.waitUntil(condition or self._settled, timeout=PATIENCE_MS)

    def _settled(self):
        """No work is left, even after the layout and painting that the last result asked for."""
        if not self.window.activity.busy:
            QApplication.processEvents()
        return not self.window.activity.busy

    def show_design(self):
        """Bring the form and the tabs into view, if the data has the whole window."""
        if self.window.workspace.watching:
            self.qtbot.mouseClick(self.window.workspace.switch, Qt.MouseButton.LeftButton)
            self.wait()

    def field(self, key):
        if self.window.form.findChild(QWidget, key):
            self.show_design()
        (found,) = [w for w in self.window.findChildren(QWidget, key) if w.isVisible()]
        return found

    def type(self, key, text, wait=True):
        field = self.field(key)
        field.setFocus()
        field.selectAll()
        self.qtbot.keyClicks(field, text)
        self.qtbot.keyClick(field, Qt.Key.Key_Return)
        if wait:
            self.wait()

    def choose(self, key, value):
        box = self.field(key)
        box.setCurrentIndex(box.findData(value))
        assert box.currentData() == value
        box.activated.emit(box.currentIndex())
        self.wait()

    def unfold(self, title):
        buttons = self.window.form.findChildren(QToolButton)
        next(button for button in buttons if button.text() == title).click()

    def standard_chart(self, h="4"):
        """The two-sided chart with k = 0.5 of the published tables."""
        for key, text in (("mu0", "0"), ("mu1", "1"), ("sigma", "1"), ("n", "1")):
            self.type(f"model.{key}", text, wait=False)
        self.type("h", h)

    def action(self, text):
        actions = self.window.findChildren(QAction)
        (found,) = [a for a in actions if a.text().replace("&", "").rstrip("…") == text]
        return found

    def menu(self, text):
        self.action(text).trigger()
        self.wait()

    def press(self, keys):
        self.window.activateWindow()
        self.wait(self.window.isActiveWindow)
        self.qtbot.keySequence(QApplication.focusWidget() or self.window, keys)
        self.wait()

    def tab(self, key):
        self.show_design()
        bar = self.window.tabs.bar
        place = bar.tabRect(self.window.tabs.keys.index(key)).center()
        self.qtbot.mouseClick(bar, Qt.MouseButton.LeftButton, pos=place)
        self.wait()
        return self.window.tabs.current

    def figures(self):
        self.show_design()
        tiles = self.window.headline.figures.tiles
        return [tile.value.text() for tile in tiles if tile.isVisible()]

    def questions(self):
        """The screen "What is one row?", if it is in view."""
        return next((x for x in self.window.findChildren(RowScreen) if x.isVisible()), None)

    def pick(self, label):
        (button,) = (x.buttons[label] for x in self.questions().groups if label in x.buttons)
        self.qtbot.mouseClick(button, Qt.MouseButton.LeftButton, pos=QPoint(6, 8))
        self.wait()

    def confirm(self, *labels):
        """Pick these answers about the data, and confirm."""
        for label in labels:
            self.pick(label)
        self.qtbot.mouseClick(self.questions().confirm, Qt.MouseButton.LeftButton)
        self.wait()

    def will_answer(self, *buttons):
        """The buttons to click in the next message boxes. Any other box is just dismissed."""
        self._replies += buttons

    def will_paste(self, text):
        """Paste this into the next prompt for a line of text, and accept it."""
        self._pastes.append(text)

    def will_pick(self, path):
        for name in ("getOpenFileName", "getSaveFileName"):
            self.monkeypatch.setattr(QFileDialog, name, lambda *_: (str(path), ""))

    def message(self):
        """The text of the next message box."""
        self.wait(lambda: bool(self.messages))
        return self.messages.pop(0)

    def leave(self):
        self._replies = [QMessageBox.StandardButton.Discard]
        assert self.window.close()
        self._watch.stop()
        self.window.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def _accept(self, prompt):
        """Press Return in a prompt, once any message about the paste has been dismissed."""
        for _ in range(3):  # The message comes two turns of the event loop after the paste.
            QApplication.processEvents()
        self.wait(lambda: QApplication.activeModalWidget() is prompt)
        self.qtbot.keyClick(prompt.findChild(QLineEdit), Qt.Key.Key_Return)

    def _reply(self):
        box = QApplication.activeModalWidget()
        if type(box) is QDialog and self._pastes:
            QApplication.clipboard().setText(self._pastes.pop(0))
            self.qtbot.keySequence(box.findChild(QLineEdit), "Ctrl+V")
            QTimer.singleShot(0, box, lambda: self._accept(box))
        elif isinstance(box, QMessageBox):
            self.messages.append(box.text())
            if not self._replies:
                box.close()
            elif isinstance(reply := self._replies.pop(0), str):
                next(b for b in box.buttons() if b.text().replace("&", "") == reply).click()
            else:
                box.button(reply).click()


@pytest.fixture
def user(qtbot, monkeypatch, user_folders):
    user = User(qtbot, monkeypatch)
    yield user
    user.leave()


@pytest.fixture
def restart(user, qtbot, monkeypatch):
    """Close the window in good order, and open another."""

    def restart():
        user.leave()
        user.__init__(qtbot, monkeypatch)

    return restart
