"""culm search --strategy examples/reduce_min.py:choose"""

import numpy as np


def choose(heights: np.ndarray, weights: np.ndarray, scale: int) -> int:
    """Reduce-Min: the shortest bamboo of height at least 1."""
    best = -1
    for i in range(len(heights)):
        if heights[i] >= scale and (best < 0 or heights[i] < heights[best]):
            best = i
    return best
