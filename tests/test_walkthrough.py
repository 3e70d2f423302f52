"""The walk-through's steps give the figures that it quotes."""

from cusumgui.content.blocks import Text
from cusumgui.form.state import Form
from cusumgui.reading.source import DataSource
from cusumgui.resources import shipped
from cusumgui.study.proposal import propose
from cusumgui.study.study import Study

TYPED = {"unit": "g", "interval": "0.5", "shift.unit": "process", "shift": "2", "arl0": "500"}


def test_the_walkthrough_gives_what_it_says():
    page = shipped("docs", "walkthrough.md").read_text(encoding="utf-8")
    page = " ".join(page.replace("\n> ", " ").split())
    path = shipped("resources", "examples", "fill-weight.csv")
    design = propose(DataSource(path=str(path))).design
    assert f"| {design.model.mu0}, {design.model.sigma} |" in page
    assert f"the first {design.data.baseline[1]} samples" in page
    form = Form.of(design)
    for key, text in TYPED.items():
        form = form.edited(key, text)
    study = Study(form.design)
    assert study.headline().sentence in page
    texts = [each for each in study.section("data").blocks if isinstance(each, Text)]
    assert texts[0].text in page
    assert "warning" not in {each.tone for each in texts}
    said = " ".join(each.text for each in texts) + repr(study.sheet())
    for quoted in (
        "from 81 to 940",
        "h = 7.96",
        "add (subgroup mean − 501.5) to it, and write 0 if the result is below 0. "
        "Alarm if it is 8 g or more.",
        "a false alarm comes every 553 samples",
    ):
        assert quoted in page
        assert quoted in said
