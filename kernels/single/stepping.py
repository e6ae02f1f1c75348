"""The exact simulator of one garden, for every built-in strategy and every rule.

The same source runs compiled on record arrays of int64, and as plain Python on objects that hold Python integers.

Nothing grows explicitly: a bamboo remembers when it was last cut and what was left. Its class keeps it in a queue,
tallest first, which growth never reorders. So a step compares class heads only: by a scan where classes are few, else
by a kinetic tournament. Heights rise between cuts, so peaks need measuring only at cuts and at the end.

Under `chunked` the strategy sees a shadow game that is cut every tick, while the real garden is cut at the end of the
step. Otherwise the two are the same.
"""

from typing import Any

import numpy as np

from ..encoding import (
    CYCLED,
    DEADLINE,
    DEADLINE_FLOOR,
    HEIGHT_LIMIT,
    HIGHEST_INDEX,
    OVERFLOW,
    POWER_OF_TWO,
    REDUCE_FASTEST,
    REDUCE_MAX,
    RUNNING,
    STARVING,
    TALLEST_FIRST,
    Play,
)
from ..jit import helper

NEVER = 2**62
SCANNED_CLASSES = 32


def _record(*names: str) -> np.dtype[np.void]:
    return np.dtype([(name, np.int64) for group in names for name in group.split()], align=True)


GAME = _record(
    *Play._fields,
    "size classes leaves",  # leaves of the tournament, or 0 where classes are scanned
    "step peak peak_step peak_bamboo logged",
    "safe_until",  # no height passes HEIGHT_LIMIT up to this step
    "mark_step mark_phase window differing starved",  # Brent's cycle search
    "wheel phase",  # power-of-two: the longest period, and the tick count modulo that with its bits reversed
)
CLASS = _record(
    "count weight first",  # its bamboo are numbered first, first + 1, ...
    "front queued ready",  # its circular queue, and the size of its heap of bamboo that wait by index
    "stamp rest wake rank",  # of the queue's head; it may be cut from tick `wake`, and a lower rank goes first
    "sleep due",  # the ticks from height 0 to the threshold, and to the deadline
    "arc_start arc",  # power-of-two: each bamboo owns `arc` consecutive phases
)
BAMBOO = _record(
    "weight stamp rest real_stamp real_rest",
    "mark real_mark steady",  # the heights at the mark; whether it has stayed cuttable, and never emptied, since
    "queue heap",  # not about this bamboo: one slot of its class's queue, and one of its heap
)
NODE = _record("winner expiry")
CUT = _record("step bamboo kind")


@helper
def height_at(line: Any, tick: int) -> int:
    return line.weight * (tick - line.stamp) + line.rest


@helper
def real_height_at(stalk: Any, tick: int) -> int:
    return stalk.weight * (tick - stalk.real_stamp) + stalk.real_rest


@helper
def _ticks_to(height: int, rest: int, weight: int) -> int:
    return -((rest - height) // weight)


@helper
def _ticks_to_deadline(game: Any, rest: int, weight: int) -> int:
    if game.strategy == DEADLINE_FLOOR:
        return (2 * game.unit - rest) // weight
    return _ticks_to(2 * game.unit, rest, weight)


@helper
def _read_head(game: Any, kinds: Any, stalks: Any, nodes: Any, index: int) -> None:
    """Bring a class's summary up to date with the head of its queue."""
    kind = kinds[index]
    kind.wake = NEVER
    if kind.queued:
        head = stalks[stalks[kind.first + kind.front].queue]
        kind.stamp, kind.rest = head.stamp, head.rest
        if head.rest >= game.threshold:
            kind.wake = 0
        else:
            kind.wake = head.stamp + (_ticks_to(game.threshold, head.rest, kind.weight) if head.rest else kind.sleep)
        if DEADLINE <= game.strategy <= DEADLINE_FLOOR:
            kind.rank = head.stamp + (_ticks_to_deadline(game, head.rest, kind.weight) if head.rest else kind.due)
    if kind.ready:
        kind.wake = 0
    node = game.leaves + index if game.leaves else 0
    while node and nodes[node].expiry:
        nodes[node].expiry = 0
        node >>= 1


@helper
def _later_class_wins(game: Any, earlier: Any, later: Any, tick: int) -> bool:
    if earlier.rank != later.rank:
        return later.rank < earlier.rank
    if game.strategy == REDUCE_MAX or game.ties == TALLEST_FIRST:
        lead = height_at(later, tick) - height_at(earlier, tick)
        if lead:
            return lead > 0
    return game.ties == HIGHEST_INDEX


@helper
def _scan(game: Any, kinds: Any, tick: int) -> tuple[int, int]:
    """The class to cut from, or -1 and the tick at which there will be one."""
    best, wake = -1, NEVER
    if game.strategy == REDUCE_MAX:
        tallest, tie = 0, int(game.ties == HIGHEST_INDEX)
        for index in range(game.classes):
            height = height_at(kinds[index], tick) if kinds[index].queued else -1
            best = index if height + tie > tallest else best
            tallest = max(tallest, height)
        return best, tick + 1
    for index in range(game.classes):
        kind = kinds[index]
        wake = min(wake, kind.wake)
        if kind.wake <= tick and (best < 0 or _later_class_wins(game, kinds[best], kind, tick)):
            best = index
            if game.strategy == REDUCE_FASTEST:
                break
    return best, wake


@helper
def _tournament(game: Any, kinds: Any, nodes: Any, tick: int) -> tuple[int, int]:
    """Like `_scan`, but each match stands until its `expiry`: the first tick at which it could go another way."""
    at = 1
    while nodes[1].expiry <= tick:
        node = nodes[at]
        if at >= game.leaves:
            index = at - game.leaves
            wake = kinds[index].wake if index < game.classes else NEVER
            node.winner = index if wake <= tick else -1
            node.expiry = NEVER if wake <= tick else wake
        elif nodes[2 * at].expiry <= tick:
            at = 2 * at
            continue
        elif nodes[2 * at + 1].expiry <= tick:
            at = 2 * at + 1
            continue
        else:
            left, right = nodes[2 * at].winner, nodes[2 * at + 1].winner
            node.expiry = min(nodes[2 * at].expiry, nodes[2 * at + 1].expiry)
            node.winner = left if left >= 0 else right
            if left >= 0 and right >= 0 and _later_class_wins(game, kinds[left], kinds[right], tick):
                node.winner = right
                by_height = game.strategy == REDUCE_MAX or game.ties == TALLEST_FIRST
                if by_height and kinds[left].rank == kinds[right].rank:  # the faster class will catch up
                    lead = height_at(kinds[right], tick) - height_at(kinds[left], tick)
                    caught = _ticks_to(lead, 0, kinds[left].weight - kinds[right].weight)
                    node.expiry = min(node.expiry, tick + max(1, caught))
        at >>= 1
    return nodes[1].winner, nodes[1].expiry


@helper
def _dequeue(kind: Any, stalks: Any) -> int:
    bamboo = stalks[kind.first + kind.front].queue
    kind.front = kind.front + 1 if kind.front + 1 < kind.count else 0
    kind.queued -= 1
    return bamboo


@helper
def _enqueue(game: Any, kind: Any, stalks: Any, bamboo: int, tick: int) -> None:
    """Join at the back, and move up past shorter bamboo and lost ties. That is nearly always no move."""
    height = stalks[bamboo].rest
    slot = kind.front + kind.queued
    slot -= kind.count if slot >= kind.count else 0
    while slot != kind.front:
        before = slot - 1 if slot else kind.count - 1
        other = stalks[kind.first + before].queue
        lead = height - height_at(stalks[other], tick)
        if lead < 0 or (lead == 0 and (bamboo > other) != (game.ties == HIGHEST_INDEX)):
            break
        stalks[kind.first + slot].queue = other
        slot = before
    stalks[kind.first + slot].queue = bamboo
    kind.queued += 1


@helper
def _take_by_index(game: Any, kind: Any, stalks: Any, tick: int) -> int:
    """Reduce-Fastest does not rotate within a class: all that are tall enough wait in a heap, by index."""
    sign, base = (-1 if game.ties == HIGHEST_INDEX else 1), kind.first
    while kind.queued and height_at(stalks[stalks[base + kind.front].queue], tick) >= game.threshold:
        key, slot = sign * _dequeue(kind, stalks), kind.ready
        kind.ready += 1
        while slot and stalks[base + ((slot - 1) >> 1)].heap > key:
            stalks[base + slot].heap = stalks[base + ((slot - 1) >> 1)].heap
            slot = (slot - 1) >> 1
        stalks[base + slot].heap = key
    kind.ready -= 1
    taken, key, slot = stalks[base].heap, stalks[base + kind.ready].heap, 0
    while 2 * slot + 1 < kind.ready:
        child = 2 * slot + 1
        if child + 1 < kind.ready and stalks[base + child + 1].heap < stalks[base + child].heap:
            child += 1
        if key < stalks[base + child].heap:
            break
        stalks[base + slot].heap = stalks[base + child].heap
        slot = child
    stalks[base + slot].heap = key
    return sign * taken


@helper
def _turn_wheel(game: Any, kinds: Any) -> int:
    """The bamboo that owns the next tick of the power-of-two schedule, or -1."""
    bit = game.wheel >> 1
    while game.phase & bit:
        game.phase ^= bit
        bit >>= 1
    game.phase |= bit
    low, high = 0, game.classes
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if kinds[middle].arc_start <= game.phase else (low, middle)
    member = (game.phase - kinds[low].arc_start) // kinds[low].arc
    return kinds[low].first + member if member < kinds[low].count else -1


@helper
def _measure(game: Any, bamboo: int, height: int, step: int) -> None:
    if height > game.peak or (height == game.peak and step == game.peak_step and bamboo < game.peak_bamboo):
        game.peak, game.peak_step, game.peak_bamboo = height, step, bamboo


@helper
def _cut(game: Any, stalks: Any, log: Any, bamboo: int, step: int, tick: int) -> None:
    stalk, end = stalks[bamboo], step * game.ticks
    height, real_height = height_at(stalk, tick), real_height_at(stalk, end)
    _measure(game, bamboo, real_height, step)
    stalk.stamp, stalk.real_stamp = tick, end
    if game.cup:
        stalk.rest, stalk.real_rest = max(0, height - game.unit), max(0, real_height - game.unit)
    if not game.cup or height < game.unit or stalk.rest + stalk.weight < game.threshold:
        stalk.steady = 0
    if game.logged < len(log):
        log[game.logged].step, log[game.logged].bamboo = step, bamboo
        game.logged += 1


@helper
def set_mark(games: Any, stalks: Any) -> None:
    game = games[0]
    tick = game.step * game.ticks
    # Only these two choose without regard to how far a bamboo is above the threshold, which the proof needs.
    provable = game.strategy == REDUCE_FASTEST or game.strategy == POWER_OF_TWO
    for bamboo in range(game.size):
        stalk = stalks[bamboo]
        stalk.mark, stalk.real_mark = height_at(stalk, tick), real_height_at(stalk, tick)
        stalk.steady = int(provable and stalk.mark >= game.threshold - stalk.weight)
    game.mark_step, game.mark_phase = game.step, game.phase
    game.window *= 2


@helper
def compare_with_mark(games: Any, kinds: Any, stalks: Any) -> int:
    """CYCLED if the state is the marked one, STARVING if it is but for gains that change no choice.

    Starting at the bamboo that differed last time makes this constant work a step, amortised.
    """
    game = games[0]
    if game.phase != game.mark_phase:
        return RUNNING
    tick, bamboo, starved = game.step * game.ticks, game.differing, game.size
    for _ in range(game.size):
        gain = height_at(stalks[bamboo], tick) - stalks[bamboo].mark
        if gain < 0 or (gain > 0 and not stalks[bamboo].steady):
            game.differing = bamboo
            return RUNNING
        starved = min(starved, bamboo) if gain else starved
        bamboo = bamboo + 1 if bamboo + 1 < game.size else 0
    if starved == game.size:
        for bamboo in range(game.size):
            if real_height_at(stalks[bamboo], tick) != stalks[bamboo].real_mark:
                return RUNNING
        return CYCLED
    if game.ties == TALLEST_FIRST and game.strategy == REDUCE_FASTEST:
        # Heights order the cuts within a class, so a class that is served must gain evenly.
        for index in range(game.classes):
            first, served, even = kinds[index].first, False, True
            gain = height_at(stalks[first], tick) - stalks[first].mark
            for bamboo in range(first, first + kinds[index].count):
                served |= stalks[bamboo].stamp > game.mark_step * game.ticks
                even &= height_at(stalks[bamboo], tick) - stalks[bamboo].mark == gain
            if served and not even:
                return RUNNING
    game.starved = starved
    return STARVING


def plant(games: Any, kinds: Any, stalks: Any, nodes: Any) -> None:
    """Start at step 0, given the rules and `classes` in the game, and `count` and `weight` in each class."""
    game = games[0]
    game.size = game.step = game.peak = game.peak_step = game.peak_bamboo = game.logged = game.safe_until = 0
    game.mark_step = game.mark_phase = game.differing = game.phase = game.leaves = 0
    game.window = game.wheel = 1
    if game.classes > SCANNED_CLASSES:
        game.leaves = 1
        while game.leaves < game.classes:
            game.leaves *= 2
        for node in range(2 * game.leaves):
            nodes[node].expiry = 0
    if game.strategy == POWER_OF_TWO:
        while game.wheel <= game.unit // kinds[game.classes - 1].weight:
            game.wheel *= 2
    arc_start, period = 0, 1
    for index in range(game.classes):
        kind = kinds[index]
        kind.first, kind.front, kind.queued, kind.ready = game.size, 0, kind.count, 0
        kind.rank = index if game.strategy == REDUCE_FASTEST else 0
        kind.sleep, kind.due = _ticks_to(game.threshold, 0, kind.weight), _ticks_to_deadline(game, 0, kind.weight)
        if game.strategy == POWER_OF_TWO:
            while period <= game.unit // kind.weight:
                period *= 2
            kind.arc_start, kind.arc = arc_start, game.wheel // period
            arc_start += kind.count * kind.arc
        for member in range(kind.count):
            stalk = stalks[kind.first + member]
            stalk.weight = kind.weight
            stalk.stamp = stalk.rest = stalk.real_stamp = stalk.real_rest = 0
            stalk.mark = stalk.real_mark = stalk.steady = 0
            stalk.queue = kind.first + (kind.count - 1 - member if game.ties == HIGHEST_INDEX else member)
        game.size += kind.count
        _read_head(game, kinds, stalks, nodes, index)


def advance(games: Any, kinds: Any, stalks: Any, nodes: Any, picked: Any, log: Any, until: int, watch: bool) -> int:
    """Play on to step `until`, and log the cuts while there is room. With `watch`, stop at a proof of repetition."""
    game = games[0]
    by_index = game.strategy == REDUCE_FASTEST and game.ties != TALLEST_FIRST
    while game.step < until:
        if game.step >= game.safe_until:
            tallest, tick = 0, game.step * game.ticks
            for bamboo in range(game.size):
                tallest = max(tallest, height_at(stalks[bamboo], tick), real_height_at(stalks[bamboo], tick))
            game.safe_until = game.step + (HEIGHT_LIMIT - tallest) // (kinds[0].weight * game.ticks)
            if game.safe_until <= game.step:
                return OVERFLOW
        step, cuts, wake = game.step + 1, 0, 0
        for tick in range(game.step * game.ticks + 1, step * game.ticks + 1):
            if game.strategy == POWER_OF_TWO:
                bamboo = _turn_wheel(game, kinds)
                if bamboo >= 0:
                    _cut(game, stalks, log, bamboo, step, tick)
                    cuts += 1
                continue
            picks = 0
            while picks < game.picks:
                index, wake = _tournament(game, kinds, nodes, tick) if game.leaves else _scan(game, kinds, tick)
                if index < 0:
                    break
                kind = kinds[index]
                picked[picks].bamboo = _take_by_index(game, kind, stalks, tick) if by_index else _dequeue(kind, stalks)
                picked[picks].kind = index
                picks += 1
                if picks < game.picks:
                    _read_head(game, kinds, stalks, nodes, index)
            for pick in range(picks):
                bamboo, index = picked[pick].bamboo, picked[pick].kind
                _cut(game, stalks, log, bamboo, step, tick)
                _enqueue(game, kinds[index], stalks, bamboo, tick)
                _read_head(game, kinds, stalks, nodes, index)
            cuts += picks
        game.step = step
        if not cuts:  # skip the idle steps; a cycle has a cut in it, so none is missed
            game.step = max(step, min((wake - 1) // game.ticks, until, game.safe_until))
        elif watch:
            verdict = compare_with_mark(games, kinds, stalks)
            if verdict != RUNNING:
                return verdict
            if step - game.mark_step >= game.window:
                set_mark(games, stalks)
    return RUNNING


def measure_uncut(games: Any, stalks: Any) -> None:
    """Count the bamboo still standing towards the peak."""
    game = games[0]
    for bamboo in range(game.size):
        _measure(game, bamboo, real_height_at(stalks[bamboo], game.step * game.ticks), game.step)
