"""Counts in samples of unequal size, from the file to the report."""

import pytest
from msgspec import structs

from cusumgui import Poisson
from cusumgui.catalog.cusum import CusumSpec
from cusumgui.cli import main
from cusumgui.content.blocks import Table, Text
from cusumgui.dataset.stages import running_design
from cusumgui.design.design import Design
from cusumgui.reading.source import DataSource
from cusumgui.study.design_file import dumps, loads
from cusumgui.study.study import Study


@pytest.fixture
def source(tmp_path):
    path = tmp_path / "cases.csv"
    path.write_text("cases,days\n4,1000\n5,1100\n9,2200\n10,2400\n9,2300\n")
    return DataSource(path=str(path), columns=("cases",), sizes="days")


def words(design, key):
    blocks = Study(design).section(key).blocks
    return " ".join(
        b.note if isinstance(b, Table) else b.text for b in blocks if isinstance(b, Table | Text)
    )


def test_a_steady_rate_does_not_alarm_from_the_command(source, tmp_path, capsys):
    design = tmp_path / "design.toml"
    design.write_text(dumps(Design(Poisson(4, 8, 1000), CusumSpec(arl0=370.0))), encoding="utf-8")
    main(["monitor", str(design), source.path, "--column", "cases", "--sizes", "days"])
    assert "No alarm in 5 samples." in capsys.readouterr().out
    main(["monitor", str(design), source.path, "--column", "cases"])
    assert "No alarm" not in capsys.readouterr().out


def test_the_report_says_what_size_its_rule_and_figures_are_for(source):
    design = Design(Poisson(4, 8, 1000), CusumSpec(arl0=370.0), data=source)
    assert "for samples of size 1,000. For another size, multiply" in words(design, "summary")
    assert "size" not in words(Design(Poisson(4, 8), design.spec), "summary")


@pytest.mark.parametrize(("exposure", "used"), [(2000, 2000), (10_000, 10_000), (1, 1800)])
def test_a_baseline_keeps_an_exposure_that_was_given_and_else_takes_the_datas(
    source, exposure, used
):
    data = structs.replace(source, baseline=(1, 5))
    running = running_design(Design(Poisson(4, 8, exposure), CusumSpec(arl0=370.0), data=data))
    assert running.model.exposure == used
    assert running.model.mean0 == pytest.approx(37 / 9000 * used, rel=2e-4)
    assert running.model.mean1 == pytest.approx(2 * running.model.mean0)
    assert running_design(running) == running
    assert "From 5 samples with an exposure of 9,000." in words(running, "data")


def test_an_exposure_of_one_stays_out_of_the_file():
    assert "exposure" not in dumps(Design(Poisson(4, 8), CusumSpec(h=4.0)))
    assert loads(dumps(Design(Poisson(4, 8, 2.5), CusumSpec(h=4.0)))).model.exposure == 2.5
