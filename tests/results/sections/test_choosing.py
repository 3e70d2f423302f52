"""The design map and the comparison."""

from dataclasses import replace

import numpy as np
import pytest

from cusumgui import Cusum, NormalMean, Poisson
from cusumgui.catalog.cusum import CusumSpec
from cusumgui.catalog.cusum.design_map import dragged, dragged_along
from cusumgui.content.blocks import Figure, Table, Text
from cusumgui.design.design import Design
from cusumgui.results.pins import pinned, renamed, unpinned, with_rivals
from cusumgui.study.study import Study

MODEL = NormalMean(0, 1)
DESIGN = Design(MODEL, CusumSpec(arl0=500.0))


def blocks(design, key, kind):
    return [each for each in Study(design).section(key).blocks if isinstance(each, kind)]


def test_each_contour_lies_at_the_level_of_its_label():
    picture, _ = blocks(DESIGN, "map", Figure)
    assert len(picture.labels) >= 8
    for label in picture.labels:
        result = Cusum(MODEL, label.y, label.x).evaluate()
        arl = result.arl1 if label.colour else result.arl0
        assert arl == pytest.approx(float(label.text), rel=0.02)


def test_the_best_k_for_a_mean_is_half_the_shift():
    _, cost = blocks(DESIGN, "map", Figure)
    curve = cost.series[0]
    assert curve.x[np.argmin(curve.y)] == pytest.approx(0.5)


def test_the_map_fills_in_and_keeps_its_axes_in_a_drag():
    design = Design(NormalMean(0, 1.25), CusumSpec(h=4.0))
    study = Study(design)
    stages = list(study.stages("map"))
    assert len(stages) > 2
    picture = stages[-1].blocks[0]
    moved = Study(dragged(design, study.headline(), 0.31234, 1.23456))
    assert (moved.headline().spec.k, moved.headline().spec.h) == (0.31, 1.23)
    assert next(moved.stages("map", picture)).blocks[0].y == picture.y


def test_a_drag_along_the_contour_keeps_arl0_and_the_headstarts_share():
    design = Design(MODEL, CusumSpec(two_sided=True, h=4.0, headstart=2.0))
    chart = Study(dragged_along(design, Study(design).headline(), 0.75)).procedure
    assert chart.evaluate().arl0 == pytest.approx(149, abs=0.5)
    assert (chart.upper.k, chart.upper.headstart / chart.upper.h) == pytest.approx((0.75, 0.5))


def test_a_pin_stays_while_the_design_is_edited():
    solved = Study(DESIGN).solved
    design = pinned(pinned(DESIGN, solved), solved)
    assert len({pin.name for pin in design.pins}) == 2
    design = replace(renamed(unpinned(design, 0), 0, "First try"), spec=CusumSpec(h=2.0))
    curve = next(
        s for s in blocks(design, "performance", Figure)[0].series if s.label == "First try"
    )
    assert curve.y[curve.x == 0] == pytest.approx(500)
    assert any("its ARL0 is 500" in text.text for text in blocks(design, "compare", Text))


def test_rivals_share_the_arl0_and_shewhart_wins_only_large_shifts():
    design, _ = with_rivals(replace(DESIGN, shifts=(0, 1, 4)), Study(DESIGN).solved)
    assert with_rivals(design, Study(design).solved)[0] == design
    side_by_side, by_shift, _ = blocks(design, "compare", Table)
    assert [row[2] for row in side_by_side.rows] == pytest.approx([500] * 4)
    assert [row[-1] for row in by_shift.rows] == [None, "This design", "Shewhart"]
    assert "then Shewhart beyond." in blocks(design, "compare", Text)[0].text


def test_a_pin_of_another_model_is_in_the_table_but_not_on_the_plots():
    design = replace(pinned(DESIGN, Study(DESIGN).solved), model=Poisson(4, 6))
    assert len(blocks(design, "compare", Table)[0].rows) == 2
    assert "Not on the plots" in blocks(design, "compare", Text)[0].text
