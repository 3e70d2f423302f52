"""Sampling plans in the design file, the form, the report and the commands."""

import json
from dataclasses import replace

import pytest
from scipy import stats

from cusumgui import Binomial, NormalMean, Poisson, SamplingPlan
from cusumgui.cli import main
from cusumgui.content.blocks import Figure, Table
from cusumgui.form.state import Form
from cusumgui.render.plain import report_text
from cusumgui.results.pins import pinned
from cusumgui.study.design_file import dumps, loads
from cusumgui.study.study import Study, report_sections

ITEMS = 'kind = "binomial"\np0 = 0.01\np1 = 0.1'
FIFTIES = ITEMS + "\nn = 50"
LINES = "slope = 0.0394\nh_accept = 0.931\nh_reject = 0.922\nmax_n = 65\nlast_accept = 2"
DOUBLE = "accept = [1, 4]\nreject = [4, 5]"


def text_of(model, keys, kind="sampling-plan"):
    return f'[model]\n{model}\n[procedure]\nkind = "{kind}"\n{keys}\n'


def tables(study, key):
    return [block for block in study.section(key).blocks if isinstance(block, Table)]


@pytest.mark.parametrize(
    ("model", "keys", "title", "plan"),
    [
        (FIFTIES, DOUBLE, "Double", SamplingPlan(Binomial(0.01, 0.1, 50), [1, 4], [4, 5])),
        (FIFTIES, "accept = [2]\nreject = [3]\nlot_size = 50", "Single", None),
        (ITEMS, LINES + "\nlot_size = 130", "Sequential", None),
        (ITEMS, "alpha = 0.05\nbeta = 0.1\nlot_size = 30", "Sequential", None),
        (
            'kind = "poisson"\nmean0 = 1\nmean1 = 2',
            'accept = ["#", 3]\nreject = [4, 4]',
            "Sequential",
            SamplingPlan(Poisson(1, 2), [None, 3], [4, 4]),
        ),
        ('kind = "poisson"\nmean0 = 2\nmean1 = 1', "alpha = 0.05\nbeta = 0.1", "Sequential", None),
    ],
)
def test_each_way_to_state_it_is_read_saved_shown_and_reported(model, keys, title, plan):
    design = loads(text_of(model, keys))
    study = Study(design)
    assert plan in (None, study.procedure)
    assert study.solved.title == f"{title} sampling plan"
    assert loads(dumps(design)) == design
    form = Form.of(design).solved(study.headline()).edited("mode", "table").edited("title", "x")
    assert Study(form.design).procedure == study.procedure
    design = pinned(design, study.solved)
    assert loads(dumps(design)) == design
    assert "cannot be shown" not in report_text(
        Study(design).report([c[0] for c in report_sections(design)])
    )
    assert study.sheet().checklist.rows


def test_the_table_is_shown_in_spans_of_items():
    (table,) = tables(Study(loads(text_of(ITEMS, LINES))), "plan")
    assert table.rows[1:3] == (("2 to 23", None, 2), ("24 to 27", 0, 2))
    double = Study(loads(text_of(FIFTIES, DOUBLE)))
    assert tables(double, "plan")[0].rows == (("50", 1, 4), ("100", 4, 5))
    second = stats.binom.pmf([2, 3], 50, 0.01).sum()
    assert double.headline().figures[2].text == f"{50 + 50 * second:.2f} (items)"


@pytest.mark.parametrize(
    "typed",
    [
        "# 4\n4 5",
        "50 # 4\n100 4 5",
        "1 - 4\n2 4 5",
        "Sample\tSize\tCumulative\tAc\tRe\nFirst\t50\t50\t#\t4\nSecond\t50\t100\t4\t5\n",
        "items;reject;accept\n50;4;\n100;5;4",
        "n,Ac,Re\n50,*,4\n100,4,5",
        "n c r\n50 # 4\n50 4 5",
        "n\tr\tc\n50\t4\t#\n50\t5\t4",
        "50 # 4\n50 4 5",
    ],
)
def test_a_table_is_read_as_people_type_and_paste_it(typed):
    form = Form.of(loads(text_of(FIFTIES, DOUBLE))).edited("accept", typed)
    assert Study(form.design).procedure == SamplingPlan(Binomial(0.01, 0.1, 50), [None, 4], [4, 5])


def test_the_form_shows_whether_it_read_stage_sizes_or_totals_and_can_switch():
    def shown(form):
        entries = {each.key: each for group in form.groups for each in group.entries}
        return entries["table_reading"].value, entries["table_reading"].reason

    def beta(second):
        first = stats.binom(40, 0.06)
        return first.cdf(1) + first.pmf([2, 3, 4]) @ stats.binom.cdf([2, 1, 0], second, 0.06)

    form = Form.of(loads(text_of(ITEMS, DOUBLE)))
    form = form.edited("accept", "Sample size\tAc\tRe\n40\t1\t5\n80\t4\t5")
    assert shown(form) == ("sizes", "Items so far at each stage: 40, 120.")
    assert Study(form.design).procedure.oc(0.06) == pytest.approx(beta(80))
    form = form.edited("table_reading", "totals")
    assert shown(form) == ("totals", "Items so far at each stage: 40, 80.")
    assert Study(form.design).procedure.oc(0.06) == pytest.approx(beta(40))
    assert (round(beta(80), 3), round(beta(40), 3)) == (0.345, 0.526)


def test_spans_and_stages_of_unequal_size_are_counted_in_items():
    form = Form.of(loads(text_of(ITEMS, DOUBLE)))
    plan = Study(form.edited("accept", "2-3: - 2\n5 to 6 0 2\n8 1 2").design).procedure
    assert plan.accept == (None, None, None, None, 0, 0, None, 1)
    assert plan.reject == (None, 2, 2, None, 2, 2, None, 2)


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("50 1 4\n100 4 6", "Row 2 is the last, so it must decide"),
        ("50 4 4\n100 4 5", "In row 1, the reject number 4 must be above"),
        ("total ac re\n50 1 4\n50 4 5", "In row 2, the count must go on from the 50"),
        ("50 1 4\n120 4 5", "In row 2, the items so far must be a multiple of the sample size"),
        ("50 1 4\n100 5", "In row 2, there must be 3 cells"),
        ("50 1.5 4\n100 4 5", "In row 1, a number must be a whole number"),
        ("50 1 4\n1e14 4 5", "In row 2, there are more than"),
    ],
)
def test_a_table_that_is_refused_names_its_row_and_stays_as_typed(typed, message):
    form = Form.of(loads(text_of(FIFTIES, DOUBLE))).edited("accept", typed)
    (entry,) = [e for group in form.groups for e in group.entries if e.key == "accept"]
    assert (form.design, entry.value) == (None, typed)
    assert message in entry.error


def test_a_lot_that_cannot_have_the_quality_levels_says_which_it_has():
    (warning,) = Study(loads(text_of(ITEMS, LINES + "\nlot_size = 130"))).headline().warnings
    assert "for 1 (0.769%) and for 13 (10%) among its 130" in warning


@pytest.mark.parametrize(
    ("items", "decision", "at", "says"),
    [
        ([0] * 30, "accept", 24, "Accept at sample 24, with a total of 0 in 24 items"),
        ([0, 0, 1, 0, 1], "reject", 5, "Reject at sample 5, with a total of 2 in 5 items"),
        ([0, 0, 1, 0], "continue", None, "Go on: accept at 50 items if no more are found"),
    ],
)
def test_the_command_follows_the_table(tmp_path, capsys, items, decision, at, says):
    (design := tmp_path / "lot.toml").write_text(text_of(ITEMS, LINES))
    (data := tmp_path / "lot.csv").write_text("defective\n" + "\n".join(map(str, items)))
    assert main(["monitor", str(design), str(data), "--format", "json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["decision"], found["decided_at"]) == (decision, at)
    assert main(["monitor", str(design), str(data)]) == 0
    assert says in " ".join(capsys.readouterr().out.split())


def test_a_capped_sprt_shows_where_its_decision_is_certain():
    study = Study(loads(text_of(ITEMS, "a = -2.2\nb = 2.9\nmax_n = 65", "sprt")))
    full, curtailed = tables(study, "decisions")
    assert max(row[2] or 0 for row in full.rows) > max(row[2] or 0 for row in curtailed.rows) == 3


@pytest.mark.parametrize("kind", ["normal-mean", "normal-limit"])
@pytest.mark.parametrize("side", ["upper", "lower"])
def test_a_test_against_a_limit_shows_its_oc_by_fraction(kind, side):
    model = f'kind = "{kind}"\np0 = 0.01\np1 = 0.1\nsigma = 1.2\n{side} = 200'
    design = loads(text_of(model, "alpha = 0.05\nbeta = 0.1", "sprt"))
    plain = NormalMean.from_limit(0.01, 0.1, 1.2, **{side: 200})
    assert (design.model.at0, design.model.at1) == (plain.mu0, plain.mu1)
    assert loads(dumps(design)) == design == Form.of(design).edited("title", "").design
    study = Study(design)
    assert "Good quality (1% past the limit)" in study.headline().sentence
    ocs = {round(row[0], 9): row[2] for row in tables(study, "fractions")[0].rows}
    assert (ocs[1], ocs[10]) == pytest.approx((0.95, 0.1), rel=1e-6)


def test_plans_with_samples_of_different_sizes_are_compared_in_items():
    double = Study(loads(text_of(FIFTIES, DOUBLE)))
    pins = pinned(double.design, double.solved).pins
    side_by_side, by_value = tables(
        Study(replace(loads(text_of(ITEMS, LINES)), pins=pins)), "compare"
    )
    items = 50 + 50 * stats.binom.pmf([2, 3], 50, 0.01).sum()
    assert side_by_side.rows[1][4] == pytest.approx(items)
    assert side_by_side.note.startswith("In items")
    assert next(row[2] for row in by_value.rows if row[0] == 0.01) == pytest.approx(items)


def test_the_five_parameters_start_from_the_plan_in_hand():
    study = Study(loads(text_of(ITEMS.replace("0.1", "0.03"), "alpha = 0.05\nbeta = 0.1")))
    form = Form.of(study.design).solved(study.headline()).edited("mode", "lines")
    found = Study(form.design).solved.result
    assert (found.alpha, found.beta) == pytest.approx((0.05, 0.1), rel=0.3)


@pytest.mark.parametrize(
    ("text", "key", "accepts", "rejects"),
    [
        (
            text_of(ITEMS + "\nn = 100", "accept = [4]\nreject = [5]"),
            "plan",
            [(100, 0, 4)],
            [(100, 5)],
        ),
        (text_of(FIFTIES, DOUBLE), "plan", [(50, 0, 1), (100, 0, 4)], [(50, 4), (100, 5)]),
        (
            text_of(ITEMS, 'accept = ["-", "-", "-", 0]\nreject = ["-", "-", "-", 1]'),
            "plan",
            [(4, 0, 0)],
            [(4, 1)],
        ),
        (
            text_of(FIFTIES, DOUBLE) + '[data]\ntext = "bad\\n2"',
            "data",
            [(1, 0, 1), (2, 0, 4)],
            [(1, 4), (2, 5)],
        ),
        # The ratio is 2.398 times the total, less 4.766 for each sample.
        (
            text_of(FIFTIES, "a = -2.2\nb = 2.9\nmax_n = 2", "sprt"),
            "decisions",
            [(1, 0, 1), (2, 0, 3)],
            [(1, 4), (2, 4)],
        ),
    ],
)
def test_a_decision_is_drawn_only_where_it_can_be_made(text, key, accepts, rejects):
    figure = next(b for b in Study(loads(text)).section(key).blocks if isinstance(b, Figure))
    accept, reject = (s for s in figure.series if s.label in ("Accept", "Reject"))
    assert not figure.regions
    assert list(zip(accept.x, *accept.y_bounds, strict=True)) == accepts
    assert list(zip(reject.x, reject.y_bounds[0], strict=True)) == rejects
