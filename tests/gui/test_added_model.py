"""A model and distribution from outside the package reach the file, the window and the report."""

import json

import pytest
from pypdf import PdfReader
from scipy import stats

from cusumgui import Cusum, ShiryaevRoberts, Sprt
from cusumgui.cli import main
from cusumgui.models import MODELS, register
from cusumgui.models.counts import MeanCount
from tests import oracles
from tests.outside.paired_defects import PairedDefects

DESIGN = """
[model]
kind = "paired-defects"
mean0 = 4.0
mean1 = 8.0

[procedure]
kind = "cusum"
k = 6.0
h = 12.0

[data]
path = "panels.csv"
"""


def arl(mean):
    """The chart counts pairs, with half the k and half the limit."""
    return oracles.chain_arl(*oracles.count_chain(stats.poisson(mean / 2), [(1, "3", "6", "0")]))


@pytest.fixture
def design(tmp_path):
    register(PairedDefects)
    (tmp_path / "panels.csv").write_text("defects\n4\n2\n10\n8\n12\n0\n")
    (path := tmp_path / "design.toml").write_text(DESIGN)
    yield path
    del MODELS["paired-defects"]


def test_it_is_solved_by_its_own_distribution():
    model = PairedDefects(4, 8)
    assert Cusum(model, 12, 6).arl([4, 5, 8]) == pytest.approx([arl(4), arl(5), arl(8)], rel=1e-10)
    assert Sprt.wald(model, 0.05, 0.1).evaluate().alpha < 0.05
    assert ShiryaevRoberts.design(model, 100).arl(4) == pytest.approx(100, rel=0.05)


def test_it_opens_in_the_window_with_its_form_and_every_tab(design, user):
    user.window.document.open(design)
    user.wait()
    assert user.field("measure").currentText() == "Defects that come in pairs"
    assert user.field("model.mean0").accessibleName() == "Usual mean count"
    assert list(map(float, user.figures())) == pytest.approx([arl(4), arl(8)], rel=1e-3)
    for key in set(user.window.tabs.keys) - {"data"}:
        blocks = user.tab(key).view.section.blocks
        assert not [each for each in blocks if "cannot be" in getattr(each, "text", "")]
    user.type("model.mean0", "5")
    assert float(user.figures()[0]) == pytest.approx(arl(5), rel=1e-3)


def test_it_runs_on_data(design, capsys):
    data = design.with_name("panels.csv")
    assert main(["monitor", str(design), str(data), "--format", "json"]) == 0
    assert json.loads(capsys.readouterr().out)["alarms"] == [5]


def test_it_exports_a_report(design, qapp):
    pdf = design.with_suffix(".pdf")
    assert main(["report", str(design), "-o", str(pdf)]) == 0
    text = " ".join(" ".join(page.extract_text() for page in PdfReader(pdf).pages).split())
    assert f"every {arl(4):.0f} samples" in text
    assert "Defects that come in pairs" in text
    assert "panels.csv" in text


def test_a_model_that_lacks_a_part_fails_at_once():
    with pytest.raises(TypeError, match="lacks adapter, default_k, distribution, example, kind"):
        register(MeanCount)
