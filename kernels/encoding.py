"""The rules as the kernels take them: integers only."""

from collections.abc import Callable
from typing import Any, NamedTuple

REDUCE_MAX, REDUCE_FASTEST, DEADLINE, DEADLINE_FLOOR, POWER_OF_TWO, OWN = range(6)
LOWEST_INDEX, HIGHEST_INDEX, TALLEST_FIRST = range(3)
# Why a machine stopped.
RUNNING, CYCLED, STARVING, OVERFLOW, BAD_INDEX = range(5)
# Compiled code keeps every height at or below this, so sums and differences of a few heights fit in int64.
HEIGHT_LIMIT = 2**61


class Play(NamedTuple):
    """A step has `ticks` ticks. In each, every bamboo grows by its weight and up to `picks` are cut.

    One processor is 1 tick of 1 pick, `top` is 1 tick of P picks, and `chunked` is P ticks of 1 pick.
    """

    strategy: int
    ties: int
    cup: int
    ticks: int
    picks: int
    unit: int  # the height 1: the garden's scale times `ticks`
    threshold: int  # the least height that may be cut


# A user's own strategy: (heights, weights, scale) to an index, or -1.
Chooser = Callable[[Any, Any, int], int]
