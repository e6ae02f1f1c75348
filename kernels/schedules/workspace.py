"""The arrays of a search for a schedule.

Each bamboo is a task with some slack: how far its measured height is below the cap. In a step the slack falls by the
task's growth, and a cut raises it by the task's relief, but never past its room, which is also where it starts.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Int64s

MOST_TASKS = 62  # a move is a mask of bits
MOST_ROOM = 2**54  # so that HORIZON steps of growth or relief fit in int64
HORIZON = 48  # steps over which the cuts that fall due are counted
BUCKETS = 32  # into which a task's slacks are sorted, for the index of dead ends
GROWTH, RELIEF, ROOM, SHIFT, PER_ROOM = range(5)  # the rows of `tasks`
SIZE, CUTS_A_STEP, DEPTH, DEAD_ENDS, WORK, NEXT_LOOK, CYCLE_START = range(7)  # the places in `status`
UNDECIDED, FOUND, IMPOSSIBLE, TOO_DEEP = range(4)


class Workspace(NamedTuple):
    tasks: Int64s  # [row, task], with equal tasks side by side
    status: Int64s
    # The path, by depth:
    slack: Int64s
    urgent: Int64s  # the tasks, the most urgent first
    move: Int64s  # the next to try, as a mask of places in `urgent`
    cuts: Int64s  # the last tried, as a mask of tasks
    doomed: Int64s  # with at most these slacks, all the moves tried so far fail
    # What has been learned:
    dead_ends: Int64s  # [number, task]: no schedule starts from at most these slacks
    at_least: Int64s  # [task * BUCKETS + bucket, word]: a bit for each dead end whose slack reaches that bucket
    # Scratch:
    reason: Int64s  # the dead end that the last move ran into
    order: Int64s
    need: Int64s
    gain: Int64s
    due: Int64s


def workspace(size: int, depth: int, dead_ends: int, *, wide: bool = False) -> Workspace:
    """For up to `size` tasks. A `wide` one holds Python integers, and is for the search's uncompiled twin."""

    def array(*shape: int) -> Int64s:
        return np.zeros(shape, object) if wide else np.empty(shape, np.int64)

    words = dead_ends // 64 + 9  # rows a power of two apart would share the cache's lines
    return Workspace(
        *(array(5, size), array(7)),
        *(array(depth, size), array(depth, size), array(depth), array(depth), array(depth, size)),
        *(array(dead_ends, size), array(size * BUCKETS, words)),
        *(array(size), array(size), array(size), array(size), array(HORIZON + 1)),
    )
