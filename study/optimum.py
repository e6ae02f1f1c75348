"""The optimum of a garden, and a strategy's ratio to it."""

from fractions import Fraction

from ..instances.formats.rules_input import read_rules
from ..instances.model.garden import Garden
from ..instances.model.result import EXACT
from ..instances.model.rules import Rules
from ..play.replay import run_to_cycle
from ..play.schedules.least_cap import Optimum, backlog_of, least_cap
from ..play.trace import trace

LONGEST_WITNESS = 100_000


def optimum(garden: Garden, game: str, processors: int, rules: Rules | None) -> Optimum:
    best = least_cap(garden, game, processors)
    upper, schedule = best.upper, best.schedule
    # Where the search gave up, a strategy that cycles may still be a better witness.
    for strategy in () if best.exact and schedule else ("reduce-max", "deadline-driven", "power-of-two"):
        rival = read_rules(strategy, game, processors, "top")
        if strategy == "power-of-two" and processors > 1:
            continue
        result = run_to_cycle(rival, garden, 4 * LONGEST_WITNESS)
        if result.status == EXACT and result.cycle and result.cycle.length <= LONGEST_WITNESS:
            start, length = result.cycle
            steps: list[list[int]] = [[] for _ in range(length)]
            for step, bamboo in trace(rival, garden, start + 1, start + length).cuts:
                steps[step - start - 1].append(bamboo)
            reached = Fraction(backlog_of(steps, garden.weights), garden.scale) if game == "bamboo" else result.backlog
            if reached < upper or (reached == upper and not schedule):
                upper, schedule = reached, tuple(map(tuple, steps))
    return Optimum(
        garden, game, processors, best.lower, upper, schedule, run_to_cycle(rules, garden) if rules else None
    )
