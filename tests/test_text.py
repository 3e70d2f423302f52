import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cusumgui.errors import InputError
from cusumgui.text import decode, exact_text, parse_number, parse_numbers


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_every_common_encoding_gives_the_same_text(encoding):
    text = "Füllgewicht;µm\r\n1,5;2 €\r\n"
    assert decode(text.encode(encoding)) == text


@pytest.mark.parametrize("data", [b"PK\x03\x04\x00\x00\x00\x00\x81", b"\xff\xfea", b"\x00" * 64])
def test_what_is_not_text_is_refused(data):
    with pytest.raises(InputError, match="not text"):
        decode(data)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1,5", 1.5),
        (" 1.5 ", 1.5),
        ("1e-3", 0.001),
        ("1,5E+2", 150),
        ("−2,25", -2.25),
        (".5", 0.5),
        ("5.", 5),
        ("0,125", 0.125),
        ("4.774", 4.774),
        ("1234,567", 1234.567),
        ("1,000,000", 1e6),
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("10\u00a0000", 1e4),
        ("1'000", 1000),
    ],
)
def test_numbers_as_people_type_them(text, value):
    assert parse_number(text, "x") == value


@pytest.mark.parametrize(
    "text", ["", "abc", "1O", "nan", "inf", "1e999", "1e-999", "1_0", "1.2.3", "1 5", "5%", "--1"]
)
def test_anything_else_is_an_error_at_the_field(text):
    with pytest.raises(InputError) as caught:
        parse_number(text, "sigma")
    assert caught.value.field == "sigma"


def test_a_thousand_or_one_is_never_guessed():
    with pytest.raises(InputError, match=r"Type 1000 or 1\."):
        parse_number("1,000", "arl0")
    with pytest.raises(InputError, match=r"Type 2500 or 2\.5\."):
        parse_number("2.500", "arl0", large=True)


def test_a_percentage_is_exact():
    assert parse_number("1,1 %", "alpha", percent=True) == 0.011


def test_a_list_keeps_decimal_commas():
    assert parse_numbers("500, 500,5; 501  502.5,", "shifts") == (500, 500.5, 501, 502.5)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_exact_text_reads_back(value):
    assert parse_number(exact_text(value), "x", large=True) == value


@given(st.text() | st.text("0123456789.,'eE+-− %"))
def test_any_text_gives_a_number_or_an_input_error(text):
    try:
        value = parse_number(text, "x", percent=True)
    except InputError:
        return
    assert math.isfinite(value)


@given(st.binary())
def test_any_bytes_give_text_or_an_input_error(data):
    try:
        text = decode(data)
    except InputError:
        return
    assert "\0" not in text
