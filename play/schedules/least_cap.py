"""The best backlog that any schedule can reach on a small garden.

A cap on the backlog can be met exactly if the finite graph of states under that cap has a cycle. Depth-first search
decides that, and bisection finds the least cap. Lower heights never hurt, so the cuts of any cycle, repeated from the
empty garden, are a witness.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any

from ...instances.model.garden import Garden
from ...instances.model.result import EXACT, LOWER_BOUND, UNBOUNDED, Result, headline
from ...instances.numbers import decimal

MAX_BAMBOO = 16
MAX_STATES = 300_000  # for each cap tried
State = tuple[int, ...]
Schedule = tuple[tuple[int, ...], ...]  # the bamboo cut at each step of one period


class _TooManyStates(Exception):
    pass


@dataclass(frozen=True)
class Optimum:
    """The optimal backlog lies from `lower` to `upper`. Repeating `schedule`, if there is one, reaches `upper`."""

    garden: Garden
    game: str
    processors: int
    lower: Fraction
    upper: Fraction
    schedule: Schedule | None
    played: Result | None = None  # the strategy to compare, if one was named

    @property
    def exact(self) -> bool:
        return self.lower == self.upper

    @property
    def ratio(self) -> Fraction | None:
        """The strategy's backlog over `upper`: a lower bound on its ratio, and the ratio where both are exact."""
        return self.played.backlog / self.upper if self.played and self.played.status != UNBOUNDED else None

    def _ratio_status(self) -> str | None:
        if self.played is None:
            return None
        return self.played.status if self.exact or self.ratio is None else LOWER_BOUND

    def to_dict(self) -> dict[str, Any]:
        return {
            "garden": str(self.garden),
            "scale": self.garden.scale,
            "game": self.game,
            "processors": self.processors,
            "status": EXACT if self.exact else "bounds",
            "optimum": str(self.upper) if self.exact else None,
            "lower": str(self.lower),
            "upper": str(self.upper),
            "schedule": self.schedule and [list(cuts) for cuts in self.schedule],
            "result": self.played and self.played.to_dict(),
            "ratio": self.ratio and str(self.ratio),
            "ratio_status": self._ratio_status(),
        }

    def __str__(self) -> str:
        span = f"from {self.lower} to {self.upper} (past the limit for an exact answer)"
        lines = [f"optimum  {f'{self.upper} = {decimal(self.upper)} (exact)' if self.exact else span}"]
        if self.schedule:
            steps = ["+".join(map(str, cuts)) or "-" for cuts in self.schedule[:120]]
            more = " ... (--json has it all)" if len(self.schedule) > 120 else ""
            lines.append(f"schedule {' '.join(steps)}{more}, repeated every {len(self.schedule)} steps")
        if self.played:
            lines.append(f"strategy {self.played.rules}: {headline(self.played)}")
            ratio = f"{self.ratio} = {decimal(self.ratio)} ({self._ratio_status()})" if self.ratio else UNBOUNDED
            lines.append(f"ratio    {ratio}")
        return "\n".join(lines)


def _find_cycle(start: State, moves: Callable[[State], Iterator[tuple[State, State]]], budget: int) -> Schedule | None:
    depth_of: dict[State, int] = {start: 0}  # -1 once a state is known to lead nowhere
    path: list[tuple[State, State, Iterator[tuple[State, State]]]] = [(start, (), moves(start))]
    while path:
        for cuts, state in path[-1][2]:
            if state not in depth_of:
                if len(depth_of) >= budget:
                    raise _TooManyStates
                depth_of[state] = len(path)
                path.append((state, cuts, moves(state)))
                break
            if depth_of[state] >= 0:
                return (*(made for _, made, _ in path[depth_of[state] + 1 :]), cuts)
        else:
            depth_of[path.pop()[0]] = -1
    return None


@lru_cache(maxsize=2**13)
def _schedule(weights: State, caps: State, removed: int, processors: int, budget: int) -> Schedule | None | bool:
    """A schedule that keeps each height within its cap, None if there is none, or False past the budget of states."""
    everyone = range(len(weights))

    def moves(state: State) -> Iterator[tuple[State, State]]:
        grown = [state[i] + weights[i] for i in everyone]
        left = [(caps[i] - grown[i]) // weights[i] for i in everyone]  # the steps that each can still wait
        urgent = sorted(everyone, key=left.__getitem__)
        if any(left[i] < place // processors for place, i in enumerate(urgent)):
            return
        tried = set()
        for cuts in itertools.combinations(urgent, min(processors, len(urgent))):
            # Bamboo that are alike in every way are interchangeable.
            likeness = tuple(sorted((weights[i], caps[i], grown[i]) for i in cuts))
            if likeness not in tried and sum(left[i] == 0 for i in cuts) == left.count(0):
                tried.add(likeness)
                yield (
                    tuple(sorted(cuts)),
                    tuple(max(0, grown[i] - removed) if i in cuts else grown[i] for i in everyone),
                )

    try:
        return _find_cycle((0,) * len(weights), moves, budget)
    except _TooManyStates:
        return False


def _under_cap(garden: Garden, cap: int, game: str, processors: int, budget: int) -> Schedule | None | bool:
    weights = tuple(garden.weights)
    if game == "cup":
        return _schedule(weights, (cap,) * len(weights), garden.scale, processors, budget)
    # In the bamboo game only the longest allowed wait of each matters, and many gardens share those.
    return waits_schedule(tuple(cap // weight for weight in weights), processors, budget)


def waits_schedule(waits: State, processors: int, budget: int) -> Schedule | None | bool:
    """Like `_schedule`, for bamboo that must each be cut at least once in every so many steps (rising)."""
    if sum(Fraction(1, wait) for wait in waits) > processors:
        return None
    return _schedule((1,) * len(waits), waits, waits[-1], processors, budget)


def backlog_of(schedule: Sequence[Sequence[int]], weights: Sequence[int]) -> int:
    """In the bamboo game, in units of weight: the longest wait of each bamboo, times its weight."""
    last: dict[int, int] = {}
    tallest = 0
    for step, cuts in enumerate([*schedule, *schedule], 1):
        for i in cuts:
            tallest, last[i] = max(tallest, weights[i] * (step - last.get(i, 0))), step
    return tallest


def least_cap(garden: Garden, game: str, processors: int, budget: int = MAX_STATES) -> Optimum:
    """Bisect between simple bounds. A cap that cannot be decided within the budget leaves a gap between them."""
    fastest, total = garden.classes[0][1], sum(count * weight for count, weight in garden.classes)
    lower = max(fastest, -(-total // processors))
    if garden.size > processors:  # one of the fastest P + 1 waits at some step
        lower = max(lower, 2 * (fastest if processors == 1 else garden.weights[processors]))
    # By the power-of-two schedule, or by Deadline-Driven in the cup game; chunking adds less than the fastest rate.
    upper = (-(-2 * total // processors) if game == "bamboo" else 2 * garden.scale) + fastest * (processors > 1)
    if game == "cup" and processors > 1:  # chunking may serve a cup twice in a step, so use P-fair schedules' bound
        upper = 2 * garden.scale + fastest
    upper = fastest if garden.size <= processors else upper
    schedule, floor, gaps = None, lower, 0
    while garden.size <= MAX_BAMBOO and gaps < 3 and (floor < upper or (floor == upper and not schedule)):
        cap = (floor + upper) // 2
        found = _under_cap(garden, cap, game, processors, budget)
        if isinstance(found, tuple):
            schedule, upper = found, backlog_of(found, garden.weights) if game == "bamboo" else cap
            continue
        # In the bamboo game nothing changes until the cap reaches another multiple of a weight.
        floor = min((cap // w + 1) * w for _, w in garden.classes) if game == "bamboo" else cap + 1
        lower, gaps = (floor, gaps) if found is None else (lower, gaps + 1)
    return Optimum(garden, game, processors, Fraction(lower, garden.scale), Fraction(upper, garden.scale), schedule)
