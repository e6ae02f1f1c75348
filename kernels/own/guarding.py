"""Compiles users' code so that int64 arithmetic raises OverflowError instead of wrapping.

The guards cover operators and the functions named here. `audit` says whether a function used anything else.
"""

import operator
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numba
from llvmlite import ir as llvm
from numba.core import cgutils, compiler, compiler_machinery, ir, lowering, typed_passes, types
from numba.core.dispatcher import Dispatcher
from numba.core.types.misc import unliteral

from ..arrays import Floats, Int64s

_SAFE = 2.0**62  # far enough below 2**63 for a bound that was computed in floats
_SUMMAND = 2.0**34  # no array has 2**28 elements
_CHECKED = {"add": "sadd_with_overflow", "sub": "ssub_with_overflow", "mul": "smul_with_overflow"}
_UNGUARDED_OPERATORS = {"lshift", "rshift", "matmul"}
_SUMS = {"sum", "cumsum"}
_TO_INTEGER = {"int", "int64", "floor", "ceil", "astype"}
_INDICES = {"argmax", "argmin", "len", "count_nonzero", "nonzero", "flatnonzero"}
# Their integers are no larger than those that they are given.
_HARMLESS = {
    *("range", "enumerate", "zip", "slice", "list", "append", "bool", "abs", "absolute", "divmod", "gcd", "Fraction"),
    *("min", "max", "amin", "amax", "minimum", "maximum", "where", "any", "all", "logical_and", "logical_or"),
    *("logical_not", "zeros", "ones", "full", "zeros_like", "ones_like", "full_like", "arange", "array", "copy"),
    *("float", "float64", "mean", "sqrt", "log", "log2", "log10", "log1p", "exp", "tanh", "isinf", "iinfo"),
}


def _element(kind: types.Type) -> types.Type:
    return unliteral(kind.dtype if isinstance(kind, types.Array) else kind)


def _is_integer(kind: types.Type) -> bool:
    return isinstance(_element(kind), types.Integer)


def _is_float(kind: types.Type) -> bool:
    return isinstance(_element(kind), types.Float | types.Complex)


def _operation(expression: ir.Expr) -> str:
    return (expression.immutable_fn if expression.op == "inplace_binop" else expression.fn).__name__


def _called(kind: types.Type) -> str:
    """The name of a library's function or method, from its type."""
    key = getattr(kind, "instance_type", None) or getattr(kind, "typing_key", "")
    return str(key[-1] if isinstance(key, tuple) else getattr(key, "__name__", key)).rpartition(".")[2]


def _subjects(call: ir.Expr, function: types.Type) -> list[ir.Var]:
    """What a call works on, if it has that as its first positional argument."""
    return [call.func] if isinstance(function, types.BoundFunction) else list(call.args[:1])


def _value_type(kind: types.Type) -> types.Type:
    """A bound method's value is the array that it belongs to."""
    return getattr(kind, "this", kind)


def _largest(array: Int64s | Floats) -> float:
    largest = 0.0
    for value in array.flat:
        largest = max(largest, abs(value * 1.0))
    return largest


class _GuardedLower(lowering.Lower):
    """Puts a check in front of each expression that could wrap."""

    def lower_expr(self, kind: types.Type, expression: ir.Expr) -> llvm.Value:
        if expression.op in ("binop", "inplace_binop"):
            result = self.fndesc.calltypes[expression].return_type
            if _is_integer(result):
                self._guard_operator(_operation(expression), result, expression.lhs, expression.rhs)
        elif expression.op == "unary" and expression.fn is operator.neg and _is_integer(kind):
            self._require_below(self._magnitude(expression.value), _SAFE)
        elif expression.op == "call" and _is_integer(self.fndesc.calltypes[expression].return_type):
            self._guard_call(expression)
        return super().lower_expr(kind, expression)

    def _guard_operator(self, name: str, result: types.Type, left: ir.Var, right: ir.Var) -> None:
        builder = self.builder
        if name in _CHECKED and not isinstance(result, types.Array):
            outcome = getattr(builder, _CHECKED[name])(self._as(left, types.int64), self._as(right, types.int64))
            value, wrapped = cgutils.unpack_tuple(builder, outcome, 2)
            # -2**63 goes too, so that no abs or division can wrap later.
            self._raise_if(builder.or_(wrapped, builder.icmp_signed("==", value, value.type(-(2**63)))))
        elif name in _CHECKED:
            bound = builder.fmul if name == "mul" else builder.fadd
            self._require_below(bound(self._magnitude(left), self._magnitude(right)), _SAFE)
        elif name == "pow":
            power = builder.module.declare_intrinsic("llvm.pow", [llvm.DoubleType()])
            self._require_below(builder.call(power, [self._magnitude(left), self._magnitude(right)]), _SAFE)
            if not isinstance(self.typeof(right.name), types.Array):  # in Python a negative power is a float
                self._raise_if(builder.icmp_signed("<", self._as(right, types.int64), llvm.IntType(64)(0)))

    def _guard_call(self, call: ir.Expr) -> None:
        function = self.typeof(call.func.name)
        if (name := _called(function)) in _SUMS | _TO_INTEGER:
            for subject in _subjects(call, function):
                kind = _value_type(self.typeof(subject.name))
                if _is_integer(kind) or _is_float(kind):
                    self._require_below(self._magnitude(subject), _SUMMAND if name in _SUMS else _SAFE)

    def _as(self, variable: ir.Var, kind: types.Type) -> llvm.Value:
        return self.context.cast(self.builder, self.loadvar(variable.name), self.typeof(variable.name), kind)

    def _magnitude(self, variable: ir.Var) -> llvm.Value:
        """The greatest absolute value in a number or an array, as a float."""
        kind = _value_type(self.typeof(variable.name))
        if isinstance(kind, types.Array):
            arguments = [self.loadvar(variable.name)]
            return self.context.compile_internal(self.builder, _largest, types.float64(kind), arguments)
        absolute = self.builder.module.declare_intrinsic("llvm.fabs", [llvm.DoubleType()])
        return self.builder.call(absolute, [self._as(variable, types.float64)])

    def _require_below(self, magnitude: llvm.Value, limit: float) -> None:
        self._raise_if(self.builder.fcmp_unordered(">=", magnitude, magnitude.type(limit)))

    def _raise_if(self, condition: llvm.Value) -> None:
        with cgutils.if_unlikely(self.builder, condition):
            self.context.call_conv.return_user_exc(self.builder, OverflowError, ())


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _GuardedLowering(typed_passes.NativeLowering):
    _name = "culm_guarded_lowering"
    lowering_class = _GuardedLower


class _GuardedCompiler(compiler.CompilerBase):
    def define_pipelines(self) -> list[compiler_machinery.PassManager]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        place = [step for step, _ in pipeline.passes].index(typed_passes.NativeLowering)
        pipeline.passes[place] = _GuardedLowering, "guarded lowering"
        # This pass fuses array arithmetic into loops, out of the guards' sight.
        pipeline.passes = [entry for entry in pipeline.passes if entry[0] is not typed_passes.NopythonRewrites]
        pipeline.finalize()
        return [pipeline]


GUARDS = {"pipeline_class": _GuardedCompiler, "boundscheck": True}


def guarded(function: Callable[..., object], *, first_class: bool = False) -> Dispatcher:
    """To be called from compiled code only: by name, or with `first_class` as an argument."""
    return numba.njit(function, **GUARDS, no_cpython_wrapper=True, no_cfunc_wrapper=not first_class)


class Audit(NamedTuple):
    is_guarded: bool  # nothing in it can wrap unnoticed
    has_floats: bool


def audit(functions: Iterable[Dispatcher]) -> Audit:
    """Of guarded functions that have been compiled, and that call no user's function but each other."""
    own = list(functions)
    is_guarded, has_floats = True, False
    for typed in (result.type_annotation for function in own for result in function.overloads.values()):
        kinds = list(typed.typemap.values())
        has_floats |= any(map(_is_float, kinds))
        is_guarded &= all(_element(kind) == types.int64 for kind in kinds if _is_integer(kind))
        is_guarded &= all(kind.dispatcher in own for kind in kinds if isinstance(kind, types.Dispatcher))
        for statement in (statement for block in typed.blocks.values() for statement in block.body):
            is_guarded &= _is_guarded(statement, typed.typemap)
    return Audit(is_guarded, has_floats)


def _is_guarded(statement: ir.Stmt, kinds: dict[str, types.Type]) -> bool:
    if isinstance(statement, ir.SetItem | ir.StaticSetItem):
        return not (_is_integer(kinds[statement.target.name]) and _is_float(kinds[statement.value.name]))
    if not (isinstance(statement, ir.Assign) and isinstance(expression := statement.value, ir.Expr)):
        return True
    if expression.op in ("binop", "inplace_binop"):
        return _operation(expression) not in _UNGUARDED_OPERATORS
    if expression.op != "call" or isinstance(function := kinds[expression.func.name], types.Dispatcher):
        return True
    name, arguments = _called(function), [kinds[variable.name] for variable in expression.list_vars()]
    if name in _SUMS:
        return any(isinstance(_value_type(kinds[v.name]), types.Array) for v in _subjects(expression, function))
    truncates = _is_integer(kinds[statement.target.name]) and any(map(_is_float, arguments))
    return name in _TO_INTEGER | _INDICES or (name in _HARMLESS and not truncates)
