"""Each tab speaks of the whole chart, in the right units, and ranks only like with like."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest

from cusumgui import Exponential, NormalMean, Poisson, Weibull
from cusumgui.catalog.cusum import CusumSpec, OtherSide
from cusumgui.catalog.shewhart import ShewhartSpec
from cusumgui.catalog.sprt import SprtSpec
from cusumgui.content.blocks import Column, Figure, Table, Text
from cusumgui.content.tables import column
from cusumgui.content.wording import format_cell, percent_text, result_text
from cusumgui.design.conditions import Conditions
from cusumgui.design.design import Design, Pin
from cusumgui.results.pins import with_rivals
from cusumgui.study.design_file import loads
from cusumgui.study.study import Study
from tests import oracles

MEAN = NormalMean(0, 1)
BOTH = Design(MEAN, CusumSpec(two_sided=True, arl0=370.0))
UNEVEN = Design(MEAN, CusumSpec(two_sided=True, h=4.0, other=OtherSide(shift_to=-2.0, h=2.5)))


def blocks(design, key, kind):
    return [each for each in Study(design).section(key).blocks if isinstance(each, kind)]


def prose(design, key):
    return " ".join(each.text for each in blocks(design, key, Text))


def titles(table):
    return [each.title for each in table.columns]


@pytest.mark.parametrize(
    ("pin", "reason"),
    [
        (Pin("Old", MEAN, CusumSpec(arl0=370.0)), "it watches one way only"),
        (Pin("Old", NormalMean(0, 1, 0.5), BOTH.spec), "it was made for another process"),
        (Pin("Old", NormalMean(0, 1, 1, 4), BOTH.spec), "it was made for another process"),
        (Pin("Old", MEAN, CusumSpec(two_sided=True, h=4.0)), "its ARL0 is 168, not 370"),
    ],
)
def test_no_winner_is_named_against_an_unlike_design(pin, reason):
    design = replace(BOTH, pins=(pin,))
    assert prose(design, "compare") == (
        f"No design is named the fastest. Not alike: Old, since {reason}."
    )
    assert not [table for table in blocks(design, "compare", Table) if "Fastest" in titles(table)]


def test_an_unlike_design_is_left_out_of_a_race_between_like_ones():
    fair = Pin("Shewhart", MEAN, ShewhartSpec(two_sided=True, arl0=370.0))
    design = replace(BOTH, pins=(fair, Pin("Jumpy", MEAN, CusumSpec(two_sided=True, h=1.0))))
    ranking = blocks(design, "compare", Table)[1]
    assert {row[-1] for row in ranking.rows} <= {None, "a tie", "This design", "Shewhart"}
    assert "Left out of the ranking: Jumpy" in prose(design, "compare")


def test_a_two_sided_chart_gets_no_one_sided_rival():
    design = Design(Poisson(4, 6), CusumSpec(two_sided=True, k=5.0, h=6.0, other=OtherSide(k=3.0)))
    rivalled, reasons = with_rivals(design, Study(design).solved)
    assert rivalled.pins == ()
    assert sum("one way only" in reason for reason in reasons) == 2


def test_a_test_with_other_risks_is_not_ranked():
    pin = Pin("Wald", MEAN, SprtSpec(alpha=0.05, beta=0.1, wald=True))
    design = Design(MEAN, SprtSpec(alpha=0.05, beta=0.1), pins=(pin,))
    assert "Wald, since its risks are" in prose(design, "compare")
    assert "Fastest" not in titles(blocks(design, "compare", Table)[-1])


@pytest.mark.parametrize(
    ("model", "means"),
    [
        (Exponential(1000, 500), (1000, 500)),
        (Weibull(2, 1000, 500), (500 * math.sqrt(math.pi), 250 * math.sqrt(math.pi))),
    ],
)
def test_the_time_to_an_alarm_is_the_arl_times_the_true_mean(model, means):
    design = Design(model, CusumSpec(arl0=200.0), unit="h", interval=8.0, shifts=(1000, 500))
    (table,) = blocks(design, "performance", Table)
    assert titles(table)[1:3] == ["ARL (samples)", "ARL (h)"]
    assert [row[2] / row[1] for row in table.rows] == pytest.approx(means)
    headline = Study(design).headline()
    assert f"every 200 samples ({200 * means[0]:.0f} h)" in headline.sentence
    assert "not used" in headline.warnings[0]
    # A quantile of the number of samples is no quantile of the time.
    assert blocks(design, "run-length", Table)[1].title == "Quantiles (samples)"


def two_sided_arl(upper, lower, at):
    """By the formula for sides that do not interact, from the independent one-sided solve."""
    sides = (oracles.page_arl(at - upper[0], upper[1]), oracles.page_arl(-at - lower[0], lower[1]))
    return 1 / sum(1 / float(arl) for arl in sides)


def test_the_tabs_show_the_lower_side_where_it_differs():
    arl = two_sided_arl((0.5, 4.0), (1.0, 2.5), -2.0)
    moments = blocks(UNEVEN, "run-length", Table)[-1]
    assert titles(moments)[1:] == ["In control", "At 1", "At -2"]
    assert moments.rows[0][3] == pytest.approx(arl)
    table = blocks(UNEVEN, "arl-tables", Table)[-1]
    assert table.title == "ARL1, at -2 (samples)"
    assert table.rows[table.marked[0]][1] == pytest.approx(arl)
    delays = blocks(UNEVEN, "performance", Figure)[-1].series
    assert delays[1].y[0] == pytest.approx(arl)
    assert "Lower OC" in titles(blocks(UNEVEN, "oc", Table)[0])


def test_the_map_is_of_the_whole_chart_over_each_side():
    upper, _, lower, _ = blocks(UNEVEN, "map", Figure)
    for picture, sides, shift in (
        (upper, lambda moved: (moved, (1.0, 2.5)), 1.0),
        (lower, lambda moved: ((0.5, 4.0), moved), -2.0),
    ):
        for label in picture.labels[::3]:
            arl = two_sided_arl(*sides((label.x, label.y)), shift if label.colour else 0.0)
            assert arl == pytest.approx(float(label.text), rel=0.02)


def test_a_falling_design_shows_its_own_shift():
    design = Design(NormalMean(0, -1), BOTH.spec)
    assert titles(blocks(design, "run-length", Table)[-1])[-1] == "At -1"
    assert blocks(design, "arl-tables", Table)[-1].title.startswith("ARL1, at -1")


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [(31.7, 0.03, "about 30"), (2.2, 0.03, "about 2"), (8.383, 2e-3, "about 8.4")],
)
def test_few_sure_digits_are_written_as_about(value, error, text):
    assert result_text(value, error) == format_cell(value, column("ARL", error)) == text


def test_only_rough_figures_are():
    assert percent_text(0.317, 0.03) == "about 30%"
    assert format_cell(np.float64(8.3832), column("ARL", 5e-4)) == "8.38"
    assert format_cell(30, column("Median", 0.03)) == format_cell(30.0, Column("n")) == "30"


@pytest.mark.parametrize(
    "design",
    [
        Design(NormalMean(500, 505, 2, 9), BOTH.spec),
        Design(NormalMean(0, 1, 1, 25), SprtSpec(alpha=0.05, beta=0.1)),
    ],
)
def test_a_plain_change_is_good_news(design):
    (news,) = Study(design).headline().warnings
    assert "one sample at a time will do" in news
    assert "smaller subgroup" in news


def test_only_a_chart_is_told_to_add_rivals():
    def hint(procedure):
        text = f'[model]\nkind = "normal-mean"\nmu0 = 0\nmu1 = 1\n[procedure]\n{procedure}'
        return Study(loads(text)).section("compare").blocks[0].text

    assert "rival" in hint('kind = "cusum"\nh = 4')
    assert "rival" not in hint('kind = "sprt"\na = -2\nb = 2')


def test_on_a_skewed_process_a_rise_and_a_fall_have_their_own_delays():
    skewed = Conditions(shape={"name": "gamma", "a": 1.0})
    design = Design(MEAN, CusumSpec(two_sided=True, h=7.0), tuned_for=skewed)
    sentence = Study(design).headline().sentence
    found = re.search(r"to 1 is caught in (\S+) samples, and one to -1 in (\S+) ", sentence)
    rng = np.random.default_rng(1)
    for shift, stated in zip((1, -1), found.groups(), strict=True):
        sums = np.cumsum(shift * (rng.exponential(size=(20_000, 150)) - 1) + 0.5, axis=1)
        alarmed = sums - np.minimum(np.minimum.accumulate(sums, axis=1), 0) >= 7
        assert float(stated) == pytest.approx(alarmed.argmax(axis=1).mean() + 1, abs=0.25)


def test_a_tuned_design_lies_on_the_curves_of_the_tabs_that_ignore_its_tuning():
    design = Design(MEAN, CusumSpec(h=4.0), tuned_for=Conditions(sigma_ratio=1.3))
    arl0, arl1 = (oracles.page_arl(drift, 4.0) for drift in (-0.5, 0.5))
    points = [figure.series[-1].y[0] for figure in blocks(design, "arl-tables", Figure)]
    assert points == pytest.approx([arl0, arl1])
    cost = blocks(design, "map", Figure)[1]
    assert next(s for s in cost.series if s.label == "This design").y == pytest.approx([arl1])


def test_a_step_of_the_arl0_on_counts_is_a_warning_only_if_it_is_large():
    near, far = (Design(Poisson(4, top), CusumSpec(arl0=370.0)) for top in (4.5, 12))
    assert Study(near).headline().result.arl0 < 380 < 400 < Study(far).headline().result.arl0
    assert not Study(near).headline().warnings
    assert "moves in steps" in Study(far).headline().warnings[0]


def test_three_digits_of_thousands_are_written_out():
    assert format_cell(3468.2, column("ARL0", 1e-9, 3)) == "about 3470"
