"""A user's function with all that it refers to, as plain data that can be hashed and sent to a worker."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple


@dataclass(frozen=True)
class Helper:
    """One of the user's functions, by its place in `Code.functions`."""

    index: int


@dataclass(frozen=True)
class Imported:
    """Something of a library's, such as numpy's `argmax`."""

    module: str
    name: str


@dataclass(frozen=True)
class Module:
    """Those attributes of a module that a function mentions."""

    attributes: dict[str, object]


class Function(NamedTuple):
    """Its values are constants, tuples of values, and the three kinds of reference above."""

    bytecode: bytes  # marshalled
    namespace: dict[str, object]
    closure: tuple[object, ...]
    defaults: dict[str, object]


@dataclass(frozen=True)
class Code:
    digest: str
    python: tuple[int, int]  # whose bytecode it is
    functions: tuple[Function, ...] = field(compare=False)  # the strategy comes first
