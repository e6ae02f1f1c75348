"""culm search --strategy examples/round_robin.py:choose:x=1..2..1/2"""

from fractions import Fraction

import numpy as np


def choose(heights: np.ndarray, weights: np.ndarray, scale: int, memory: np.ndarray, x: Fraction = Fraction(1)) -> int:
    """Go round the garden from the last cut, to the next bamboo of height at least x."""
    for ahead in range(1, len(heights) + 1):
        i = (memory[-1] + ahead) % len(heights)
        if heights[i] >= x * scale:
            memory[-1] = i
            return i
    return -1
