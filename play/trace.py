"""Every cut in a window of steps."""

from collections.abc import Callable
from dataclasses import dataclass

from ..instances.errors import InputError
from ..instances.limits import MAX_TRACE_STEPS
from ..instances.model.garden import Garden
from ..instances.model.rules import Rules
from ..kernels.single.machine import Machine
from .replay import with_machines


@dataclass(frozen=True)
class Trace:
    """Steps `first` to `last` of a game. Heights are whole numbers, in units of 1 / scale."""

    first: int
    last: int
    heights: list[int]  # before step `first` grows them
    cuts: list[tuple[int, int]]  # (step, bamboo)


def trace(rules: Rules, garden: Garden, first: int, last: int) -> Trace:
    if (last - first + 1) * rules.processors > MAX_TRACE_STEPS:
        raise InputError(f"a trace of more than {MAX_TRACE_STEPS:,} cuts is past the limit")
    if rules.family == "own":
        from .own.playing import cuts_between

        return Trace(first, last, *cuts_between(rules, garden, first, last))

    def use(fresh: Callable[[], Machine]) -> Trace:
        machine = fresh()
        machine.advance(first - 1)
        heights = [height // machine.play.ticks for height in machine.heights()]
        return Trace(first, last, heights, machine.cuts(last))

    return with_machines(rules, garden, use, False)
