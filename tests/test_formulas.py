import pytest

from cusumgui.formulas import Constant, Term, call

A, B = Term(), Term()
K = Constant("Reference", 2.5)


@pytest.mark.parametrize(
    ("formula", "text", "value"),
    [
        (A - (B - K), "A1-(B1-Reference)", 6.5),
        (A - B - K, "A1-B1-Reference", 1.5),
        ((A + 1) * K / (B * 2), "(A1+1)*Reference/(B1*2)", 4.375),
        ((A / B) ** 2, "(A1/B1)^2", 9),
        (call("MAX", 0, B - A), "MAX(0,B1-A1)", 0),
        (
            call("IF", call(">=", A, B + 4), 'say "go"', ""),
            'IF(A1>=B1+4,"say ""go""","")',
            'say "go"',
        ),
    ],
)
def test_formula_is_spelt_as_it_is_worked_out(formula, text, value):
    assert formula.spreadsheet_text({A: "A1", B: "B1", K: "Reference"}) == text
    assert formula.value({A: 6, B: 2}) == value
