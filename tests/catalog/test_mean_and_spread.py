import json
from dataclasses import replace

import pytest
from scipy import stats

from cusumgui import InputError, NormalMean, Poisson
from cusumgui.catalog.mean_and_spread.spec import MeanAndSpreadSpec
from cusumgui.catalog.shewhart import ShewhartSpec
from cusumgui.cli import main
from cusumgui.content.blocks import Table, Text
from cusumgui.design.design import Design, Pin
from cusumgui.study.design_file import dumps, loads
from cusumgui.study.study import Study

MODEL = NormalMean(10, 10 + 2 / 5**0.5, 2, 5)
GIVEN = Design(MODEL, MeanAndSpreadSpec(two_sided=True, h=4.77, spread_h=3.725), unit="g")


def table(design, key, title):
    blocks = Study(design).section(key).blocks
    return next(b for b in blocks if isinstance(b, Table) and b.title.startswith(title))


def test_the_table_has_the_arl_over_both_changes():
    both = table(replace(GIVEN, shifts=(10.0, 10.5)), "performance", "ARL over both")
    titles = [column.title for column in both.columns]
    assert titles[1:] == [f"Sigma {x} g" for x in (2, 2.2, 2.5, 3, 3.5, 4)]
    assert [row[1] for row in both.rows] == pytest.approx([214.3666451, 27.16773993], rel=2e-5)


def test_the_headline_names_both_changes():
    design = replace(GIVEN, spec=MeanAndSpreadSpec(two_sided=True, arl0=370.0, sigma_ratio=1.3))
    solved = Study(design).solved
    labels = [figure.label for figure in solved.key_figures()]
    assert labels == ["ARL0, in control", "ARL1, mean 10.894 g", "ARL1, sigma 2.6 g"]
    assert "every 370 samples" in solved.sentence()
    assert "and a sigma of 2.6 g in" in solved.sentence()


@pytest.mark.parametrize(
    "keys", [{}, {"spread_two_sided": True}, {"two_sided": False, "headstart_fraction": 0.5}]
)
def test_a_solved_pair_is_saved_as_the_same_charts(keys):
    plan = MeanAndSpreadSpec(**{"two_sided": True, "arl0": 100.0, **keys})
    solved = Study(Design(MODEL.mirrored(), plan)).solved
    saved = loads(dumps(Design(solved.model, solved.spec)))
    assert saved.spec.mode.outright
    assert Study(saved).procedure.evaluate().arl0 == pytest.approx(100, rel=1e-4)


def test_compare_sets_a_pinned_chart_against_a_wider_spread():
    design = replace(GIVEN, pins=(Pin("X-bar", MODEL, ShewhartSpec(two_sided=True, limit=3.0)),))
    sigmas, _, pinned = zip(*table(design, "compare", "ARL when sigma").rows, strict=True)
    assert pinned == pytest.approx([0.5 / stats.norm.sf(3 * 2 / sigma) for sigma in sigmas])


def test_single_values_say_that_they_are_simulated():
    design = Design(NormalMean(10, 12, 2), MeanAndSpreadSpec(h=2.0, spread_h=4.0))
    blocks = [block for section in Study(design).report().sections for block in section.blocks]
    prose = " ".join(block.text for block in blocks if isinstance(block, Text))
    assert "therefore simulated" in prose
    assert "squared distance from 10" in prose
    assert "cannot be shown" not in prose
    both = table(design, "performance", "ARL over both")
    assert {(column.digits, column.rough) for column in both.columns[1:]} == {(2, True)}


@pytest.mark.parametrize(
    ("model", "keys", "field"),
    [
        (Poisson(1, 2), {"arl0": 100.0}, "kind"),
        (MODEL, {"h": 4.0}, "h"),
        (MODEL, {"h": 4.0, "spread_h": -1.0}, "spread_h"),
        (MODEL, {"h": 4.0, "spread_h": 3.0, "spread_k": -1.0}, "spread_k"),
        (MODEL, {"h": 4.0, "spread_h": 3.0, "spread_lower_h": 0.0}, "spread_lower_h"),
        (MODEL, {"arl0": 100.0, "spread_k": -1.0}, "spread_k"),
        (MODEL, {"arl0": 100.0, "sigma_ratio": 0.5}, "sigma_ratio"),
        (MODEL, {"arl0": 100.0, "spread_share": 1.0}, "spread_share"),
    ],
)
def test_a_bad_key_is_named(model, keys, field):
    with pytest.raises(InputError) as caught:
        Study(Design(model, MeanAndSpreadSpec(**keys))).procedure.evaluate()
    assert caught.value.field == field


def test_the_command_says_which_chart_fired(tmp_path, capsys):
    plan = MeanAndSpreadSpec(two_sided=True, k=0.5, h=3.0, spread_k=2.0, spread_h=6.0)
    (design := tmp_path / "pair.toml").write_text(dumps(Design(NormalMean(10, 11, 1, 2), plan)))
    (data := tmp_path / "data.csv").write_text("x1,x2\n10,10\n8,12\n10,10\n7,7\n")
    words = ["monitor", str(design), str(data), "--restart"]
    assert main([*words, "--format", "json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert [(s["first"], s["rule"]) for s in result["signals"]] == [(2, "spread"), (4, "mean")]
    assert result["spread_upper"] == [0, 6, 0, 0]
    assert main(words) == 0
    text = " ".join(capsys.readouterr().out.split())
    assert "since sample 4: the mean fell to about 7," in text
    assert "The chart of the spread last alarmed at sample 2." in text
