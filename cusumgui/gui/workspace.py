"""The form at the left, and the headline over the tabs at the right."""

from collections.abc import Iterable

from PySide6.QtWidgets import QSplitter, QVBoxLayout, QWidget

from cusumgui.gui.files import settings

_FORM_WIDTH = 350


class Workspace(QSplitter):
    """It is parted where the user last left it, or else as suits that `width`."""

    def __init__(self, form: QWidget, above: Iterable[QWidget], tabs: QWidget, width: int) -> None:
        super().__init__(childrenCollapsible=False, handleWidth=1)
        results = QWidget()
        column = QVBoxLayout(results)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        for widget in above:
            column.addWidget(widget)
        column.addWidget(tabs, 1)
        self.addWidget(form)
        self.addWidget(results)
        self.setStretchFactor(1, 1)
        self.setSizes([_FORM_WIDTH, width - _FORM_WIDTH])
        self.restoreState(settings.state("splitter"))

    def remember(self) -> None:
        settings.remember("splitter", self.saveState())
