"""Working the baseline in the real window: clicks on points, stages, and the V-mask."""

import math

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtWidgets import QApplication

from cusumgui.gui.data_tab.tab import DataTab

LEFT = Qt.MouseButton.LeftButton
VALUES = [*(round(10 + 0.3 * math.sin(2 * i), 2) for i in range(30)), *[12.1, 11.9] * 5]
DESIGN = """format = 1
[model]
kind = "normal-mean"
mu0 = 500.0
mu1 = 504.0
sigma = 4.0
[procedure]
kind = "cusum"
two_sided = true
h = 4.0
[data]
path = "line.csv"
baseline = [1, 25]
"""


@pytest.fixture
def tab(user, tmp_path):
    (tmp_path / "line.csv").write_text("\n".join(map(str, VALUES)))
    (tmp_path / "line.toml").write_text(DESIGN)
    user.will_pick(tmp_path / "line.toml")
    user.menu("Open")
    return user.tab("data").findChild(DataTab)


def source(user):
    return user.window.editor.design.data


def target(user):
    return float(user.field("model.mu0").text())


def place(plot, x, y):
    return plot.mapFromScene(plot.view_box.mapViewToScene(QPointF(x, y)))


def at_point(user, tab, sample, action, answer=""):
    plot = tab.charts.view.figures[1].plot
    user.qtbot.mouseClick(plot.viewport(), LEFT, pos=place(plot, sample, VALUES[sample - 1]))
    menu = QApplication.activePopupWidget()
    (found,) = (a for a in menu.actions() if a.text().replace("&", "").startswith(action))
    if found.text().endswith("…"):
        user.will_paste(answer)
    menu.close()
    found.trigger()
    user.wait()


def test_a_click_excludes_a_sample_and_one_undo_takes_it_and_its_estimates_back(user, tab):
    before = target(user)
    at_point(user, tab, 4, "Exclude Sample 4", "Scale not tared")
    assert (source(user).exclude, source(user).notes[0].reason) == ("4", "Scale not tared")
    assert target(user) == round(np.delete(VALUES[:25], 3).mean(), 3) != before
    assert tab.charts.bar.exclude.text() == "4"
    user.press("Ctrl+Z")
    assert (source(user).exclude, target(user)) == ("", before)
    user.window.editor.history.redo()
    user.wait()
    at_point(user, tab, 4, "Include")
    assert (source(user).notes, target(user)) == ((), before)


def test_exclusions_are_typed_and_nonsense_is_refused(user, tab):
    field = tab.charts.bar.exclude
    user.qtbot.keyClicks(field, "9-7\r")
    assert "not changed" in user.message()
    field.selectAll()
    user.qtbot.keyClicks(field, "31-40, 3\r")
    user.wait()
    assert tab.charts.view.texts[0].text() == "No alarm in 40 samples (11 excluded)."


def test_a_stage_and_a_note_follow_their_samples_through_a_reload(user, tab, tmp_path):
    at_point(user, tab, 31, "Begin a Stage", "New nozzle")
    assert (target(user), tab.charts.bar.first.value()) == (12, 31)
    at_point(user, tab, 12, "Note an Action", "Cleaned")
    (tmp_path / "line.csv").write_text("\n".join(map(str, [10.5, 9.5, *VALUES])))
    user.qtbot.mouseClick(tab.reload_button, LEFT)
    user.wait()
    assert (source(user).notes[0].sample, source(user).stages[0].baseline) == (14, (33, 42))
    assert target(user) == 12


def test_the_v_mask_is_dragged_to_a_sample(user, tab):
    tab.options.v_mask.click()
    user.wait()
    plot = tab.charts.view.figures[0].plot
    assert "At sample 31" in plot.figure.note
    assert "alarms" in plot.figure.note
    start, end = place(plot, *tab.charts.v_mask.handle.point), place(plot, 20, 0)
    user.qtbot.mousePress(plot.viewport(), LEFT, pos=start)
    user.qtbot.mouseMove(plot.viewport(), end)
    user.wait(lambda: "At sample 20" in plot.figure.note)
    user.qtbot.mouseRelease(plot.viewport(), LEFT, pos=end)
    user.wait()
    assert source(user).mask_at == 20
    assert "every sum within" in plot.figure.note
    user.qtbot.keyClick(plot, Qt.Key.Key_Right)
    user.wait()
    assert source(user).mask_at == 21


def test_one_stage_too_many_is_refused_with_the_limit(user, tab):
    user.monkeypatch.setattr("cusumgui.dataset.marks.MOST_STAGES", 2)
    at_point(user, tab, 31, "Begin a Stage")
    at_point(user, tab, 36, "Begin a Stage")
    assert "2 stages at most" in user.message()
    assert [stage.sample for stage in source(user).stages] == [31]


def test_a_stage_whose_samples_are_gone_is_not_offered(user, tab, tmp_path):
    at_point(user, tab, 31, "Begin a Stage")
    assert tab.charts.bar.stage.count() == 2
    (tmp_path / "line.csv").write_text("\n".join(map(str, VALUES[:28])))
    user.qtbot.mouseClick(tab.reload_button, LEFT)
    user.wait()
    stages = tab.charts.bar.stage
    assert [stages.itemText(i) for i in range(stages.count())] == ["Stage 1"]


@pytest.mark.parametrize("action", ["Exclude Sample", "Note an Action", "Begin a Stage"])
def test_a_huge_paste_into_a_prompt_is_refused_and_not_cut_short(user, tab, action):
    at_point(user, tab, 31, action, "x" * 1_000_000)
    assert "too much text" in user.message()
    assert "xxx" not in repr(source(user))
