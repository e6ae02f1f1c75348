"""The simulators that culm's kernels are measured against: one processor, ties to the lowest index.

Each is what a careful person would write without rate classes. The numba loops make one pass a step where the rule
allows it, compare without dividing where they can, and are compiled for this machine.
"""

import numba
import numpy as np


@numba.njit(inline="always")
def _cut(heights: np.ndarray, chosen: int, scale: int, cup: bool) -> None:
    if chosen >= 0:
        heights[chosen] = max(0, heights[chosen] - scale) if cup else 0


@numba.njit(nogil=True)
def plain_reduce_max(weights: np.ndarray, scale: int, steps: int, cup: bool) -> int:
    heights, peak = np.zeros_like(weights), 0
    for _ in range(steps):
        chosen, tallest = -1, 0
        for i in range(len(weights)):
            heights[i] += weights[i]
            if heights[i] > tallest:
                chosen, tallest = i, heights[i]
        peak = max(peak, tallest)
        _cut(heights, chosen, scale, cup)
    return peak


@numba.njit(nogil=True)
def plain_reduce_fastest(weights: np.ndarray, scale: int, steps: int, cup: bool) -> int:
    """Reduce-Fastest(1)."""
    heights, peak = np.zeros_like(weights), 0
    for _ in range(steps):
        chosen = -1
        for i in range(len(weights)):
            heights[i] += weights[i]
            peak = max(peak, heights[i])
            if chosen < 0 and heights[i] >= scale:
                chosen = i
        _cut(heights, chosen, scale, cup)
    return peak


@numba.njit(nogil=True, error_model="numpy")
def plain_deadline_driven(weights: np.ndarray, scale: int, steps: int, cup: bool) -> int:
    heights, peak = np.zeros_like(weights), 0
    for _ in range(steps):
        chosen, soonest = -1, 2**62
        for i in range(len(weights)):
            heights[i] += weights[i]
            peak = max(peak, heights[i])
            if heights[i] >= scale:
                to_go = -((heights[i] - 2 * scale) // weights[i])
                if to_go < soonest:
                    chosen, soonest = i, to_go
        _cut(heights, chosen, scale, cup)
    return peak


@numba.njit
def _pinwheel(weights: np.ndarray, scale: int) -> tuple[np.ndarray, np.ndarray]:
    masks, residues = np.empty_like(weights), np.empty_like(weights)
    free = [(1, 0)]
    for i in range(len(weights)):
        period, residues[i] = free.pop()
        while period * weights[i] <= scale:
            free.append((2 * period, residues[i] + period))
            period *= 2
        masks[i] = period - 1
    return masks, residues


@numba.njit(nogil=True)
def plain_power_of_two(weights: np.ndarray, scale: int, steps: int, cup: bool) -> int:
    (masks, residues), heights, peak = _pinwheel(weights, scale), np.zeros_like(weights), 0
    for step in range(1, steps + 1):
        chosen = -1
        for i in range(len(weights)):
            heights[i] += weights[i]
            peak = max(peak, heights[i])
            if step & masks[i] == residues[i]:
                chosen = i
        _cut(heights, chosen, scale, cup)
    return peak


PLAIN = {
    "reduce-max": plain_reduce_max,
    "reduce-fastest:1": plain_reduce_fastest,
    "deadline-driven": plain_deadline_driven,
    "power-of-two": plain_power_of_two,
}


def numpy_loop(strategy: str, weights: np.ndarray, scale: int, steps: int, cup: bool) -> int:
    """A Python loop over steps, with whole-array numpy calls inside."""
    heights, peak = np.zeros_like(weights), 0
    masks, residues = _pinwheel(weights, scale) if strategy == "power-of-two" else (weights, weights)
    for step in range(1, steps + 1):
        heights += weights
        tallest = chosen = heights.argmax()
        peak = max(peak, int(heights[tallest]))
        if strategy == "power-of-two":
            due = step & masks == residues
            chosen = due.argmax() if due.any() else -1
        elif strategy != "reduce-max" and heights[tallest] < scale:
            chosen = -1
        elif strategy == "reduce-fastest:1":
            chosen = (heights >= scale).argmax()
        elif strategy == "deadline-driven":
            chosen = np.where(heights >= scale, -((heights - 2 * scale) // weights), 2**62).argmin()
        if chosen >= 0:
            heights[chosen] = max(0, heights[chosen] - scale) if cup else 0
    return peak
