"""Turns the source of a user's strategy into a function, and its failures into clear errors."""

import operator
import re
import sys
import threading
import types
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from functools import cache
from typing import Any

import numba

from ...instances.errors import CulmError, InputError
from ...instances.model.result import printable
from ...instances.model.rules import Rules
from ...kernels.encoding import Chooser
from ...kernels.own.playing import compile_chooser

_loading = threading.Lock()


def chooser(rules: Rules, wide: bool) -> Chooser:
    """The compiled function, or with `wide` the plain one. It must compile either way."""
    if rules.source is None:
        raise InputError(
            f"{printable(rules.strategy)} is a user's own strategy, whose code runs only if you name it: "
            "add --strategy FILE.py:FUNCTION"
        )
    with _loading:
        return _load(rules.strategy, rules.source)[wide]


@cache
def _load(strategy: str, source: str) -> tuple[Chooser, Chooser]:
    file, _, name = strategy.rpartition(":")
    module = types.ModuleType("culm_own_strategy")
    try:
        with redirect_stdout(sys.stderr):  # stdout may be promised to JSON
            exec(compile(source, file, "exec"), module.__dict__)
    except (Exception, SystemExit) as error:
        raise InputError(f"{file} does not load: {type(error).__name__}: {printable(error)}") from None
    namespace = vars(module)
    # Plain helper functions beside the strategy become callable from compiled code too.
    for key, value in list(namespace.items()):
        value = getattr(value, "py_func", value)
        if isinstance(value, types.FunctionType) and value.__globals__ is namespace:
            namespace[key] = numba.extending.register_jitable(boundscheck=True)(value)
    function = namespace.get(name)
    if not isinstance(function, types.FunctionType):
        raise InputError(f"{file} defines no function named {name}")
    if function.__code__.co_argcount != 3:
        raise InputError(f"{strategy} must take three arguments: heights, weights, scale")
    try:
        compiled = compile_chooser(function)
    except Exception as error:
        raise InputError(f"{strategy} does not compile with numba: {_gist(error)}") from None

    def checked(heights: Any, weights: Any, scale: int) -> int:
        return operator.index(function(heights, weights, scale))

    return compiled, checked


def _gist(error: Exception) -> str:
    """numba's page of diagnosis, in a line."""
    lines = [line.strip() for line in re.sub(r"\x1b\[\d*m", "", str(error)).splitlines()]
    reasons = [line for line in lines if line and not line.startswith("Failed in")] or [type(error).__name__]
    place = re.search(r'File "[^"]*", (line \d+)', "\n".join(lines))
    reason = " ".join(reasons[:2]) if reasons[0].endswith(":") else reasons[0]
    return printable(reason)[:300] + (f" ({place[1]})" if place else "")


@contextmanager
def blaming(rules: Rules) -> Iterator[None]:
    """Whatever goes wrong while a user's strategy plays is reported as that strategy's failure."""
    try:
        yield
    except Exception as error:
        if rules.family != "own" or isinstance(error, CulmError | OverflowError | MemoryError):
            raise
        raise InputError(f"{rules.strategy} failed: {type(error).__name__}: {printable(error)[:300]}") from None
