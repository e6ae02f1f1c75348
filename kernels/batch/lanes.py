"""Scores sixteen gardens at once, one a vector lane, at O(classes) a step.

It serves the rules that cut the tallest of whichever class they choose. The cut bamboo is then the shortest of its
class (in the cup game too, as a class never spreads by more than 1), so a ring holds each class in order of height, and
only its head needs a lane. Which of two equally tall classmates goes first changes no peak.

Heights are int32, modulo 2^32. The tallest is measured at every step and gains at most SCALE a step, so nothing has
wrapped in a lane whose peak is at most TRUSTED_PEAK. Other lanes are marked for a wider kernel.
"""

from typing import Protocol, Self

import numpy as np

from ..arrays import Int32s, Int64s
from ..encoding import COUNTDOWN, HEIGHT, HIGHEST_INDEX, TALLEST_FIRST, Play
from ..jit import allocating_kernel, helper
from ..simd import LANES, bits_of, load, splat, store, trailing_zeros, where
from .candidates import MAX_CLASSES, SCALE, Candidates

UNSCORED = -1
_LAST_RANK = 2**31 - 1
TRUSTED_PEAK = _LAST_RANK - SCALE
# One table holds a block of rows for each field, with a row a class. Only the first pick of a step grows the heads:
# later ones read their growth from the block of zeros.
_WEIGHT, _ZERO, _HEIGHT, _TAG, _RANK, _AT, _FIRST, _END, _SINGLE_ROWS = range(0, 9 * MAX_CLASSES, MAX_CLASSES)
_CHOSEN, _REST, _HORIZON, _PEAK, _STEP, _ROWS = range(_SINGLE_ROWS, _SINGLE_ROWS + 6)
# A class's tag is its index, plus _RINGED if a cut in it takes scalar work. Cutting a lone bamboo takes one blend.
_RINGED, _NO_CUT = 32, -1


class Lanes(Protocol):
    """What `simd.load` and `simd.splat` give."""

    def __add__(self, other: Self, /) -> Self: ...


@helper
def _steps_to_deadline(rounds_up: bool, height: int | np.int32, weight: int) -> int:
    return (2 * SCALE - int(height) + (weight - 1 if rounds_up else 0)) // weight


@helper
def _head(table: Int32s, kind: int, growth: int, cut: Lanes, rest: Lanes) -> Lanes:
    """The head's height, after the previous pick's cut and this step's growth."""
    height = where(cut == splat(kind), rest, load(table, _HEIGHT + kind)) + load(table, growth + kind)
    store(table, _HEIGHT + kind, height)
    return height


@helper
def _turn_rings(flat: Int32s, rings: Int32s, lanes: int, step: int, by_deadline: bool, rounds_up: bool) -> None:
    """A ring holds weight * step - height, which growth leaves alone. Unsigned indices spare numba's sign test."""
    while lanes:
        lane, lanes = trailing_zeros(lanes), lanes & (lanes - 1)
        cell = (flat[np.uint64(_CHOSEN * LANES + lane)] - _RINGED) * LANES + lane
        weight, at = flat[np.uint64(_WEIGHT * LANES + cell)], flat[np.uint64(_AT * LANES + cell)]
        first, end = flat[np.uint64(_FIRST * LANES + cell)], flat[np.uint64(_END * LANES + cell)]
        following = at + 1 - (end - first) * (at + 1 == end)
        rings[np.uint32(at)] = weight * step - flat[np.uint64(_REST * LANES + lane)]
        height = np.int32(weight * step - rings[np.uint32(following)])
        flat[np.uint64(_AT * LANES + cell)], flat[np.uint64(_HEIGHT * LANES + cell)] = following, height
        if by_deadline:
            flat[np.uint64(_RANK * LANES + cell)] = step + _steps_to_deadline(rounds_up, height, weight)


@allocating_kernel
def score_in_lanes(batch: Candidates, order: Int64s, play: Play, largest: int, rounds_up: bool) -> None:
    """`order` lists the gardens by horizon, so that lanes finish together. `largest` is the greatest size.

    Under COUNTDOWN the rank is the steps to height 2, rounded up or down.
    """
    memory = np.empty((_ROWS + 1) * LANES, np.int32)
    skip = -(memory.ctypes.data // 4) % LANES  # start on a cache line
    flat = memory[skip : skip + _ROWS * LANES]
    table, rings = flat.reshape(_ROWS, LANES), np.empty(LANES * largest, np.int32)
    by_deadline = play.order == COUNTDOWN
    turn = -1 if play.ties == HIGHEST_INDEX else 1  # the class met first wins a tie
    for group in range(0, len(order), LANES):
        flat[:] = 0
        classes, horizon, used = 0, 0, 0
        for lane in range(min(LANES, len(order) - group)):
            garden = batch[order[group + lane]]
            classes, horizon = max(classes, garden.classes), max(horizon, garden.horizon)
            table[_HORIZON, lane] = garden.horizon
            for kind in range(garden.classes):
                table[_WEIGHT + kind, lane] = garden.weights[kind]
                table[_TAG + kind, lane] = kind + _RINGED * (by_deadline or garden.counts[kind] > 1)
                due = _steps_to_deadline(rounds_up, 0, garden.weights[kind])
                table[_RANK + kind, lane] = due if by_deadline else kind
                table[_AT + kind, lane] = table[_FIRST + kind, lane] = used
                used += garden.counts[kind]
                table[_END + kind, lane] = used
        rings[:used] = 0
        first_kind, last_kind = (0, classes) if turn > 0 else (classes - 1, -1)
        peak, peak_step, chosen, rest = splat(0), splat(0), splat(_NO_CUT), splat(0)
        for step in range(1, horizon + 1):
            for pick in range(play.picks):
                growth, kind = _ZERO if pick else _WEIGHT, first_kind
                cut, chosen, tallest, chosen_height = chosen, splat(_NO_CUT), splat(0), splat(0)
                if play.order == HEIGHT:
                    while kind != last_kind:
                        height = _head(table, kind, growth, cut, rest)
                        chosen = where(height > tallest, load(table, _TAG + kind), chosen)
                        tallest = chosen_height = where(height > tallest, height, tallest)
                        kind += turn
                else:
                    best_rank = splat(_LAST_RANK)
                    while kind != last_kind:
                        height, rank = _head(table, kind, growth, cut, rest), load(table, _RANK + kind)
                        better = best_rank > rank
                        if play.ties == TALLEST_FIRST:
                            better = better | ((best_rank == rank) & (height > chosen_height))
                        better = better & (height >= splat(play.threshold))
                        chosen, best_rank = (
                            where(better, load(table, _TAG + kind), chosen),
                            where(better, rank, best_rank),
                        )
                        tallest, chosen_height = (
                            where(height > tallest, height, tallest),
                            where(better, height, chosen_height),
                        )
                        kind += turn
                record = (tallest > peak) & (load(table, _HORIZON) >= splat(step))
                peak, peak_step = where(record, tallest, peak), where(record, splat(step), peak_step)
                if play.cup:
                    rest = where(chosen_height > splat(SCALE), chosen_height - splat(SCALE), splat(0))
                    store(table, _REST, rest)
                store(table, _CHOSEN, chosen)
                _turn_rings(flat, rings, bits_of(chosen >= splat(_RINGED)), step, by_deadline, rounds_up)
        store(table, _PEAK, peak)
        store(table, _STEP, peak_step)
        for lane in range(min(LANES, len(order) - group)):
            garden = batch[order[group + lane]]
            garden.peak = table[_PEAK, lane] if table[_PEAK, lane] <= TRUSTED_PEAK else UNSCORED
            garden.step = table[_STEP, lane]
