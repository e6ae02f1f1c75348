"""How kernels call a user's strategy: through one signature, so that they are compiled once for all strategies."""

import random
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeVar, cast

import numba
import numpy as np
from numba import extending
from numba.core import imputils, types
from numba.core.dispatcher import Dispatcher
from numba.core.typing import Context, Signature

from ..arrays import Int64s
from .guarding import guarded
from .rationals import RATIONAL, Lowering, over

Outcome = TypeVar("Outcome")
# (heights, weights, scale, step, memory, numbers) to an index, or -1.
Choose = Callable[[Int64s, Int64s, int, int, Int64s, Int64s], int]
_ROW = types.int64[::1]
_SIGNATURE = types.int64(_ROW, _ROW, types.int64, types.int64, _ROW, _ROW)
# What a strategy may ask for, after its first three arguments.
STEP, MEMORY, WHOLE, FRACTION, CONSTANT = "step", "memory", "whole", "fraction", "constant"


class Chooser(NamedTuple):
    choose: Choose
    numbers: Int64s  # a numerator and a denominator for each of the arguments after the first three
    spare: int  # cells of memory beyond one a bamboo, or -1 where there is no memory


@extending.intrinsic
def _read_only(context: Context, array: types.Array) -> tuple[Signature, Lowering]:
    kind = array.copy(readonly=True)
    return kind(array), lambda target, builder, _, values: imputils.impl_ret_borrowed(target, builder, kind, values[0])


def adapted(function: Dispatcher, kinds: Sequence[str], constants: Mapping[int, object], in_floats: bool) -> Choose:
    """Compile a strategy whose further arguments have these kinds. With `in_floats` it sees heights as floats."""
    number, shown = (types.float64, "read_only({}.astype(np.float64))") if in_floats else (types.int64, "read_only({})")
    row = types.Array(number, 1, "C", readonly=True)
    arguments = [(shown.format("heights"), row), (shown.format("weights"), row), (f"np.{number}(scale)", number)]
    for place, kind in enumerate(kinds):
        arguments += [
            {
                STEP: ("step", types.int64),
                MEMORY: ("memory", _ROW),
                WHOLE: (f"numbers[{2 * place}]", types.int64),
                FRACTION: (f"over(numbers[{2 * place}], numbers[{2 * place + 1}])", RATIONAL),
                CONSTANT: (f"constant_{place}", numba.typeof(constants.get(place))),
            }[kind]
        ]
    returned = function.get_call_template([kind for _, kind in arguments], {})[0].cases[-1].return_type
    if not isinstance(returned, types.Integer):
        raise TypeError(f"it must always return an integer index or -1, but it returns {returned}")
    namespace = {"function": function, "read_only": _read_only, "over": over, "np": np}
    namespace |= {f"constant_{place}": value for place, value in constants.items()}
    call = f"function({', '.join(text for text, _ in arguments)})"
    adapter = guarded(
        eval(f"lambda heights, weights, scale, step, memory, numbers: {call}", namespace), first_class=True
    )
    adapter.compile(_SIGNATURE)
    return adapter


def call_with(kernel: Callable[..., Outcome], choose: Choose, *arguments: object) -> Outcome:
    """`kernel(choose, *arguments)`. Left alone, numba would compile the kernel anew around each `choose`."""
    kinds = (types.FunctionType(_SIGNATURE), *map(numba.typeof, arguments))
    return cast(Dispatcher, kernel).compile(kinds)(choose, *arguments)


@numba.njit
def seed_generators() -> None:
    """Compiled code has two of its own in each thread."""
    np.random.seed(0)
    random.seed(0)
