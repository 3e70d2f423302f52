import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cusumgui.content.blocks import Column
from cusumgui.content.tables import column
from cusumgui.content.wording import format_cell, format_number, percent_text, setting_text


@pytest.mark.parametrize(
    ("value", "digits", "text"),
    [
        (930.887, 3, "931"),
        (8.38001, 4, "8.380"),
        (0.25, 4, "0.25"),
        (0.1 + 0.2, 4, "0.3"),
        (502.0, 6, "502"),
        (10000.0, 3, "10000"),
        (12345.6, 4, "1.235e4"),
        (9999.7, 4, "1.000e4"),
        (0.99996, 4, "1.000"),
        (0.00012345, 2, "0.00012"),
        (-1.26e-27, 2, "-1.3e-27"),
        (1e30, 4, "1e30"),
        (-0.0, 4, "0"),
        (123456, 2, "123456"),
        (np.int64(7), 2, "7"),
        (1234567890123, 3, "1.23e12"),
        (math.inf, 4, "> 1e308"),
        (10**400, 4, "> 1e308"),
    ],
)
def test_number_is_written_as_expected(value, digits, text):
    assert format_number(value, digits) == text


@given(st.floats(-1e300, 1e300, allow_subnormal=False), st.integers(1, 14))
def test_text_reads_back_as_the_rounded_value(value, digits):
    assert float(format_number(value, digits)) == float(f"{value:.{digits}g}")


def test_nan_is_never_shown():
    with pytest.raises(ValueError, match="not a number"):
        format_number(math.nan)


def test_cells_of_text_and_empty_cells_pass_through():
    cells = (None, "=1+1", 2 / 3)
    assert [format_cell(cell, Column("x", 2)) for cell in cells] == ["", "=1+1", "0.67"]


@pytest.mark.parametrize("risk", [0.05, 0.05 * (1 + 1e-13)])
def test_a_risk_that_is_met_reads_the_same_whatever_its_last_bits(risk):
    assert percent_text(risk, 1e-12) == "5.00%"
    assert format_cell(risk, column("α", 1e-12)) == "0.05000"


def test_what_is_exact_is_not_padded():
    assert percent_text(0.05) == "5%"
    assert format_cell(12.5, column("Median (hours)", 1e-12, 6, whole=True)) == "12.5"


def test_cancellation_does_not_make_a_round_setting_look_rounded():
    k = (120.07 - 120.03) / 0.08
    assert k != 0.5
    assert setting_text(k) == "0.5"
    assert setting_text(0.5 + 1e-9) == "0.5000"
