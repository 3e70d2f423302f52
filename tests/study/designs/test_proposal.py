"""From data alone to a first design. The estimates are worked out here by their definitions."""

from dataclasses import replace

import numpy as np
import pytest
from msgspec import structs

from cusumgui import InputError, Poisson, RiskAdjusted
from cusumgui.catalog.cusum import CusumSpec
from cusumgui.design.design import Design
from cusumgui.form.state import Form
from cusumgui.reading.source import DataSource
from cusumgui.study.proposal import propose
from cusumgui.study.questionnaire import about_new_data
from cusumgui.study.study import Study

RNG = np.random.default_rng(5)


def table(header, *columns):
    rows = (",".join(map(str, row)) for row in zip(*columns, strict=True))
    return DataSource(text="\n".join([header, *rows]))


def test_subgroups_give_the_size_the_unit_and_round_estimates():
    values = RNG.normal(74, 0.01, (40, 5)).round(3)
    source = table("sample,Diameter (mm)", np.arange(200) // 5 + 1, values.ravel())
    design = propose(source).design
    model, baseline = design.model, values[:25]
    assert (model.kind, model.n, design.unit, design.title) == ("normal-mean", 5, "mm", "Diameter")
    assert design.data.baseline == (1, 25)
    assert model.mu0 == pytest.approx(baseline.mean(), abs=0.01 / 100)
    assert model.sigma == pytest.approx(np.ptp(baseline, axis=1).mean() / 2.326, rel=1e-3)
    assert (round(model.mu0, 6), float(f"{model.sigma:.4g}")) == (model.mu0, model.sigma)
    assert model.mu1 == pytest.approx(model.mu0 + model.sigma / 2)


SOURCES = {
    "normal-mean": table("Weight", RNG.normal(500, 4, 30).round(1)),
    "poisson": table("Scratches", RNG.poisson(4, 60)),
    "binomial": table("Rejects,Inspected", RNG.binomial(80, 0.1, 45), [80] * 45),
    "exponential": table("Hours to failure", RNG.exponential(300, 30).round(1)),
}


@pytest.mark.parametrize("kind", SOURCES)
def test_each_sort_of_data_gets_a_two_sided_chart_that_runs_as_proposed(kind):
    proposal = propose(SOURCES[kind])
    study = Study(proposal.design)
    assert proposal.design.model.kind == kind
    assert study.running() is study
    assert study.solved.title == "Two-sided CUSUM"
    assert 369.9 < study.headline().result.arl0 < 450
    form = Form.of(proposal.design).explained(proposal.reasons)
    shown = [entry for group in form.groups for entry in group.entries if entry.reason]
    assert {entry.key for entry in shown if entry.value} == proposal.reasons.keys()


def test_a_baseline_of_rare_failures_goes_on_until_it_holds_ten():
    words = ["Fail" if i % 30 == 29 else "Pass" for i in range(400)]
    design = propose(table("Result", words)).design
    assert design.data.baseline == (1, 300)
    assert design.model.p0 == pytest.approx(1 / 30, rel=1e-3)


def test_a_column_that_marks_the_trial_phase_ends_the_baseline():
    source = table("Length,Fase", RNG.normal(9, 1, 50).round(2), ["prova"] * 32 + ["serie"] * 18)
    proposal = propose(source)
    assert proposal.design.data.baseline == (1, 32)
    assert "“Fase”" in proposal.reasons["model.mu0"]


def test_a_reason_goes_once_its_entry_is_changed():
    proposal = propose(SOURCES["normal-mean"])
    form = Form.of(proposal.design).explained(proposal.reasons).edited("arl0", "500")
    reasons = {entry.key: entry.reason for group in form.groups for entry in group.entries}
    assert (bool(reasons["arl0"]), bool(reasons["model.mu0"])) == (False, True)


def chosen(source):
    return [asked.chosen for asked in about_new_data(source, {}).asked]


def drawn():
    rng = np.random.default_rng(8)
    return [
        ("Cycle time (s)", rng.normal(42, 1.5, 60).round(1), "normal-mean"),
        ("Impurity (ppm)", rng.lognormal(1, 0.7, 60).round(2), "lognormal"),
        ("x", rng.exponential(700, 60).round(), "exponential"),
        ("x", (900 * rng.weibull(1.5, 100)).round(1), "weibull"),
        ("Cycles", (9000 * rng.weibull(2.5, 40)).round(), "weibull"),
        ("x", rng.poisson(25, 60), "poisson"),
        ("x", rng.negative_binomial(2, 0.25, 90), "negative-binomial"),
        ("x", rng.normal(25, 1.2, 60).round(), "normal-mean"),
    ]


@pytest.mark.parametrize(("name", "values", "kind"), drawn())
def test_the_model_is_the_one_that_the_values_were_drawn_from(name, values, kind):
    assert propose(table(name, values)).design.model.kind == kind


def test_only_the_kinds_that_the_values_allow_are_offered():
    (asked,) = about_new_data(table("x", [1.5, -0.2, 0.4, 2.2, -1.1]), {}).asked
    assert asked.labels == ("Measurements",)


@pytest.mark.parametrize(
    ("header", "levels", "sigmas", "size"),
    [
        ("x1,x2,x3", (10, 10, 10), (1, 1, 1), 3),
        ("left,middle,right", (10, 10, 10), (1, 1, 1), 3),
        ("x1,x2,x3", (10, 16, 10), (1, 1, 1), 1),
        ("x1,x2,x3", (10, 10, 10), (1, 0.1, 1), 1),
        ("a (mm),b (g),c (mm)", (10, 10, 10), (1, 1, 1), 1),
    ],
)
def test_only_columns_of_one_level_spread_and_unit_are_a_subgroup(header, levels, sigmas, size):
    columns = np.random.default_rng(2).normal(levels, sigmas, (40, 3)).round(2).T
    assert propose(table(header, *columns)).design.model.n == size


def test_values_beside_their_ranges_are_finished_means():
    items = np.random.default_rng(2).normal(10, 0.2, (30, 5))
    source = table("Media,Rango", items.mean(axis=1).round(3), np.ptp(items, axis=1).round(2))
    assert chosen(source) == ["Media", "Measurements", "The finished mean of a subgroup"]


def test_times_beside_a_status_get_a_life_test():
    states = ["failed", "running", "failed", "running", "running", "failed"]
    design = propose(table("Hours,State", [410, 900, 130, 900, 900, 760], states)).design
    assert (design.spec.kind, design.data.status) == ("life-test", "State")
    assert (design.model.mean0, design.model.mean1) == (1000, 500)  # 4,000 hours, 3 failures.


def test_a_nominal_for_each_row_is_asked_about():
    rng = np.random.default_rng(4)
    nominals = rng.choice([10.0, 12.5, 25.0], 60)
    source = table("Weight,Nominal", rng.normal(nominals, 0.2).round(2), nominals)
    found = about_new_data(source, {})
    design = found.proposal.design
    assert (design.data.columns, design.data.expected) == (("Weight",), "Nominal")
    assert not design.several
    assert design.model.sigma == pytest.approx(0.2, rel=0.3)
    assert about_new_data(source, {found.asked[0].key: "No"}).source.expected is None


def test_a_target_beside_a_status_leaves_a_life_test():
    hours, states = [410, 900, 130, 900, 800, 760], ["failed", "running"] * 3
    design = propose(table("Hours,State,Target hours", hours, states, [900, 950] * 3)).design
    assert (design.spec.kind, design.data.expected) == ("life-test", None)


def test_the_form_asks_for_no_case_mix_that_the_data_gives():
    def asks(design):
        return "model.risks" in [e.key for group in Form.of(design).groups for e in group.entries]

    source = table("Failed,Risk", [0, 1, 0], [0.1, 0.2, 0.3])
    source = structs.replace(source, expected="Risk")
    design = Design(RiskAdjusted(), CusumSpec(h=3.0), data=source)
    assert not asks(design)
    assert asks(replace(design, model=RiskAdjusted([0.1, 0.2])))
    assert asks(replace(design, data=structs.replace(source, expected=None)))


def test_the_baseline_stops_before_a_step():
    values = np.random.default_rng(2).normal(10, 0.2, 60) + (np.arange(60) >= 15)
    proposal = propose(table("Weight", values.round(2)))
    assert proposal.design.data.baseline == (1, 15)
    assert "steps" in proposal.reasons["model.mu0"]


@pytest.mark.parametrize(
    ("values", "cause"), [([1.5, 2.5, 1.7], "has 3 samples"), ([2.5] * 30, "Every value is 2.5")]
)
def test_data_that_gives_no_baseline_says_why(values, cause):
    with pytest.raises(InputError, match=cause):
        propose(table("Weight", values))


def entries(form):
    return {entry.key: entry for group in form.groups for entry in group.entries}


def switched(source, *measures):
    """The form of a proposal after other kinds of data were chosen, and its baseline has acted."""
    form = Form.of(propose(source).design)
    for measure in measures:
        form = form.edited("measure", measure)
        form = form.estimated(Study(form.design).running().design)
    return form


def test_a_chart_of_counts_has_round_constants_which_follow_the_shift():
    form = Form.of(propose(SOURCES["poisson"]).design)
    assert next(group for group in form.groups if group.key == "other").folded
    for shift in ("50", "80"):
        study = Study(form.edited("shift", shift).design)
        for side in (study.procedure.upper, study.procedure.lower):
            usual, changed = side.model.mean0, side.model.mean1
            assert side.k == round((changed - usual) / np.log(changed / usual), 1)
            assert side.h == pytest.approx(round(side.h, 1))


@pytest.mark.parametrize("measure", ["poisson", "negative-binomial"])
def test_another_kind_of_count_keeps_both_sides_and_the_size_of_the_change(measure):
    old, new = (switched(SOURCES["binomial"], *each).design for each in ((), (measure,)))
    assert (new.model.kind, new.spec.two_sided, new.spec.round_k) == (measure, True, True)
    assert new.model.at0 == pytest.approx(80 * old.model.p0, rel=1e-3)
    assert new.model.at1 / new.model.at0 == pytest.approx(old.model.p1 / old.model.p0, rel=1e-3)


def test_another_kind_of_measurement_keeps_the_subgroups_and_gives_the_first_back():
    source = table("sample,Bore", np.arange(150) // 5, RNG.normal(9, 0.1, 150).round(3))
    assert switched(source, "lognormal").design.model.n == 5
    assert switched(source, "normal-limit").design.model.kind == "normal-limit"
    assert switched(source, "normal-limit", "normal-mean").design == propose(source).design


def test_a_changed_direction_is_still_announced_after_the_baseline_has_acted():
    assert "one way" in entries(switched(SOURCES["poisson"], "exponential"))["direction"].note


def test_dates_of_failures_are_preferred_to_a_column_of_numbers():
    dates = [f"2026-03-{day:02}" for day in (1, 4, 5, 12, 14, 25)]
    model = propose(table("Broke down,Cost", dates, [9.5, 3, 4, 12, 7, 5])).design.model
    assert (model.kind, model.mean0) == ("exponential", 24 / 5)


def test_counts_out_of_a_span_of_time_are_a_rate():
    model = propose(table("n,hours", [4, 5, 9, 10, 9], [100, 110, 220, 240, 230])).design.model
    assert model.kind == "poisson"
    assert model.mean0 / model.exposure == pytest.approx(37 / 900, rel=1e-3)


def test_a_running_total_or_an_unrelated_life_is_no_sample_size():
    rng = np.random.default_rng(7)
    gaps, lives = rng.geometric(1 / 90, 60), rng.geometric(1 / 4000, 60)
    for beside in (gaps.cumsum(), lives):
        assert not propose(table("a,b", gaps, beside)).design.data.sizes


def test_counts_that_follow_a_column_are_out_of_it():
    rng = np.random.default_rng(7)
    orders = rng.integers(15, 70, 30)
    design = propose(table("in_time,orders", rng.binomial(orders, 0.6), orders)).design
    assert (design.model.kind, design.data.sizes) == ("binomial", "orders")


def test_a_column_that_numbers_the_subgroups_is_not_the_values():
    depths = np.random.default_rng(7).normal(40, 2, 60).round(1)
    design = propose(table("time,depth", np.repeat([2, 4, 6, 8, 10, 12], 10), depths)).design
    assert (design.data.columns, design.data.subgroup) == (("depth",), "time")


def test_values_of_any_name_that_only_rise_are_asked_about():
    totals = np.random.default_rng(7).exponential(20, 40).cumsum().round(1)
    assert any("never falls" in x.text for x in about_new_data(table("p7", totals), {}).asked)


@pytest.mark.parametrize("count", [3, 60])
def test_a_column_of_machines_gets_one_design_for_all(count):
    values = np.random.default_rng(1).normal(10, 0.2, (30, count))
    lines = [
        f"2026-03-{day + 1:02},M{machine},{value:.2f}"
        for (day, machine), value in np.ndenumerate(values)
    ]
    design = propose(DataSource(text="\n".join(["Date,Machine,Fill", *lines]))).design
    assert (design.data.by, design.data.where, design.model.n) == (("Machine",), (), 1)


@pytest.mark.parametrize(
    ("header", "levels", "each"),
    [
        ("M1,M2,M3", (10, 10, 10), True),
        ("Bore,Mass,Gap", (10, 700, 3), True),
        ("jar 1,jar 2,jar 3", (10, 10, 10), False),
    ],
)
def test_columns_side_by_side_are_series_unless_they_are_a_subgroup(header, levels, each):
    values = np.random.default_rng(1).normal(levels, 0.2, (30, 3))
    text = "\n".join([header, *(",".join(f"{x:.2f}" for x in row) for row in values)])
    data = propose(DataSource(text=text)).design.data
    assert (data.each, data.columns) == (each, tuple(header.split(",")))


@pytest.mark.parametrize("names", ["X1,X2,X3,X4", "a,b,c,d"])
@pytest.mark.parametrize("summaries", [("mean", "ptp"), ("mean",), ("ptp", "mean")])
def test_the_means_and_ranges_beside_subgroups_are_no_series(names, summaries):
    items = np.random.default_rng(2).normal(25, 0.01, (4, 30)).round(3)
    figures = (getattr(np, name)(items, axis=0).round(4) for name in summaries)
    design = propose(table(",".join((names, *summaries)), *items, *figures)).design
    assert (design.model.n, design.data.columns) == (4, tuple(names.split(",")))
    assert not design.data.several


def test_no_absurdly_wide_limit_is_sought_for_a_baseline_of_six_counts():
    source = table("Inspected,Defective", [40] * 6, [0, 0, 2, 3, 1, 0])
    found = Study(propose(source).design).assessment.arl0_range
    assert found.low < 30 < found.high
    assert found.chart is None


def test_sizes_that_vary_about_the_designs_are_noted_and_no_warning():
    rng = np.random.default_rng(3)
    sizes = rng.integers(180, 320, 60)
    design = propose(table("Inspected,Rejects", sizes, rng.binomial(sizes, 0.04))).design

    def note(design):
        blocks = Study(design).section("data").blocks
        return next(each for each in blocks if "a size of" in getattr(each, "text", ""))

    assert (note(design).tone, "give the design" in note(design).text) == ("plain", False)
    source = structs.replace(design.data, baseline=None, estimated=None)
    other = note(replace(design, model=replace(design.model, n=100), data=source))
    assert (other.tone, "give the design" in other.text) == ("warning", True)


@pytest.mark.parametrize("words", [("no", "yes"), (0, 1)])
def test_outcomes_beside_their_risks_get_a_risk_adjusted_chart(words):
    outcomes = [words[index in (5, 20)] for index in range(30)]
    design = propose(table("Predicted risk,Failed", [0.05, 0.1, 0.2] * 10, outcomes)).design
    assert (design.model.kind, design.data.expected) == ("risk-adjusted", "Predicted risk")
    assert "In all, 2 failed against 3.5" in repr(Study(design).section("data"))


def test_undated_blocks_of_machines_are_series():
    hours = np.random.default_rng(1).exponential(300, 90).round(1)
    source = table("Pump,Hours between failures", np.repeat(["P1", "P2", "P3"], 30), hours)
    assert propose(source).design.data.by == ("Pump",)


def test_a_mean_count_names_the_exposure_that_it_is_for():
    source = table("Area,Flaws", [50, 200] * 5, [10, 40] * 5)
    source = structs.replace(source, columns=("Flaws",), sizes="Area")
    design = Design(Poisson(5, 10, exposure=100), CusumSpec(h=5.0), data=source)
    verdict = Study(design).section("data").blocks[0].text
    assert "rose to about 20 per exposure of 100" in verdict
