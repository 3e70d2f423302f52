"""Life tests and sampling plans, in the real window."""

import pytest
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QDialog, QLineEdit

from cusumgui.gui.data_tab.tab import DataTab
from cusumgui.reading.source import DataSource


@pytest.fixture
def pumps(user):
    """Wald's lines for an MTBF of 200 against 100."""
    user.choose("measure", "exponential")
    user.choose("kind", "life-test")
    user.choose("mode", "wald")
    user.type("model.mean1", "100", wait=False)
    user.type("model.mean0", "200")
    return user


def paste_table(user, text):
    QGuiApplication.clipboard().setText(text)
    table = user.field("accept")
    table.setFocus()
    table.selectAll()
    user.press("Ctrl+V")
    return table


def verdict(tab):
    assert tab.charts.isVisible()
    return tab.charts.view.texts[0].text()


def test_a_pasted_table_that_is_refused_stays_and_can_be_undone(pumps):
    pumps.choose("mode", "standard")
    assert pumps.figures()[:2] == ["12.8%", "12.8%"]
    pumps.choose("mode", "table")
    assert pumps.figures()[:2] == ["12.8%", "12.8%"]
    table = paste_table(pumps, typed := "0\t\t500\n1\t20\t400")
    assert table.toPlainText() == typed
    assert "row for 1 failure" in table.parent().error.text()
    pumps.press("Ctrl+Z")
    assert table.toPlainText().splitlines()[1].split() == ["0", "-", "440"]
    assert pumps.window.editor.valid


def test_the_total_time_alone_runs_a_life_test(pumps):
    tab = pumps.tab("data").findChild(DataTab)
    pumps.type("total_time", "400")
    assert verdict(tab).startswith("Go on: accept at 439.44 hours if nothing fails")
    pumps.type("total_time", "450")
    assert verdict(tab).startswith("Accept at 439.44 hours")
    pumps.type("total_time", "45O")
    assert "not changed" in pumps.message()
    assert pumps.field("total_time").text() == "45O"
    assert pumps.window.editor.design.data.total_time == 450


def test_units_with_a_status_run_it_too(pumps):
    tab = pumps.tab("data").findChild(DataTab)
    QGuiApplication.clipboard().setText("hours\tstate\n40\tfailed\n" + "60\trunning\n" * 11)
    tab.paste_button.click()
    pumps.wait()
    pumps.confirm()
    assert verdict(tab).startswith("Accept at 439.44 hours in total, with no failure")


def test_a_doubt_holds_back_the_verdict_and_its_export_and_is_asked_once(pumps, tmp_path):
    tab = pumps.tab("data").findChild(DataTab)
    QGuiApplication.clipboard().setText("hours,state,k\n3,failed,1\n7,failed,1\n25,running,46")
    tab.paste_button.click()
    pumps.wait()
    assert not tab.charts.isVisible()
    pumps.tab("summary")
    pumps.menu("Export Report")
    assert pumps.window.findChild(QDialog) is None
    pumps.confirm()
    assert "48 units, 2 failures, 1,160 hours" in verdict(tab)
    pumps.will_pick(tmp_path / "pumps.toml")
    for item in ("Save As", "New", "Open"):
        pumps.menu(item)
    assert pumps.questions() is None
    tab.preview_button.click()
    form = tab.reading.form
    assert (form.quantity.isVisible(), form.quantity.currentText()) == (True, "k")
    assert not any(each.isVisible() for each in (form.blank, form.start_reading))


def test_a_used_meter_s_start_is_typed_beside_the_question(pumps):
    tab = pumps.tab("data").findChild(DataTab)
    QGuiApplication.clipboard().setText("Hour meter\n1290\n1460\n1500\n1530\n1545\n1560")
    tab.paste_button.click()
    pumps.wait()
    field = pumps.questions().findChild(QLineEdit)
    field.setFocus()
    pumps.qtbot.keyClicks(field, "1200")
    pumps.press("Return")
    assert verdict(tab).startswith("Reject at failure 6, which came at 360 hours")


def test_a_double_plan_is_typed_and_a_lot_size_adds_its_tab(user):
    user.choose("measure", "binomial")
    user.choose("kind", "sampling-plan")
    user.type("model.n", "50")
    user.type("model.p1", "5%")
    user.choose("mode", "table")
    paste_table(user, "50 1 4\n100 4 5")
    assert user.figures()[1] == "48.2%"
    assert "screening" not in user.window.tabs.keys
    user.type("lot_size", "1000")
    assert "AOQL" in user.tab("screening").view.texts[0].text()


def test_a_life_test_asks_for_no_shift_and_invites_no_click(pumps):
    assert "shift" not in [
        e.key for group in pumps.window.editor.form.groups for e in group.entries
    ]
    tab = pumps.tab("data").tab
    tab.load(DataSource(text="hours\n900\n400\n1500"))
    pumps.wait()
    assert tab.charts.bar.exclude.placeholderText() == "such as 3,7-9"


@pytest.mark.parametrize(
    ("key", "row"), [("accept", "1\t2\t4\n"), ("accept", "1 "), ("model.mean0", "😀")]
)
def test_a_million_pasted_rows_are_refused_and_change_nothing(pumps, key, row):
    pumps.choose("mode", "standard")
    pumps.choose("mode", "table")
    before = pumps.window.editor.form
    QGuiApplication.clipboard().setText(row * 1_000_000)
    pumps.field(key).setFocus()
    pumps.press("Ctrl+V")
    assert "too much text" in pumps.message()
    assert (pumps.messages, pumps.window.editor.form.design) == ([], before.design)
    assert pumps.field("model.mean0").text() == "200"


def test_a_huge_paste_leaves_the_total_time_as_it_was(pumps):
    pumps.tab("data")
    pumps.type("total_time", "400")
    QGuiApplication.clipboard().setText("0" * 1_000_000)
    pumps.press("Ctrl+V")
    assert "too much text" in pumps.message()
    assert pumps.field("total_time").text() == "400"


def test_a_pasted_plan_can_be_switched_between_stage_sizes_and_totals(user):
    user.choose("measure", "binomial")
    user.choose("kind", "sampling-plan")
    user.type("model.n", "40")
    user.type("model.p1", "6%")
    user.choose("mode", "table")
    paste_table(user, "Sample size\tAc\tRe\n40\t1\t5\n80\t4\t5")
    assert user.field("table_reading").currentText() == "Each stage's items"
    assert user.figures()[1] == "34.5%"
    user.choose("table_reading", "totals")
    assert user.figures()[1] == "52.6%"
    user.press("Ctrl+Z")
    assert user.figures()[1] == "34.5%"
