"""mypy refuses the slips that someone who adds a procedure is likely to make."""

import subprocess
import sys
from pathlib import Path

import pytest

import cusumgui

OPENING = """
from cusumgui.catalog.cusum.running import CusumView
from cusumgui.catalog.ewma import EwmaSpec, EwmaView, SolvedEwma
from cusumgui.catalog.life_test.solved import SolvedLifeTest
from cusumgui.catalog.life_test.spec import LifeTestSpec
from cusumgui.catalog.sprt.running import sheet
from cusumgui.content.blocks import Action
from cusumgui.procedures import Ewma
from cusumgui.results.headline import Headline
from cusumgui.results.pins import ARL, OC, overlays
from cusumgui.results.register import ProcedureEntry
from cusumgui.results.sections import compare, defaults, run_length
from cusumgui.results.solved.curves import result_of, values_of

solved: SolvedEwma
test: SolvedLifeTest
view: EwmaView
spec: EwmaSpec
headline: Headline
"""

SLIPS = [
    ("solved.result.{}", "arl0", "arl00"),
    ("test.result.{}", "time0", "asn0"),
    ("result_of(solved.procedure).{}", "arl1", "alpha"),
    ("headline.result.{}", "error", "eror"),
    ("solved.procedure.{}()", "run_lengths", "run_lenghts"),
    ("values_of({}, solved.points)", "solved.procedure.arl_error", "solved.procedure.arl_eror"),
    ("values_of({}, solved.points)", "solved.procedure.arl", "'arl'"),
    ("overlays(solved, {}, solved.points)", "ARL", "OC"),
    ("view.solved.procedure.{}", "weight", "h"),
    ("Ewma.design(solved.model, 370, {}=spec.weight)", "weight", "wieght"),
    ("spec.chart(solved.model, {}, 3.0)", "0.2", "'0.2'"),
    ("ProcedureEntry(EwmaSpec, SolvedEwma, [compare.{}])", "CHARTS", "TESTS"),
    ("ProcedureEntry(LifeTestSpec, SolvedLifeTest, [{}])", "compare.TESTS", "run_length.SECTION"),
    ("ProcedureEntry(EwmaSpec, SolvedEwma, defaults.of_chart(), {})", "EwmaView", "CusumView"),
    ("ProcedureEntry(EwmaSpec, SolvedEwma, defaults.of_chart(), sheet={})", "None", "sheet"),
    ("Action('Use', 'A tip.', {})", "solved.design", "solved"),
]


def test_each_slip_fails_and_its_right_form_passes(tmp_path):
    pytest.importorskip("mypy")
    lines = OPENING.splitlines()
    slips = set()
    for template, right, wrong in SLIPS:
        lines += template.format(right), template.format(wrong)
        slips.add(template.format(wrong))
    script = tmp_path / "slips.py"
    script.write_text("\n".join(lines))
    # From the project's folder, mypy shares its settings and its cache with the project's check.
    output = subprocess.run(
        [sys.executable, "-m", "mypy", "--follow-imports=silent", str(script)],
        cwd=Path(cusumgui.__file__).parents[1],
        capture_output=True,
        text=True,
        check=False,
    ).stdout
    errors = (line.partition("slips.py:")[2] for line in output.splitlines() if ": error:" in line)
    assert {lines[int(error.partition(":")[0]) - 1] for error in errors} == slips
