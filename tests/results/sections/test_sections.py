import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import ndtr

from cusumgui import Binomial, Cusum, NormalMean, NormalVariance, Poisson, TwoSided
from cusumgui.catalog.cusum import CusumSpec, OtherSide
from cusumgui.catalog.ewma import EwmaSpec
from cusumgui.catalog.shewhart import ShewhartSpec
from cusumgui.catalog.shiryaev_roberts import ShiryaevRobertsSpec
from cusumgui.catalog.sprt import SprtSpec
from cusumgui.content.blocks import Figure, Table, Text
from cusumgui.content.wording import format_cell, result_text, supported_digits
from cusumgui.design.design import Design, Pin, ReportSettings
from cusumgui.errors import AccuracyError
from cusumgui.progress import Cancelled, watched
from cusumgui.study.design_file import read_design
from cusumgui.study.examples import examples
from cusumgui.study.study import Study

FILL = NormalMean(500, 502, 4, 4)
LUCAS = Design(FILL, CusumSpec(two_sided=True, h=4.0), unit="g")


def block(design, key, title, kind=Table):
    blocks = Study(design).section(key).blocks
    return next(b for b in blocks if isinstance(b, kind) and b.title.startswith(title))


def cells(table, title):
    index = [column.title for column in table.columns].index(title)
    return [row[index] for row in table.rows]


def prose(design, key):
    return " ".join(b.text for b in Study(design).section(key).blocks if isinstance(b, Text))


def test_the_sentence_is_in_the_engineers_words():
    assert Study(LUCAS).headline().sentence == (
        "On average a false alarm comes every 168 samples; "
        "a shift to 502 g or 498 g is caught in 8.38 samples."
    )


def test_the_users_shifts_give_lucas_and_crosiers_table():
    table = block(replace(LUCAS, shifts=(500, 500.5, 501, 502, 504, 506)), "performance", "Run")
    assert cells(table, "ARL") == pytest.approx([168, 74.2, 26.6, 8.38, 3.34, 2.19], rel=3e-3)
    assert table.marked == (0, 3)


def test_the_arl_tables_hold_lucas_and_crosiers_headstart():
    for title, expected in (("ARL0", 149), ("ARL1", 5.29)):
        table = block(LUCAS, "arl-tables", title)
        (row,) = table.marked
        assert cells(table, "Limit h")[row] == 4
        assert cells(table, "Headstart 50%")[row] == pytest.approx(expected, rel=3e-3)


def test_a_sampling_interval_turns_run_lengths_into_times():
    design = replace(LUCAS, interval=0.5, shifts=(502,))
    assert "168 samples (83.8 hours)" in Study(design).headline().sentence
    table = block(design, "performance", "Run")
    assert cells(table, "ARL (hours)") == pytest.approx([8.38 / 2], rel=1e-3)
    assert block(design, "performance", "Average", Figure).y.title == "ARL (hours)"


def test_a_shewhart_charts_run_length_is_geometric():
    design = Design(FILL, ShewhartSpec(two_sided=True, limit=3.0), within=30)
    p = 2 * ndtr(-3)
    table = block(design, "run-length", "Chance")
    assert table.rows[table.marked[0]][:2] == pytest.approx((30, 1 - (1 - p) ** 30))
    quantiles = block(design, "run-length", "Quantiles")
    assert cells(quantiles, "In control")[4] == math.ceil(math.log(0.5) / math.log(1 - p))


@pytest.mark.parametrize(
    ("model", "plan", "phrases"),
    [
        (FILL, LUCAS.spec, ["(subgroup mean − 501 g)", "(499 g − subgroup mean)", "reaches 8 g"]),
        (NormalVariance(2, 3, 4), CusumSpec(k=1.5, h=3.0), ["− 6 g²", "12 g²"]),
        (Poisson(4, 2), CusumSpec(k=3.0, h=6.0), ["add (3 − count)", "reaches 6."]),
        (FILL, ShewhartSpec(two_sided=True, limit=3.0), ["above 506 g", "below 494 g"]),
        (FILL, EwmaSpec(weight=0.2, limit=3.0), ["average at 500 g", "above 502 g"]),
        (
            FILL,
            SprtSpec(a=-2.0, b=3.0, max_n=10),
            ["at most n × 501 g − 4 g", "at least n × 501 g + 6 g", "at most 5010 g"],
        ),
        (
            FILL,
            ShiryaevRobertsSpec(two_sided=True, threshold=100.0),
            [
                "exp(0.5 × (subgroup mean − 501 g))",
                "exp(-0.5 × (subgroup mean − 499",
            ],
        ),
    ],
)
def test_the_shop_floor_rule_is_in_process_units(model, plan, phrases):
    text = prose(Design(model, plan, unit="g"), "summary")
    assert [phrase for phrase in phrases if phrase not in text] == []


def test_the_other_side_has_its_own_numbers():
    plan = CusumSpec(two_sided=True, h=4.0, other=OtherSide(shift_to=504.0, h=2.5))
    study = Study(Design(NormalMean(500, 498, 4, 4), plan))
    upper, lower = Cusum(NormalMean(500, 504, 4, 4), 2.5), Cusum(NormalMean(500, 498, 4, 4), 4)
    assert study.procedure == TwoSided(upper, lower)
    assert [figure.label for figure in study.headline().figures[1:]] == [
        "ARL1, at 498",
        "ARL1, at 504",
    ]


def test_a_target_is_met_with_the_headstart_that_was_given():
    chart = Study(Design(FILL, CusumSpec(two_sided=True, arl0=149.0, headstart=2.0))).procedure
    assert (chart.upper.h, chart.lower.headstart) == pytest.approx((4, 2), abs=0.005)


def test_counts_show_the_designs_on_both_sides_of_the_target():
    design = Design(Poisson(4, 6), CusumSpec(k=5.0, arl0=400.0))
    below, above = cells(block(design, "summary", "Nearest"), "ARL0")
    assert below < 400 <= above


def test_accept_and_reject_numbers_follow_the_likelihood_ratio():
    design = Design(Binomial(0.1, 0.3), SprtSpec(a=-2.0, b=2.5))
    for samples, accept, reject in block(design, "decisions", "Accept").rows:
        for n in range(int(samples.split()[0]), int(samples.split()[-1]) + 1):
            z = [d * math.log(3) + (n - d) * math.log(7 / 9) for d in range(n + 1)]
            assert accept == max((d for d in range(n + 1) if z[d] <= -2), default=None)
            assert reject == min((d for d in range(n + 1) if z[d] >= 2.5), default=None)


def test_the_pmf_of_a_test_on_rare_defects_keeps_its_spikes():
    design = Design(Binomial(0.001, 0.005), SprtSpec(a=-2.0, b=2.5))
    pmf = block(design, "run-length", "Sample size at good", Figure).series[0]
    first_acceptance = math.ceil(2 / math.log(0.999 / 0.995))
    assert pmf.x[pmf.y.argmax()] == first_acceptance
    # No defect so far, or else a rejection, which takes a defect at this very sample.
    assert 0 <= pmf.y.max() - 0.999**first_acceptance < 0.001


def test_a_costly_tab_shows_its_arls_first():
    study = Study(Design(NormalVariance(1, 1.5), CusumSpec(k=1.46, h=10.0), shifts=(1.5,)))
    first, last = (section.blocks[1] for section in study.stages("performance"))
    # Knoth 2006, table 1.
    assert cells(first, "ARL") == cells(last, "ARL") == pytest.approx([13.6268], abs=1e-4)
    assert cells(first, "SD") == ["…"] != cells(last, "SD")


def test_exact_bounds_are_set_beside_walds_and_a_fixed_size():
    design = Design(NormalMean(0, 0.5), SprtSpec(alpha=0.05, beta=0.1))
    table = block(design, "oc", "What")
    exact, wald, fixed = table.rows
    assert exact[3:5] == pytest.approx((0.05, 0.1))
    assert wald[1:3] == pytest.approx((math.log(0.1 / 0.95), math.log(0.9 / 0.05)))
    assert fixed[-1] == math.ceil(((1.6449 + 1.2816) / 0.5) ** 2)
    assert exact[-1] < wald[-1] < fixed[-1]


def test_the_cross_check_agrees():
    assert cells(block(LUCAS, "cross-check", "Agreement"), "Agrees") == ["yes", "yes"]


def test_the_cross_check_says_when_methods_differ(monkeypatch):
    evaluate = Cusum.evaluate

    def skewed(chart, method="quadrature", seed=None):
        result = evaluate(chart, method, seed)
        return replace(result, arl0=result.arl0 * 1.1) if method == "markov" else result

    monkeypatch.setattr(Cusum, "evaluate", skewed)
    assert "Markov chain differ" in prose(Design(FILL, CusumSpec(h=3.0)), "cross-check")


def test_a_part_that_fails_leaves_the_rest(monkeypatch):
    def refuse(*_):
        raise AccuracyError("It is too wide.")

    monkeypatch.setattr(TwoSided, "_run_lengths", refuse)
    table = block(LUCAS, "performance", "Run")
    assert cells(table, "ARL")[0] == pytest.approx(168, abs=0.5)
    assert set(cells(table, "Median")) == {"n/a"}
    assert "It is too wide." in prose(LUCAS, "performance")


@pytest.mark.parametrize(("error", "digits"), [(0, 4), (1e-9, 4), (2e-3, 2), (0.02, 1), (3, 1)])
def test_digits_follow_the_error(error, digits):
    assert supported_digits(error) == digits


def test_a_rough_figure_says_so():
    assert [result_text(12345.6, error) for error in (1e-9, 5e-3)] == ["12346", "about 12000"]


def test_a_report_can_be_cancelled_and_then_made():
    def cancel(share):
        if share > 0.3:
            raise Cancelled

    study = Study(replace(LUCAS, report=ReportSettings(sections=("method", "decisions", "oc"))))
    with watched(cancel), pytest.raises(Cancelled):
        study.report()
    assert [section.key for section in study.report().sections] == ["oc", "method"]


@pytest.mark.parametrize("path", [path for _, path in examples()], ids=lambda path: path.stem)
def test_every_examples_report_is_whole(path):
    for section in Study(read_design(path)).report().sections:
        for each in section.blocks:
            if isinstance(each, Text):
                assert "cannot be" not in each.text
            elif isinstance(each, Table):
                assert each.rows
                for row in each.rows:
                    assert "n/a" not in map(format_cell, row, each.columns)
                    assert len(row) == len(each.columns)
            else:
                for series in each.series:
                    assert len(series.x) == len(series.y) > 0
                    assert not np.isnan(series.y).any()


@pytest.mark.parametrize("key", ["performance", "compare"])
def test_one_refused_true_value_leaves_the_others(monkeypatch, key):
    arl = TwoSided.arl

    def refusing(chart, at):
        if np.any(np.asarray(at) == 503.21):
            raise AccuracyError("It is too far.")
        return arl(chart, at)

    monkeypatch.setattr(TwoSided, "arl", refusing)
    pin = Pin("Wider", FILL, CusumSpec(two_sided=True, h=5.0))
    design = replace(LUCAS, shifts=(500, 502, 503.21), pins=(pin,))
    table = block(design, key, "Run" if key == "performance" else "ARL from")
    *known, refused = cells(table, "ARL" if key == "performance" else "This design")
    assert known == pytest.approx([168, 8.38], rel=3e-3)
    assert refused == "n/a"
    curve = block(design, key, "Average run", Figure).series[0]
    assert 502 in curve.x
    assert 503.21 not in curve.x
    assert "It is too far." in prose(design, key)


def test_a_design_does_not_beat_its_own_pin():
    design = replace(LUCAS, pins=(Pin("Same", LUCAS.model, LUCAS.spec),))
    assert prose(design, "compare").startswith("The designs are equally fast from the start.")


def test_true_values_that_span_decades_get_a_log_axis():
    rare = Design(Binomial(0.001, 0.005, 50), CusumSpec(h=3.0))
    assert block(rare, "performance", "Average run", Figure).x.log
    assert not block(LUCAS, "performance", "Average run", Figure).x.log


def test_the_chances_of_an_alarm_reach_as_far_as_the_runs_do():
    design = Design(FILL, CusumSpec(arl0=1e5))
    table = block(design, "run-length", "Chance of an alarm within")
    chances = dict(zip(cells(table, "n (samples)"), cells(table, "In control"), strict=True))
    # So long a run is all but geometric.
    assert chances[100_000] == pytest.approx(1 - math.exp(-1), rel=1e-3)
