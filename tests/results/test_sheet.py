from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import cusumgui as cg
from cusumgui.design.conditions import Conditions
from cusumgui.models import MODELS
from cusumgui.study.examples import new_design
from cusumgui.study.study import Study
from tests.sheets import CHARTS, TESTS, design, samples, sheet_of


def constants(sheet):
    return {each.title: each.given for each in sheet.log.constants}


def figures(sheet, row=0):
    texts = sheet.figures.rows[row][1:]
    return [float(text.removeprefix("about ").removesuffix("%")) for text in texts]


def verdicts(sheet, rows):
    """The number and the verdict of each row that has one, starting afresh after it."""
    log = sheet.log
    found, start = [], 0
    while start < len(rows):
        for number, row in enumerate(log.run(rows[i] for i in range(start, len(rows))), start + 1):
            if (verdict := row[log.worked[-1]]) != log.calm:
                found.append((number, verdict))
                break
        start = number
    return found


def test_sheet_has_the_figures_of_its_own_constants():
    """k = 0.5 and h = 4.77 come to h = 4.8, whose ARL0 is 380.0 by Siegmund's formula to 1%."""
    chart = design(cg.NormalMean(500, 502, 4, 4), "cusum", arl0=370.0, two_sided=True)
    sheet = Study(chart).sheet()
    assert [constants(sheet)[f"Upper {name}"] for name in ("reference", "limit")] == [501, 9.6]
    b = 4.8 + 1.166
    assert figures(sheet)[0] == pytest.approx(np.exp(b) - b - 1, rel=0.011)
    assert figures(sheet, 1)[0] == 370
    assert "every 380 samples" in sheet.promise


def test_limits_of_a_shewhart_chart_give_its_arls():
    sheet, normal = sheet_of("shewhart"), stats.norm(10, 1.37)
    low, high = (constants(sheet)[f"{side} limit"] for side in ("Lower", "Upper"))
    expected = [1 / (normal.cdf(low - shift) + normal.sf(high - shift)) for shift in (0, 4, -4)]
    assert figures(sheet) == pytest.approx(expected, rel=5e-4)


def test_constants_that_are_round_already_stay():
    sheet = Study(design(cg.NormalMean(10, 11), "cusum", h=4.77)).sheet()
    assert constants(sheet) == {"Reference": 10.5, "Start": 0, "Limit": 4.77}
    assert len(sheet.figures.rows) == 1


def test_negative_reference_is_added():
    sheet = Study(design(cg.NormalMean(-3, -2), "cusum", h=4.0)).sheet()
    assert "add (measurement + 2.5)" in sheet.steps[1]


def test_tuned_design_has_the_figures_of_its_own_process():
    """An autocorrelation of 0.25 cuts an ARL0 of 370 to about 103."""
    chart = design(cg.NormalMean(0, 1), "cusum", h=4.77, two_sided=True)
    sheet = Study(replace(chart, tuned_for=Conditions(autocorrelation=0.25))).sheet()
    assert figures(sheet)[0] == pytest.approx(103, rel=0.02)
    assert "autocorrelation of 0.25" in sheet.promise


@pytest.mark.parametrize("name", CHARTS)
def test_rounding_brings_no_more_false_alarms_and_little_delay(name):
    sheet = sheet_of(name)
    (arl0, *delays), (before, *earlier) = figures(sheet), figures(sheet, -1)
    assert arl0 >= 0.999 * min(before, CHARTS[name].spec.arl0 or before)
    assert all(now <= 1.032 * then for now, then in zip(delays, earlier, strict=True))
    limits = [x for title, x in constants(sheet).items() if title.lower().endswith("limit")]
    assert all(float(f"{x:.5g}") == x for x in limits)


@pytest.mark.parametrize("name", ["falling", "weibull", "binomial", "held ewma", "roberts"])
def test_running_the_sheet_takes_as_long_as_it_says(name):
    sheet, model = sheet_of(name), CHARTS[name].model
    alarms = verdicts(sheet, samples(model, model.at1, 12_000).tolist())
    lengths = np.diff([0, *(number for number, _ in alarms)])
    assert abs(lengths.mean() - figures(sheet)[1]) < 4 * stats.sem(lengths)


@pytest.mark.parametrize("name", TESTS)
def test_running_a_test_has_the_risk_that_it_says(name):
    sheet, model = sheet_of(name), TESTS[name].model
    decisions = verdicts(sheet, samples(model, model.at1, 12_000).tolist())
    accepted = [verdict == "ACCEPT" for _, verdict in decisions]
    assert abs(np.mean(accepted) - figures(sheet)[1] / 100) < 4 * stats.sem(accepted)
    assert figures(sheet)[0] <= 100.1 * TESTS[name].spec.alpha


@pytest.mark.parametrize(
    "model_type", [m for m in MODELS.values() if m.from_form(m.example).adapter.has_level]
)
def test_each_model_works_its_figure_out_as_it_reads_data(model_type):
    chart = design(model_type.from_form(model_type.example), "cusum", arl0=100.0)
    sheet = Study(chart).sheet()
    rows = list(sheet.log.run(sheet.log.examples))
    found = cg.monitor(sheet.procedure, np.squeeze(sheet.log.examples))
    path = found.upper if chart.model.rising else found.lower
    sums = [row[sheet.log.worked[-2]] for row in rows]
    assert sums == pytest.approx(path * (chart.model.process_scale or 1))
    assert sums[-1] > 0


def test_model_that_cannot_be_run_by_hand_is_refused():
    model = cg.Custom(stats.norm(0, 1), stats.norm(1, 1))
    with pytest.raises(cg.InputError, match="cannot be worked out by hand"):
        Study(replace(new_design(), model=model, spec=CHARTS["times"].spec)).sheet()
