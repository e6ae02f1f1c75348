"""Depth-first search for an endless schedule.

When every move from a state has failed, the reasons are taken one step back and combined into the greatest state from
which they would all still fail. That dead end prunes much that was never visited: a task that played no part in the
failure keeps its whole room.
"""

from ..jit import kernel, subroutine
from .dead_ends import known_dead, learn, overloaded
from .workspace import (
    BUCKETS,
    CUTS_A_STEP,
    CYCLE_START,
    DEAD_ENDS,
    DEPTH,
    FOUND,
    GROWTH,
    IMPOSSIBLE,
    NEXT_LOOK,
    PER_ROOM,
    RELIEF,
    ROOM,
    SHIFT,
    SIZE,
    TOO_DEEP,
    UNDECIDED,
    WORK,
    Workspace,
)


@subroutine
def _begin(space: Workspace) -> None:
    tasks, status = space.tasks, space.status
    status[DEPTH] = status[DEAD_ENDS] = status[NEXT_LOOK] = 0
    most = 0
    for task in range(status[SIZE]):
        most = tasks[ROOM, task] + tasks[GROWTH, task] if tasks[ROOM, task] + tasks[GROWTH, task] > most else most
    for task in range(status[SIZE]):
        room = space.slack[0, task] = tasks[ROOM, task]
        tasks[PER_ROOM, task], tasks[SHIFT, task] = 256 * most // (room + tasks[GROWTH, task]), 0
        while room >> tasks[SHIFT, task] >= BUCKETS:
            tasks[SHIFT, task] += 1


@subroutine
def _enter(space: Workspace, depth: int) -> None:
    """The moves are tried in the order of Reduce-Max: first those that cut the tasks with the least of their room."""
    slack, urgent, per_room = space.slack[depth], space.urgent[depth], space.tasks[PER_ROOM]
    for task in range(space.status[SIZE]):
        place = task
        while place and slack[urgent[place - 1]] * per_room[urgent[place - 1]] > slack[task] * per_room[task]:
            urgent[place] = urgent[place - 1]
            place -= 1
        urgent[place] = task
        space.doomed[depth, task] = space.tasks[ROOM, task]
    space.move[depth] = (1 << space.status[CUTS_A_STEP]) - 1
    space.status[WORK] += 3 * space.status[SIZE]


@subroutine
def _make_move(space: Workspace, depth: int) -> None:
    tasks, move, cuts = space.tasks, space.move[depth], 0
    for place in range(space.status[SIZE]):
        task = space.urgent[depth, place]
        slack = space.slack[depth, task] - tasks[GROWTH, task]
        if move >> place & 1:
            cuts |= 1 << task
            slack += tasks[RELIEF, task]
        space.slack[depth + 1, task] = slack if slack < tasks[ROOM, task] else tasks[ROOM, task]
    space.cuts[depth] = cuts
    lowest = move & -move  # the next mask with as many bits
    space.move[depth] = (move + lowest) | ((move ^ (move + lowest)) >> 2) // lowest
    space.status[WORK] += 2 * space.status[SIZE]


@subroutine
def _blame(space: Workspace, depth: int) -> None:
    """The last move from this depth ran into the reason, and would from any state up to one step before it."""
    tasks = space.tasks
    for task in range(space.status[SIZE]):
        if space.reason[task] < tasks[ROOM, task]:
            before = space.reason[task] + tasks[GROWTH, task] - (space.cuts[depth] >> task & 1) * tasks[RELIEF, task]
            if before < space.doomed[depth, task]:
                space.doomed[depth, task] = before


@subroutine
def _retreat(space: Workspace, depth: int) -> int:
    """Learn from a state whose moves have all failed. Returns the last depth that is not as dead, or -1."""
    size = space.status[SIZE]
    learn(space, space.doomed[depth])
    for task in range(size):
        space.reason[task] = space.doomed[depth, task]
    for earlier in range(depth - 1, -1, -1):
        for task in range(size):
            if space.slack[earlier, task] > space.reason[task]:
                return earlier
    return -1


@subroutine
def _closes_cycle(space: Workspace, depth: int) -> bool:
    """Whether the last moves can be repeated for ever: they need no more slack than is left, and use none up."""
    tasks, size, need, gain = space.tasks, space.status[SIZE], space.need, space.gain
    for task in range(size):
        need[task] = gain[task] = 0
    for start in range(depth - 1, -1, -1):
        closes = True
        for task in range(size):
            change = (space.cuts[start] >> task & 1) * tasks[RELIEF, task] - tasks[GROWTH, task]
            need[task] = need[task] - change if need[task] > change else 0
            if gain[task] + change <= 2 * tasks[ROOM, task] + tasks[RELIEF, task]:  # more could only overflow
                gain[task] += change
            closes &= gain[task] >= 0 and need[task] <= space.slack[depth, task]
        if closes:
            space.status[CYCLE_START] = start
            return True
    return False


@kernel
def search(space: Workspace, work: int) -> int:
    """Go on until the count of work, which is 0 at the start, reaches `work`. A unit is about 5 ns.

    A schedule that is FOUND is the cuts from CYCLE_START up to DEPTH. There must be no fewer tasks than cuts a step.
    """
    status = space.status
    entering = status[WORK] == 0
    if entering:
        _begin(space)
    depth, verdict = status[DEPTH], UNDECIDED
    while entering or status[WORK] < work:
        if entering:
            _enter(space, depth)
            entering = False
        if space.move[depth] >> status[SIZE]:
            depth = _retreat(space, depth)
            if depth < 0:
                return IMPOSSIBLE
        elif depth + 1 == len(space.slack):
            return TOO_DEEP
        else:
            _make_move(space, depth)
            slack = space.slack[depth + 1]
            entering = not (overloaded(space.tasks, status, slack, space.due, space.reason) or known_dead(space, slack))
        if not entering:
            _blame(space, depth)
            continue
        depth += 1
        if status[WORK] >= status[NEXT_LOOK]:  # looking back gets a fixed share of the work
            status[WORK] += depth * status[SIZE] // 2
            status[NEXT_LOOK] = status[WORK] + depth * status[SIZE]
            if _closes_cycle(space, depth):
                verdict = FOUND
                break
    status[DEPTH] = depth
    return verdict
