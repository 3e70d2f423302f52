"""From the Data tab's warning to the adjusted limit, with the mouse."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from scipy import signal

from cusumgui.study.design_file import loads

MEAN = 'kind = "normal-mean"\nmu0 = 0\nmu1 = 1'


def load(user, values, model=MEAN):
    lines = "\\n".join(f"{x:.6g}" for x in values)
    user.window.editor.load(
        loads(
            f'[model]\n{model}\n[procedure]\nkind = "cusum"\narl0 = 370\n'
            f'[data]\ntext = "value\\n{lines}"\nbaseline = [1, {len(values)}]\n'
        )
    )
    user.wait()
    return user.tab("data").tab.charts.view


def click(user, view, label):
    user.wait(lambda: any(each.button.text().startswith(label) for each in view.offers))
    button = next(each.button for each in view.offers if each.button.text().startswith(label))
    user.qtbot.mouseClick(button, Qt.MouseButton.LeftButton)


def test_a_warning_leads_to_the_limit_which_one_click_takes_and_undo_gives_back(user):
    values = signal.lfilter([1], [1, -0.4], np.random.default_rng(1).standard_normal(400))
    view, editor = load(user, values), user.window.editor
    before, sampled = editor.design, np.corrcoef(values[1:], values[:-1])[0, 1]
    assert float(user.figures()[0].removeprefix("about ")) < 100
    assert not user.window.headline.accuracy.text()
    assert view.figures[0].geometry().bottom() < view.viewport().height()
    click(user, view, "Use Limit")
    user.wait()
    assert user.figures()[0] == "about 370"
    assert not view.offers
    user.window.tabs.show_tab("robustness")
    assert editor.design.tuned_for.autocorrelation == pytest.approx(sampled, abs=0.015)
    assert user.field("autocorrelation").text() == str(editor.design.tuned_for.autocorrelation)
    editor.history.undo()
    assert editor.design == before


def test_an_offer_that_an_edit_has_outdated_does_nothing(user):
    counts = np.random.default_rng(2).negative_binomial(2, 1 / 3, 300)
    view = load(user, counts, 'kind = "poisson"\nmean0 = 4\nmean1 = 8')
    editor = user.window.editor
    user.type("arl0", "500", wait=False)
    click(user, view, "Use Negative Binomial")
    assert (editor.design.model.kind, editor.design.spec.arl0) == ("poisson", 500)
    user.wait(lambda: not view.stale and not user.window.activity.busy)
    click(user, view, "Use Negative Binomial")
    user.wait()
    assert (editor.design.model.kind, editor.design.spec.arl0) == ("negative-binomial", 500)
    assert not any(each.button.text().startswith("Use") for each in view.offers)


def test_rivals_join_the_curves(user):
    user.choose("direction", "up")
    user.type("model.n", "1")
    page = user.tab("robustness")
    user.qtbot.mouseClick(page.rivals, Qt.MouseButton.LeftButton)

    def labels():
        return {series.label for series in page.view.figures[0].plot.figure.series}

    user.wait(lambda: len(labels()) > 2)
    assert user.window.tabs.current is page
    assert labels() & {pin.name for pin in user.window.editor.design.pins}
