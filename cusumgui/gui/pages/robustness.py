"""The chart on other processes, with a button that brings the rival charts onto its curves."""

from cusumgui.gui.pages.page import StudyPage
from cusumgui.gui.state.live_results import LiveResults
from cusumgui.gui.state.pinning import Pinning
from cusumgui.gui.widgets import action_button


class RobustnessPage(StudyPage):
    def __init__(self, key: str, answers: LiveResults, pinning: Pinning) -> None:
        super().__init__(key, answers)
        self.rivals = action_button(pinning.add_rivals)
        self.bar.addWidget(self.rivals)
        self.setTabOrder(self.rivals, self.view)
