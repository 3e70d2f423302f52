"""How the data is charted and shown: units, V-mask and restart."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QWidget

from cusumgui.gui.data_tab.choices import Choice
from cusumgui.gui.widgets import set_tip
from cusumgui.reading.source import DataSource
from cusumgui.results.data_views.base import Offer

_UNITS = (("standard", "Standard units"), ("process", "Process units"))


class ViewOptions(QWidget):
    """`edited` gives the source's changed fields, and the name of the undo step."""

    edited = Signal(object, str)

    def __init__(self) -> None:
        super().__init__()
        self.units = Choice(
            "Units",
            "The units of the statistic and its limit.",
            lambda units: self.edited.emit({"units": units}, "Change the units"),
            10,
        )
        self.v_mask, self.restart = QCheckBox("V-mask"), QCheckBox("Restart")
        set_tip(self.v_mask, "Show the plain cumulative sum, with a V-mask to drag along it.")
        self.v_mask.clicked.connect(lambda on: self.edited.emit({"v_mask": on}, "Change the view"))
        set_tip(self.restart, "Start afresh after each alarm or decision.")
        self.restart.clicked.connect(lambda on: self.edited.emit({"restart": on}, "Change restart"))
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 6, 0)
        for widget in (self.units, self.v_mask, self.restart):
            row.addWidget(widget)

    def show_options(self, source: DataSource, offer: Offer) -> None:
        """Those that apply."""
        self.units.offer(_UNITS, source.units)
        self.units.setVisible(offer.units)
        self.v_mask.setChecked(source.v_mask)
        self.v_mask.setVisible(offer.v_mask)
        self.restart.setChecked(source.restart)
        self.restart.setVisible(offer.restart)
