"""A stretch of a game as straight lines: each bamboo's growth from one cut to the next."""

from typing import NamedTuple

from ..instances.model.result import Result
from ..play.trace import trace


class Stretch(NamedTuple):
    """A bamboo stands at `base` after step `start`, and grows until step `end`. Heights are in units of 1 / scale."""

    bamboo: int
    weight: int
    start: int
    base: int
    end: int
    cut: bool  # at step `end`; otherwise the view ends there

    def height_at(self, step: int) -> int:
        return self.base + self.weight * (step - self.start)


class Growth(NamedTuple):
    first: int
    last: int
    stretches: list[Stretch]  # the cuts in order, then the bamboo left standing


def growth_of(result: Result, first: int, last: int) -> Growth:
    played, weights = trace(result.rules, result.garden, first, last), result.garden.weights
    bases, starts, stretches = played.heights, [first - 1] * len(weights), []
    for step, bamboo in played.cuts:
        stretch = Stretch(bamboo, weights[bamboo], starts[bamboo], bases[bamboo], step, True)
        if stretch.start < step:  # chunked may cut one bamboo twice in a step
            stretches.append(stretch)
        rest = max(0, stretch.height_at(step) - result.garden.scale) if result.rules.game == "cup" else 0
        starts[bamboo], bases[bamboo] = step, rest
    stretches += [
        Stretch(i, weights[i], start, bases[i], last, False) for i, start in enumerate(starts) if start < last
    ]
    return Growth(first, last, stretches)
