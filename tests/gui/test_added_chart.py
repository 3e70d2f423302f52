"""A chart from outside the package reaches the file, the window, the data and the report."""

import json

import pytest
from pypdf import PdfReader

from cusumgui.cli import main
from cusumgui.results.register import CATALOG, ProcedureEntry, register
from tests.outside import crosier
from tests.outside.moving_average import ENTRY, MovingAverageSpec

DESIGN = """
[model]
kind = "binomial"
p0 = 0.1
p1 = 0.4

[procedure]
kind = "moving-average"
limit = 1.0

[data]
path = "items.csv"
"""


def two_in_a_row(p):
    """The mean wait for two successes in a row."""
    return (1 + p) / p**2


@pytest.fixture
def design(tmp_path):
    register(ENTRY)
    (tmp_path / "items.csv").write_text("defective\n0\n1\n0\n0\n1\n1\n0\n")
    (path := tmp_path / "design.toml").write_text(DESIGN)
    yield path
    del CATALOG["moving-average"]


def test_it_opens_in_the_window_with_its_form_and_every_tab(design, user):
    user.window.document.open(design)
    user.wait()
    assert user.field("kind").currentText() == "Moving average of two"
    assert user.field("limit").accessibleName() == "Highest average"
    assert list(map(float, user.figures())) == pytest.approx([two_in_a_row(0.1), two_in_a_row(0.4)])
    for key in set(user.window.tabs.keys) - {"data"}:
        blocks = user.tab(key).view.section.blocks
        assert not [each for each in blocks if "cannot be" in getattr(each, "text", "")]
    user.type("model.p0", "5%")
    assert float(user.figures()[0]) == pytest.approx(two_in_a_row(0.05))


def test_a_signed_statistic_opens_two_sided_and_reports_a_fall(tmp_path, monkeypatch, user):
    monkeypatch.setitem(CATALOG, "crosier", crosier.ENTRY)
    (tmp_path / "x.csv").write_text("x\n0.3\n-2\n-1.5\n-2\n")
    (path := tmp_path / "design.toml").write_text(
        '[model]\nkind = "normal-mean"\nmu0 = 0.0\nmu1 = 1.0\n'
        '[procedure]\nkind = "crosier"\nlimit = 3.73\n[data]\npath = "x.csv"\n'
    )
    user.window.document.open(path)
    user.wait()
    assert float(user.figures()[0]) == pytest.approx(168, abs=0.5)  # As Crosier gives it.
    assert (user.field("direction").count(), user.field("direction").currentText()) == (1, "Both")
    pdf = path.with_suffix(".pdf")
    assert main(["report", str(path), "-o", str(pdf)]) == 0
    text = " ".join(" ".join(page.extract_text() for page in PdfReader(pdf).pages).split())
    assert "the mean fell to about" in text


def test_it_runs_on_data(design, capsys):
    data = design.with_name("items.csv")
    assert main(["monitor", str(design), str(data), "--format", "json"]) == 0
    assert json.loads(capsys.readouterr().out)["alarms"] == [6]


def test_it_exports_a_report(design, qapp):
    pdf = design.with_suffix(".pdf")
    assert main(["report", str(design), "-o", str(pdf)]) == 0
    text = " ".join(" ".join(page.extract_text() for page in PdfReader(pdf).pages).split())
    assert f"every {two_in_a_row(0.1):.0f} samples" in text
    assert "mean of the last two counts reaches 1" in text
    assert "items.csv" in text


def test_an_entry_that_lacks_a_part_fails_at_once():
    class Mute(ENTRY.solved.__base__):
        pass

    with pytest.raises(TypeError, match="lacks method, rule"):
        ProcedureEntry(MovingAverageSpec, Mute, ENTRY.sections)
    with pytest.raises(TypeError, match=r"lacks .*limit_key.*label"):
        ProcedureEntry(MovingAverageSpec.__base__, ENTRY.solved, ENTRY.sections)
