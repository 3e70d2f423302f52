"""A CUSUM's Shewhart limit, from the form to the report."""

from dataclasses import replace

import pytest

from cusumgui import Exponential, NormalMean, NormalVariance, Poisson
from cusumgui.catalog.cusum import CusumSpec, OtherSide
from cusumgui.content.blocks import Text
from cusumgui.design.design import Design
from cusumgui.form.state import Form
from cusumgui.results.register import solve_design
from cusumgui.study.design_file import dumps, loads
from cusumgui.study.study import Study
from tests.form.test_form import FILL, entries, solved

LABORATORY = replace(FILL, spec=CusumSpec(two_sided=True, arl0=370.0, shewhart=3.5))
COUNTS = Design(
    Poisson(8, 12),
    CusumSpec(two_sided=True, arl0=200.0, shewhart=20.0, other=OtherSide(shewhart=0.0)),
)


def test_the_field_is_folded_until_it_is_typed_in_either_unit():
    def folded(form):
        (group,) = (g for g in form.groups if any(e.key == "shewhart" for e in g.entries))
        return group.folded

    form = solved(Form.of(FILL))
    assert folded(form)
    form = solved(form.edited("shewhart.process", "507"))
    assert form.design.spec == LABORATORY.spec
    assert not folded(form)
    assert float(entries(form)["h"].placeholder) > 4.774


def test_a_limit_that_alone_alarms_too_often_is_blamed():
    form = solved(Form.of(FILL).edited("shewhart", "2.5"))
    assert "every 80.52 samples" in entries(form)["shewhart"].error


@pytest.mark.parametrize(
    ("design", "words"),
    [
        (LABORATORY, "whenever the subgroup mean is at or above 507 g, or at or below 493 g."),
        (COUNTS, "whenever the count is at or above 20, or at or below 0."),
        (Design(NormalVariance(2, 3, 4), CusumSpec(h=4.0, shewhart=5.0)), "at or above 20."),
    ],
)
def test_it_is_saved_and_stands_in_the_rule_and_the_settings(design, words):
    solved = solve_design(loads(dumps(design)))
    assert solved.design == design
    assert solved.rule().endswith(words)
    assert any(row[0].startswith("Shewhart limit") for row in solved.settings_table().rows)
    assert solved.spec.build(solved.model) == solved.procedure


@pytest.mark.parametrize("mode", [{"best_k": True}, {"arl1": 5.0}, {"arl0": None, "h_log": 5.0}])
def test_other_ways_to_state_the_design_keep_it(mode):
    plan = CusumSpec(**{"arl0": 370.0, "shewhart": 3.5, **mode})
    assert solve_design(replace(FILL, spec=plan)).procedure.shewhart == 3.5


@pytest.mark.parametrize("key", ["summary", "performance", "run-length", "arl-tables", "oc"])
def test_the_sections_show_without_a_warning(key):
    blocks = Study(LABORATORY).section(key).blocks
    assert not [block for block in blocks if isinstance(block, Text) and block.tone == "warning"]


@pytest.mark.parametrize(
    ("model", "key", "level", "words"),
    [
        (NormalMean(40, 43, 3), "shewhart", "50.5", "at or above 50.5"),
        (NormalMean(40, 37, 3), "shewhart", "29.5", "at or below 29.5"),
        (NormalMean(-40, -37, 3), "shewhart", "-29.5", "at or above -29.5"),
        (NormalMean(40, 43, 3), "other.shewhart", "28", "at or below 28"),
        (NormalVariance(2, 3, 4), "shewhart", "22", "at or above 22"),
        (NormalVariance(2, 3, 4), "other.shewhart", "0.01", "at or below 0.01"),
        (Exponential(100, 300), "shewhart", "900", "at or above 900"),
    ],
)
def test_in_process_units_it_is_the_level_that_alarms(model, key, level, words):
    form = Form.of(Design(model, CusumSpec(h=5.0, two_sided=key != "shewhart")))
    design = loads(dumps(solved(form.edited(f"{key}.process", level)).design))
    chart = solve_design(design)
    assert chart.rule().endswith(f"{words}.")
    (row,) = (row for row in chart.settings_table().rows if row[0].startswith("Shewhart"))
    assert row[-1] == pytest.approx(float(level))
    shown = entries(solved(Form.of(design)))[f"{key}.process"].placeholder
    assert float(shown) == float(level)


def test_a_distance_is_not_taken_for_a_level_nor_the_reverse():
    shown = entries(Form.of(FILL).edited("shewhart.process", "7"))
    assert "must be above 500, not 7" in shown["shewhart"].error + shown["shewhart.process"].error
    assert shown["k.process"].unit == "g off target"
