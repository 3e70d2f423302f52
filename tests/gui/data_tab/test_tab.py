"""The Data tab, in the real window."""

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent, QGuiApplication
from PySide6.QtWidgets import QLabel

from cusumgui.gui.data_tab.tab import DataTab

LEFT = Qt.MouseButton.LeftButton
STEADY = [10 + step / 10 for step in (2, 1, 0, 3, -2, -1, -3, 0, 1, -1)] * 3
SHIFTED = "weight\n" + "\n".join(f"{x:.1f}" for x in [*STEADY, *[10.5] * 10])


@pytest.fixture
def tab(user):
    user.standard_chart()
    return user.tab("data").findChild(DataTab)


def design(user):
    return user.window.editor.design


def click(user, button):
    user.qtbot.mouseClick(button, LEFT, pos=button.rect().center() * 0.3)
    user.wait()


def paste(user, tab, text):
    QGuiApplication.clipboard().setText(text)
    click(user, tab.paste_button)


def choose(user, box, text):
    assert box.isVisible()
    box.setCurrentText(text)
    assert box.currentText() == text
    box.activated.emit(box.currentIndex())
    user.wait()


def verdict(tab):
    assert tab.charts.isVisible()
    assert not tab.charts.view.stale
    return tab.charts.view.texts[0].text()


def test_pasted_data_is_charted_and_follows_the_design(user, tab):
    paste(user, tab, "6\r\n0\r\n0\r\n0\r\n")
    assert verdict(tab).startswith("In alarm now, since sample 1:")
    user.type("h", "5")
    assert verdict(tab).startswith("No alarm now.")
    assert "It ended at sample 2:" in verdict(tab)
    click(user, tab.options.restart)
    assert "It ended at sample 1:" in verdict(tab)
    user.press("Ctrl+Z")
    assert not tab.options.restart.isChecked()


def test_long_data_is_painted_a_turn_after_it_is_filled_in(user, tab):
    paste(user, tab, "0\n" * 100_001)
    assert "100,001 samples" in verdict(tab)
    user.qtbot.waitUntil(tab.charts.view.figures[0].plot.updatesEnabled)


def test_the_paste_key_works_anywhere_but_in_a_field(user, tab):
    QGuiApplication.clipboard().setText("5")
    user.field("h").setFocus()
    user.press("Ctrl+V")
    assert design(user).data is None
    assert "5" in user.field("h").text()
    user.type("h", "4")
    user.window.tabs.bar.setFocus()
    user.press("Ctrl+V")
    assert verdict(tab).endswith("no earlier episode in 1 sample.")


def test_pasted_data_is_saved_with_the_design(user, tab, tmp_path):
    paste(user, tab, "6\n0\n")
    user.will_pick(tmp_path / "design.toml")
    user.menu("Save As")
    user.menu("New")
    assert user.window.start.isVisible()
    assert design(user).data is None
    user.menu("Open")
    assert verdict(tab).endswith("no earlier episode in 2 samples.")


def test_a_dropped_file_is_read_and_reloaded_and_may_go_missing(user, tab, tmp_path):
    (path := tmp_path / "line.csv").write_text("x\n0\n1\n")
    content = QMimeData()
    content.setUrls([QUrl.fromLocalFile(str(path))])
    keys = Qt.KeyboardModifier.NoModifier
    tab.dropEvent(QDropEvent(QPointF(9, 9), Qt.DropAction.CopyAction, content, LEFT, keys))
    user.wait()
    assert verdict(tab) == "No alarm in 2 samples."
    path.write_text("x\n0\n1\n0\n")
    click(user, tab.reload_button)
    assert verdict(tab) == "No alarm in 3 samples."
    path.unlink()
    click(user, tab.reload_button)
    assert "no such file" in tab.reading.message.text()
    assert design(user).data.path == str(path)


def test_what_is_unclear_is_asked_on_one_screen(user, tab, tmp_path):
    (path := tmp_path / "line.tsv").write_text("<b>x\ty\n1,234\t5\n2,500\t2\n")
    user.will_pick(path)
    click(user, tab.open_button)
    panel = tab.reading
    assert panel.form.separator.currentText() == "Detected: tab"
    user.pick("<b>x")
    asked = user.questions().groups[1].findChild(QLabel)
    assert "“<b>x”: “1,234” may be" in asked.text()
    assert asked.textFormat() == Qt.TextFormat.PlainText
    user.confirm("1.234")
    assert verdict(tab) == "No alarm in 2 samples."
    assert tab.charts.view.figures[1].plot.figure.series[0].y.tolist() == [1.234, 2.5]


def test_subgroups_are_corrected_in_the_preview(user, tab):
    paste(user, tab, "lot,x\nA,0.5\nA,0.1\nB,0.2\nB,0.4\n")
    click(user, tab.preview_button)
    assert tab.reading.message.text().startswith("Read 4 samples")
    choose(user, tab.reading.form.grouping, "By lot")
    assert tab.reading.message.text().startswith("Read 2 samples")


def test_a_baseline_enters_the_form_and_one_click_takes_the_short_baseline_limit(user, tab):
    paste(user, tab, SHIFTED)
    click(user, tab.charts.bar.baseline)
    tab.charts.bar.last.setValue(30)
    user.wait()
    model = design(user).model
    sigma = sum(abs(a - b) for a, b in zip(STEADY[1:], STEADY[:-1], strict=True)) / 29 / 1.128
    sigma = float(f"{sigma:.4g}")
    assert (model.mu0, model.sigma, model.mu1) == pytest.approx((10, sigma, 10 + sigma), rel=1e-4)
    assert user.field("model.mu0").text() == "10"
    click(user, tab.charts.bar.details)
    (offer,) = tab.charts.view.offers
    assert not offer.visibleRegion().isEmpty()
    offered = float(offer.label.text().split("h = ")[1].split()[0])
    click(user, offer.button)
    assert design(user).spec.h == offered > 4


def test_the_baseline_is_drawn_and_its_edge_dragged_on_the_plot(user, tab):
    paste(user, tab, SHIFTED)

    def drag(start, end, keys):
        plot = tab.charts.view.figures[0].plot
        user.wait(lambda: plot.view_box.viewRange()[0][1] > max(start, end))
        plot.grab()  # The view's transform is brought up to date as it is painted.
        y = sum(plot.view_box.viewRange()[1]) / 2
        at = [plot.mapFromScene(plot.view_box.mapViewToScene(QPointF(x, y))) for x in (start, end)]
        user.qtbot.mouseMove(plot.viewport(), at[0])
        user.qtbot.mousePress(plot.viewport(), LEFT, keys, at[0])
        for place in ((at[0] + at[1]) / 2, at[1]):
            user.qtbot.wait(20)  # pyqtgraph drops moves that come faster.
            user.qtbot.mouseMove(plot.viewport(), place)
        user.qtbot.mouseRelease(plot.viewport(), LEFT, keys, at[1])
        user.wait()

    drag(20.4, 4.6, Qt.KeyboardModifier.ShiftModifier)
    assert design(user).data.baseline == (5, 20)
    drag(20.5, 28.4, Qt.KeyboardModifier.NoModifier)
    assert design(user).data.baseline == (5, 28)
    assert (tab.charts.bar.first.value(), tab.charts.bar.last.value()) == (5, 28)


def test_a_useless_baseline_leaves_the_chart_in_view(user, tab):
    paste(user, tab, "0\n" * 30)
    click(user, tab.charts.bar.baseline)
    assert verdict(tab) == "No alarm in 30 samples."
    assert "No spread can be estimated" in tab.charts.view.texts[1].text()


def test_process_units_rescale_the_limit(user, tab):
    user.type("model.sigma", "0.5")
    paste(user, tab, "0\n1\n")
    choose(user, tab.options.units, "Process units")
    assert [rule.value for rule in tab.charts.view.figures[0].plot.figure.rules] == [2, -2]


def test_results_are_out_of_date_while_the_form_is_invalid(user, tab):
    paste(user, tab, "0\n1\n")
    user.type("model.sigma", "-1")
    assert tab.charts.view.stale
    user.type("model.sigma", "1")
    assert verdict(tab) == "No alarm in 2 samples."
