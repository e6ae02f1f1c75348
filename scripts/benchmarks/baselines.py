"""The simulators that culm's kernels are measured against: one processor, ties to the lowest index.

`plain` is what a good engineer would write without rate classes: int32, and a step in two passes without branches,
which the compiler vectorises for this machine. `by_class` is the same engineer's, once told that equal bamboo are cut
in turn. Neither guards against overflow, looks for a cycle or skips time.
"""

import numba
import numpy as np

REDUCE_MAX, REDUCE_FASTEST, DEADLINE_DRIVEN = range(3)
CODES = {"reduce-max": REDUCE_MAX, "reduce-fastest:1": REDUCE_FASTEST, "deadline-driven": DEADLINE_DRIVEN}
_LAST = np.int32(2**31 - 1)
_BLOCK = 256  # the second pass stops at the first block with a hit


@numba.njit(inline="always")
def _first_at_least(values: np.ndarray, least: np.int32) -> int:
    for start in range(0, len(values), _BLOCK):
        block, found = values[start : start + _BLOCK], _LAST
        for i in range(len(block)):
            found = min(found, np.int32(i) if block[i] >= least else _LAST)
        if found != _LAST:
            return start + found
    return -1


@numba.njit(nogil=True, error_model="numpy")
def plain(strategy: int, weights: np.ndarray, scale: int, steps: int, cup: bool) -> int:
    """The peak. `weights` is int32, fastest first. A deadline is worked out once, at the cut before it."""
    heights, peak, unit = np.zeros_like(weights), 0, np.int32(scale)
    urgencies = (-2 * scale // weights).astype(np.int32)  # minus the step of the deadline
    awake = np.empty_like(weights)
    for step in range(1, steps + 1):
        tallest, best = np.int32(0), np.int32(-_LAST)
        if strategy == DEADLINE_DRIVEN:
            for i in range(len(weights)):
                heights[i] = height = np.int32(heights[i] + weights[i])
                urgency = urgencies[i]
                awake[i] = urgency = urgency if height >= unit else np.int32(-_LAST)
                tallest, best = max(tallest, height), max(best, urgency)
        else:
            for i in range(len(weights)):
                heights[i] = height = np.int32(heights[i] + weights[i])
                tallest = max(tallest, height)
        peak = max(peak, tallest)
        if strategy == REDUCE_MAX:
            chosen = _first_at_least(heights, tallest)
        elif tallest < unit:
            continue
        else:
            chosen = _first_at_least(heights, unit) if strategy == REDUCE_FASTEST else _first_at_least(awake, best)
        heights[chosen] = rest = max(0, heights[chosen] - scale) if cup else 0
        if strategy == DEADLINE_DRIVEN:
            urgencies[chosen] = (rest - 2 * scale) // weights[chosen] - step
    return peak


@numba.njit(nogil=True, error_model="numpy")
def by_class(strategy: int, counts: np.ndarray, weights: np.ndarray, scale: int, steps: int, cup: bool) -> int:
    """The peak, in int64. Each class is a ring, tallest first, so Reduce-Fastest breaks ties as `tallest-first`."""
    ends = np.cumsum(counts)
    firsts = ends - counts
    fronts, removed = firsts.copy(), np.zeros(ends[-1], np.int64)  # a height is weight * step - removed
    heads, deadlines, peak = np.zeros_like(weights), -(-2 * scale // weights), 0
    for step in range(1, steps + 1):
        chosen, tallest, soonest = -1, 0, 2**62
        for kind in range(len(weights)):
            heads[kind] = height = heads[kind] + weights[kind]
            if strategy == REDUCE_MAX:
                chosen = kind if height > tallest else chosen
            elif height >= scale and (deadlines[kind] < soonest if strategy == DEADLINE_DRIVEN else chosen < 0):
                chosen, soonest = kind, deadlines[kind]
            tallest = max(tallest, height)
        peak = max(peak, tallest)
        if chosen >= 0:
            weight, front = weights[chosen], fronts[chosen]
            removed[front] = weight * step - (max(0, heads[chosen] - scale) if cup else 0)
            fronts[chosen] = front = front + 1 if front + 1 < ends[chosen] else firsts[chosen]
            heads[chosen] = weight * step - removed[front]
            if strategy == DEADLINE_DRIVEN:
                deadlines[chosen] = step - (heads[chosen] - 2 * scale) // weight
    return peak
