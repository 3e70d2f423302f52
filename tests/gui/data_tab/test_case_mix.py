"""A risk-adjusted chart on a dropped file."""

from tests.gui.test_start import click, drop


def test_the_risks_in_the_file_take_the_place_of_the_examples_mix(user, tmp_path):
    rows = (f"{int(case % 7 == 0)},{(0.11, 0.25)[case % 2]}" for case in range(80))
    (path := tmp_path / "cases.csv").write_text("\n".join(["Failed,Risk", *rows, ""]))
    user.menu("New")
    drop(user, path)
    user.confirm()
    click(user, "Design")
    user.choose("measure", "risk-adjusted")
    tab = user.window.tabs.current.tab
    tab.preview_button.setChecked(True)
    tab.preview_button.clicked.emit()
    box = tab.reading.form.expected
    box.activated.emit(box.findText("Risk"))
    user.wait()
    assert user.window.editor.design.data.expected == "Risk"
    assert set(user.window.results.headline.model.risks) == {0.11, 0.25}
