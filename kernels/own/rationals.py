"""Fractions in users' compiled code, so that `heights[i] >= x * scale` and `heights + x * weights` are exact.

A rational is a `top`, which is an integer or an array of them, over a positive `bottom`. It is not kept in lowest
terms, and its arithmetic is guarded like the user's own. Beside a float it becomes one.
"""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Protocol

import numpy as np
from llvmlite import ir as llvm
from numba import extending
from numba.core import cgutils, imputils, types
from numba.core.base import BaseContext
from numba.core.typing import Context, Signature

from .guarding import GUARDS, guarded

Implementation = Callable[..., object] | None
Binary = Callable[..., int]
Lowering = Callable[[BaseContext, llvm.IRBuilder, Signature, list[llvm.Value]], llvm.Value]


class Rational(Protocol):
    top: int
    bottom: int


class RationalType(types.Type):
    def __init__(self, top: types.Type) -> None:
        self.top = top
        super().__init__(f"Fraction({self.top})")

    def unify(self, context: Context, other: types.Type) -> types.Type | None:
        """So that a variable may start as 0 or -inf."""
        if self != RATIONAL or not isinstance(other, types.Integer | types.Float):
            return None
        return self if isinstance(other, types.Integer) else types.float64


RATIONAL = RationalType(types.int64)


@extending.register_model(RationalType)
class _Model(extending.models.StructModel):
    def __init__(self, manager: object, kind: RationalType) -> None:
        super().__init__(manager, kind, [("top", kind.top), ("bottom", types.int64)])


extending.make_attribute_wrapper(RationalType, "top", "top")
extending.make_attribute_wrapper(RationalType, "bottom", "bottom")
extending.typeof_impl.register(Fraction)(lambda value, context: RATIONAL)


@extending.intrinsic
def over(context: Context, top: types.Type, bottom: types.Type) -> tuple[Signature, Lowering]:
    def lower(
        target: BaseContext, builder: llvm.IRBuilder, signature: Signature, parts: list[llvm.Value]
    ) -> llvm.Value:
        target.nrt.incref(builder, signature.args[0], parts[0])
        return cgutils.make_anonymous_struct(builder, parts, target.get_value_type(signature.return_type))

    kind = RationalType(top if isinstance(top, types.Array) else types.int64)
    return kind(kind.top, types.int64), lower


@extending.lower_cast(types.Integer, RationalType)
def _from_integer(
    target: BaseContext, builder: llvm.IRBuilder, old: types.Type, new: types.Type, value: llvm.Value
) -> llvm.Value:
    parts = [target.cast(builder, value, old, types.int64), llvm.IntType(64)(1)]
    return cgutils.make_anonymous_struct(builder, parts)


@extending.lower_cast(RationalType, types.Float)
def _to_float(
    target: BaseContext, builder: llvm.IRBuilder, old: types.Type, new: types.Type, value: llvm.Value
) -> llvm.Value:
    return builder.fdiv(
        *(target.cast(builder, part, types.int64, new) for part in cgutils.unpack_tuple(builder, value))
    )


@imputils.lower_constant(RationalType)
def _constant(target: BaseContext, builder: llvm.IRBuilder, kind: types.Type, value: Fraction) -> llvm.Value:
    if max(abs(value.numerator), value.denominator) >= 2**62:
        raise TypeError(f"the constant {value} does not fit in 64 bits")
    return cgutils.make_anonymous_struct(builder, [llvm.IntType(64)(part) for part in value.as_integer_ratio()])


def _define(function: Callable[..., object], choose: Callable[..., Implementation]) -> None:
    extending.overload(function, jit_options=GUARDS, strict=False)(choose)


def _has_rational(*kinds: types.Type) -> bool:
    return any(isinstance(kind, RationalType) for kind in kinds)


def _has_float(*kinds: types.Type) -> bool:
    return any(isinstance(getattr(kind, "dtype", kind), types.Float) for kind in kinds)


def _rational(value: object) -> Rational:
    raise NotImplementedError("only in compiled code")


def _real(value: object) -> float:
    raise NotImplementedError("only in compiled code")


_define(_rational, lambda a: (lambda a: a) if _has_rational(a) else (lambda a: over(a, 1)))
_define(_real, lambda a: (lambda a: a.top / a.bottom) if _has_rational(a) else (lambda a: a))


@guarded
def _aligned(one: object, other: object) -> tuple[int, int, int]:
    """Two tops over one bottom."""
    a, b = _rational(one), _rational(other)
    a_factor, b_factor = (1, 1) if a.bottom == b.bottom else (b.bottom, a.bottom)
    return a.top * a_factor, b.top * b_factor, a.bottom * a_factor


def _on_tops(operation: Binary, is_rational: bool) -> Callable[[object, object], object]:
    def number(a: object, b: object) -> object:
        one, other, _ = _aligned(a, b)
        return operation(one, other)

    def rational(a: object, b: object) -> object:
        one, other, bottom = _aligned(a, b)
        return over(operation(one, other), bottom)

    return rational if is_rational else number


def _product(a: object, b: object) -> Rational:
    one, other = _rational(a), _rational(b)
    return over(one.top * other.top, one.bottom * other.bottom)


def _quotient(a: object, b: object) -> Rational:
    one, other, _ = _aligned(a, b)
    if other == 0:
        raise ZeroDivisionError("division by zero")
    return over(one if other > 0 else -one, abs(other))


def _define_binary(operation: Binary, exact: Implementation, *aliases: Binary) -> None:
    def choose(a: types.Type, b: types.Type) -> Implementation:
        if not _has_rational(a, b):
            return None
        return exact if exact and not _has_float(a, b) else lambda a, b: operation(_real(a), _real(b))

    for function in (operation, *aliases):
        _define(function, choose)


def _define_unary(function: Callable[..., object], implementation: Implementation) -> None:
    _define(function, lambda a: implementation if _has_rational(a) else None)


def _define_through(function: Callable[..., object], kind: str) -> None:
    """A function of one rational, by the same function of its top or of its float."""
    by_kind = {
        "rational": lambda a: over(function(a.top), a.bottom),
        "top": lambda a: function(a.top),
        "float": lambda a: function(_real(a)),
    }
    _define_unary(function, by_kind[kind])
    if function in (np.max, np.min, np.argmax, np.argmin):
        extending.overload_method(RationalType, function.__name__)(lambda a: lambda a: function(a))


def _where(condition: object, a: object, b: object) -> Rational:
    one, other, bottom = _aligned(a, b)
    return over(np.where(condition, one, other), bottom)  # type: ignore[call-overload]


def _define_all() -> None:
    # Guards go on operators that are written out, not on calls of `operator.add`.
    _define_binary(operator.add, _on_tops(guarded(lambda a, b: a + b), True), operator.iadd)
    _define_binary(operator.sub, _on_tops(guarded(lambda a, b: a - b), True), operator.isub)
    _define_binary(operator.mul, _product, operator.imul)
    _define_binary(operator.truediv, _quotient, operator.itruediv)
    _define_binary(operator.pow, None)
    for operation in (operator.mod, min, max, np.minimum, np.maximum):
        _define_binary(operation, _on_tops(operation, True))
    for operation in (operator.floordiv, operator.lt, operator.le, operator.eq, operator.ne, operator.ge, operator.gt):
        _define_binary(operation, _on_tops(operation, False))
    for kind, functions in {
        "rational": (operator.neg, abs, np.abs, np.max, np.min),
        "top": (bool, len, np.argmax, np.argmin),
        "float": (float, math.sqrt, math.log, math.exp, np.sqrt, np.log, np.exp),
    }.items():
        for function in functions:
            _define_through(function, kind)
    _define_unary(math.floor, lambda a: a.top // a.bottom)
    _define_unary(math.ceil, lambda a: -(-a.top // a.bottom))
    _define_unary(int, lambda a: a.top // a.bottom if a.top >= 0 else -(-a.top // a.bottom))
    _define(Fraction, lambda a, b=1: None if _has_float(a, b) else lambda a, b=1: _rational(a) / b)
    _define(operator.getitem, lambda a, i: (lambda a, i: over(a.top[i], a.bottom)) if _has_rational(a) else None)
    in_floats = lambda condition, a, b: np.where(condition, _real(a), _real(b))  # noqa: E731
    _define(np.where, lambda c, a, b: (in_floats if _has_float(a, b) else _where) if _has_rational(a, b) else None)
    attribute = extending.overload_attribute
    attribute(RationalType, "numerator")(lambda a: lambda a: a.top // math.gcd(a.top, a.bottom))
    attribute(RationalType, "denominator")(lambda a: lambda a: a.bottom // math.gcd(a.top, a.bottom))


_define_all()
