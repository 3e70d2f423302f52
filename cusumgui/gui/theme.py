"""Light and dark looks, following the system unless the user chooses one."""

from typing import NamedTuple

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

from cusumgui.render import theme as plots
from cusumgui.resources import shipped

CHOICES = {"system": "Follow the &System", "light": "&Light", "dark": "&Dark"}


class Colours(NamedTuple):
    window: str
    base: str
    stripe: str
    button: str
    line: str
    edge: str
    text: str
    muted: str
    accent: str
    on_accent: str
    tint: str
    error: str
    warning: str
    warning_tint: str


LIGHT = Colours(
    window="#f3f4f6",
    base="#ffffff",
    stripe="#f7f8fa",
    button="#fbfbfc",
    line="#dcdfe4",
    edge="#b4bac4",
    text="#1b1f24",
    muted="#59626e",
    accent="#0067a5",
    on_accent="#ffffff",
    tint="#e3f0f9",
    error="#b3261e",
    warning="#6b4700",
    warning_tint="#fff3d6",
)
DARK = Colours(
    window="#2a2d33",
    base=plots.DARK.background,
    stripe="#25282d",
    button="#353940",
    line="#3a3f47",
    edge="#5a616c",
    text="#e6e8eb",
    muted="#a3abb6",
    accent="#62b5ec",
    on_accent="#0d1b26",
    tint="#203545",
    error="#ff9088",
    warning="#f5d488",
    warning_tint="#43381c",
)

_SHEET = """
QLabel[tone="muted"] {{ color: {muted}; }}
QLabel[tone="unit"] {{ color: {muted}; font-size: {small}pt; }}
QLabel[tone="error"] {{ color: {error}; }}
QLabel[tone="heading"] {{ font-weight: 600; }}
QLabel[tone="lead"] {{ font-size: {lead}pt; }}
QLabel[tone="figure"] {{ font-size: {figure}pt; font-weight: 600; color: {accent}; }}
QLabel[tone="warning"] {{
    color: {warning}; background: {warning_tint}; border-radius: 4px; padding: 5px 8px;
}}
QLabel[tone="question"] {{ background: {tint}; border-radius: 4px; padding: 5px 8px; }}
QLineEdit {{ border: 1px solid {edge}; border-radius: 3px; padding: 2px 3px; background: {base}; }}
QSpinBox {{ background: {button}; }}
QLineEdit:focus {{ border-color: {accent}; }}
QLineEdit:disabled {{ border-color: {line}; background: {window}; }}
QPlainTextEdit[invalid="true"],
QLineEdit[invalid="true"] {{ border: 2px solid {error}; padding: 1px 2px; }}
QStackedWidget#pages {{ border-top: 1px solid {line}; }}
QFrame#card {{ border: 1px solid {line}; border-radius: 8px; background: {base}; }}
QFrame#card QPushButton {{ padding: 7px; }}
QFrame#card QListWidget {{ border: 0; color: {accent}; }}
QFrame#card QListWidget::item {{ padding: 3px 0; }}
QFrame#card QListWidget::item:hover {{ background: {tint}; }}
QPushButton#primary:enabled {{
    color: {on_accent}; background: {accent}; border: 1px solid {accent}; border-radius: 3px;
}}
QPushButton#primary {{ padding: 4px 22px; font-weight: 600; }}
QPushButton#primary:focus {{ border-color: {text}; }}
QRadioButton::indicator {{
    width: 12px; height: 12px; border: 1px solid {muted}; border-radius: 7px; background: {base};
}}
QRadioButton::indicator:checked {{ width: 6px; height: 6px; border: 4px solid {accent}; }}
QLabel#drop {{ border: 2px dashed {edge}; border-radius: 8px; padding: 12px; }}
QTabBar::tab {{
    padding: 7px 11px; border: 0; border-bottom: 2px solid transparent; color: {muted};
}}
QTabBar::tab:hover {{ color: {text}; }}
QTabBar::tab:selected {{ color: {text}; border-bottom-color: {accent}; }}
QTabBar::tab:focus {{ background: {tint}; }}
QTableView {{ border: 1px solid {line}; }}
QTableView::item {{ padding: 0 3px; }}
QTableView::item:selected {{ background: {accent}; color: {on_accent}; }}
QCheckBox::indicator:unchecked, QListView::indicator:unchecked {{
    width: 12px; height: 12px; border: 1px solid {muted}; border-radius: 2px; background: {base};
}}
QCheckBox::indicator:checked, QListView::indicator:checked {{
    width: 12px; height: 12px; border: 1px solid {accent}; border-radius: 2px;
    background: {ticked}; image: url("{tick}");
}}
QCheckBox::indicator:checked:disabled {{ border-color: {edge}; background: {edge}; }}
QPushButton:checked {{
    border: 1px solid {accent}; border-radius: 3px; background: {tint}; padding: 3px 6px;
}}
QTableView:focus {{ border-color: {accent}; }}
QHeaderView::section {{
    background: {window}; border: 0; border-bottom: 1px solid {line}; padding: 3px 6px;
}}
QToolButton#fold {{ border: 1px solid transparent; font-weight: 600; padding: 2px 0; }}
QToolButton#fold:focus {{ background: {tint}; }}
QPlainTextEdit, QListWidget {{ border: 1px solid {edge}; }}
QPlainTextEdit:focus, QListWidget:focus {{ border-color: {accent}; }}
QSlider {{ min-height: 16px; }}
QSlider::groove:horizontal {{ height: 4px; border-radius: 2px; background: {edge}; }}
QSlider::sub-page:horizontal {{ border-radius: 2px; background: {accent}; }}
QSlider::handle:horizontal {{
    width: 10px; margin: -5px 0; border: 2px solid {accent}; border-radius: 7px; background: {base};
}}
QSlider::handle:horizontal:hover, QSlider::handle:horizontal:focus {{ background: {accent}; }}
QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
QSplitter::handle {{ background: {line}; }}
QStatusBar {{ border-top: 1px solid {line}; }}
QStatusBar::item {{ border: 0; }}
"""


def colours() -> Colours:
    """The colours in force."""
    dark = QApplication.palette().color(QPalette.ColorRole.Base).lightness() < 128
    return DARK if dark else LIGHT


def _palette(c: Colours) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(c.button), QColor(c.window))
    texts = (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)
    for colour, roles in (
        (c.base, (role.Base, role.ToolTipBase)),
        (c.stripe, (role.AlternateBase,)),
        (c.text, texts),
        (c.muted, (role.PlaceholderText,)),
        (c.accent, (role.Highlight, role.Accent, role.Link, role.LinkVisited)),
        (c.on_accent, (role.HighlightedText,)),
        (c.line, (role.Mid,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in texts:
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor("#878e99"))
    for each in (role.Highlight, role.Accent):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(c.edge))
    return palette


class WindowTheme(QObject):
    """Keeps the application in the chosen look. `choice` is a key of `CHOICES`."""

    def __init__(self, choice: str = "system", parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.choose(choice)
        QApplication.styleHints().colorSchemeChanged.connect(self._apply)

    def choose(self, choice: str) -> None:
        self.choice = choice if choice in CHOICES else "system"
        schemes = {"light": Qt.ColorScheme.Light, "dark": Qt.ColorScheme.Dark}
        # This colours the title bar too, where the platform allows it.
        QApplication.styleHints().setColorScheme(schemes.get(choice, Qt.ColorScheme.Unknown))
        self._apply()

    def _apply(self) -> None:
        app = QApplication.instance()
        assert isinstance(app, QApplication)
        system_is_dark = app.styleHints().colorScheme() == Qt.ColorScheme.Dark
        dark = self.choice == "dark" or (self.choice == "system" and system_is_dark)
        chosen = DARK if dark else LIGHT
        size = max(app.font().pointSizeF(), 8.0)
        sheet = _SHEET.format(
            tick=shipped("resources", "tick.svg").as_posix(),
            ticked=LIGHT.accent,
            small=size * 0.89,
            lead=size * 1.15,
            figure=size * 1.8,
            **chosen._asdict(),
        )
        if sheet == app.styleSheet():
            return
        if not app.styleSheet():
            app.setStyle("Fusion")
        app.setPalette(_palette(chosen))
        app.setStyleSheet(sheet)
