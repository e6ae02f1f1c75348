"""Optima."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ._targets import Number
from .instances.formats.garden_input import GardenLike, read_garden
from .instances.formats.rules_input import read_rules
from .instances.model.rules import admit

if TYPE_CHECKING:
    from .play.schedules.least_cap import Optimum


def optimum(
    garden: GardenLike,
    strategy: str | None = None,
    *,
    game: str = "bamboo",
    processors: int = 1,
    rule: str = "chunked",
    ties: str = "lowest-index",
    scale: Number | None = None,
    normalize: bool = False,
) -> Optimum:
    """The best backlog that any schedule can reach (for a large garden, bounds), and a strategy's ratio to it."""
    rules = read_rules(strategy or "reduce-max", game, processors, rule, ties)
    planted = admit(read_garden(garden, scale, rules.processors, normalize), rules)
    from .study import optimum as optimising

    return optimising.optimum(planted, rules.game, rules.processors, rules if strategy else None)
