"""Exact arithmetic that means the same on int64 as on Python integers."""

from collections.abc import Callable, Sequence

from llvmlite import ir
from numba import types
from numba.core.base import BaseContext
from numba.core.imputils import lower_builtin
from numba.core.typing import Signature, templates

from ..jit import Function, helper, subroutine

Emitter = Callable[[BaseContext, ir.IRBuilder, Signature, Sequence[ir.Value]], ir.Value]
NEVER = 2**62  # as a step or a tick
# Compiled code raises OverflowError before a height passes this, so that the sum of any two fits in int64.
CEILING = 2**62 - 1


def compiled_as(signature: Signature, emit: Emitter) -> Callable[[Function], Function]:
    """For a plain Python function that stands for a few instructions in a kernel."""

    def register(function: Function) -> Function:
        template = templates.make_concrete_template(function.__name__, function, [signature])
        templates.infer_global(function, types.Function(template))
        lower_builtin(function, *signature.args)(emit)
        return function

    return register


@compiled_as(types.uint64(types.int64), lambda context, builder, signature, values: values[0])
def at(index: int) -> int:
    """An index that is not negative. Compiled, it is unsigned, which spares numba's test of its sign."""
    return index


@compiled_as(types.int64(types.int64), lambda context, builder, _, values: builder.cttz(values[0], ir.IntType(1)(0)))
def lowest_bit(word: int) -> int:
    return (word & -word).bit_length() - 1


def _select(context: BaseContext, builder: ir.IRBuilder, _: Signature, values: Sequence[ir.Value]) -> ir.Value:
    selection = builder.select(*values)
    selection.set_metadata("unpredictable", builder.module.add_metadata([]))
    return selection


@compiled_as(types.int64(types.boolean, types.int64, types.int64), _select)
def either(condition: bool, then: int, otherwise: int) -> int:
    """For a condition that no processor can predict. Left alone, LLVM would turn it into a branch."""
    return then if condition else otherwise


@helper
def ceiling_of(numerator: int, denominator: int) -> int:
    return -(-numerator // denominator)


@subroutine
def compare_fractions(top: int, bottom: int, other_top: int, other_bottom: int) -> int:
    """The sign of top / bottom - other_top / other_bottom, by continued fractions, so that nothing is multiplied."""
    while bottom != other_bottom:
        whole, other_whole = top // bottom, other_top // other_bottom
        if whole != other_whole:
            return 1 if whole > other_whole else -1
        top, other_top = top % bottom, other_top % other_bottom
        if not top or not other_top:
            break
        top, bottom, other_top, other_bottom = other_bottom, other_top, bottom, top
    return int(top > other_top) - int(top < other_top)


@subroutine
def product_modulo(factor: int, times: int, modulus: int) -> int:
    """factor * times % modulus, for a factor and a modulus of at most CEILING."""
    if factor < 2**31 and times < 2**31:
        return factor * times % modulus
    product, factor = 0, factor % modulus
    while times:
        product += factor * (times & 1)
        product -= modulus if product >= modulus else 0
        factor, times = 2 * factor - (modulus if 2 * factor >= modulus else 0), times >> 1
    return product
