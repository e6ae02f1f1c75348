"""Plays small gardens briefly, to see whether one passes a bound."""

from ..arrays import Int64s
from ..jit import kernel


@kernel
def first_to_pass(
    gardens: Int64s, by_height: bool, tallest_of_equals: bool, last_of_equals: bool, steps: int, heights: Int64s
) -> tuple[int, int]:
    """The first garden that passes its bound, and the step; or (-1, 0).

    A garden is its weights, fastest first, then the least height that may be cut, and then the bound.
    """
    size = len(heights)
    for index in range(len(gardens)):
        weights, least, bound = gardens[index], gardens[index, size], gardens[index, size + 1]
        for bamboo in range(size):
            heights[bamboo] = 0
        for step in range(1, steps + 1):
            cut, to_beat = -1, least - 1
            for bamboo in range(size):
                height = heights[bamboo] = heights[bamboo] + weights[bamboo]
                if height > bound:
                    return index, step
                if height > to_beat and (
                    by_height or cut < 0 or (tallest_of_equals and weights[bamboo] == weights[cut])
                ):
                    cut, to_beat = bamboo, height - last_of_equals
            if cut >= 0:
                heights[cut] = 0
    return -1, 0
