"""The report dialog, a plot's menu and the manual."""

import errno
import os
import re
from pathlib import Path

import pytest
from pypdf import PdfReader
from PySide6.QtCore import QEvent, QLocale, Qt, QUrl
from PySide6.QtGui import QImage, QKeyEvent
from PySide6.QtWidgets import QApplication, QFileDialog, QMenu

from cusumgui.gui.files import settings
from cusumgui.gui.report_dialog import ReportDialog, ReportOptions
from cusumgui.progress import checkpoint
from cusumgui.resources import shipped


@pytest.fixture
def dialog(user):
    user.standard_chart()
    user.press("Ctrl+E")
    return user.window.findChild(ReportDialog)


def keep_only(dialog, *titles):
    for item in map(dialog.options.sections.item, range(dialog.options.sections.count())):
        item.setCheckState(
            Qt.CheckState.Checked if item.text() in titles else Qt.CheckState.Unchecked
        )


def export(user, dialog, path):
    dialog.options.format.setCurrentIndex(dialog.options.format.findData(path.suffix))
    user.will_pick(path)
    with user.qtbot.waitSignal(dialog.exported, timeout=60_000):
        dialog.export_button.click()


def test_the_pdf_has_what_was_chosen_and_the_design_remembers_it(user, dialog, tmp_path):
    user.wait(lambda: len(dialog.preview.pages) > 1)
    user.qtbot.keyClicks(dialog.options.title, "=1+1 <b>x</b>")
    user.qtbot.keyClicks(dialog.options.author, "Quality office")
    dialog.options.paper.setCurrentText("Letter")
    keep_only(dialog, "Summary")
    export(user, dialog, tmp_path / "report.pdf")
    pages = PdfReader(tmp_path / "report.pdf").pages
    text = " ".join(" ".join(page.extract_text() for page in pages).split())
    assert all(words in text for words in ("=1+1 <b>x</b>", "Quality office", "167.68"))
    assert "ARL tables" not in text
    assert (pages[0].mediabox.width, pages[0].mediabox.height) == (612, 792)
    report = user.window.editor.design.report
    assert (report.author, report.paper, report.sections) == (
        "Quality office",
        "Letter",
        ("summary",),
    )


@pytest.mark.parametrize("name", ["Weight.csv", "Weight.toml"])
def test_the_data_and_the_design_are_neither_offered_nor_replaced(user, tmp_path, name):
    (tmp_path / "Weight.csv").write_text("Weight\n" + "0.5\n-0.5\n" * 8)
    (tmp_path / "Weight.toml").write_text(
        'title = "Weight"\n[model]\nkind = "normal-mean"\nmu0 = 0\nmu1 = 1\n'
        '[procedure]\nkind = "cusum"\nh = 4\n[data]\npath = "Weight.csv"\n'
    )
    (link := tmp_path / "link.csv").hardlink_to(tmp_path / name)
    offers = []

    def pick(_parent, _title, offer, _kinds):
        offers.append(Path(offer).name)
        return str(link), ""

    user.monkeypatch.setattr(QFileDialog, "getSaveFileName", pick)
    settings.remember_folder(tmp_path)
    user.window.document.open(tmp_path / "Weight.toml")
    user.wait()
    user.press("Ctrl+E")
    dialog = user.window.findChild(ReportDialog)
    dialog.options.format.setCurrentIndex(dialog.options.format.findData(".csv"))
    dialog.export_button.click()
    assert "Choose another name" in user.message()
    assert offers == ["Weight (2).csv"]
    assert link.samefile(tmp_path / name)
    dialog.reject()


def test_a_decimal_comma_brings_the_semicolon_with_it(user, dialog, tmp_path):
    dialog.options.decimal.setCurrentIndex(dialog.options.decimal.findData(","))
    export(user, dialog, tmp_path / "report.csv")
    assert ";167,68" in (tmp_path / "report.csv").read_text("utf-8-sig")


def test_a_failed_export_says_why_keeps_the_old_file_and_can_be_repeated(user, dialog, tmp_path):
    def fail(*_):
        raise OSError(errno.ENOSPC, "")

    path = tmp_path / "report.pdf"
    path.write_bytes(b"signed")
    user.will_pick(path)
    with user.monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fail)
        dialog.export_button.click()
        assert "disk is full" in user.message()
    assert path.read_bytes() == b"signed"
    export(user, dialog, path)
    assert path.read_bytes().startswith(b"%PDF")


def test_a_spreadsheet_has_more_sections_than_a_pdf_until_some_are_ticked(user, dialog):
    options = dialog.options
    assert options.keys == ("summary", "performance", "method")
    options.format.setCurrentIndex(options.format.findData(".xlsx"))
    assert {"run-length", "arl-tables"} < set(options.keys)
    assert options.design == user.window.editor.design
    keep_only(dialog, "Summary")
    options.format.setCurrentIndex(options.format.findData(".pdf"))
    assert options.design.report.sections == ("summary",)


def test_closing_the_window_ends_the_work_of_its_open_dialog(user, dialog):
    def endless():
        while True:
            checkpoint()

    dialog.worker.submit(endless, print)
    user.window.document.may_discard = lambda: True
    assert user.window.close()
    assert not dialog.worker.busy


def test_a_report_of_nothing_cannot_be_exported(user, dialog):
    keep_only(dialog)
    user.wait(lambda: not dialog.export_button.isEnabled())
    assert "at least one" in dialog.status.text()


@pytest.mark.parametrize(("suffix", "start"), [(".pdf", b"%PDF"), (".xlsx", b"PK")])
def test_the_operators_sheet_is_previewed_and_saved(user, tmp_path, suffix, start):
    user.menu("Export Operator's Sheet")
    dialog = user.window.findChild(ReportDialog)
    user.wait(lambda: dialog.status.text() == "1 page as a PDF.")
    assert not dialog.options.sections.isVisible()
    assert dialog.options.format.findData(".csv") < 0
    dialog.options.format.setCurrentIndex(dialog.options.format.findData(suffix))
    export(user, dialog, tmp_path / f"sheet{suffix}")
    assert (tmp_path / f"sheet{suffix}").read_bytes().startswith(start)


def test_a_plots_menu_saves_and_copies_it(user, tmp_path):
    view = user.window.tabs.current.view.figures[0]
    view.plot.menu_requested.emit(view.mapToGlobal(view.rect().center()))
    menu = view.findChild(QMenu)
    user.will_pick(tmp_path / "plot")
    for action in menu.actions()[:3]:
        action.trigger()
    menu.close()
    assert QApplication.clipboard().image().width() > 500
    assert QImage(str(tmp_path / "plot.png")).width() > 500
    assert b"<svg" in (tmp_path / "plot.svg").read_bytes()


def test_f1_opens_every_page_of_the_manual_and_follows_links(user):
    user.press("F1")
    manual = user.window.manual
    assert manual.contents.count() == len(list(shipped("docs").glob("*.md")))
    manual.page.anchorClicked.emit(QUrl("getting-started.md#keys"))
    assert manual.page.toPlainText().startswith("Getting started")
    assert manual.page.verticalScrollBar().value() > 0
    user.qtbot.keyClicks(manual.search, "headstart")
    assert manual.page.textCursor().selectedText().lower() == "headstart"


def test_the_index_links_to_every_page_and_to_no_other():
    linked = set(re.findall(r"\]\((.+?\.md)\)", shipped("docs", "index.md").read_text("utf-8")))
    assert linked | {"index.md"} == {page.name for page in shipped("docs").glob("*.md")}


def test_the_export_key_gets_past_an_entry_being_typed_in(user):
    field = user.field("model.sigma")
    claim = QKeyEvent(
        QEvent.Type.ShortcutOverride, Qt.Key.Key_E, Qt.KeyboardModifier.ControlModifier
    )
    claim.ignore()
    QApplication.sendEvent(field, claim)
    assert not claim.isAccepted()


def test_the_preview_warns_of_characters_that_no_font_has(user, dialog):
    keep_only(dialog, "Summary")
    user.wait(lambda: bool(dialog.preview.pages))
    assert not dialog.warning.isVisible()
    dialog.options.title.setText("Вес \U00016b00")
    user.wait(dialog.warning.isVisible)
    assert "no font for \U00016b00 (from U+16B00)" in dialog.warning.text()


def test_a_german_computer_is_offered_its_own_csv(user):
    default = QLocale()
    QLocale.setDefault(QLocale("de_DE"))
    try:
        options = ReportOptions(user.window.editor.design)
    finally:
        QLocale.setDefault(default)
    assert options.design == user.window.editor.design
    options.format.setCurrentIndex(options.format.findData(".csv"))
    assert (options.design.report.separator, options.design.report.decimal) == (";", ",")
