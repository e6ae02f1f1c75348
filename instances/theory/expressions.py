"""Bounds such as `4 - fastest` or `1 + H(n - 1)`. They are parsed into a tree of known operations, and never run.

A value is an interval of fractions. It is a single point unless a logarithm or a root is irrational.
"""

from __future__ import annotations

import ast
import decimal
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import NamedTuple, TypeVar

from ..errors import InputError, quoted, unknown
from ..model.garden import Garden
from ..model.rules import Rules
from ..numbers import exact

LONGEST, MOST_BITS = 400, 100_000
GARDEN_NAMES = ("n", "fastest", "slowest", "total")
NAMES = (*GARDEN_NAMES, "p", "x")
_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^"}
_FUNCTIONS = {"min": 2, "max": 2, "floor": 1, "ceil": 1, "sqrt": 1, "ln": 1, "log2": 1, "h": 1}
_AS_TYPED = str.maketrans({"^": "**", "−": "-", "–": "-", "×": "*", "·": "*", "\xa0": " "})
_SUMMED_HARMONICS = 2000
_EULER = Fraction("0.57721566490153286060")  # rounded down
Value = TypeVar("Value")
Interval = tuple[Fraction, Fraction]


class Operation(NamedTuple):
    name: str
    operands: tuple[Tree, ...]


Tree = Fraction | str | Operation


@dataclass(frozen=True)
class Expression:
    text: str

    @cached_property
    def tree(self) -> Tree:
        try:
            return exact(self.text, "bound")
        except InputError:
            source = self.text.strip().lower().translate(_AS_TYPED)
        try:
            if len(source) > LONGEST or not source.isascii():
                raise SyntaxError
            return _tree(ast.parse(source, mode="eval").body, source)
        except InputError:
            raise
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            known = f"{', '.join(NAMES).replace('p', 'P')}, + - * / ^ and {', '.join(_FUNCTIONS).replace('h', 'H')}"
            raise InputError(f"the bound {quoted(self.text)} is not a number or a short formula in {known}") from None

    @cached_property
    def varies(self) -> bool:
        """Whether it depends on the garden."""
        return any(name in GARDEN_NAMES for name in re.findall(r"[a-z]\w*", self.text.lower()))

    def fold(self, leaf: Callable[[Fraction | str], Value], operations: Mapping[str, Callable[..., Value]]) -> Value:
        def walk(tree: Tree) -> Value:
            return operations[tree.name](*map(walk, tree.operands)) if isinstance(tree, Operation) else leaf(tree)

        return walk(self.tree)

    def at(self, rules: Rules, garden: Garden | None = None) -> Fraction | None:
        """The value, or None where it has none. Without a garden, it is the limit for vanishing rates.

        An irrational value is rounded up, so a backlog that passes this passes the true value.
        """
        values = {"p": Fraction(rules.processors), "x": rules.threshold, "fastest": Fraction(0)}
        if garden:
            values |= {"n": Fraction(garden.size), "fastest": garden.fastest_rate, "total": garden.total_rate}
            values["slowest"] = Fraction(garden.classes[-1][1], garden.scale)
        try:
            return self.fold(lambda leaf: _point(values[leaf] if isinstance(leaf, str) else leaf), _INTERVALS)[1]
        except ArithmeticError:
            return None


def read_expression(text: object) -> Expression:
    expression = Expression(str(text).strip())
    _ = expression.tree
    return expression


def _tree(node: ast.expr, source: str) -> Tree:
    match node:
        case ast.Constant(int() | float()):
            return exact(ast.get_source_segment(source, node), "in the bound,")
        case ast.Name(name):
            if name not in NAMES:
                raise unknown("name in a bound,", name, NAMES)
            return name
        case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
            return Operation("-" if isinstance(sign, ast.USub) else "+", (Fraction(0), _tree(operand, source)))
        case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
            return Operation(_OPERATORS[type(operator)], (_tree(left, source), _tree(right, source)))
        case ast.Call(ast.Name("log")):
            raise InputError("log is ambiguous in a bound; write ln or log2")
        case ast.Call(ast.Name(name), operands, []) if _FUNCTIONS.get(name) == len(operands):
            return Operation(name, tuple(_tree(operand, source) for operand in operands))
    raise SyntaxError


def _point(value: Fraction | int) -> Interval:
    return Fraction(value), Fraction(value)


def _product(left: Interval, right: Interval) -> Interval:
    corners = [a * b for a in left for b in right]
    return min(corners), max(corners)


def _inverse(value: Interval) -> Interval:
    if value[0] <= 0 <= value[1]:
        raise ZeroDivisionError
    return 1 / value[1], 1 / value[0]


def _irrational(name: str, value: Fraction) -> Interval:
    """The decimal module rounds these correctly, so ten spare digits enclose the truth."""
    context = decimal.Context(prec=60)
    near = Fraction(getattr(context, name)(context.divide(value.numerator, value.denominator)))
    margin = (1 + abs(near)) / 10**50
    return near - margin, near + margin


def _rising(function: Callable[[Fraction], Interval]) -> Callable[[Interval], Interval]:
    return lambda value: (function(value[0])[0], function(value[1])[1])


def _ln(value: Fraction) -> Interval:
    if value <= 0:
        raise ArithmeticError
    return _point(0) if value == 1 else _irrational("ln", value)


def _log2(value: Fraction) -> Interval:
    power = value.numerator.bit_length() - value.denominator.bit_length()
    return _point(power) if value == Fraction(2) ** power else _product(_ln(value), _inverse(_ln(Fraction(2))))


def _sqrt(value: Fraction) -> Interval:
    root = Fraction(math.isqrt(abs(value.numerator)), math.isqrt(value.denominator))
    return _point(root) if root * root == value else _irrational("sqrt", value)


def _power(base: Interval, exponent: Interval) -> Interval:
    if exponent[0] != exponent[1] or exponent[0].denominator != 1:
        logarithm = _product(_rising(_ln)(base), exponent)
        if max(map(abs, logarithm)) > 100:
            raise OverflowError
        return _rising(lambda value: _irrational("exp", value))(logarithm)
    times = int(exponent[0])
    if abs(times) * max((end.numerator * end.denominator).bit_length() for end in base) > MOST_BITS:
        raise OverflowError
    ends = [end**times for end in (*base, *[Fraction(0)] * (base[0] < 0 < base[1]))]
    return min(ends), max(ends)


@lru_cache(maxsize=256)
def _harmonic(value: Fraction) -> Interval:
    terms = math.floor(value)
    if terms <= _SUMMED_HARMONICS:
        return _point(sum(Fraction(1, k) for k in range(1, terms + 1)))
    # The asymptotic series alternates around the truth.
    series = _EULER + Fraction(1, 2 * terms) - Fraction(1, 12 * terms**2)
    low, high = _ln(Fraction(terms))
    return low + series, high + series + Fraction(1, 120 * terms**4) + Fraction(1, 10**20)


_INTERVALS: dict[str, Callable[..., Interval]] = {
    "+": lambda a, b: (a[0] + b[0], a[1] + b[1]),
    "-": lambda a, b: (a[0] - b[1], a[1] - b[0]),
    "*": _product,
    "/": lambda a, b: _product(a, _inverse(b)),
    "^": _power,
    "min": lambda a, b: (min(a[0], b[0]), min(a[1], b[1])),
    "max": lambda a, b: (max(a[0], b[0]), max(a[1], b[1])),
    "floor": _rising(lambda value: _point(math.floor(value))),
    "ceil": _rising(lambda value: _point(math.ceil(value))),
    "sqrt": _rising(_sqrt),
    "ln": _rising(_ln),
    "log2": _rising(_log2),
    "h": _rising(_harmonic),
}
