"""What a search is asked to do: settings, which decide its results, and a budget, which only says when to stop."""

from __future__ import annotations

import hashlib
import os
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ..instances.errors import InputError, one_of
from ..instances.limits import MAX_JOBS, MAX_SEARCH_BAMBOO
from ..instances.model.garden import Garden
from ..instances.model.result import Result, badness
from ..instances.model.rules import Rules
from ..instances.numbers import seconds, whole

# The proposers' names. A candidate's `finder` is an index into FINDERS, and checkpoints store it: only append.
FINDERS = ("seed", "archive", "optuna", "scipy", "polish", "random")
OPTIMIZERS = FINDERS[1:]
OBJECTIVES = ("backlog", "ratio")
DEFAULT_SECONDS = 60.0
DEFAULT_ISLANDS = 8
TASKS_AN_ISLAND = 2  # a round
DEFAULT_BAMBOO, DEFAULT_OWN_BAMBOO, DEFAULT_RATIO_BAMBOO, MAX_RATIO_BAMBOO = 2048, 64, 6, 10


@dataclass(frozen=True)
class Settings:
    rules: Rules
    seed: int = 0
    max_bamboo: int = DEFAULT_BAMBOO
    optimizers: tuple[str, ...] = ()  # empty for the default mix
    from_scratch: bool = False
    objective: str = OBJECTIVES[0]
    islands: int = DEFAULT_ISLANDS
    seed_gardens: tuple[Garden, ...] = ()
    max_classes: int | None = None  # for shrinking

    def to_dict(self) -> dict[str, Any]:
        """All that a resumed job must agree on."""
        seeds = sorted(f"{garden}/{garden.scale}" for garden in self.seed_gardens)
        return self.rules.to_dict() | {
            "seed": self.seed,
            "max_bamboo": self.max_bamboo,
            "optimizer": ",".join(self.optimizers) or "default",
            "from_scratch": self.from_scratch,
            "objective": self.objective,
            "islands": self.islands,
            "seed_gardens": [hashlib.sha256(text.encode()).hexdigest()[:12] for text in seeds],
        }

    def allows(self, garden: Garden) -> bool:
        return garden.size <= self.max_bamboo and len(garden.classes) <= (self.max_classes or garden.size)

    def merit(self, result: Result | None) -> tuple[bool, Fraction]:
        """What the search maximises."""
        if result is None:
            return False, Fraction(-1)
        unbounded, backlog = badness(result)
        return unbounded, Fraction(result.origin.get("ratio", 0)) if self.objective == "ratio" else backlog


def read_settings(
    rules: Rules,
    seed: object,
    max_bamboo: object = None,
    optimizer: object = None,
    from_scratch: bool = False,
    objective: object = OBJECTIVES[0],
    islands: object = None,
    seed_gardens: tuple[Garden, ...] = (),
) -> Settings:
    goal = one_of("objective", objective, OBJECTIVES)
    default, most = DEFAULT_OWN_BAMBOO if rules.family == "own" else DEFAULT_BAMBOO, MAX_SEARCH_BAMBOO
    if goal == "ratio":
        default, most = DEFAULT_RATIO_BAMBOO, MAX_RATIO_BAMBOO
        if rules.game != "bamboo" or rules.processors > 1:
            raise InputError("the ratio can be searched only in the bamboo game on one processor")
    seeded = max((garden.size for garden in seed_gardens), default=1)
    size = whole(max(default, seeded) if max_bamboo is None else max_bamboo, "max-bamboo", most=most)
    if seeded > size:
        raise InputError(f"a seed garden has {seeded:,} bamboo, more than max-bamboo {size:,}")
    named = {one_of("optimizer", name, ("default", *OPTIMIZERS)) for name in str(optimizer or "default").split(",")}
    return Settings(
        rules,
        read_seed(seed),
        size,
        () if "default" in named else tuple(sorted(named)),
        bool(from_scratch),
        goal,
        whole(DEFAULT_ISLANDS if islands is None else islands, "islands", most=MAX_JOBS // TASKS_AN_ISLAND),
        seed_gardens,
    )


@dataclass(frozen=True)
class Budget:
    """A search stops at whichever runs out first."""

    seconds: float | None = None
    evaluations: int | None = None


def read_budget(time: object, evaluations: object) -> Budget:
    if time is None and evaluations is None:
        return Budget(DEFAULT_SECONDS)
    return Budget(
        None if time is None else seconds(time),
        read_evaluations(evaluations),
    )


def read_evaluations(evaluations: object) -> int | None:
    return None if evaluations is None else whole(evaluations, "evaluations", most=10**15)


def read_seed(seed: object) -> int:
    return whole(seed, "seed", least=0, most=2**64 - 1)


def read_jobs(jobs: object) -> int:
    """The number of workers, as joblib takes it: -1 is all cores."""
    return -1 if jobs in (None, -1, "-1") else whole(jobs, "jobs", most=MAX_JOBS)


def islands_for(budget: Budget, jobs: int) -> int:
    """Enough to use every core, unless a count of evaluations promises a result that no machine has a part in."""
    cores = 0 if budget.evaluations else jobs if jobs > 0 else os.cpu_count() or 1
    return max(DEFAULT_ISLANDS, -(-cores // TASKS_AN_ISLAND))
