"""culm search --strategy examples/blend.py:choose"""

import numpy as np


def choose(heights: np.ndarray, weights: np.ndarray, scale: int) -> int:
    """Reduce-Max, unless some bamboo is within two steps of height 2: then Deadline-Driven."""
    tallest, urgent, soonest = 0, -1, 3
    for i in range(len(heights)):
        if heights[i] > heights[tallest]:
            tallest = i
        if heights[i] >= scale and heights[i] + 2 * weights[i] >= 2 * scale:
            steps_left = -((heights[i] - 2 * scale) // weights[i])
            if steps_left < soonest:
                urgent, soonest = i, steps_left
    return urgent if urgent >= 0 else tallest
