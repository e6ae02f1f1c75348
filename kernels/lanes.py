"""Scores sixteen gardens at once, one a vector lane, at O(classes) a step.

It serves the rules that cut the tallest of whichever class they choose. The cut bamboo is then the shortest of its
class (in the cup game too, as a class never spreads by more than 1), so a ring holds each class in order of height.
Which of two equally tall classmates goes first changes no peak.

A height is weight * step - removed, modulo 2^32. The tallest is measured at every step and gains at most SCALE a step,
so nothing has wrapped in a lane whose peak is at most TRUSTED_PEAK. Other lanes are marked for a wider kernel.
"""

import numpy as np

from .batch import MAX_CLASSES, SCALE, Batch
from .jit import allocating_kernel
from .play import DEADLINE_FLOOR, HIGHEST_INDEX, REDUCE_FASTEST, REDUCE_MAX, TALLEST_FIRST, Play
from .simd import LANES, load, splat, store, where

UNSCORED = -1
_LAST_RANK = 2**31 - 1
TRUSTED_PEAK = _LAST_RANK - SCALE
# The rows of one table: a block of rows a field, with a row for each class and one more for "no cut".
_ROWS = MAX_CLASSES + 1
_WEIGHT, _REMOVED, _RANK, _AT, _FIRST, _END = range(0, 6 * _ROWS, _ROWS)
_CHOSEN, _HEIGHT, _HORIZON, _PEAK, _STEP = range(6 * _ROWS, 6 * _ROWS + 5)


@allocating_kernel
def score_in_lanes(batch: Batch, order: np.ndarray, play: Play, largest: int) -> None:
    """`order` lists the gardens by horizon, so that lanes finish together. `largest` is the greatest size."""
    memory = np.empty((_STEP + 2) * LANES, np.int32)
    skip = -(memory.ctypes.data // 4) % LANES  # start on a cache line
    table = memory[skip : skip + (_STEP + 1) * LANES].reshape(_STEP + 1, LANES)
    flat = table.reshape(-1)
    rings = np.empty(LANES * largest + 1, np.int32)
    unit = np.int32(SCALE)
    by_deadline = play.strategy != REDUCE_MAX and play.strategy != REDUCE_FASTEST
    round_up = np.int64(play.strategy != DEADLINE_FLOOR)
    later_wins = np.int64(play.ties == HIGHEST_INDEX)
    for group in range(0, len(order), LANES):
        table[:] = 0
        table[_END : _END + _ROWS] = 1  # slot 0 of the rings takes the cuts of idle lanes
        classes, horizon, used = 0, 0, 1
        for lane in range(min(LANES, len(order) - group)):
            garden = batch[order[group + lane]]
            classes, horizon = max(classes, garden.classes), max(horizon, garden.horizon)
            table[_HORIZON, lane] = garden.horizon
            for kind in range(garden.classes):
                weight = garden.weights[kind]
                table[_WEIGHT + kind, lane] = weight
                table[_RANK + kind, lane] = (2 * SCALE + round_up * (weight - 1)) // weight if by_deadline else kind
                table[_AT + kind, lane] = table[_FIRST + kind, lane] = used
                used += garden.counts[kind]
                table[_END + kind, lane] = used
        rings[:used] = 0
        peak, peak_step = splat(0), splat(0)
        for step in range(1, horizon + 1):
            now = splat(step)
            for _ in range(play.picks):
                chosen, tallest = splat(MAX_CLASSES), splat(0)
                if play.strategy == REDUCE_MAX:
                    for turn in range(classes):
                        kind = classes - 1 - turn if later_wins else turn
                        height = load(table, _WEIGHT + kind) * now - load(table, _REMOVED + kind)
                        taller = height > tallest
                        chosen, tallest = where(taller, splat(kind), chosen), where(taller, height, tallest)
                    chosen_height = tallest
                else:
                    best_rank, chosen_height = splat(_LAST_RANK), splat(0)
                    for turn in range(classes):
                        kind = classes - 1 - turn if later_wins else turn
                        height = load(table, _WEIGHT + kind) * now - load(table, _REMOVED + kind)
                        tallest = where(height > tallest, height, tallest)
                        rank = load(table, _RANK + kind)
                        better = best_rank > rank
                        if play.ties == TALLEST_FIRST:
                            better = better | ((best_rank >= rank) & (height > chosen_height))
                        better = better & (height >= splat(play.threshold))
                        chosen, best_rank = where(better, splat(kind), chosen), where(better, rank, best_rank)
                        chosen_height = where(better, height, chosen_height)
                record = (tallest > peak) & (load(table, _HORIZON) >= now)
                peak, peak_step = where(record, tallest, peak), where(record, now, peak_step)
                store(table, _CHOSEN, chosen)
                if play.cup:
                    store(table, _HEIGHT, where(chosen_height > splat(unit), chosen_height - splat(unit), splat(0)))
                # Unsigned indices spare numba's test for negative ones.
                for lane in range(LANES):
                    cell = np.uint32(flat[_CHOSEN * LANES + lane]) * np.uint64(LANES) + np.uint64(lane)
                    weight, at = flat[cell + np.uint64(_WEIGHT * LANES)], flat[cell + np.uint64(_AT * LANES)]
                    grown = weight * step
                    rings[np.uint32(at)] = grown - flat[_HEIGHT * LANES + lane]
                    first, end = flat[cell + np.uint64(_FIRST * LANES)], flat[cell + np.uint64(_END * LANES)]
                    following = at + 1 - (end - first) * (at + 1 == end)
                    removed = rings[np.uint32(following)]
                    flat[cell + np.uint64(_AT * LANES)] = following
                    flat[cell + np.uint64(_REMOVED * LANES)] = removed
                    if by_deadline:
                        weight = max(weight, np.int32(1))
                        to_go = 2 * SCALE - np.int32(grown - removed) + round_up * (weight - 1)
                        flat[cell + np.uint64(_RANK * LANES)] = step + to_go // weight
        store(table, _PEAK, peak)
        store(table, _STEP, peak_step)
        for lane in range(min(LANES, len(order) - group)):
            garden = batch[order[group + lane]]
            garden.peak = table[_PEAK, lane] if table[_PEAK, lane] <= TRUSTED_PEAK else UNSCORED
            garden.step = table[_STEP, lane]
