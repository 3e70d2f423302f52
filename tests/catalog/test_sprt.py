"""An SPRT's cut in the design file, the form and the report, and curves that start at 0."""

import math

import pytest

from cusumgui import Binomial, InputError, NormalMean, Poisson
from cusumgui.catalog.sprt import SprtSpec
from cusumgui.content.blocks import Figure, Table
from cusumgui.design.design import Design
from cusumgui.form.state import Form
from cusumgui.results.register import solve_design
from cusumgui.study.design_file import dumps, loads
from cusumgui.study.study import Study


def first(design, key, kind):
    return next(block for block in Study(design).section(key).blocks if isinstance(block, kind))


def test_a_cut_is_saved_shown_in_the_form_and_said_in_the_rule():
    design = Design(NormalMean(10, 12, 2), SprtSpec(a=-3.0, b=3.0, max_n=9, cut=1.5), unit="g")
    assert loads(dumps(design)).spec.cut == 1.5
    form = Form.of(design)
    assert form.design.spec == design.spec
    assert "cut" in [entry.key for group in form.groups for entry in group.entries]
    # Z = (total − 9 × 11) / 2.
    assert "accept if the total is then at most 102 g" in solve_design(design).rule()


def test_a_cut_needs_a_last_sample():
    with pytest.raises(InputError, match="needs max_n") as caught:
        Design(NormalMean(0, 1), SprtSpec(a=-3.0, b=3.0, cut=1.0))
    assert caught.value.field == "cut"


def test_a_design_says_that_it_moved_the_cut():
    solved = solve_design(Design(NormalMean(0, 0.5), SprtSpec(alpha=0.025, beta=0.2, max_n=45)))
    assert solved.spec.settings["cut"] == solved.procedure.cut > 0
    assert any("has moved from 0" in warning for warning in solved.warnings())


def test_a_plain_change_is_good_news():
    solved = solve_design(Design(NormalMean(0, 1, 1, 10), SprtSpec(alpha=0.05, beta=0.1)))
    assert any("a smaller subgroup might" in warning for warning in solved.warnings())


@pytest.mark.parametrize(("model", "last"), [(Poisson(1, 3), 5), (Binomial(0.5, 0.55), 900)])
def test_the_table_ends_with_the_cut(model, last):
    table = first(Design(model, SprtSpec(a=-9.0, b=9.0, max_n=last, cut=2.6)), "decisions", Table)
    zero, one = model.log_ratio([0, 1])
    most = math.floor((2.6 - last * zero) / (one - zero))
    assert table.rows[-1] == (str(last), most, most + 1)


@pytest.mark.parametrize(
    ("model", "place", "end", "chance"),
    [(Binomial(0.01, 0.06), 0, 0, 1), (Poisson(4, 2), 0, 0, 0), (Binomial(0.99, 0.9), -1, 1, 1)],
)
def test_a_curve_of_counts_reaches_the_end_of_their_range(model, place, end, chance):
    design = Design(model, SprtSpec(alpha=0.05, beta=0.1, wald=True))
    for series in first(design, "oc", Figure).series:
        assert (series.x[place], series.y[place]) == (end, chance)
    assert (end, chance) in [row[:2] for row in first(design, "oc", Table).rows]


def test_a_narrow_curve_keeps_its_own_range():
    design = Design(Binomial(0.5, 0.55), SprtSpec(alpha=0.05, beta=0.1, wald=True))
    assert first(design, "oc", Figure).series[0].x[0] > 0.45


def test_a_moved_cut_stays_when_the_bounds_become_the_users_own():
    design = Design(NormalMean(0, 0.5), SprtSpec(alpha=0.025, beta=0.2, max_n=45))
    own = Form.of(design).solved(Study(design).headline()).edited("mode", "bounds").design
    assert own.spec.cut == solve_design(design).procedure.cut
    assert solve_design(own).result.alpha == pytest.approx(0.025, rel=1e-3)
