"""The Data section of a design whose baseline is estimated."""

from dataclasses import replace

import numpy as np

from cusumgui.catalog.cusum import CusumSpec
from cusumgui.content.blocks import Text
from cusumgui.design.design import Design
from cusumgui.models import NormalMean
from cusumgui.reading.source import DataSource
from cusumgui.results.data.section import data_section


def test_only_a_baseline_brings_the_range_of_the_true_arl0(tmp_path):
    path = tmp_path / "weights.csv"
    np.savetxt(path, np.random.default_rng(1).normal(size=60), "%.3f", header="x", comments="")
    design = Design(NormalMean(0.0, 1.0), CusumSpec(arl0=370.0))

    def words(baseline):
        source = DataSource(path=str(path), baseline=baseline)
        blocks = data_section(replace(design, data=source)).blocks
        return " ".join(block.text for block in blocks if isinstance(block, Text))

    assert "the true ARL0 is at least 370 with 90% confidence" in words((1, 50))
    assert "true ARL0" not in words(None)
