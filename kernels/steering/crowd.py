"""Plays Reduce-Max on blockers and a crowd that never runs out."""

from ..arrays import Int64s
from ..jit import kernel


@kernel
def play_under_crowd(weights: Int64s, heights: Int64s, crowd_weight: int, first: int, last: int) -> int:
    """Play steps `first` to `last` on the blockers' `heights`, and return how many steps cut one of the crowd."""
    crowd_cuts = 0
    for step in range(first, last + 1):
        tallest = 0
        for blocker in range(len(weights)):
            heights[blocker] += weights[blocker]
            tallest = max(tallest, heights[blocker])
        if tallest < step * crowd_weight:
            crowd_cuts += 1
            continue
        blocker = 0
        while heights[blocker] != tallest:
            blocker += 1
        heights[blocker] = 0
    return crowd_cuts
