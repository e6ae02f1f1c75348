"""Looks for the simplest garden whose backlog stays above a value. `simplicity` says what simpler means."""

import random
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from ..instances.errors import MismatchError
from ..instances.limits import MAX_SEARCH_BAMBOO
from ..instances.model.garden import Garden, filling_budget, simplicity
from ..instances.model.result import Result, exceeds, headline
from ..instances.model.rules import within_budget
from ..instances.version import VERSION
from ..kernels.batch.candidates import MAX_CLASSES
from ..play.replay import peak_within, run_to_cycle
from ..search.engine.certify import certified
from ..search.engine.counted_search import counted_search
from ..search.settings import Settings

DEFAULT_EVALUATIONS = 3_000_000  # for each search of a smaller size or fewer classes
SETTLING_STEPS = 200_000
ROUNDING_STEPS = 200  # a rounded garden costs about this many steps on top of those that it plays


def shrink(start: Result, above: Fraction, effort: int | None, seed: int, jobs: int) -> Result:
    evaluations = effort or DEFAULT_EVALUATIONS // (10 if start.rules.family == "own" else 1)

    def passes(result: Result) -> bool:
        return exceeds(result, above)

    def simplest(results: list[Result]) -> Result:
        return min(results, key=lambda result: simplicity(result.garden))

    def search(size: int, classes: int | None) -> bool:
        settings = Settings(start.rules, seed, min(size, MAX_SEARCH_BAMBOO), max_classes=classes)
        found = counted_search(settings, evaluations, jobs, hints=passing[-8:], enough=passes)
        passing.extend(filter(passes, found))
        return any(map(passes, found))

    if not passes(start):
        raise MismatchError(f"the garden's backlog is {headline(start)}, which is not above {above}")
    passing = [start]
    # A search that stops at its first success may gain only a bamboo, so sizes are halved while that works.
    while (size := simplest(passing).garden.size) > 1 and (
        (size > 24 and search(size // 2, None)) or search(size - 1, None)
    ):
        pass
    while (classes := len(simplest(passing).garden.classes)) > 1:
        if not search(simplest(passing).garden.size, min(MAX_CLASSES, classes - 1)):
            break
    best = _round_weights(simplest(passing), above, 20 * evaluations, random.Random(seed))
    settled = run_to_cycle(best.rules, best.garden, max(SETTLING_STEPS, 2 * best.step))
    asked = {"from": start.id, "above": str(above), "evaluations": evaluations}
    origin = {"found_by": "shrink", "seed": seed, "settings": asked, "version": VERSION}
    return certified(replace(settled if passes(settled) else best, origin=origin))


def _round_weights(best: Result, above: Fraction, work: int, rng: random.Random) -> Result:
    """Try coarser versions of the gardens that pass, with the same counts."""
    rules, pool = best.rules, [best.garden]
    steps = 2 * best.step + 16
    if best.backlog <= above:  # unbounded, but not yet that tall
        steps += min(10**6, int((above + 3) * best.garden.scale / best.garden.classes[-1][1]))
    cost = ROUNDING_STEPS + steps * (1 + best.garden.size // 8 if rules.family == "own" else 1) + best.garden.size
    for _ in range(min(work // cost, 60_000)):
        top = best.garden.classes[0][1]
        coarser = max(1, round(top * Fraction(rng.choice((rng.random(), rng.random() ** 8, 1)))))
        for garden in _coarsened(rng.choice(pool[-6:] + pool[:1]), coarser, rules.processors, rng):
            simpler = simplicity(garden) < simplicity(best.garden) and within_budget(garden, rules)
            if simpler and (result := peak_within(rules, garden, steps)).backlog > above:
                best = result
                pool.append(garden)
    return best


def _coarsened(garden: Garden, top: int, processors: int, rng: random.Random) -> Iterator[Garden]:
    """The garden with its fastest weight near `top`: on the whole budget, and with the slack that it had."""
    factor, noise = Fraction(top, garden.classes[0][1]), rng.choice((0.5, 0.5, 1, 3))
    classes = tuple((c, max(1, round(w * factor + Fraction(rng.uniform(-noise, noise))))) for c, w in garden.classes)
    yield filling_budget(classes, processors)
    if garden.total_rate < processors * Fraction(9999, 10000):
        yield Garden(classes, max(1, round(garden.scale * factor)))
