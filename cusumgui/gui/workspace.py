"""The window's two arrangements: one for designing, and one for watching the data."""

from PySide6.QtWidgets import QPushButton, QSplitter, QVBoxLayout, QWidget

from cusumgui.gui.files import settings
from cusumgui.gui.form.panel import FormPanel
from cusumgui.gui.state.editor import Editor
from cusumgui.gui.tabs import ResultTabs
from cusumgui.gui.views.headline import HeadlineView, NoticeBar
from cusumgui.gui.widgets import new_action, set_tip

_FORM_WIDTH = 350


class Workspace(QSplitter):
    """The form beside the results, parted where the user left it or else to suit `width`.

    While `watching`, the Data tab has the whole window, under the design's one sentence.
    """

    def __init__(
        self,
        editor: Editor,
        form: FormPanel,
        notice: NoticeBar,
        headline: HeadlineView,
        tabs: ResultTabs,
        width: int,
    ) -> None:
        super().__init__(childrenCollapsible=False, handleWidth=1)
        self.watching = self._wanted = False
        self._editor, self._form, self._headline, self._tabs = editor, form, headline, tabs
        self.design_action = new_action(
            self, "Go to the &Form", self.go_to_form, "Ctrl+L", "Show the form and all the tabs."
        )
        self.watch_action = new_action(
            self, "&Watch the Data", self.watch, "Ctrl+Shift+L", "Give the data the whole window."
        )
        self.switch = QPushButton()
        self.switch.clicked.connect(lambda: self.go_to_form() if self.watching else self.watch())
        headline.add_switch(self.switch)
        column = QVBoxLayout(results := QWidget())
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(notice)
        column.addWidget(headline)
        column.addWidget(tabs, 1)
        self.addWidget(form)
        self.addWidget(results)
        self.setStretchFactor(1, 1)
        self.setSizes([_FORM_WIDTH, width - _FORM_WIDTH])
        self.restoreState(settings.state("splitter"))
        tabs.bar.currentChanged.connect(lambda: self._arrange(watching=False))
        editor.changed.connect(lambda: self._arrange(self._wanted))

    def remember(self) -> None:
        settings.remember("splitter", self.saveState())

    def watch(self) -> None:
        """Give the data the whole window, as soon as there is any."""
        if self._has_data:
            self._tabs.show_tab("data")
        self._arrange(watching=True)

    def go_to_form(self) -> None:
        self._arrange(watching=False)
        self._form.focus_first()

    @property
    def _has_data(self) -> bool:
        return (data := self._editor.design.data) is not None and data.present

    def _arrange(self, watching: bool) -> None:
        self._wanted = watching
        self.watching = watching = watching and self._has_data
        self._form.setHidden(watching)
        self._tabs.bar.setHidden(watching)
        self._headline.set_brief(watching)
        self.watch_action.setEnabled(self._has_data)
        self.switch.setVisible(self._has_data)
        self.switch.setText("Design" if watching else "Watch")
        set_tip(self.switch, (self.design_action if watching else self.watch_action).statusTip())
