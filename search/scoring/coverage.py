"""How far a search has looked."""

from __future__ import annotations

from typing import NamedTuple


class Coverage(NamedTuple):
    """The most that any garden played has had of each. They need not have come together."""

    bamboo: int = 0
    classes: int = 0
    spread: int = 0  # the fastest rate over the slowest, where the slowest had time to grow to height 1
    horizon: int = 0

    def __or__(self, other: Coverage) -> Coverage:
        return Coverage(*map(max, self, other))
