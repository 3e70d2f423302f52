"""The three ways in, and the way from a dropped file to the report."""

import numpy as np
import pytest
from pypdf import PdfReader
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QApplication, QPushButton

from cusumgui.gui.report_dialog import ReportDialog
from cusumgui.study.design_file import read_design
from cusumgui.study.examples import examples
from cusumgui.study.study import Study

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def start(user):
    user.menu("New")
    return user.window.start


@pytest.fixture
def rings(tmp_path):
    """Subgroups of 5 about 74 mm, of which the last 8 are two sigmas too large."""
    values = np.random.default_rng(3).normal(74, 0.01, (40, 5))
    values[32:] += 0.02
    rows = (f"{i // 5 + 1};{x:.3f}".replace(".", ",") for i, x in enumerate(values.ravel()))
    (path := tmp_path / "rings.csv").write_text("\n".join(["Sample;Diameter (mm)", *rows]))
    return path, values.round(3)


def drop(user, path):
    content = QMimeData()
    content.setUrls([QUrl.fromLocalFile(str(path))])
    keys = LEFT, Qt.KeyboardModifier.NoModifier
    user.window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, content, *keys))
    user.qtbot.wait(1)
    user.wait()


def click(user, text, within=None):
    buttons = (within or user.window).findChildren(QPushButton)
    (button,) = (b for b in buttons if b.isVisible() and b.text().replace("&", "") == text)
    user.qtbot.mouseClick(button, LEFT)
    user.wait()


def test_a_dropped_log_gets_no_verdict_until_the_contract_is_typed(user, start, tmp_path):
    def verdict():
        return user.window.tabs.current.tab.charts.view.texts[0].text()

    (log := tmp_path / "log.csv").write_text("Hours,State\n35,failed\n" + "150,running\n" * 11)
    drop(user, log)
    user.confirm()
    assert user.window.form.isVisible()
    assert verdict().startswith("No verdict until")
    user.will_pick(saved := tmp_path / "log.toml")
    user.menu("Save")
    report = Study(read_design(saved)).report()
    assert report.sections[0].blocks[0].text == verdict()
    user.type("model.mean1", "100")
    user.type("model.mean0", "200")
    assert verdict().startswith("Accept at")
    assert "Go on testing" not in repr(Study(user.window.editor.design).section("data"))
    assert "stand_ins" not in [e.key for g in user.window.editor.form.groups for e in g.entries]


def test_from_a_dropped_file_to_the_pdf_in_five_actions_with_nothing_typed(user, start, rings):
    path, values = rings
    assert not user.action("Export Report").isEnabled()
    drop(user, path)  # 1
    assert not user.action("Export Report").isEnabled()
    user.press("Return")  # 2
    assert user.window.tabs.current.key == user.window.tabs.keys[0] == "data"
    assert float(user.field("model.mu0").text()) == pytest.approx(
        values[:25].mean(), abs=0.01 / 100
    )
    assert "first 25 samples" in user.field("model.mu0").parent().error.text()
    click(user, "Export Report…")  # 3
    dialog = user.window.findChild(ReportDialog)
    user.will_pick(path.with_suffix(".pdf"))
    with user.qtbot.waitSignal(dialog.exported, timeout=60_000):
        user.qtbot.mouseClick(dialog.export_button, LEFT)  # 4, and the file's name is 5.
    pages = PdfReader(path.with_suffix(".pdf")).pages
    text = " ".join(" ".join(page.extract_text() for page in pages).split())
    assert "Two-sided CUSUM" in text
    # Worked by hand, the upper sum is 4.11 at sample 33 and 7.60 at 34, against h = 4.35.
    assert "In alarm now, since sample 34" in " ".join(pages[0].extract_text().split())
    assert f"Target mean {user.field('model.mu0').text()}" in text
    assert " mm" in text
    assert "may be 74" not in text  # Confirming settled the decimal mark.
    assert text.count("chance of an alarm in just") == 1
    assert " 500" not in pages[0].extract_text()


def test_a_question_is_answered_with_a_click(user, start, tmp_path):
    values = np.random.default_rng(1).normal((500, 20), 1, (30, 2)).round(2)
    lines = ["Weight,Length", *(f"{a},{b}" for a, b in values)]
    QApplication.clipboard().setText("\n".join(lines))
    click(user, "Paste Cells")
    user.confirm("Length")
    assert user.window.editor.design.model.mu0 == pytest.approx(values[:20, 1].mean(), abs=1 / 100)


def test_data_that_gives_no_chart_can_still_be_looked_at(user, start, tmp_path):
    (path := tmp_path / "short.csv").write_text("x\n1.5\n2.5\n")
    drop(user, path)
    assert "The data has 2 samples" in user.questions().outcome.text()
    assert not user.questions().confirm.isEnabled()
    click(user, "Show How It Was Read")
    assert user.window.editor.design.data.path == str(path)


def test_known_values_and_an_example_lead_to_the_form(user, start):
    click(user, "Enter Values")
    assert not start.isVisible()
    assert user.field("model.mu0").text() == "500"
    user.menu("New")
    (item,) = start.examples.findItems("Fill weight: two-sided", Qt.MatchFlag.MatchStartsWith)
    start.examples.scrollToItem(item)
    place = start.examples.visualItemRect(item).center()
    user.qtbot.mouseClick(start.examples.viewport(), LEFT, pos=place)
    user.wait()
    assert user.window.editor.design.title == item.text()
    assert user.window.form.isVisible()


def test_a_design_of_ones_own_keeps_its_numbers_until_a_proposal_is_asked_for(user, rings):
    user.type("arl0", "1000")
    drop(user, rings[0])
    own = user.window.editor.design
    assert (own.model.mu0, own.data.path) == (500, str(rings[0]))
    user.menu("Propose a Chart from the Data")
    click(user, "Back")
    assert (user.window.workspace.isVisible(), user.window.editor.design) == (True, own)
    user.menu("Propose a Chart from the Data")
    user.confirm()
    assert user.window.editor.design.model.n == 5
    user.menu("Undo proposal")
    assert user.window.editor.design == own


def test_meter_readings_are_charted_by_their_steps_at_a_click(user, start, tmp_path):
    (path := tmp_path / "meter.csv").write_text("hours\n90\n260\n300\n330\n345\n420\n")
    drop(user, path)
    user.confirm("The values are running totals")
    assert user.field("model.mean0").text() == "70"


def test_no_example_is_changed_by_its_own_data(user):
    paths = [path for _, path in examples() if "[data]" in path.read_text(encoding="utf-8")]
    assert paths
    for path in paths:
        user.window.document.open(path, as_copy=True)
        user.wait()
        assert user.window.editor.design.data is not None
        assert not user.window.isWindowModified(), path.name
