"""The report that a user gets without ticking anything."""

from dataclasses import replace

import numpy as np
import pytest

from cusumgui.design.conditions import Conditions
from cusumgui.reading.source import DataSource
from cusumgui.render.pdf.document import Pages
from cusumgui.resources import shipped
from cusumgui.study.design_file import read_design
from cusumgui.study.proposal import propose
from cusumgui.study.study import Study

pytestmark = pytest.mark.usefixtures("qapp")


@pytest.mark.parametrize(
    ("name", "tuned_for"),
    [("shaft-diameter", None), ("fill-weight-data", Conditions(sigma_ratio=1.2))],
)
def test_the_longest_designs_with_data_take_four_pages(name, tuned_for):
    design = read_design(shipped("resources", "examples", f"{name}.toml"))
    assert len(Pages(Study(replace(design, tuned_for=tuned_for)).report(brief=True))) == 4


def test_what_voids_the_promise_stands_right_below_it_and_is_said_once():
    wave = 50 + 5 * np.sin(np.arange(60) / 4)
    design = propose(DataSource(text="\n".join(["Level", *map("{:.2f}".format, wave)]))).design
    finding, promise, doubt, *_ = Study(design).report(["summary", "data"]).sections[0].blocks
    assert (finding.tone, promise.tone, doubt.tone) == ("lead", "lead", "warning")
    assert "370" not in promise.text
    assert doubt.text.startswith("The baseline")
