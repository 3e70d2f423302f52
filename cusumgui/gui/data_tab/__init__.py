"""The Data tab: the design run on the user's own data."""

from cusumgui.gui.data_tab.tab import DataTab

__all__ = ["DataTab"]
