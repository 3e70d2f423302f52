import io
import os
import pickle
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from pypdf import PdfReader
from PySide6.QtGui import QColor, QPalette

from cusumgui.content.blocks import Column, Report, Section, Series, Table, Text
from cusumgui.progress import Cancelled, watched
from cusumgui.render.export import ExportOptions, export
from cusumgui.render.pdf.document import Pages
from cusumgui.version import __version__

pytestmark = pytest.mark.usefixtures("qapp")


def report_of(*blocks, title="Title"):
    return Report(title, (), (Section("key", "Section", blocks),))


def read(content):
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(content)).pages]


def page_texts(report):
    return read(Pages(report).pdf_bytes())


def margins_are_blank(report):
    pages = Pages(report)
    for index in range(len(pages)):
        image = pages.image(index)
        pixels = np.frombuffer(image.constBits(), np.uint32).reshape(image.height(), -1)
        edges = (pixels[:, :70], pixels[:, -56:], pixels[:56], pixels[-70:-62])
        if not all((edge == 0xFFFFFFFF).all() for edge in edges):
            return False
    return True


def test_report_holds_its_text_as_text(report):
    (text,) = page_texts(report)
    for expected in (
        *("=1+1 <b>x</b> σ₀ ≥ 2", "Отдел качества", date.today().isoformat(), __version__),
        *("Read this first.", "=cmd()", "333", "1.5e-27", "> 1e308", "A note."),
        *("<b>First</b>", "Shift <i>(mm)</i>", "Approved by", "Page 1 of 1"),
    ):
        assert expected in text
    assert "333.3" not in text
    assert "Notes" not in text


@pytest.mark.parametrize(("paper", "size"), [("A4", (595, 842)), ("Letter", (612, 792))])
def test_pages_have_the_papers_size_and_no_bitmap(report, tmp_path, paper, size):
    export(report, tmp_path / "report.pdf", ExportOptions(paper=paper))
    page = PdfReader(tmp_path / "report.pdf").pages[0]
    assert (page.mediabox.width, page.mediabox.height) == size
    assert not page.images


def test_long_table_repeats_its_headings_and_loses_no_row():
    table = Table("Long", (Column("Heading"),), tuple((f"row{i}",) for i in range(150)))
    texts = page_texts(report_of(table))
    assert len(texts) >= 3
    assert all("Heading" in text for text in texts)
    assert re.findall(r"row(\d+)", " ".join(texts)) == [str(i) for i in range(150)]
    assert f"Page {len(texts)} of {len(texts)}" in texts[-1]


def test_endless_table_says_what_it_leaves_out():
    table = Table("Alarms", (Column("Sample"),), tuple((i,) for i in range(5000)))
    assert "first 1000 of 5000 rows" in page_texts(report_of(table))[-1]


def test_wide_table_is_split_and_keeps_its_first_column():
    columns = tuple(Column(f"Column {i}", 9) for i in range(30))
    report = report_of(Table("Wide", columns, (("key", *range(100_001, 100_030)),)))
    text = " ".join(page_texts(report))
    assert re.findall(r"1000\d\d", text) == [str(i) for i in range(100_001, 100_030)]
    assert text.count("key") == text.count("Table 1.") > 1
    assert margins_are_blank(report)


def test_long_text_stays_within_the_margins(figure):
    long = "word " * 1500 + "x" * 300 + " end"
    table = Table(long[:400], (Column(long[:200]), Column("b")), ((long, 1.0),))
    series = tuple(replace(figure.series[0], label=f"{i} {long[:300]}") for i in range(3))
    plot = replace(figure, series=series, y=replace(figure.y, title=long[:300]))
    report = report_of(Text(long, "warning"), table, plot, title=long[:500])
    assert margins_are_blank(report)
    assert " ".join(page_texts(report)).count("end") == 2


def test_million_points_make_a_small_file(figure):
    noise = np.random.default_rng(1).lognormal(size=10**6)
    series = tuple(Series("", np.arange(1e6), noise, 0, style) for style in ("line", "points"))
    assert len(Pages(report_of(replace(figure, series=series))).pdf_bytes()) < 400_000


def test_dark_palette_changes_nothing(report, qapp):
    light, palette = Pages(report).image(0), qapp.palette()
    qapp.setPalette(QPalette(QColor("#202020")))
    try:
        assert Pages(report).image(0) == light
    finally:
        qapp.setPalette(palette)


def test_worker_thread_writes_the_same_text(report, qtbot):
    with ThreadPoolExecutor(1) as pool:
        texts = pool.submit(page_texts, report)
        qtbot.waitUntil(texts.done, timeout=60_000)
    assert texts.result() == page_texts(report)


@pytest.mark.parametrize("name", ["report.pdf", "report.csv", "report.xlsx"])
def test_cancelling_leaves_the_old_file(report, tmp_path, name):
    def cancel(share):
        raise Cancelled

    (tmp_path / name).write_text("old")
    with watched(cancel), pytest.raises(Cancelled):
        export(report, tmp_path / name)
    assert (tmp_path / name).read_text() == "old"


def test_pdf_needs_no_display_and_no_system_font(report, tmp_path):
    (tmp_path / "report").write_bytes(pickle.dumps(report))
    (tmp_path / "fonts.conf").write_text("<fontconfig></fontconfig>")
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {name: value for name, value in os.environ.items() if name not in hidden}
    environment["FONTCONFIG_FILE"] = str(tmp_path / "fonts.conf")
    script = (
        "import pickle; from cusumgui.render.export import export;"
        "export(pickle.load(open('report', 'rb')), 'report.pdf')"
    )
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, check=True)
    assert "Отдел качества" in read((tmp_path / "report.pdf").read_bytes())[0]
