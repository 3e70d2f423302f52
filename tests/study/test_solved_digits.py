"""A result that lands on a round number is shown as any other is."""

import pytest

from cusumgui.study.content.tables import column
from cusumgui.study.words.digits import format_cell
from cusumgui.study.words.wording import percent_text


@pytest.mark.parametrize("risk", [0.05, 0.05 * (1 + 1e-13)])
def test_a_risk_that_is_met_reads_the_same_whatever_its_last_bits(risk):
    assert percent_text(risk, 1e-12) == "5.00%"
    assert format_cell(risk, column("α", 1e-12)) == "0.05000"


def test_what_is_exact_is_not_padded():
    assert percent_text(0.05) == "5%"
    assert format_cell(12.5, column("Median (hours)", 1e-12, 6, whole=True)) == "12.5"
