"""A user's function played slowly and obviously, on lists of Python integers. It imports nothing from culm."""

import itertools
from fractions import Fraction


def reference(choose, weights, scale, processors=1, steps=None, memory=None):
    """(backlog, cycle) in the chunked bamboo game. `memory` is a list that `choose` changes."""
    real, shadow, unit = [0] * len(weights), [0] * len(weights), scale * processors
    seen, peak = {}, 0
    for step in itertools.count() if steps is None else range(steps):
        state = (*real, *shadow, *(memory or ()))
        if steps is None and state in seen:
            return Fraction(peak, unit), (seen[state], step - seen[state])
        seen[state] = step
        real = [height + weight * processors for height, weight in zip(real, weights, strict=True)]
        peak = max(peak, *real)
        for _ in range(processors):
            shadow = [height + weight for height, weight in zip(shadow, weights, strict=True)]
            if (chosen := choose(shadow, weights, unit)) >= 0:
                real[chosen] = shadow[chosen] = 0
    return Fraction(peak, unit), None
