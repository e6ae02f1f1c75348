"""Divides the peaks of a batch by upper bounds on the optima, in the bamboo game on one processor."""

from typing import Protocol

from ..arrays import Int32s, Int64s, Records
from ..batch.candidates import SCALE
from ..jit import kernel, subroutine
from .depth_first import search
from .workspace import CUTS_A_STEP, FOUND, GROWTH, RELIEF, ROOM, SIZE, WORK, Workspace

LONGEST_PERIOD = 96  # longer ones are shortened to it, which is safe and keeps searches shallow
WORK_A_SEARCH = 40_000
WORK_A_CANDIDATE, WORK_A_PAIR = 150, 20  # the latter for each pair of tasks, at each cap that needs a schedule
NEAR = 98  # per cent of the best ratio, below which a candidate is not worth a search for schedules
_WHOLE = 720_720 * 2**20  # a density of 1. Shares of it are rounded up


class Candidate(Protocol):
    peak: int
    classes: int
    counts: Int32s
    weights: Int32s


@subroutine
def _density(candidate: Candidate, cap: int) -> int:
    density = 0
    for kind in range(candidate.classes):
        period = cap // candidate.weights[kind]
        density += candidate.counts[kind] * ((_WHOLE + period - 1) // period)
    return density


@subroutine
def _schedulable(candidate: Candidate, cap: int, space: Workspace, verdicts: Int64s) -> bool:
    """Whether a short search finds a schedule. Only the periods matter, so `verdicts` remembers it by their hash."""
    size = key = 0
    for kind in range(candidate.classes):
        period = cap // candidate.weights[kind]
        period = period if period < LONGEST_PERIOD else LONGEST_PERIOD
        for _ in range(candidate.counts[kind]):
            space.tasks[GROWTH, size], space.tasks[RELIEF, size], space.tasks[ROOM, size] = 1, period, period - 1
            key = (key ^ key >> 29 ^ period) * 0x2545F4914F6CDD1D  # wraps, as a hash should
            size += 1
    place = key >> 32 & len(verdicts) - 1
    remembered = verdicts[place]  # one word, so threads can share it without a lock
    if remembered >> 1 != key >> 1:
        space.status[SIZE], space.status[CUTS_A_STEP], space.status[WORK] = size, 1, 0
        remembered = verdicts[place] = key & -2 | (search(space, WORK_A_SEARCH) == FOUND)
    return remembered & 1 == 1


@subroutine
def _reached(candidate: Candidate, cap: int) -> int:
    """The least cap that allows the same periods."""
    least = 0
    for kind in range(candidate.classes):
        height = cap - cap % candidate.weights[kind]
        least = height if height > least else least
    return least


@kernel
def divide_peaks(batch: Records[Candidate], to_beat: int, space: Workspace, verdicts: Int64s) -> int:
    """Returns the work, counted alike whether a verdict was remembered or not."""
    work = 0
    for candidate in batch:
        size = total = 0
        for kind in range(candidate.classes):
            size += candidate.counts[kind]
            total += candidate.counts[kind] * candidate.weights[kind]
        least = 2 * candidate.weights[0] if size > 1 and 2 * candidate.weights[0] > total else total
        # Every pinwheel instance of density at most 5/6 has a schedule (Kawamura, STOC 2024).
        low, cap = least, 2 * total if size > 1 else total
        while low < cap:
            middle = (low + cap) // 2
            if 6 * _density(candidate, middle) <= 5 * _WHOLE:
                cap = _reached(candidate, middle)
            else:
                low = middle + 1 + (cap >> 12)
        peak = candidate.peak if candidate.peak < 2**36 else 2**36
        wanted = peak * SCALE // (to_beat * NEAR // 100 + 1)
        while size <= len(space.order):
            wanted = wanted if wanted < cap else cap - 1
            if wanted < least or _density(candidate, wanted) > _WHOLE + size:
                break
            work += WORK_A_PAIR * size * size
            if not _schedulable(candidate, wanted, space, verdicts):
                break
            cap = _reached(candidate, wanted)
            wanted = cap - 1 - (cap >> 12)  # beside a very slow bamboo, the next cap is hardly another
        candidate.peak = peak * SCALE // cap
        to_beat = candidate.peak if candidate.peak > to_beat else to_beat
        work += WORK_A_CANDIDATE
    return work
