"""Arithmetic that is written once, and then worked out here or spelt for a spreadsheet.

No text is ever parsed: a formula is a tree of the terms below.
"""

import math
import operator
import statistics
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

_OPERATORS: dict[str, tuple[int, Callable[[Any, Any], Any]]] = {
    ">=": (0, operator.ge),
    "<=": (0, operator.le),
    "<>": (0, operator.ne),
    "&": (1, operator.add),
    "+": (2, operator.add),
    "-": (2, operator.sub),
    "*": (3, operator.mul),
    "/": (3, operator.truediv),
    "^": (4, operator.pow),
}
"""The precedence and the function of each operator. Cells hold numbers, flags, text or lists."""

_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "AND": lambda *tests: all(tests),
    "AVERAGE": lambda *values: statistics.fmean(values),
    "EXP": math.exp,
    "IF": lambda test, then, otherwise: then if test else otherwise,
    "INDEX": lambda values, number: values[round(number) - 1],
    "ISNUMBER": lambda value: isinstance(value, float | int),
    "LN": math.log,
    "MAX": max,
    "MIN": min,
    "OR": lambda *tests: any(tests),
    "ROUND": round,
    "SUMSQ": lambda *values: math.fsum(value**2 for value in values),
    "TRIM": str.strip,
    "VAR": lambda *values: statistics.variance(values),
}


class Term:
    """A node of a formula. This base class is a cell, whose value and address are supplied."""

    def value(self, cells: Mapping["Term", Any]) -> Any:
        return cells[self]

    def spreadsheet_text(self, cells: Mapping["Term", str], precedence: int = 0) -> str:
        """The spreadsheet's text, in brackets if an operator of that `precedence` needs them."""
        return cells[self]

    def terms(self) -> Iterator["Term"]:
        """The cells and numbers of which the formula is made."""
        yield self

    def __add__(self, other: "Operand") -> "Term":
        return call("+", self, other)

    def __sub__(self, other: "Operand") -> "Term":
        return call("-", self, other)

    def __mul__(self, other: "Operand") -> "Term":
        return call("*", self, other)

    def __truediv__(self, other: "Operand") -> "Term":
        return call("/", self, other)

    def __pow__(self, other: "Operand") -> "Term":
        return call("^", self, other)


Operand = Term | float | str


def call(name: str, *operands: Operand) -> Term:
    """A spreadsheet's function or operator, by its English name."""
    return _Call(name, tuple(x if isinstance(x, Term) else _Literal(x) for x in operands))


@dataclass(frozen=True, eq=False)
class _Literal(Term):
    given: float | str

    def value(self, cells: Mapping[Term, Any]) -> Any:
        return self.given

    def spreadsheet_text(self, cells: Mapping[Term, str], precedence: int = 0) -> str:
        if isinstance(self.given, str):
            return '"{}"'.format(self.given.replace('"', '""'))
        return f"{self.given:.15G}"


@dataclass(frozen=True, eq=False)
class _Call(Term):
    name: str
    operands: tuple[Term, ...]

    def value(self, cells: Mapping[Term, Any]) -> Any:
        function = _OPERATORS[self.name][1] if self.name in _OPERATORS else _FUNCTIONS[self.name]
        return function(*(each.value(cells) for each in self.operands))

    def spreadsheet_text(self, cells: Mapping[Term, str], precedence: int = 0) -> str:
        if self.name not in _OPERATORS:
            return (
                f"{self.name}({','.join(each.spreadsheet_text(cells) for each in self.operands)})"
            )
        (left, right), own = self.operands, _OPERATORS[self.name][0]
        text = (
            left.spreadsheet_text(cells, own) + self.name + right.spreadsheet_text(cells, own + 1)
        )
        return f"({text})" if own < precedence else text

    def terms(self) -> Iterator[Term]:
        for each in self.operands:
            yield from each.terms()


@dataclass(frozen=True, eq=False)
class Constant(Term):
    """A named number of a rule, or a list for `INDEX` in which text stands for a missing number."""

    title: str
    given: float | tuple[float | str, ...]
    unit: str = ""

    def value(self, cells: Mapping[Term, Any]) -> Any:
        return self.given
