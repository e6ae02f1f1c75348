"""Why no schedule starts from a state. More slack never hurts, so one dead end stands for all states below it."""

from ..arrays import Int64s
from ..jit import subroutine
from .workspace import BUCKETS, CUTS_A_STEP, DEAD_ENDS, GROWTH, HORIZON, RELIEF, ROOM, SHIFT, SIZE, WORK, Workspace


@subroutine
def overloaded(tasks: Int64s, status: Int64s, slack: Int64s, due: Int64s, reason: Int64s) -> bool:
    """Whether more cuts fall due within some steps than can be made. `reason` gets the most slack at which they do."""
    size = status[SIZE]
    for step in range(HORIZON + 1):
        due[step] = 0
    for task in range(size):
        growth, left = tasks[GROWTH, task], slack[task]
        if left < 0:
            for other in range(size):
                reason[other] = -1 if other == task else tasks[ROOM, other]
            return True
        while left < HORIZON * growth:
            due[(left if growth == 1 else left // growth) + 1] += 1
            left += tasks[RELIEF, task]
    status[WORK] += HORIZON // 2
    excess = 0
    for step in range(1, HORIZON + 1):
        excess += due[step] - status[CUTS_A_STEP]
        if excess > 0:
            for task in range(size - 1, -1, -1):
                grown, relief = step * tasks[GROWTH, task], tasks[RELIEF, task]
                cuts = (grown - slack[task] + relief - 1) // relief if grown > slack[task] else 0
                spared = cuts if cuts < excess else excess - 1  # one cut too many is enough
                excess -= spared
                most = grown - (cuts - spared - 1) * relief - 1
                reason[task] = most if cuts > spared and most < tasks[ROOM, task] else tasks[ROOM, task]
            return True
    return False


@subroutine
def _sort_twins(tasks: Int64s, size: int, slack: Int64s, order: Int64s) -> None:
    """Equal tasks are interchangeable, so dead ends list them by rising slack."""
    first = 0
    for task in range(size):
        for row in range(ROOM + 1):
            if tasks[row, task] != tasks[row, first]:
                first = task
        place = task
        while place > first and slack[order[place - 1]] > slack[task]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = task


@subroutine
def learn(space: Workspace, slack: Int64s) -> None:
    """When the store is full, the oldest dead ends give way."""
    size, order, at_least = space.status[SIZE], space.order, space.at_least
    _sort_twins(space.tasks, size, slack, order)
    number = space.status[DEAD_ENDS] % len(space.dead_ends)
    word, bit = number >> 6, 1 << (number & 63)
    space.status[DEAD_ENDS] += 1
    for task in range(size):
        space.dead_ends[number, task] = slack[order[task]]
        if bit == 1:
            for bucket in range(BUCKETS):
                at_least[task * BUCKETS + bucket, word] = 0
        for bucket in range((slack[order[task]] >> space.tasks[SHIFT, task]) + 1):
            at_least[task * BUCKETS + bucket, word] |= bit
    space.status[WORK] += 4 * size


@subroutine
def known_dead(space: Workspace, slack: Int64s) -> bool:
    """Whether a dead end has at least this slack. The newest such becomes the reason."""
    size, order, rows, at_least = space.status[SIZE], space.order, space.need, space.at_least
    _sort_twins(space.tasks, size, slack, order)
    for task in range(size):
        rows[task] = task * BUCKETS + (slack[order[task]] >> space.tasks[SHIFT, task])
    learned, held = (space.status[DEAD_ENDS] + 63) >> 6, len(space.dead_ends) >> 6
    word = learned % held
    for _ in range(learned if learned < held else held):
        word = (word or held) - 1
        above = -1
        for task in range(size):
            above &= at_least[rows[task], word]
        space.status[WORK] += 1
        number = 64 * word + 63
        while above:
            bit = 1 << (number & 63)
            if above & bit:  # which is only sure where a bucket holds a single slack
                above ^= bit
                task = 0
                while task < size and space.dead_ends[number, task] >= slack[order[task]]:
                    space.reason[order[task]] = space.dead_ends[number, task]
                    task += 1
                if task == size:
                    return True
                space.status[WORK] += 4
            number -= 1
    return False
