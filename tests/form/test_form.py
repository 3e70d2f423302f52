from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cusumgui import NormalMean
from cusumgui.catalog.cusum import CusumSpec
from cusumgui.design.conditions import Conditions
from cusumgui.design.design import Design, ReportSettings
from cusumgui.errors import InputError
from cusumgui.form.state import Form
from cusumgui.models import MODELS
from cusumgui.study.design_file import dumps, loads
from cusumgui.study.study import Study

FILL = Design(NormalMean(500, 502, 4, 4), CusumSpec(two_sided=True, arl0=370.0), unit="g")


def solved(form):
    try:
        return form.solved(Study(form.design).headline())
    except InputError as error:
        return form.failed(error)


def entries(form):
    shown = [entry for group in form.groups for entry in group.entries]
    return {entry.key: entry for entry in (*shown, *(e.twin for e in shown if e.twin))}


@pytest.fixture
def form():
    return solved(Form.of(FILL))


def test_the_first_view_is_short_and_asks_what_is_measured(form):
    shown = [entry for group in form.groups if not group.folded for entry in group.entries]
    assert shown[0].label == "What do you measure?"
    assert len(shown) <= 12


def test_a_solved_limit_shows_in_both_units(form):
    shown = entries(form)
    assert (shown["h"].value, shown["h"].placeholder) == ("", "4.774")
    assert (shown["h.process"].placeholder, shown["h.process"].unit) == ("9.548", "g")
    assert (shown["k"].placeholder, shown["k.process"].placeholder) == ("0.5", "1")


def test_a_limit_typed_in_process_units_takes_the_place_of_the_target(form):
    form = form.edited("h.process", "9,5")
    assert form.design.spec == CusumSpec(two_sided=True, h=4.75)
    assert form.edited("model.sigma", "2").design.spec.h == 9.5
    assert entries(form.edited("h", "4"))["h.process"].placeholder == "8"


def test_a_slider_gives_a_number_that_one_would_type(form):
    assert entries(form.edited("h", 4.123456))["h"].value == "4.12"


def test_a_change_of_mode_keeps_the_chart(form):
    form = solved(form.edited("mode", "limit"))
    assert form.design.spec.h == 4.774
    # Lucas and Crosier give 168 for h = 4.
    form = solved(form.edited("h", "4")).edited("mode", "arl0")
    assert form.design.spec.arl0 == pytest.approx(168, abs=0.5)


def test_a_headstart_becomes_a_share_where_k_is_chosen(form):
    form = solved(form.edited("h", "4").edited("headstart", "2")).edited("mode", "best")
    assert (form.design.spec.headstart, form.design.spec.headstart_fraction) == (0, 0.5)


def test_direction_and_shift_follow_each_other(form):
    down = form.edited("direction", "down")
    assert (down.design.model.at1, down.design.spec.two_sided) == (498, False)
    assert entries(down.edited("model.mu1", "503"))["direction"].value == "up"


def test_the_subgroup_size_is_solved_and_then_kept(form):
    form = solved(form.edited("mode", "subgroup").edited("arl1", "3"))
    size = int(entries(form)["model.n"].placeholder)
    assert size > 4
    assert form.edited("mode", "arl0").design.model.subgroup_size == size


@pytest.mark.parametrize(
    ("key", "text"),
    [
        ("model.sigma", "0"),
        ("model.sigma", "four"),
        ("model.mu1", "500"),
        ("model.n", "2.5"),
        ("arl0", "1,000"),
        ("headstart", "120%"),
        ("interval", "-1"),
    ],
)
def test_a_bad_entry_is_marked_at_its_field_in_its_words(form, key, text):
    form = form.edited(key, text)
    assert form.design is None
    assert list(form.errors) == [key]
    assert entries(form)[key].label in entries(form)[key].error
    assert "mu0" not in form.errors[key]


@pytest.mark.parametrize(
    ("key", "text"), [("arl0", "0.5"), ("h.process", "-1"), ("k", "-1"), ("other.shift_to", "501")]
)
def test_an_error_of_the_solver_is_marked_at_its_field(form, key, text):
    assert list(solved(form.edited(key, text)).errors) == [key]


def test_a_bad_entry_keeps_the_models_entries_and_hides_the_old_solution(form):
    counts = solved(form.edited("measure", "poisson"))
    broken = counts.edited("model.mean0", "x")
    assert entries(broken).keys() == entries(counts).keys()
    assert entries(broken)["h"].placeholder == ""


def test_a_change_elsewhere_keeps_what_was_typed(form):
    form = form.edited("h.process", "9,5")
    design = replace(form.design, report=ReportSettings(author="Quality"))
    form = form.rebased(design)
    assert form.design == design
    assert entries(form)["h.process"].value == "9,5"


@pytest.mark.parametrize("measure", MODELS)
def test_every_choice_leads_to_a_design_that_solves(form, measure):
    form = solved(form.edited("measure", measure))
    for kind, _ in entries(form)["kind"].choices:
        of_kind = solved(form.edited("kind", kind))
        for mode, _ in entries(of_kind)["mode"].choices:
            chosen = of_kind.edited("mode", mode)
            if mode == "rate":
                # How many samples a year has is not for the form to guess.
                assert list(chosen.errors) == ["period"]
                chosen = chosen.edited("period", "1e5" if MODELS[measure].timed else "250")
            chosen = solved(chosen)
            assert chosen.errors == {}
            assert (chosen.design.spec.kind, chosen.design.spec.mode_name) == (kind, mode)
            assert all(entry.tip.endswith(".") for entry in entries(chosen).values())


@given(st.data())
def test_any_edits_give_a_design_or_a_marked_error(data):
    form = Form.of(FILL)
    for _ in range(8):
        shown = [*entries(form).values(), *form.tab_entries("performance")]
        entry = data.draw(st.sampled_from(shown))
        if entry.kind == "choice":
            values = st.sampled_from([value for value, _ in entry.choices[:12]])
        elif entry.kind == "flag":
            values = st.booleans()
        else:
            values = st.sampled_from(["", "0", "-1", "0,5", "3", "50%", "1e300", "1e-300", "x"])
        form = form.edited(entry.key, data.draw(values))
        assert (form.design is None) == bool(form.errors)


def test_a_proportion_may_be_typed_as_a_percentage():
    form = Form.of(FILL).edited("measure", "binomial")
    model = form.edited("model.p0", "0,5 %").edited("model.p1", "2%").design.model
    assert (model.p0, model.p1) == (0.005, 0.02)


def edited(form, **typed):
    for key, text in typed.items():
        form = form.edited(key.replace("__", "."), text)
        form = form if form.design is None else solved(form)
    return form


def test_the_mean_to_catch_follows_a_first_edit_of_the_target(form):
    form = edited(form, model__mu0="25.400")
    assert form.errors == {}
    assert (form.design.model.mu0, form.design.model.mu1) == (25.4, 27.4)


@pytest.mark.parametrize(("unit", "mu1"), [("process", 501.5), ("sigmas", 506), ("percent", 507.5)])
def test_a_shift_is_typed_in_any_unit_and_saved_in_it(form, unit, mu1):
    form = edited(form, shift="1,5", shift__unit=unit)
    assert form.design.model.mu1 == mu1
    assert entries(form)["model.mu1"].placeholder == str(mu1)
    reopened = entries(Form.of(loads(dumps(form.design))))
    assert (reopened["shift"].value, reopened["shift.unit"].value) == ("1.5", unit)


def test_a_typed_mean_to_catch_stays_and_shows_its_shift(form):
    form = edited(form, model__mu1="503", shift__unit="sigmas", model__mu0="501")
    assert form.design.model.mu1 == 503
    assert entries(form)["shift"].placeholder == "0.5"


def test_a_shift_that_cannot_be_is_marked_at_the_shift(form):
    assert list(form.edited("shift", "0").errors) == ["shift"]
    form = edited(form, model__mu0="0")
    assert "percentage of 0" in form.edited("shift.unit", "percent").errors["shift"]


def test_false_alarms_per_week_set_the_target_and_the_unit_of_time(form):
    form = edited(form, mode="rate", false_alarms="0,5", per="week", period="84")
    sentence = Study(form.design).headline().sentence
    assert sentence.startswith("On average a false alarm comes every 168 samples (2 weeks)")
    # Lucas and Crosier give 168 for h = 4.
    assert float(entries(form)["h"].placeholder) == pytest.approx(4, abs=0.005)


def test_false_alarms_per_year_of_running_time(form):
    form = edited(form, measure="exponential", unit="h", mode="rate", false_alarms="0.1")
    form = edited(form, period="8760")
    assert Study(form.design).headline().result.arl0 == pytest.approx(10 * 8760 / 1000)


def test_a_test_speaks_of_quality_and_of_whose_risk(form):
    shown = entries(edited(form, measure="binomial", kind="sprt"))
    labels = [shown[key].label for key in ("model.p0", "model.p1", "alpha", "beta")]
    assert labels == ["Good quality", "Bad quality", "Producer's risk α", "Consumer's risk β"]


def test_both_ways_is_set_aside_for_a_test_and_comes_back_announced(form):
    test = edited(form, kind="sprt")
    assert entries(test)["direction"].value == "up"
    assert "one way" in entries(test)["direction"].note
    back = edited(test, alpha="1%", kind="cusum")
    assert back.design == FILL
    assert "Both" in entries(back)["direction"].note
    assert not entries(edited(back, arl0="400"))["direction"].note


def test_a_direction_that_was_chosen_meanwhile_stays(form):
    form = edited(edited(form, kind="sprt", direction="down"), kind="cusum")
    assert entries(form)["direction"].value == "down"


@pytest.mark.parametrize("measure", [name for name in MODELS if name != "normal-mean"])
def test_another_model_and_back_restores_all_that_was_typed(form, measure):
    form = edited(form, kind="ewma", weight="0,15", model__sigma="3,5", shifts="500 501")
    away = form.edited("measure", measure)
    changed = {key for key in ("kind", "direction") if key in entries(away)} & away.notes.keys()
    assert changed == {
        key
        for key in ("kind", "direction")
        if key in entries(away) and entries(away)[key].value != entries(form)[key].value
    }
    back = away.edited("title", "Line 3").edited("measure", "normal-mean")
    assert back.design == replace(form.design, title="Line 3")
    assert entries(back)["model.sigma"].value == "3,5"


def test_another_procedure_and_back_restores_all_that_was_typed(form):
    form = edited(form, h__process="9,5", k="0.6", headstart="50%")
    away = edited(form, kind="ewma", limit="2.9")
    back = edited(away, kind="cusum")
    assert back.design == form.design
    assert entries(back)["h.process"].value == "9,5"
    assert edited(back, kind="ewma").design == away.design


def test_a_change_of_mode_by_typing_is_announced(form):
    assert form.edited("h", "4").notes == {"mode": "Now designed from “A limit that I give”."}


@pytest.mark.parametrize(("key", "away"), [("kind", "sprt"), ("measure", "poisson")])
def test_a_tuning_is_set_aside_with_a_note_and_comes_back(key, away):
    tuned = replace(FILL, tuned_for=Conditions(autocorrelation=0.2, shape={"name": "t", "df": 5.0}))
    form = Form.of(tuned)
    gone = form.edited(key, away)
    assert gone.design.tuned_for is None
    assert "set aside" in entries(gone)[key].note
    assert gone.edited(key, entries(form)[key].value).design == tuned
