"""Another column, series, sheet or file: what was derived follows, and what was typed stays."""

import numpy as np
import pytest
import xlsxwriter
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from cusumgui.gui.data_tab.tab import DataTab

BORE, OD = np.random.default_rng(2).normal((12, 13), 0.2, (60, 2)).round(2).T


def csv(path, header, *columns):
    rows = (",".join(map(str, row)) for row in zip(*columns, strict=True))
    path.write_text("\n".join([header, *rows]))
    return path


def workbook(path, sheets):
    with xlsxwriter.Workbook(path) as book:
        for name, columns in sheets.items():
            sheet = book.add_worksheet(name)
            for index, column in enumerate(columns):
                sheet.write_column(0, index, column)
    return path


def design(user):
    return user.window.editor.design


def tab(user):
    return user.tab("data").findChild(DataTab)


def on_screen(user):
    user.show_design()
    labels = user.window.findChildren(QLabel)
    return " ".join(label.text() for label in labels if label.isVisible())


def start(user, path, *labels):
    user.will_pick(path)
    user.menu("Open Data")
    if user.questions():
        user.confirm(*labels)


def choose(user, box, text):
    box.setCurrentIndex(box.findText(text))
    assert box.currentText() == text
    box.activated.emit(box.currentIndex())
    user.wait()


def chart_column(user, index):
    tab(user).reading.form.columns.item(index).setCheckState(Qt.CheckState.Checked)
    user.wait()


@pytest.fixture
def parts(user, tmp_path):
    path = csv(tmp_path / "parts.csv", "Bore (mm),OD (in),Mass", BORE, OD, OD + 0.1)
    start(user, path, "Bore (mm)")
    assert (design(user).title, design(user).unit) == ("Bore", "mm")
    assert "“Bore” is taken as measured" in on_screen(user)
    return path


def test_another_column_brings_its_title_unit_and_estimates(user, parts):
    user.qtbot.keyClicks(tab(user).charts.bar.exclude, "4\r")
    user.wait()
    before = design(user)
    chart_column(user, 1)
    assert (design(user).title, design(user).unit) == ("OD", "in")
    assert design(user).model.mu0 == pytest.approx(OD[:25].mean(), abs=1e-3)
    shown = on_screen(user)
    assert "cleared: exclusions." in shown
    assert "usual 3-sigma chart" in shown
    assert not any(old in shown for old in ("Bore", "no longer", "excluded"))
    user.press("Ctrl+Z")
    assert design(user) == before
    chart_column(user, 2)
    assert (design(user).title, design(user).unit) == ("Mass", "")


@pytest.mark.parametrize("typed", ["", "Line 4"])
def test_a_derived_title_follows_after_reopening_and_a_typed_one_stays(user, parts, typed):
    if typed:
        user.unfold("Title, units and time")
        user.type("title", typed)
    user.will_pick(parts.with_suffix(".toml"))
    user.menu("Save As")
    user.menu("New")
    user.menu("Open")
    chart_column(user, 1)
    assert design(user).title == (typed or "OD")


def test_another_file_brings_its_title_even_if_the_first_has_gone(user, parts, tmp_path):
    parts.unlink()
    tab(user).reload_button.click()
    user.wait()
    start(user, csv(tmp_path / "next.csv", "Length", OD))
    assert design(user).title == "Length"
    assert not any(
        old in on_screen(user) for old in ("Bore", "from the baseline", "data's baseline")
    )


def test_a_renamed_column_keeps_its_marks(user, parts):
    user.qtbot.keyClicks(tab(user).charts.bar.exclude, "4\r")
    user.wait()
    csv(parts, "OD (in),Inside (mm)", OD, BORE)
    tab(user).reload_button.click()
    user.wait()
    chart_column(user, 1)
    assert (design(user).title, design(user).data.exclude) == ("Inside", "4")


def test_the_title_follows_through_a_sheet_that_asks_a_question(user, tmp_path):
    sheets = {"A": [["Bore", *BORE]], "B": [["Length", *OD], ["Mass", *(9 * BORE).round(1)]]}
    start(user, workbook(tmp_path / "parts.xlsx", sheets), "A")
    choose(user, tab(user).reading.form.sheet, "B")
    user.confirm("Length")
    assert design(user).title == "Length"
    assert design(user).model.mu0 == pytest.approx(OD[:25].mean(), abs=1e-3)


def test_the_reason_for_an_estimate_goes_with_its_baseline(user, parts):
    assert "Estimated from the baseline" in on_screen(user)
    tab(user).charts.bar.baseline.click()
    user.wait()
    assert "Estimated from the baseline" not in on_screen(user)


def test_the_total_time_belongs_to_its_own_log(user, tmp_path):
    user.choose("measure", "exponential")
    user.choose("kind", "life-test")
    rigs = ["A", "B"] * 4
    start(user, csv(tmp_path / "log.csv", "Rig,Hours", rigs, [90, 40, 310, 75, 12, 150, 60, 33]))
    form = tab(user).reading.form
    choose(user, form.where, "Rig = A")
    user.type("total_time", "900")
    choose(user, form.decimal, "Point: 1,234.5")
    assert design(user).data.total_time == 900
    choose(user, form.where, "Rig = B")
    assert (design(user).data.total_time, user.field("total_time").text()) == (None, "")
    user.menu("Undo Change the data's settings")
    assert user.field("total_time").text() == "900"
    (tmp_path / "other").mkdir()
    start(user, csv(tmp_path / "other" / "log.csv", "Rig,Hours", rigs, [9, 4, 31, 7, 1, 15, 6, 3]))
    assert user.field("total_time").text() == ""


def test_estimates_hold_for_the_next_file_unless_it_has_another_unit(user, parts, tmp_path):
    model = design(user).model
    start(user, csv(tmp_path / "june.csv", "Bore (mm)", OD))
    assert (design(user).model, design(user).unit) == (model, "mm")
    assert "cleared: baseline." in on_screen(user)
    user.press("Ctrl+Z")
    start(user, csv(tmp_path / "mass.csv", "Mass (g)", OD))
    assert (design(user).title, design(user).unit) == ("Mass", "g")
    assert f"Target mean from {model.mu0:g} to {OD[:25].mean():.3f}" in on_screen(user)


def test_a_shorter_series_has_its_own_baseline_and_none_of_the_old_warnings(user, tmp_path):
    lines = ["A", "B"] * 60
    path = csv(tmp_path / "lines.csv", "Line,Bore", lines, np.column_stack([BORE, OD]).ravel())
    start(user, path, "A")
    user.qtbot.keyClicks(tab(user).charts.bar.exclude, "4\r")
    user.wait()
    csv(path, "Line,Bore", lines[60:], np.column_stack([BORE, OD]).ravel()[60:])
    tab(user).reload_button.click()
    user.wait()
    assert "saved estimates" in on_screen(user)
    choose(user, tab(user).reading.form.where, "Line = B")
    assert design(user).model.mu0 == pytest.approx(OD[30:55].mean(), abs=1e-3)
    assert not any(old in on_screen(user) for old in ("saved estimates", "set aside"))
