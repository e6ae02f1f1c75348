"""Scores Reduce-Fastest with ties by index, at O(1) a step.

These ties break the rotation within a class, but they make priority a fixed order of the bamboo. So a calendar says who
reaches the threshold at each step, a bit set holds those who have, and the lowest bit is cut.
"""

import numpy as np

from .batch import SCALE, Batch
from .jit import allocating_kernel
from .play import Play
from .simd import trailing_zeros


@allocating_kernel
def score_by_calendar(batch: Batch, play: Play, largest: int, longest: int) -> None:
    """Numbering within a class changes no peak, so one order serves both lowest-index and highest-index."""
    weights, sleeps, removed = np.empty(largest, np.int64), np.empty(largest, np.int64), np.empty(largest, np.int64)
    # Each day of the calendar is a linked list.
    waking, next_waking = np.empty(longest + 2, np.int32), np.empty(largest, np.int32)
    ready = np.empty(largest // 64 + 2, np.int64)
    for garden in batch:
        horizon, size = garden.horizon, 0
        waking[: horizon + 2] = -1
        for kind in range(garden.classes):
            weight = np.int64(garden.weights[kind])
            sleep = min(-(-play.threshold // weight), horizon + 1)
            for bamboo in range(size, size + garden.counts[kind]):
                weights[bamboo], sleeps[bamboo], removed[bamboo] = weight, sleep, 0
                next_waking[bamboo], waking[sleep] = waking[sleep], bamboo
            size += garden.counts[kind]
        words = size // 64 + 1
        ready[: words + 1] = 0
        peak, peak_step, word, waiting = 0, 0, 0, 0
        for step in range(sleeps[0], horizon + 1):
            woken = waking[step]
            while woken >= 0:
                ready[np.uint32(woken) >> np.uint32(6)] |= 1 << (woken & 63)
                word, waiting = min(word, woken >> 6), waiting + 1
                woken = next_waking[np.uint32(woken)]
            for _ in range(min(play.picks, waiting)):
                while not ready[np.uint64(word)]:
                    word += 1
                bits = ready[np.uint64(word)]
                ready[np.uint64(word)], waiting = bits & (bits - 1), waiting - 1
                cut = np.uint64(64 * word + trailing_zeros(bits))
                grown = weights[cut] * step
                height, sleep = grown - removed[cut], sleeps[cut]
                if height > peak:
                    peak, peak_step = height, step
                rest = max(0, height - SCALE) if play.cup else 0
                if rest:
                    sleep = max(1, -((rest - play.threshold) // weights[cut]))
                removed[cut] = grown - rest
                day = np.uint64(min(step + sleep, horizon + 1))
                next_waking[cut], waking[day] = waking[day], cut
        for bamboo in range(size):
            if weights[bamboo] * horizon - removed[bamboo] > peak:
                peak, peak_step = weights[bamboo] * horizon - removed[bamboo], horizon
        garden.peak, garden.step = peak, peak_step
