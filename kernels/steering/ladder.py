"""Designs an end game by a beam search that plays backwards from the peak.

Time runs backwards here: step s comes s steps before the peak. A blocker of period p has height age / p, and the wall
has height 1. While a blocker waits above the wall, each step needs a taller cut: by the blocker whose turn it is, or
else by a new one.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Int32s, Int64s
from ..jit import kernel, subroutine

_BIAS = 1e-12  # gives ties to the slower, as the garden's weights will
_AGES_TRIED = 2  # for a blocker that is already in the end game
_FIELD, _MASK = 15, 2**15 - 1  # a move packs its parent's row, its blocker, its period and its age into one word
_NEARBY = 6
_IDLE = _MASK  # in place of a blocker


class Beam(NamedTuple):
    """One partial end game a row."""

    periods: Int32s
    turns: Int32s  # the step of each blocker's next cut, going backwards
    sizes: Int64s
    rates: Floats  # the sum over the blockers


class Scratch(NamedTuple):
    slopes: Floats  # the rate of each period
    scores: Floats  # of the best moves for one step, best first
    moves: Int64s
    taken: Int64s  # by age: marks the turns of the row at hand


class Guide(NamedTuple):
    """Which periods a new blocker may have, and how partial end games are compared."""

    shortest: Int64s  # by the height to be passed, in equal parts from the wall to the peak
    longest: Int64s
    peak: float
    price: float  # the rate that it is worth paying to bring the waiting blockers down by a height of 1
    crowding: int  # the most among turns, which fast blockers must step over on their way to the end game


def new_beam(width: int, most_blockers: int) -> Beam:
    periods, turns = np.zeros((2, width, most_blockers), np.int32)
    return Beam(periods, turns, np.zeros(width, np.int64), np.zeros(width))


def new_scratch(width: int, longest_period: int) -> Scratch:
    periods = np.maximum(1, np.arange(longest_period + 1))
    taken = np.full(5 * longest_period + 64, -1)
    return Scratch((1 + _BIAS * periods) / periods, np.zeros(width), np.zeros(width, np.int64), taken)


@subroutine
def _offer(scratch: Scratch, count: int, score: float, row: int, blocker: int, period: int, age: int) -> int:
    """Add a move to the `count` best, and return their new count."""
    scores, moves = scratch.scores, scratch.moves
    at = min(count, len(scores) - 1)
    if at < count and scores[at] <= score:
        return count
    while at and scores[at - 1] > score:
        scores[at], moves[at] = scores[at - 1], moves[at - 1]
        at -= 1
    scores[at], moves[at] = score, ((age << _FIELD | period) << _FIELD | blocker) << _FIELD | row
    return min(count + 1, len(scores))


@subroutine
def _make(move: int, step: int, beam: Beam, target: Beam, to: int) -> None:
    row, blocker = move & _MASK, move >> _FIELD & _MASK
    size = target.sizes[to] = beam.sizes[row]
    for other in range(size):
        target.periods[to, other] = beam.periods[row, other]
    for other in range(size):
        target.turns[to, other] = beam.turns[row, other]
    if blocker != _IDLE:
        target.periods[to, blocker], target.turns[to, blocker] = move >> 2 * _FIELD & _MASK, step + (move >> 3 * _FIELD)
        target.sizes[to] = max(size, blocker + 1)


@subroutine
def _survey(beam: Beam, row: int, step: int, scratch: Scratch, mark: int) -> tuple[int, float, float]:
    """Whose turn it is, and the tallest height at this step and the next. Marks the row's turns as taken."""
    due, level, next_level = _IDLE, 0.0, 1.0
    for blocker in range(beam.sizes[row]):
        age, slope = beam.turns[row, blocker] - step, scratch.slopes[beam.periods[row, blocker]]
        level, next_level = max(level, age * slope), max(next_level, (age - 1) * slope)
        scratch.taken[age] = mark
        due = blocker if age == 0 else due
    return due, level, next_level


@subroutine
def _crowding(taken: Int64s, mark: int, age: int) -> int:
    """How close a turn at `age` would be to the others."""
    total = 0
    for distance in range(1, min(age, _NEARBY)):
        total += (_NEARBY - distance) * (int(taken[age - distance] == mark) + int(taken[age + distance] == mark))
    return total


@kernel
def descend(beam: Beam, spare: Beam, guide: Guide, scratch: Scratch, best: Beam) -> int:
    """From the leader alone in the first row of `beam`, find the end game whose rates have the least sum.

    It goes into `best`. Returns the step at which it needs no cut any more, or 0 if none was found.
    """
    slopes, taken = scratch.slopes, scratch.taken
    rows, step, mark, length, wall = 1, 0, 0, 0, 1 + 0.5 / len(slopes)
    while rows:
        step, count = step + 1, 0
        for row in range(rows):
            mark, size, rate = mark + 1, beam.sizes[row], beam.rates[row]
            if rate >= best.rates[0] or size == beam.periods.shape[1]:
                continue
            due, level, next_level = _survey(beam, row, step, scratch, mark)
            if due != _IDLE:
                period = beam.periods[row, due]
                age = max(period, int(level / slopes[period]) + 1)
                for _ in range(_AGES_TRIED):
                    while taken[age] == mark:
                        age += 1
                    score = rate + guide.price * max(next_level, (age - 1) * slopes[period])
                    count, age = _offer(scratch, count, score, row, due, period, age), age + 1
            elif level > wall:
                part = int((min(level, guide.peak) - 1) / (guide.peak - 1) * (len(guide.shortest) - 1))
                for period in range(guide.shortest[part], guide.longest[part] + 1):
                    age = int(level * period * (1 - _BIAS * period)) + 1
                    score = rate + slopes[period] + guide.price * max(next_level, (age - 1) * slopes[period])
                    hopeful = count < len(scratch.scores) or score < scratch.scores[-1]
                    if hopeful and taken[age] != mark and _crowding(taken, mark, age) <= guide.crowding:
                        count = _offer(scratch, count, score, row, size, period, age)
            else:
                _make(_IDLE << _FIELD | row, step, beam, best, 0)
                best.rates[0], length = rate, step
        for to in range(count):
            _make(scratch.moves[to], step, beam, spare, to)
            row, size = scratch.moves[to] & _MASK, spare.sizes[to]
            spare.rates[to] = beam.rates[row] + (size - beam.sizes[row]) * slopes[spare.periods[to, size - 1]]
        beam, spare, rows = spare, beam, count
    return length
