"""A CUSUM entered as a V-mask, or with its limit in other units."""

import math
from dataclasses import replace

import pytest

from cusumgui import InputError, NormalMean, NormalVariance, Poisson
from cusumgui.catalog.cusum import CusumSpec
from cusumgui.catalog.cusum.other_terms import TERMS
from cusumgui.design.design import Design
from cusumgui.form.state import Form
from cusumgui.study.design_file import read_design, write_design
from cusumgui.study.study import Study

FILL = NormalMean(500, 502, sigma=4, n=4)


def test_a_mask_from_its_nominal_risk_shows_its_true_arl0(tmp_path):
    write_design(Design(FILL, CusumSpec(two_sided=True, mask_alpha=0.1)), tmp_path / "mask.toml")
    study = Study(read_design(tmp_path / "mask.toml"))
    assert (study.procedure.lower.k, round(study.procedure.upper.h, 5)) == (0.5, 2.99573)
    assert round(study.solved.result.arl0, 2) == 58.53
    (table,) = (b for b in study.section("summary").blocks if "terms" in getattr(b, "title", ""))
    assert dict(table.rows)["Lead distance d"] == pytest.approx(2 * math.log(20))


@pytest.mark.parametrize(
    ("model", "keys", "k", "h"),
    [
        (FILL, {"lead_distance": 5, "angle": 45, "mask_scale": 0.5}, 0.5, 2.5),
        (FILL, {"mask_alpha": 0.01, "mask_beta": 0.2, "mask_delta": 2}, 1, math.log(80) / 2),
        (FILL, {"h_process": 9, "k_process": 1.5}, 0.75, 4.5),
        (NormalVariance(2, 3, df=4), {"h_process": 10, "k_process": 6}, 1.5, 2.5),
        (NormalMean(0, -2), {"h_log": 5}, 1, 2.5),
        (Poisson(4, 8), {"h_log": 3}, 4 / math.log(2), 3 / math.log(2)),
    ],
)
def test_each_way_gives_its_k_and_h(model, keys, k, h):
    chart = Study(Design(model, CusumSpec(**keys))).procedure
    assert (chart.k, chart.h) == pytest.approx((k, h))


@pytest.mark.parametrize(
    ("model", "keys", "field"),
    [
        (FILL, {"lead_distance": 5, "angle": 90, "mask_scale": 2}, "angle"),
        (FILL, {"mask_alpha": 1}, "mask_alpha"),
        (FILL, {"mask_alpha": 0.5, "mask_beta": 0.5}, "mask_beta"),
        (FILL, {"h_process": 1e9}, "h_process"),
        (Poisson(4, 8), {"mask_alpha": 0.1}, "mask_alpha"),
    ],
)
def test_what_gives_no_chart_is_refused_by_its_key(model, keys, field):
    with pytest.raises(InputError, match=field) as refusal:
        Study(Design(model, CusumSpec(**keys))).headline()
    assert refusal.value.field == field


@pytest.mark.parametrize("mode", TERMS)
def test_the_form_states_the_same_chart_in_each_mode(mode):
    design = Design(FILL, CusumSpec(two_sided=True, h=4, k=0.5 if "log" in mode else 0.7))
    form = Form.of(design).solved(Study(design).headline()).edited("mode", mode)
    chart = Study(form.design).procedure.upper
    assert form.design.spec.mode_name == mode
    assert (chart.k, chart.h) == pytest.approx((design.spec.k, 4), rel=1e-3)


def test_a_limit_in_process_units_moves_with_a_new_sigma():
    design = Design(FILL, CusumSpec(h_process=9))
    assert design.with_model(replace(FILL, sigma=0.04)).spec.h_process == 0.09
