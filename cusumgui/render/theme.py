"""Colours for light and dark screens and for paper."""

from dataclasses import dataclass

from PySide6.QtGui import QColor, QPalette


@dataclass(frozen=True)
class Theme:
    """A plot's colours. The curves' are Okabe and Ito's, which colour-blind readers tell apart."""

    background: str
    text: str
    muted: str
    grid: str
    curves: tuple[str, ...]

    def colour(self, index: int | None) -> QColor:
        """The colour of a series; for None, a neutral one."""
        return QColor(self.muted if index is None else self.curves[index % len(self.curves)])


LIGHT = Theme(
    background="#ffffff",
    text="#1c2128",
    muted="#5b6470",
    grid="#e4e7eb",
    curves=("#0072b2", "#d55e00", "#009e73", "#c0609a", "#c98a00", "#3d9fd8", "#7a4b1e", "#707780"),
)
DARK = Theme(
    background="#1e2126",
    text="#e6e9ed",
    muted="#a3abb6",
    grid="#363b43",
    curves=("#56b4e9", "#ff8a47", "#2fcfa0", "#e493c1", "#f0d442", "#b5e0fa", "#c9a27c", "#aab1ba"),
)
PRINT = LIGHT


def theme_for(palette: QPalette) -> Theme:
    """The theme that suits a widget's palette."""
    return DARK if palette.color(QPalette.ColorRole.Window).lightness() < 128 else LIGHT
