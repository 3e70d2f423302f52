"""Looking back in the real window, and in a report."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton

from cusumgui.content.blocks import Table, Text
from cusumgui.gui.data_tab.tab import DataTab
from cusumgui.study.study import Study, report_sections

VALUES = np.random.default_rng(1).normal(np.repeat([10, 14, 7], [20, 12, 40]), 0.5).round(2)
DESIGN = """format = 1
[model]
kind = "normal-mean"
mu0 = 10.0
mu1 = 10.5
sigma = 0.5
[procedure]
kind = "cusum"
h = 4.0
[data]
path = "line.csv"
baseline = [1, 25]
"""


@pytest.fixture
def look_back(user, tmp_path):
    def look_back(values, design=DESIGN):
        (tmp_path / "line.csv").write_text("\n".join(map(str, values)))
        (tmp_path / "line.toml").write_text(design)
        user.will_pick(tmp_path / "line.toml")
        user.menu("Open")
        view = user.tab("data").findChild(DataTab).charts.look_back
        click(user, view.button)
        return view

    return look_back


def click(user, button):
    user.qtbot.mouseClick(button, Qt.MouseButton.LeftButton)
    user.wait()


def words(section):
    return " ".join(block.text for block in section.blocks if isinstance(block, Text))


def test_the_steps_become_stages_in_one_step_that_can_be_undone(user, look_back):
    view, editor = look_back(VALUES), user.window.editor
    old, new = VALUES[20:32].mean(), VALUES[32:].mean()
    assert view.isVisible()
    assert words(view.section).startswith(
        "2 steps in 72 samples. "
        f"At the last, the mean fell from {round(old, 1):g} to {round(new, 2):g} at sample 33."
    )
    (table,) = (block for block in view.section.blocks if isinstance(block, Table))
    assert [(row[0], row[2]) for row in table.rows] == [(1, 20), (21, 32), (33, 72)]
    report = Study(editor.design).report(["look-back"])
    assert words(report.sections[0]) == words(view.section)
    assert ("look-back", "Look Back", False) in report_sections(editor.design)

    click(user, view.offers[0].findChild(QPushButton))
    data = editor.design.data
    assert not view.isVisible()
    assert data.baseline == (1, 20)
    assert [(s.sample, s.baseline) for s in data.stages] == [(21, (21, 32)), (33, (33, 57))]
    click(user, view.button)
    assert "A stage already begins at each step." in words(view.section)
    editor.history.undo()
    user.wait()
    assert (editor.design.data.baseline, editor.design.data.stages) == ((1, 25), ())
    assert view.offers
    assert not view.stale


def test_a_drift_is_doubted_and_too_many_steps_are_not_offered(look_back):
    view = look_back(np.arange(400) / 4, DESIGN.replace("baseline = [1, 25]", ""))
    assert "Autocorrelation could explain these steps" in words(view.section)
    assert "too many to be stages" in words(view.section)
    assert not view.offers
