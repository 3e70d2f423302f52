"""Small widgets that the whole window shares. They show any text as text, never as markup."""

import html

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QMessageBox, QSizePolicy, QToolButton, QVBoxLayout, QWidget

from cusumgui.gui.theme import colours


def set_state(widget: QWidget, name: str, value: object) -> None:
    """Set a property that the theme's style sheet looks at."""
    if widget.property(name) != value:
        widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)
        widget.update()


def as_tip(text: str) -> str:
    """Plain text as a tooltip that wraps."""
    return f"<p>{html.escape(text)}</p>" if text else ""


def set_tip(widget: QWidget, text: str) -> None:
    """Give a widget a tooltip, and the same words to a screen reader."""
    widget.setToolTip(as_tip(text))
    widget.setAccessibleDescription(text)


def message_box(parent: QWidget | None, text: str, detail: str = "") -> QMessageBox:
    """A warning, not yet shown."""
    box = QMessageBox(QMessageBox.Icon.Warning, "cusumgui", "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(f"{text}\n\n{detail}" if detail else text)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    return box


def warn(parent: QWidget | None, text: str, detail: str = "") -> None:
    """Say what went wrong in a dialog, and return at once."""
    message_box(parent, text, detail).open()


class PlainLabel(QLabel):
    """Tones: plain, lead, heading, figure, muted, warning and error."""

    def __init__(self, text: str = "", tone: str = "plain", *, wrap: bool = True) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(wrap)
        self.setProperty("tone", tone)
        self.setText(text)
        if wrap:
            # One very long word must not widen the window.
            self.setMinimumWidth(1)

    def say(self, text: str, tone: str | None = None) -> None:
        """Show the text, or hide the label where there is none."""
        if tone is not None:
            set_state(self, "tone", tone)
        self.setText(text)
        self.setVisible(bool(text))


class Fold(QWidget):
    """A heading that shows and hides its body."""

    def __init__(self, title: str, body: QWidget) -> None:
        super().__init__()
        self.body = body
        self.button = QToolButton()
        self.button.setObjectName("fold")
        self.button.setText(title.replace("&", "&&"))
        self.button.setCheckable(True)
        self.button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.button.setIconSize(self.button.iconSize() * 0.7)
        self.button.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.button.toggled.connect(self.set_open)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        layout.addWidget(self.button)
        layout.addWidget(body)
        self.set_open(False)

    def set_open(self, is_open: bool) -> None:
        self.button.setChecked(is_open)
        self.button.setArrowType(Qt.ArrowType.DownArrow if is_open else Qt.ArrowType.RightArrow)
        self.body.setVisible(is_open)


class Veil(QWidget):
    """While it is shown, it fades its parent, to mark what is there as out of date."""

    def __init__(self, parent: QWidget, badge: str = "Out of date") -> None:
        super().__init__(parent)
        self._badge = badge
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.setGeometry(parent.rect())
        self.hide()
        parent.installEventFilter(self)

    def cover(self, covered: bool) -> None:
        if covered == self.isHidden():
            self.raise_()
            self.setVisible(covered)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize and isinstance(watched, QWidget):
            self.setGeometry(watched.rect())
        return False

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = colours()
        wash = QColor(theme.base)
        wash.setAlpha(165)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), wash)
            if not self._badge:
                return
            box = self.fontMetrics().boundingRect(self._badge).adjusted(-10, -4, 10, 4)
            box.moveTo((self.width() - box.width()) // 2, 8)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(theme.warning_tint))
            painter.drawRoundedRect(box, 4, 4)
            painter.setPen(QColor(theme.warning))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, self._badge)
